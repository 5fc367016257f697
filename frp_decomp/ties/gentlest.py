"""Among an LP's optimal solutions, one in which a series has the least sum of squared steps.

The steps are then unique. HiGHS's quadratic solver stalls on such degenerate problems, so the
squares are piecewise linear, on a mesh that is made finer around each solution.
"""

import math
from collections.abc import Iterator

import highspy
import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp._highs import new_highs
from frp_decomp.ties.optimum import Bounds, Optimum, solve

_FINEST = -7  # the last mesh, as a power of ten in MW
_NEAR = 1.0  # MW of room, under which a row is there from the start
_REACH = 12  # cells of the mesh on either side of a step
_OPTIONS = {
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # it would be coarser than the mesh
    "simplex_dual_edge_weight_strategy": 1,
}


def gentlest(optimum: Optimum, face: Bounds, series: Floats, period: Ints, share: Floats) -> Floats:
    """The columns' values. `series` [period] is as in `optimum`.

    A column adds `share` of its value to the series in its `period`; both are [column].
    """
    values = optimum.value[: optimum.columns].copy()
    free = np.flatnonzero((face[0] < face[1])[: optimum.columns])
    if not share[free].any() or not np.diff(series).any():
        return values
    moves = _Moves(optimum, face, free)
    while True:
        highs, own = moves.program(share[free] != 0)
        moving = free[own]
        steps = _Steps(highs, series, period[moving], share[moving])
        change = np.zeros(len(free))
        for found in steps.ever_gentler():
            change[own] = found
            if moves.watch_broken_rows(change):
                break
        else:
            values[free] += change
            return values


class _Moves:
    """Of the `free` columns within the face. A row with room is left out until a move breaks it."""

    def __init__(self, optimum: Optimum, face: Bounds, free: Ints) -> None:
        _, starts, self._row, self._entry = optimum.highs.getColsEntries(len(free), free)
        self._column = np.repeat(np.arange(len(free)), np.diff(starts, append=len(self._row)))
        down, up = optimum.value - face[0], face[1] - optimum.value
        self._room, rows = (up[free], down[free]), slice(optimum.columns, None)
        self._lower, self._upper = -down[rows], up[rows]
        self._watched = np.minimum(down, up)[rows] < _NEAR

    def program(self, seeds: Bools) -> tuple[highspy.Highs, Bools]:
        """(An LP, which of the free columns it has): those that rows link to `seeds`.

        Each is there twice, to rise and to fall, so that the search starts at no move.
        """
        kept = self._watched[self._row]
        row, column, entry = self._row[kept], self._column[kept], self._entry[kept]
        linked, reached, size = seeds.copy(), np.zeros_like(self._watched), 0
        while size < (size := int(linked.sum())):
            reached[row[linked[column]]] = True
            linked[column[reached[row]]] = True
        kept, rows, zeros = linked[column], np.flatnonzero(reached), np.zeros(size)
        highs = new_highs(_OPTIONS)
        highs.addRows(len(rows), self._lower[rows], self._upper[rows], 0, 0 * rows, [], [])
        starts = np.searchsorted(column[kept], np.flatnonzero(linked))
        matrix = kept.sum(), starts, np.searchsorted(rows, row[kept])
        for sign, room in zip((1, -1), self._room, strict=True):
            highs.addCols(size, zeros, zeros, room[linked], *matrix, sign * entry[kept])
        return highs, linked

    def watch_broken_rows(self, change: Floats) -> bool:
        moved = np.bincount(self._row, self._entry * change[self._column], len(self._watched))
        broken = ~self._watched & ((moved < self._lower) | (moved > self._upper))
        self._watched |= broken
        return bool(broken.any())


class _Steps:
    """Gives the LP of moves a row for each step that can change, and a column for each cell."""

    def __init__(self, highs: highspy.Highs, series: Floats, period: Ints, share: Floats) -> None:
        self._highs, self._moves = highs, 2 * len(share)
        self._moving = moving = np.flatnonzero(share)
        effect = np.zeros((len(series), len(moving)))
        effect[period[moving], np.arange(len(moving))] = share[moving]
        effect = np.diff(effect, axis=0)
        changing = effect.any(axis=1)
        self._effect, self._steps = effect[changing], np.diff(series)[changing]
        count, cells = len(self._steps), 2 * _REACH
        highs.addVars(count * cells, *np.zeros((2, count * cells)))
        self._cells = self._moves + np.arange(count * cells)
        self._rows = highs.getNumRow() + np.arange(count)
        for step, own in zip(self._effect, self._cells.reshape(count, cells), strict=True):
            rises, entries = moving[step != 0], step[step != 0]
            columns = np.concatenate([rises, rises + len(share), own])
            entries = np.concatenate([entries, -entries, -np.ones(cells)])
            highs.addRow(0, 0, len(columns), columns, entries)

    def ever_gentler(self) -> Iterator[Floats]:
        """The columns' moves after each solve."""
        steps = self._steps
        coarsest = math.ceil(math.log10(max(np.abs(steps).max(), 1) / _REACH))
        for power in range(coarsest, _FINEST - 1, -1):
            mesh = 10.0**power
            while True:
                before, moves = steps, self._solve_around(steps, mesh)
                steps = self._steps + self._effect @ moves[self._moving]
                yield moves
                at_the_edge = np.abs(steps - before).max() > (_REACH - 1) * mesh
                if not at_the_edge or (steps - before) @ (steps + before) >= 0:
                    break

    def _solve_around(self, steps: Floats, mesh: float) -> Floats:
        highs, cells = self._highs, self._cells
        lowest = (np.rint(steps / mesh) - _REACH) * mesh
        slopes = lowest[:, None] + (np.arange(2 * _REACH) + 0.5) * mesh
        highs.changeColsCost(len(cells), cells, slopes.ravel())
        highs.changeColsBounds(len(cells), cells, np.zeros(len(cells)), np.full(len(cells), mesh))
        highs.changeRowsBounds(len(steps), self._rows, lowest - self._steps, lowest - self._steps)
        solve(highs)
        rise, fall = np.reshape(highs.getSolution().col_value[: self._moves], (2, -1))
        return rise - fall
