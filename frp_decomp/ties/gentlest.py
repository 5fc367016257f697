"""Among an LP's optimal solutions, one in which a series has the least sum of squared steps.

The steps are then unique. HiGHS's quadratic solver stalls on such degenerate problems, so the
squares are piecewise linear, on a mesh that is made finer around each solution.
"""

import math

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.ties.moves import Moves
from frp_decomp.ties.optimum import Bounds, Optimum

_FINEST = -6  # the last mesh, as a power of ten in MW
_REACH = 12  # cells of the mesh on either side of a step


def gentlest(optimum: Optimum, face: Bounds, series: Floats, period: Ints, share: Floats) -> Floats:
    """The columns' values. `series` [period] is as in `optimum`.

    A column adds `share` of its value to the series in its `period`; both are [column].
    """
    values = optimum.value[: optimum.columns].copy()
    if not share[(face[0] < face[1])[: optimum.columns]].any() or not np.diff(series).any():
        return values
    moves = Moves(optimum, face, share * (1 + period))
    steps = _Steps(moves, series, period[moves.column], moves.sign * share[moves.column])
    moves.apply(steps.gentlest(), values)
    return values


class _Steps:
    """The sum of a series' squared steps, as a piecewise linear objective for the LP of moves.

    It adds a row for each step that can change, and a column for each cell of the mesh.
    """

    def __init__(self, moves: Moves, series: Floats, period: Ints, share: Floats) -> None:
        self._moves, highs = moves, moves.highs
        self._moving = moving = np.flatnonzero(share)
        effect = np.zeros((len(series), len(moving)))
        effect[period[moving], np.arange(len(moving))] = share[moving]
        effect = np.diff(effect, axis=0)
        changing = effect.any(axis=1)
        self._effect, self._steps = effect[changing], np.diff(series)[changing]
        count, cells = len(self._steps), 2 * _REACH
        highs.addVars(count * cells, *np.zeros((2, count * cells)))
        self._cells = len(share) + np.arange(count * cells)
        self._rows = highs.getNumRow() + np.arange(count)
        for step, own in zip(self._effect, self._cells.reshape(count, cells), strict=True):
            columns = np.append(moving[step != 0], own)
            entries = np.append(step[step != 0], -np.ones(cells))
            highs.addRow(0, 0, len(columns), columns, entries)

    def gentlest(self) -> Floats:
        """[move]."""
        steps = self._steps
        coarsest = math.ceil(math.log10(max(np.abs(steps).max(), 1) / _REACH))
        for power in range(coarsest, _FINEST - 1, -1):
            mesh = 10.0**power
            while True:
                before, moves = steps, self._solve_around(steps, mesh)
                steps = self._steps + self._effect @ moves[self._moving]
                at_the_edge = np.abs(steps - before).max() > (_REACH - 1) * mesh
                if not at_the_edge or (steps - before) @ (steps + before) >= 0:
                    break
        return moves

    def _solve_around(self, steps: Floats, mesh: float) -> Floats:
        highs, cells = self._moves.highs, self._cells
        lowest = (np.rint(steps / mesh) - _REACH) * mesh
        slopes = lowest[:, None] + (np.arange(2 * _REACH) + 0.5) * mesh
        highs.changeColsCost(len(cells), cells, slopes.ravel())
        highs.changeColsBounds(len(cells), cells, np.zeros(len(cells)), np.full(len(cells), mesh))
        highs.changeRowsBounds(len(steps), self._rows, lowest - self._steps, lowest - self._steps)
        return self._moves.best()
