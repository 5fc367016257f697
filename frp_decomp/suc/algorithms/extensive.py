"""The extensive form, (1)-(23): every scenario's sub-hourly dispatch in one MIP."""

import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.balance import Balance
from frp_decomp.formulation.commitment import add_commitment
from frp_decomp.formulation.dispatch_block import add_dispatch
from frp_decomp.formulation.problem import Problem
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.mip.improving import Standing, solve_whole
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.closing import closing_round
from frp_decomp.suc.policy import PROOF
from frp_decomp.suc.search import Search


def extensive_form(
    grid: Grid, conditions: Floats, probability: Floats, settings: Settings
) -> Problem:
    """The MIP of the scenarios' `conditions` [scenario, row, interval], with single units."""
    model, balances = extensive_model(grid, conditions, probability)
    return Problem(model, balances, settings, UnitClasses.singles(grid.system))


def extensive_model(
    grid: Grid, conditions: Floats, probability: Floats
) -> tuple[pyo.ConcreteModel, list[Balance]]:
    """The model, and each scenario's balance, which has no line limits yet."""
    model = pyo.ConcreteModel()
    model.first_stage_cost = pyo.Expression(expr=add_commitment(model, grid.fleet))
    model.scenario = pyo.Block(range(len(conditions)))
    per_hour = conditions.shape[2] // grid.hours
    balances, costs = [], []
    for index, block in model.scenario.items():
        scenario = add_dispatch(block, grid, conditions[index])
        balances.append(scenario.balance)
        rates = pyo.quicksum(scenario.cost(t) for t in scenario.balance.intervals)
        costs.append(float(probability[index] / per_hour) * rates)
    model.objective = pyo.Objective(expr=model.first_stage_cost + pyo.quicksum(costs))
    return model, balances


def solve_extensive(search: Search) -> None:
    """Give the whole model to the MIP solver on rank 0, and evaluate its commitment."""

    def solve() -> Standing:
        sample = search.evaluator.sample
        conditions, deadline = sample.conditions(range(len(sample))), search.time_limit_at
        problem = extensive_form(search.grid, conditions, sample.probability, search.settings)
        standing = Standing(search.state.incumbent, search.state.upper_bound)
        if search.grid.network.size:
            standing.bound = problem.relax(deadline=deadline).bound  # finds most lines that bind
        solve_whole(problem, standing, PROOF.extensive_share * search.gap, deadline, search.report)
        return standing

    if search.is_over():
        return
    standing = search.world.on_root(solve)
    if standing.is_on is not None and search.is_new(standing.is_on):
        search.evaluate(standing.is_on)
    search.raise_bound(standing.bound)
    if search.state.incumbent is None:
        closing_round(search)  # the time ran out, and the study still needs a commitment
    else:
        search.end_round("ef")
