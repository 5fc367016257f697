"""Any other MIP solver, through Pyomo's own interface to it."""

import logging
import math
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import LinearExpression
from pyomo.opt import TerminationCondition

from frp_decomp.errors import SolverError
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.solver import Mip
from frp_decomp.settings import OptionError


@dataclass(frozen=True)
class OptionNames:
    """What one solver calls its relative gap, time limit and threads, and what it always gets."""

    gap: str
    seconds: str
    threads: str
    always: dict[str, str] = field(default_factory=dict)


_GUROBI = OptionNames("MIPGap", "TimeLimit", "Threads")
_CPLEX = OptionNames("mip_tolerances_mipgap", "timelimit", "threads")
# A solver is listed only with the names of its options: without a gap there is no proof.
OPTION_NAMES = {
    "cbc": OptionNames("ratioGap", "sec", "threads", {"timeMode": "elapsed"}),  # not CPU time
    "gurobi": _GUROBI,
    "gurobi_direct": _GUROBI,
    "cplex": _CPLEX,
    "cplex_direct": _CPLEX,
}
_INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)
_ENDED_EARLY = (
    TerminationCondition.maxTimeLimit,
    TerminationCondition.intermediateNonInteger,
    TerminationCondition.maxIterations,  # CBC's name for an LP's time limit
)


def require_installed(name: str) -> None:
    """Raise an `OptionError` unless the solver of that `name` is known and can be run."""
    if name not in OPTION_NAMES:
        raise OptionError("solver", f"{name!r} is none of highs, {', '.join(OPTION_NAMES)}")
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        available = pyo.SolverFactory(name).available(exception_flag=False)
    if not available:
        raise OptionError("solver", f"{name!r} is not installed, or not on the PATH")


class PyomoSolver:
    """CBC, Gurobi or CPLEX by its Pyomo `name`, as a `Solver`."""

    def __init__(self, name: str, threads: int) -> None:
        self._name, self._names, self._threads = name, OPTION_NAMES[name], threads

    def solve(self, mip: Mip) -> Outcome:
        """Copy the `mip` into a Pyomo model, and solve that once."""
        model, names, gap = _as_model(mip), self._names, mip.gap
        solver = pyo.SolverFactory(self._name)
        solver.options.update({names.gap: gap, **names.always, names.threads: self._threads})
        started, seconds = time.monotonic(), math.inf
        if math.isfinite(mip.deadline):
            solver.options[names.seconds] = seconds = max(1, math.ceil(mip.deadline - started))
        try:
            results = solver.solve(model, load_solutions=False)
        except Exception as error:  # each interface has its own
            raise SolverError(f"{self._name} failed: {error}") from error
        condition = results.solver.termination_condition
        usable = (TerminationCondition.optimal, TerminationCondition.maxTimeLimit)
        # Stopped before its first solution, Gurobi hands over one without values.
        if condition not in usable or not (len(results.solution) and results.solution(0).variable):
            return Outcome(math.inf, self._bound_without_solution(condition, started + seconds))
        with LoggingIntercept(module="pyomo", level=logging.WARNING):  # of a time limit
            model.solutions.load_from(results)
        objective = float(pyo.value(model.objective))
        values = np.array([column.value for column in model.x.values()], dtype=float)
        # Some interfaces give the objective as the bound when they cannot read the real one.
        # So the bound is the one that the stopping rule proves.
        if condition != TerminationCondition.optimal:
            return Outcome(objective, -math.inf, values)
        # CBC divides the gap by the larger in size of objective and bound.
        return Outcome(objective, min(objective * (1 - gap), objective / (1 - gap)), values)

    def _bound_without_solution(self, condition: Any, deadline: float) -> float:
        if time.monotonic() >= deadline:
            return -math.inf  # Pyomo reads some such stops as "unknown" or even "infeasible"
        if condition not in (*_INFEASIBLE, *_ENDED_EARLY):
            raise SolverError(f"{self._name} ended with {str(condition)!r}")
        return math.inf if condition in _INFEASIBLE else -math.inf


def _as_model(mip: Mip) -> pyo.ConcreteModel:
    def finite(bounds: Any) -> list[float | None]:
        return [float(bound) if math.isfinite(bound) else None for bound in bounds]

    mip.lp.highs.ensureRowwise()
    lp, model = mip.lp.highs.getLp(), pyo.ConcreteModel()
    bounds = list(zip(finite(lp.col_lower_), finite(lp.col_upper_), strict=True))
    # The solver gives no value to a column that is in no row and has no cost.
    unused = np.clip(0.0, lp.col_lower_, lp.col_upper_).tolist()
    model.x = pyo.Var(range(len(bounds)), bounds=lambda _, j: bounds[j])
    x = list(model.x.values())
    for column, value in zip(x, unused, strict=True):
        column.set_value(value, skip_validation=True)
    for j in mip.whole.tolist():
        x[j].domain = pyo.Integers
    model.rows = pyo.ConstraintList()
    starts, columns, entries = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    sides = zip(starts, starts[1:], finite(lp.row_lower_), finite(lp.row_upper_), strict=False)
    for start, stop, lower, upper in sides:
        if start < stop:
            variables = [x[j] for j in columns[start:stop]]
            body = LinearExpression(linear_coefs=list(entries[start:stop]), linear_vars=variables)
            model.rows.add(body == upper if lower == upper else (lower, body, upper))
    costs = zip(map(float, lp.col_cost_), x, strict=True)
    model.objective = pyo.Objective(expr=lp.offset_ + sum(c * column for c, column in costs if c))
    return model
