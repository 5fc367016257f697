"""An LP of how a solved LP's columns can move and stay optimal."""

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp._highs import new_highs
from frp_decomp.ties.optimum import Bounds, Optimum, solve

_NEAR = 1.0  # MW of room, under which a row is there from the start
_UNLIMITED = 1e9  # MW
_OPTIONS = {
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # it would be coarser than the costs
    "simplex_dual_edge_weight_strategy": 1,
}


class Moves:
    """The optimal `face` of a solved LP, as a smaller LP of changes to its solution.

    It has the columns that rows link to those with an `effect` [column]. A *move* raises or lowers
    columns that are alike in rows and effect, each by its share of their room. The LP has a column
    for each move, from 0. A row with room is left out until it breaks.
    """

    def __init__(self, optimum: Optimum, face: Bounds, effect: Floats) -> None:
        size = optimum.columns
        down, up = optimum.value - face[0], face[1] - optimum.value
        self._lower, self._upper = -down[size:], up[size:]
        free = np.flatnonzero((face[0] < face[1])[:size])
        _, starts, row, entry = optimum.highs.getColsEntries(len(free), free)
        owner = np.repeat(free, np.diff(starts, append=len(row)))
        linked, reached = _linked(effect != 0, row, owner, len(self._lower))
        # Columns with the same entries and effect get the same sum of these weights.
        weights = np.random.default_rng(0).uniform(1, 2, len(reached))
        kind = np.bincount(owner, entry * weights[row], size) + 1j * effect
        rooms = np.array([up[:size], down[:size]]).clip(max=_UNLIMITED) * linked
        self.column = np.zeros(0, dtype=np.int64)  # [move], one of its own columns
        self.sign, room = np.zeros(0), np.zeros(0)  # [move]
        self._members = []
        for sign, own in zip((1, -1), rooms, strict=True):
            columns = np.flatnonzero(own > 0)
            _, first, move = np.unique(kind[columns], return_index=True, return_inverse=True)
            totals = np.bincount(move, own[columns], len(first))
            self._members.append((columns, len(room) + move, sign * own[columns] / totals[move]))
            self.column = np.append(self.column, columns[first])
            self.sign, room = np.append(self.sign, [sign] * len(first)), np.append(room, totals)
        ends = np.searchsorted(owner, [self.column, self.column + 1])
        move = np.repeat(np.arange(len(room)), ends[1] - ends[0])
        at = ends[0, move] + np.arange(len(move)) - np.searchsorted(move, move)
        order = row[at].argsort(kind="stable")
        self._row, self._move = row[at][order], move[order]
        self._entry = (entry[at] * self.sign[move])[order]
        self.highs, self._watched = new_highs(_OPTIONS), np.zeros_like(reached)
        self.highs.addVars(len(room), np.zeros(len(room)), room)
        self._watch(reached & (np.minimum(-self._lower, self._upper) < _NEAR))

    def best(self) -> Floats:
        """[move], under the LP's present costs."""
        while True:
            solve(self.highs)
            moves = np.array(self.highs.getSolution().col_value[: len(self.sign)])
            moved = np.bincount(self._row, self._entry * moves[self._move], len(self._watched))
            broken = ~self._watched & ((moved < self._lower) | (moved > self._upper))
            if not broken.any():
                return moves
            self._watch(broken)

    def apply(self, moves: Floats, values: Floats) -> None:
        """Add them to the `values` [column]."""
        for columns, move, share in self._members:
            values[columns] += share * moves[move]

    def _watch(self, new: Bools) -> None:
        self._watched |= new
        rows, at = np.flatnonzero(new), new[self._row]
        matrix = at.sum(), np.searchsorted(self._row[at], rows), self._move[at], self._entry[at]
        self.highs.addRows(len(rows), self._lower[rows], self._upper[rows], *matrix)


def _linked(seeds: Bools, row: Ints, column: Ints, rows: int) -> tuple[Bools, Bools]:
    """The (columns, rows) that can be reached from `seeds` by the entries at (`row`, `column`)."""
    linked, reached, size = np.zeros_like(seeds), np.zeros(rows, dtype=bool), 0
    linked[column] = seeds[column]
    while size < (size := int(linked.sum())):
        reached[row[linked[column]]] = True
        linked[column[reached[row]]] = True
    return linked, reached
