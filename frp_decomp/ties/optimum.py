"""A solved LP, and the choice of one among its optimal solutions."""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.errors import SolverError

FREE_OF_COST = 1e-7  # a smaller reduced cost is 0, as it is to HiGHS
_PRIMAL_SIMPLEX = 4
_OPTIMAL, _INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible

Bounds = tuple[Floats, Floats]  # (lower, upper), each [variable]


class Optimum:
    """The primal and dual solution of an LP that was just solved, with the LP's bounds.

    Its *variables* are its columns, then its rows. `value` and `dual` are each [variable].
    """

    def __init__(self, highs: highspy.Highs) -> None:
        self.highs, self.columns, rows = highs, highs.getNumCol(), highs.getNumRow()
        self._column_index, self._row_index = np.arange(self.columns), np.arange(rows)
        _, _, self._cost, lower, upper, _ = highs.getCols(self.columns, self._column_index)
        _, _, row_lower, row_upper, _ = highs.getRows(rows, self._row_index)
        self.bounds = np.append(lower, row_lower), np.append(upper, row_upper)
        solution, size = highs.getSolution(), self.columns + rows
        self.objective: float = highs.getObjectiveValue()
        self.value = np.fromiter(solution.col_value + solution.row_value, float, size)
        self.dual = np.fromiter(solution.col_dual + solution.row_dual, float, size)

    def face(self, held: Ints | None = None) -> Bounds:
        """The bounds within which every solution is optimal. The columns `held` stay too."""
        stays = np.abs(self.dual) > FREE_OF_COST
        if held is not None:
            stays[held] = True
        lower, upper = self.bounds
        return (
            np.where(stays, self.value, np.minimum(lower, self.value)),
            np.where(stays, self.value, np.maximum(upper, self.value)),
        )

    def lightest(self, weights: Floats, held: Ints | None = None) -> Floats:
        """The optimal solution with the least weights · values, both [column]."""
        face = self.face(held)
        can_move = face[0] < face[1]
        can_move[self.basic()] = False
        if not can_move.any():
            return self.value[: self.columns]
        with self._objective(weights):
            self.set_bounds(face)
            solve(self.highs)
            values = np.fromiter(self.highs.getSolution().col_value, float, self.columns)
            self.set_bounds(self.bounds)
        return values

    def basic(self) -> Ints:
        """The variables in the LP's present basis, in its order."""
        status, basic = self.highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            raise SolverError("HiGHS has no basis for a solved LP")
        return np.where(basic < 0, self.columns - 1 - basic, basic)

    def set_bounds(self, bounds: Bounds) -> None:
        """Give the LP those bounds on its columns and rows."""
        (lower, upper), n, rows = bounds, self.columns, self._row_index
        self.highs.changeColsBounds(n, self._column_index, lower[:n], upper[:n])
        self.highs.changeRowsBounds(len(rows), rows, lower[n:], upper[n:])

    @contextmanager
    def _objective(self, cost: Floats) -> Iterator[None]:
        """The basis stays feasible under another cost, so the primal simplex goes on from it."""
        highs = self.highs
        _, strategy = highs.getOptionValue("simplex_strategy")
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        highs.changeColsCost(self.columns, self._column_index, cost)
        yield
        highs.changeColsCost(self.columns, self._column_index, self._cost)
        highs.setOptionValue("simplex_strategy", strategy)


def solve(highs: highspy.Highs, *, may_be_infeasible: bool = False) -> bool:
    """Whether the LP has a solution."""
    verdicts = (_OPTIMAL, _INFEASIBLE) if may_be_infeasible else (_OPTIMAL,)
    highs.run()
    if highs.getModelStatus() not in verdicts:
        highs.clearSolver()  # a warm basis can be numerically bad
        highs.run()
    if (status := highs.getModelStatus()) not in verdicts:
        raise SolverError(f"HiGHS ended a dispatch with {highs.modelStatusToString(status)!r}")
    return bool(status == _OPTIMAL)
