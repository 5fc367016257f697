"""A linear program on HiGHS that keeps its basis while rows and bounds change."""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from frp_decomp._arrays import Floats, Ints
from frp_decomp._highs import new_highs
from frp_decomp.errors import SolverError
from frp_decomp.mip.policy import BRANCHING

_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_VERDICTS = (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kObjectiveBound, _STATUS.kInfeasible)
_BASIS_STATUS = sorted(highspy.HighsBasisStatus.__members__.values(), key=int)
_OPTIONS = {"simplex_dual_edge_weight_strategy": 1}  # Devex: steepest edge is dear to set up


class Row(NamedTuple):
    """A linear constraint: lower ≤ entries · x[columns] ≤ upper."""

    lower: float
    upper: float
    columns: Ints
    entries: Floats


class Outcome(NamedTuple):
    """What a solve gave: its best solution, if any, and a lower bound on the optimum."""

    objective: float  # infinite if no solution was found
    bound: float  # infinite if there is none to find
    values: Floats = np.zeros(0)  # [column]

    @property
    def found(self) -> bool:
        """Whether there is a solution."""
        return math.isfinite(self.objective)


class WarmLP:
    """A linear program whose every solve starts from the last one's basis.

    `work` counts simplex iterations. Unlike seconds, they are the same in every run.
    """

    def __init__(self) -> None:
        self.highs, self.work = new_highs(_OPTIONS), 0

    def copy(self) -> "WarmLP":
        """An LP that starts from this one's basis, whatever other copies have solved."""
        twin = WarmLP()
        twin.highs.passModel(self.highs.getLp())
        if (basis := self.highs.getBasis()).valid:
            twin.highs.setBasis(basis)
        return twin

    def add_columns(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        """New columns between those bounds, with no cost. Returns their numbers."""
        first, (lower, upper) = self.highs.getNumCol(), np.broadcast_arrays(lower, upper)
        self.highs.addVars(len(lower), lower.astype(float), upper.astype(float))
        return first + np.arange(len(lower))

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Append those constraints."""
        if not rows:
            return
        lower, upper, columns, entries = zip(*rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        matrix = (starts[-1], starts[:-1], np.concatenate(columns), np.concatenate(entries))
        if self.highs.addRows(len(rows), lower, upper, *matrix) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a row: the case's numbers are too large for it")

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        """Give the `columns` those `costs`, of the same shape."""
        self.highs.changeColsCost(columns.size, columns.ravel(), costs.ravel())

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Give the `columns` those bounds, of the same shape."""
        self.highs.changeColsBounds(columns.size, columns.ravel(), lower.ravel(), upper.ravel())

    def minimise(self, deadline: float = math.inf, cutoff: float = math.inf) -> tuple[bool, float]:
        """(whether it is solved, a lower bound). The solve ends once the bound passes `cutoff`."""
        highs = self.highs
        # An LP's time limit counts over the life of the object.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline - time.monotonic(), 0))
        highs.setOptionValue("objective_bound", cutoff)
        status = self._run()
        if status not in _VERDICTS:
            highs.clearSolver()  # a warm basis can be numerically bad
            highs.setOptionValue("objective_bound", math.inf)
            status = self._run()
        if status == _STATUS.kOptimal:
            return True, highs.getObjectiveValue()
        if status in _INFEASIBLE:
            return False, math.inf
        if status not in _VERDICTS:
            raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)!r}")
        return False, cutoff if status == _STATUS.kObjectiveBound else -math.inf

    def solve(self, deadline: float = math.inf, cutoff: float = math.inf) -> Outcome:
        """As `minimise`, with the solution."""
        solved, bound = self.minimise(deadline, cutoff)
        if not solved:
            return Outcome(math.inf, bound)
        return Outcome(bound, bound, np.array(self.highs.getSolution().col_value))

    def basis(self) -> tuple[Ints, Ints]:
        """The status of each (column, row), as numbers that can be sent to another rank."""
        basis = self.highs.getBasis()
        columns, rows = (
            np.array([status.value for status in side], dtype=np.int64)
            for side in (basis.col_status, basis.row_status)
        )
        return columns, rows

    def start_from(self, columns: Ints, rows: Ints) -> None:
        """Take the basis that `basis` gave as (`columns`, `rows`)."""
        basis = highspy.HighsBasis()
        basis.col_status = [_BASIS_STATUS[status] for status in columns.tolist()]
        basis.row_status = [_BASIS_STATUS[status] for status in rows.tolist()]
        self.highs.setBasis(basis)

    def restore(self, basis: Any) -> None:
        """Go back to what `highs.getBasis` gave. Rows that were added since are basic."""
        if self.highs.setBasis(basis) != highspy.HighsStatus.kOk:
            rows = basis.row_status
            added = [highspy.HighsBasisStatus.kBasic] * (self.highs.getNumRow() - len(rows))
            basis.row_status = rows + added
            self.highs.setBasis(basis)

    def _run(self) -> highspy.HighsModelStatus:
        self.highs.run()
        _, iterations = self.highs.getInfoValue("simplex_iteration_count")
        self.work += BRANCHING.start_work + max(iterations, 0)
        return self.highs.getModelStatus()
