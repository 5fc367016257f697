"""The extensive form, (1)-(23): every scenario's sub-hourly dispatch in one MIP."""

from typing import Any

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
from frp_decomp.suc.risk.measures import Measure, TailMix
from frp_decomp.suc.search import Search


def extensive_form(
    grid: Grid,
    conditions: Floats,
    probability: Floats,
    settings: Settings,
    risk: Measure | None = None,
) -> Problem:
    """The MIP of the scenarios' `conditions` [scenario, row, interval], with single units."""
    model, balances = extensive_model(grid, conditions, probability, risk)
    return Problem(model, balances, settings, UnitClasses.singles(grid.system))


def extensive_model(
    grid: Grid, conditions: Floats, probability: Floats, risk: Measure | None = None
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
        costs.append(float((1 if risk else probability[index]) / per_hour) * rates)
    dispatch = _add_risk(model, risk, costs) if risk else pyo.quicksum(costs)
    model.objective = pyo.Objective(expr=model.first_stage_cost + dispatch)
    return model, balances


def _add_risk(model: pyo.ConcreteModel, risk: Measure, costs: list[Any]) -> Any:
    """The measure of the scenarios' `costs`, as the dual of the search for the worst weighting."""
    days, probability = range(len(costs)), risk.probability.tolist()
    model.day_cost = day_cost = pyo.Var(days)
    model.excess = excess = pyo.Var(days, domain=pyo.NonNegativeReals)
    for day in days:
        model.rows.add(day_cost[day] >= costs[day])
    mean, mean_excess = (
        pyo.quicksum(probability[d] * v[d] for d in days) for v in (day_cost, excess)
    )
    if isinstance(risk, TailMix):
        model.threshold = pyo.Var()  # $, the value at risk
        for day in days:
            model.rows.add(excess[day] >= day_cost[day] - model.threshold)
        tail = model.threshold + mean_excess / (1 - risk.level)
        return (1 - risk.weight) * mean + risk.weight * tail
    model.toll = pyo.Var(domain=pyo.NonNegativeReals)  # $ for each MW that probability is moved
    for day in days:
        for other, distance in enumerate(risk.distances_from(day).tolist()):
            if other != day:
                gain = day_cost[other] - day_cost[day] - distance * model.toll
                model.rows.add(excess[day] >= gain)
    return mean + mean_excess + risk.radius * model.toll


def solve_extensive(search: Search) -> None:
    """Give the whole model to the MIP solver on rank 0, and evaluate its commitment."""

    def solve() -> Standing:
        sample = search.evaluator.sample
        conditions, deadline = sample.conditions(range(len(sample))), search.time_limit_at
        problem = extensive_form(
            search.grid, conditions, sample.probability, search.settings, search.evaluator.risk
        )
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
