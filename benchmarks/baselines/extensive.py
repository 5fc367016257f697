"""The extensive form in HiGHS, with HiGHS's default options (threads too) but for the gap.

The model is the project's own, so only the algorithm differs. It reaches HiGHS as one matrix,
which is quicker and smaller than through a Pyomo solver interface. It starts with the screened
line limits; if the solution breaks others, they are added and it is solved again from there.
"""

from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from benchmarks.baselines.lines import screen_lines
from benchmarks.baselines.standing import Standing
from benchmarks.dispatching import all_conditions
from frp_decomp._arrays import Bools
from frp_decomp.errors import SolverError
from frp_decomp.formulation.commitment import values_of
from frp_decomp.grid.arrays import Grid
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.extensive import extensive_model
from frp_decomp.uncertainty.sample import Sample


def solve_extensive(grid: Grid, sample: Sample, settings: Settings, standing: Standing) -> str:
    conditions = all_conditions(sample)
    screened = screen_lines(grid, conditions, settings)
    model, balances = extensive_model(grid, conditions, sample.probability)
    for balance, rows in zip(balances, screened, strict=True):
        balance.monitor(rows)
    start = None
    while True:
        _solve(model, settings.gap, start, standing)
        start = values_of(model.is_on, grid.fleet.size) > 0.5
        standing.offer(start)
        overloaded = [balance for balance in balances if balance.monitor_overloads()]
        if not overloaded:
            return "optimal"


def _solve(model: Any, gap: float, start: Bools | None, standing: Standing) -> None:
    highs, variables = _load(model)
    position = {id(variable): column for column, variable in enumerate(variables)}
    binaries = np.array([position[id(u)] for u in model.is_on.values()], dtype=np.int32)
    units = 1 + max(g for g, _ in model.is_on)
    highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), dtype=np.uint8))
    highs.setOptionValue("mip_rel_gap", gap)
    if start is not None:
        highs.setSolution(len(binaries), binaries, start.ravel().astype(float))

    def on_solution(event: Any) -> None:
        standing.offer(np.asarray(event.data_out.mip_solution)[binaries].reshape(units, -1) > 0.5)

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(
        lambda event: standing.raise_bound(event.data_out.mip_dual_bound)
    )
    standing.note(stage="in HiGHS")
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS ended with {highs.modelStatusToString(highs.getModelStatus())}")
    standing.raise_bound(highs.getInfo().mip_dual_bound)
    for variable, value in zip(variables, highs.getSolution().col_value, strict=True):
        variable.set_value(value, skip_validation=True)


def _load(model: Any) -> tuple[highspy.Highs, list[Any]]:
    """The model's LP relaxation, and the variable of each column."""
    form = LinearStandardFormCompiler().write(model, mixed_form=True)
    lower, upper = np.array([variable.bounds for variable in form.columns], dtype=float).T
    side, rhs = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float)
    highs, matrix = highspy.Highs(), form.A.tocsr()
    highs.addVars(
        len(lower),
        np.where(np.isnan(lower), -np.inf, lower),
        np.where(np.isnan(upper), np.inf, upper),
    )
    highs.changeColsCost(len(lower), np.arange(len(lower)), form.c.toarray().ravel())
    highs.changeObjectiveOffset(float(form.c_offset[0]))
    row_bounds = np.where(side > 0, -np.inf, rhs), np.where(side < 0, np.inf, rhs)
    highs.addRows(len(rhs), *row_bounds, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    return highs, form.columns
