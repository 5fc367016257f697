"""The day-ahead market, (28)-(56): commit by MIP, then fix the commitment and price by LP."""

import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Bools, Floats
from frp_decomp.errors import InputError, SolverError
from frp_decomp.formulation.commitment import add_commitment
from frp_decomp.formulation.dispatch_block import add_dispatch
from frp_decomp.formulation.frp.products import RampingProducts
from frp_decomp.formulation.frp.terms import Terms
from frp_decomp.formulation.problem import Problem
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.markets.constraints import add_constraints
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.pricing import Pricing
from frp_decomp.markets.purchase import Purchase
from frp_decomp.markets.quantities import of_pricing_run, quantities
from frp_decomp.mip.improving import Improvement, Standing
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.solver import Report, uses_highs
from frp_decomp.mip.tree import enough
from frp_decomp.progress import relative_gap
from frp_decomp.settings import Settings

_DEFAULT_GAP = 1e-4
_NO_SLACK = 1e-6  # MW
_STATUS_DIGITS = 10  # of a relaxed status, which the solver leaves a little off 0 and 1
_LEAST_MERGED_GAP, _MARGIN = 0.2, 0.999  # as shares of a gap
_MODES_GAP = 1e-6  # of storage's choice between charge and discharge, at a fixed commitment


class NoSchedule(SolverError):
    """The search for a day-ahead commitment ended without one."""


class Clearing(NamedTuple):
    """A cleared market, with the shadow prices of a user's constraints."""

    market: DayAheadResult
    constraint_price: Floats  # [row], $ more for each unit by which its bounds rise


def market_gap(settings: Settings) -> float:
    """The relative gap to which those `settings` have a market solved."""
    return min(settings.gap, _DEFAULT_GAP) if settings.market_gap is None else settings.market_gap


def clear(
    grid: Grid,
    conditions: Floats,
    purchase: Purchase,
    settings: Settings,
    report: Report = lambda *_: None,
) -> DayAheadResult:
    """The market alone of `clearing`, which has the same arguments."""
    return clearing(grid, conditions, purchase, settings, report).market


def clearing(
    grid: Grid, conditions: Floats, purchase: Purchase, settings: Settings, report: Report
) -> Clearing:
    """Commit, dispatch and price `grid` hour by hour, buying the `purchase`.

    `conditions` are [row, hour], MW: each bus's bid-in demand, each renewable's forecast, then each
    one's minimum. `settings` say when the search may stop, and `report` is told its bounds.

    A MW of shed can free several MW of zonal or nodal FRP, so no price keeps such a market from
    shedding for it. One that does is cleared again, within the slacks of a system-wide market.
    """
    found = _search(grid, conditions, purchase, settings, report)
    terms, slack = purchase.terms, _slacks(found.market)
    if terms is None or not (terms.is_nodal or terms.zones) or slack.max() <= _NO_SLACK:
        return found

    def again(other: Terms) -> Clearing:
        report(-math.inf, math.inf)
        return _search(grid, conditions, replace(purchase, terms=other), settings, report)

    needed = _slacks(again(replace(terms, is_nodal=False, zones=None)).market)
    if (slack.sum(axis=1) <= needed.sum(axis=1) + _NO_SLACK).all():
        return found
    return again(replace(terms, most_slack=needed))


def _slacks(market: DayAheadResult) -> Floats:
    return np.array([market.shed, market.surplus])


def _search(
    grid: Grid, conditions: Floats, purchase: Purchase, settings: Settings, report: Report
) -> Clearing:
    """With identical units merged, then with single ones if those cannot do what the merged did."""
    system, gap, standing = grid.system, market_gap(settings), Standing()
    deadline = time.monotonic() + settings.market_time_limit
    market = _Market(grid, conditions, purchase, settings, UnitClasses.singles(system))
    classes = UnitClasses(system, purchase.labels)
    by_counts = uses_highs(settings) and market.problem.counts.are_worth_branching_on
    if not classes.are_single and not purchase.fixes_all:
        merged = _Market(grid.with_units(classes.merged), conditions, purchase, settings, classes)
        relaxed = Standing()
        search = Improvement(merged.problem, relaxed, deadline, report, by_counts=by_counts)
        merged_gap = gap
        while merged_gap >= _LEAST_MERGED_GAP * gap and not standing.proves(gap):
            before = relaxed.bound, relaxed.cost
            search.prove(merged_gap)
            standing.bound = relaxed.bound
            # At a gap near 0, rounding can leave it unproved with nothing more to find.
            if relaxed.is_on is None or (relaxed.bound, relaxed.cost) == before:
                break
            market.balance.monitor(merged.balance.monitored)
            if market.deployments and merged.deployments:
                market.deployments.monitor(merged.deployments.monitored)
            standing.take(market.problem, market.dispatch(relaxed.is_on)._replace(bound=-math.inf))
            report(standing.bound, standing.cost)
            if time.monotonic() >= deadline or not math.isfinite(standing.cost):
                break
            # What the single units cost more has to come out of the merged ones' gap.
            left = relative_gap(enough(standing.cost, gap), relaxed.cost)
            merged_gap = _MARGIN * min(left, merged_gap)
        del merged, search
    if not standing.proves(gap):
        Improvement(market.problem, standing, deadline, report, by_counts=by_counts).prove(gap)
    if standing.is_on is None and len(market.problem.model.modes):  # all else has a slack
        names = [u.name for u in grid.stores.units if any(u.min_discharge_rates)]
        raise InputError(
            f"Storage units {', '.join(map(repr, names))}: Minimum discharge rate (MW): no "
            "day-ahead schedule at these rates keeps every level between 0 and its maximum"
        )
    if standing.is_on is None:
        raise NoSchedule("the solver found no commitment for the day-ahead market")
    return market.price(standing.is_on, standing.bound)


class _Market:
    """The market's model, with the units of `classes`: single ones, or identical ones merged."""

    def __init__(
        self,
        grid: Grid,
        conditions: Floats,
        purchase: Purchase,
        settings: Settings,
        classes: UnitClasses,
    ) -> None:
        self.grid, self.settings, requirements = grid, settings, purchase.requirements
        model = pyo.ConcreteModel()
        cost = [add_commitment(model, grid.fleet)]
        model.market = pyo.Block()
        self.scenario = add_dispatch(model.market, grid, conditions)
        self.scenario.storage.add_modes()
        if not classes.are_single:
            self.scenario.reserves.add_rounding_rows(classes.size)
        self.balance = self.scenario.balance
        cost += [self.scenario.cost(h) for h in range(grid.hours)]
        self.products = None
        if requirements:
            required = np.array([requirements.up, requirements.down])
            self.products = RampingProducts(
                self.scenario, conditions, required, purchase.terms or Terms()
            )
            cost.append(self.products.cost())
        self.deployments = self.products.deployments if self.products else None
        self.own_rows: list[Any] = []
        self.own_scale = np.ones(0)
        if own := purchase.constraints:
            self.own_rows, self.own_scale = add_constraints(own, self.balance, classes)
        model.objective = pyo.Objective(expr=pyo.quicksum(cost))
        self.problem = Problem(model, [self.balance], settings, classes, self.deployments)
        if fixing := purchase.fixing:
            self.problem.counts.restrict((classes.share(fixing[0]), classes.share(fixing[1])))

    def dispatch(self, is_on: Bools) -> Outcome:
        """The best solution under that commitment, which the LP then holds."""
        problem, box = self.problem, (is_on.astype(float),) * 2
        problem.matrix.send_rows()
        relaxed = problem.relax(box)
        if not relaxed.found or not len(problem.model.modes):
            return relaxed
        while True:
            rows = problem.lp.highs.getNumRow()
            outcome = problem.solve(_MODES_GAP, box)
            if problem.lp.highs.getNumRow() == rows:
                return outcome

    def price(self, is_on: Bools, bound: float) -> Clearing:
        """The schedule and prices under `is_on`, with the gap to the search's lower `bound`."""
        matrix, settings = self.problem.matrix, self.settings
        pricing = Pricing(self.problem, self.scenario, self.products)
        outcome = pricing.schedule(is_on, self.dispatch)
        run, prices = pricing.prices(self.own_rows, settings)
        matrix.load(outcome.values)
        found = quantities(self.scenario, self.products, is_on)
        if prices.products.deployment is not None:
            found["_frp_terms"]["deployment_price"] = prices.products.deployment
        if pricing.has_own_run(settings):
            matrix.load(run.values)
            share = run.values[self.problem.counts.statuses.is_on].round(_STATUS_DIGITS) + 0.0
            repriced = quantities(self.scenario, self.products, share > 0)
            found["_pricing_run"] = of_pricing_run(repriced, run.objective, share)
        market = DayAheadResult(
            cost=outcome.objective,
            gap=max(relative_gap(bound, outcome.objective), 0.0),
            commitment=is_on,
            lmp=prices.lmp,
            frp_price=prices.products.frp,
            reserve_price=prices.products.reserve,
            zone_frp_price=prices.products.zone_frp,
            _line_price=prices.line,
            _network_rows=self.grid.network.rows,
            _bus_frp_price=prices.products.bus_frp,
            _deployment_price=prices.deployment,
            **found,
        )
        return Clearing(market, prices.own / self.own_scale)
