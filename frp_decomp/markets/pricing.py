"""The day-ahead market under its commitment: one schedule and one set of prices, at any tie."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.errors import SolverError
from frp_decomp.formulation.dispatch_block import DispatchBlock
from frp_decomp.formulation.frp.products import RampingProducts
from frp_decomp.formulation.problem import Problem
from frp_decomp.grid.preferences import Preferences
from frp_decomp.markets.marginal_prices import MarginalPrices, Prices
from frp_decomp.mip.lp import Outcome
from frp_decomp.settings import Settings
from frp_decomp.ties.margins import AT_BOUND
from frp_decomp.ties.optimum import Optimum

_SAME_COST = 1e-9  # as a share


class Pricing:
    """The pricing run of a market whose commitment is known. Call `schedule`, then `prices`."""

    def __init__(
        self, problem: Problem, scenario: DispatchBlock, frp: RampingProducts | None
    ) -> None:
        self._problem, self._matrix, self._highs = problem, problem.matrix, problem.lp.highs
        self._scenario, self._frp = scenario, frp
        self._balance, self._grid = scenario.balance, scenario.balance.grid
        self._preferences = Preferences(self._grid, self._grid.hours)
        self._frp_slacks = self._weighed_frp_slacks(frp) if frp else []
        self._limits_slacks = bool(frp and frp.terms.most_slack is not None)

    def schedule(self, is_on: Bools, with_modes: Callable[[Bools], Outcome]) -> Outcome:
        """The preferred one of the cheapest.

        `with_modes` solves for storage's binaries too. That leaves a tie among them to the MIP
        solver, so it is used only where the schedule without them breaks their rules.
        """
        self._matrix.send_rows()
        outcome = self._preferred(self._problem.relax((is_on.astype(float),) * 2))
        if not self._scenario.storage.modes:
            return outcome
        if self._breaks_modes(outcome.values):
            outcome = self._preferred(with_modes(is_on))
        self._fix_modes(outcome)
        return outcome

    def has_own_run(self, settings: Settings) -> bool:
        """Whether the pricing run under those `settings` is another LP than the schedule's."""
        return settings.pricing != "lmp" or settings.price_cap is not None or self._limits_slacks

    def prices(self, own_rows: list[Any], settings: Settings) -> tuple[Outcome, Prices]:
        """(The pricing run's solution, its prices), by the rule, cap and kink of the `settings`.

        `own_rows` are a user's constraints, as the model has them. The LP stays the pricing run's.
        """
        highest = self._grid.balance_penalty
        if self._limits_slacks:
            self._free_slacks()
        if settings.price_cap is not None:
            highest = np.minimum(highest, settings.price_cap)
            self._cap_penalties(settings.price_cap)
        if settings.pricing != "lmp":
            self._relax(every_status=settings.pricing == "achp")
        if self.has_own_run(settings) and self._frp and (opening := self._frp.opening):
            # Nobody is paid for it, so it yields as a method's floor does.
            columns = np.append(self._columns(opening.first), self._columns(opening.later))
            self._problem.lp.set_costs(columns, np.zeros(len(columns)))
        run = _found(self._problem.complete())
        while self._monitor_full_lines(run.values):
            run = _found(self._problem.complete())
        margins = MarginalPrices(self._matrix, self._scenario, self._frp)
        return run, margins.prices(own_rows, highest, -1 if settings.kink == "low" else 1)

    def _free_slacks(self) -> None:
        """Or no penalty would bound the prices."""
        block, load = self._balance.block, np.maximum(self._balance.net_load, 0)
        for slack, most in ((block.shed, load), (block.surplus, np.full(load.shape, np.inf))):
            self._problem.lp.set_bounds(self._columns(slack), 0 * load, most)

    def _cap_penalties(self, cap: float) -> None:
        block = self._balance.block
        slacks = [block.shed, block.surplus, block.overload]
        slacks += [block.reserve_shortfall, block.level_shortfall]
        columns = np.hstack([*map(self._columns, slacks), *(at for at, _ in self._frp_slacks)])
        cost = np.array(self._highs.getLp().col_cost_)[columns]
        self._problem.lp.set_costs(columns, np.minimum(cost, cap))

    def _relax(self, *, every_status: bool) -> None:
        """Let statuses and storage's modes fall and, for `every_status`, rise too.

        A unit keeps the statuses that its case and its initial state fix. A method's floor and
        ceiling are the operator's decisions, as the commitment is, and yield with it.
        """
        counts, lp = self._problem.counts, self._problem.lp
        lower, upper, own = counts.lower.copy(), counts.upper.copy(), counts.statuses.is_on.size
        lower[:own], upper[:own] = (side.ravel() for side in self._grid.fleet.status_bounds())
        if not every_status:
            upper = np.array(self._highs.getLp().col_upper_)[counts.columns] * counts.scale
        counts.limit(lp, lower, upper)

    def _monitor_full_lines(self, values: Floats) -> bool:
        """Add the limits that the `values` [column] reach, deployed too; say if any was new."""
        read, deployments = self._matrix.reader(values), self._frp and self._frp.deployments
        new = [rows.monitor_full_lines(read) for rows in (self._balance, deployments) if rows]
        self._matrix.send_rows()
        return any(new)

    def _preferred(self, outcome: Outcome) -> Outcome:
        """Right after the LP gave `outcome`."""
        weighed = self._weighed_columns()
        while True:
            outcome, weights = _found(outcome), np.zeros(self._highs.getNumCol())
            for columns, own in weighed:
                weights[columns] = own.ravel()
            values = Optimum(self._highs).lightest(weights)
            if not self._problem.add_broken_rows(values):
                return outcome._replace(values=values)
            outcome = self._problem.complete()

    def _weighed_columns(self) -> list[tuple[Ints, Floats]]:
        block, preferences = self._balance.block, self._preferences
        held = preferences.held()
        weights = [
            (block.extra, preferences.output),
            (block.injection, preferences.injection),
            (block.shed, preferences.shed),
            (block.surplus, np.tile(preferences.surplus, self._grid.buses)),
            (block.overload, np.array([preferences.overload[index] for index in block.overload])),
            (block.reserve, np.array([held[index] for index in block.reserve])),
            (block.reserve_shortfall, preferences.reserve_shortfall),
        ]
        return [(self._columns(variable), own) for variable, own in weights] + self._frp_slacks

    def _weighed_frp_slacks(self, frp: RampingProducts) -> list[tuple[Ints, Floats]]:
        """(Columns, their weights) of all that FRP pays a penalty for."""
        preferences, block = self._preferences, self._balance.block
        curves = [(frp.shortfall, preferences.frp_shortfall)]
        if frp.zones:
            curves.append((frp.zones.shortfall, preferences.zone_shortfall()))
        if frp.opening:
            curves.append((frp.opening, preferences.frp_shortfall[0, :1]))
        weights = [(curve.first, own) for curve, own in curves]
        for curve, own in curves:
            weights.append((curve.later, np.array([own[index[:-1]] for index in curve.later])))
        if frp.deployments:
            unmoved, overload = preferences.deployment_slacks()
            weights += [(block.unmoved, unmoved), (block.deployed_overload, overload)]
        return [(self._columns(variable), own) for variable, own in weights]

    def _rates(self, values: Floats) -> tuple[Floats, Bools]:
        """(storage's rates, where the other side's rate rules them out): [side, store, hour]."""
        rates = self._balance.injection(self._matrix.reader(values))[self._grid.injectors.stores]
        simultaneous = np.array([unit.simultaneous for unit in self._grid.stores.units])
        return rates, (rates[::-1] > AT_BOUND) & ~simultaneous

    def _breaks_modes(self, values: Floats) -> bool:
        rates, ruled_out = self._rates(values)
        too_low = rates < self._grid.stores.min_rate - AT_BOUND
        return bool(((rates > AT_BOUND) & (ruled_out | too_low)).any())

    def _fix_modes(self, outcome: Outcome) -> None:
        """An idle unit without a minimum rate stays free to move either way, for the next MW."""
        modes, (rates, ruled_out) = self._scenario.storage.modes, self._rates(outcome.values)
        runs = rates > AT_BOUND
        may_run = runs | (~ruled_out & (self._grid.stores.min_rate == 0))
        lower, upper = (np.array([side[at] for at in modes], float) for side in (runs, may_run))
        self._problem.lp.set_bounds(self._columns(modes), lower, upper)
        saving = outcome.objective - self._problem.complete().objective
        if abs(saving) > _SAME_COST * max(abs(outcome.objective), 1):  # it would burn energy
            self._problem.fixed(outcome.values)

    def _columns(self, variable: Any) -> Ints:
        return self._matrix.columns(list(variable.values()))


def _found(outcome: Outcome) -> Outcome:
    if not outcome.found:
        raise SolverError("the solver could not price the day-ahead market's commitment")
    return outcome
