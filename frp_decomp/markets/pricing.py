"""The day-ahead market under its commitment: one schedule and one set of prices, at any tie."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.errors import SolverError
from frp_decomp.formulation.dispatch_block import DispatchBlock
from frp_decomp.formulation.frp.products import RampingProducts
from frp_decomp.formulation.problem import Problem
from frp_decomp.grid.preferences import Preferences
from frp_decomp.mip.lp import Outcome
from frp_decomp.ties.margins import AT_BOUND, Margins
from frp_decomp.ties.optimum import Optimum

_SAME_COST = 1e-9  # as a share


class Prices(NamedTuple):
    """A market's prices. All but the last are [..., hour], $/MWh."""

    lmp: Floats  # [bus]
    line: Floats  # [network row]
    frp: Floats  # [direction]
    reserve: Floats  # [reserve]
    own: Floats  # [row], of a user's constraints; all from one optimal dual solution
    bus_frp: Floats | None  # [direction, bus]; None where it is the same everywhere


class Pricing:
    """The pricing run of a market whose commitment is known. Call `schedule`, then `prices`."""

    def __init__(
        self, problem: Problem, scenario: DispatchBlock, frp: RampingProducts | None
    ) -> None:
        self._problem, self._matrix, self._highs = problem, problem.matrix, problem.lp.highs
        self._scenario, self._frp = scenario, frp
        self._balance, self._grid = scenario.balance, scenario.balance.grid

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

    def prices(self, own_rows: list[Any]) -> Prices:
        """Of the schedule. `own_rows` are a user's constraints, as the model has them."""
        grid, problem = self._grid, self._problem
        values = _found(problem.complete()).values
        while self._balance.monitor_full_lines(self._matrix.reader(values)):
            self._matrix.send_rows()
            values = _found(problem.complete()).values
        lmp, line = np.zeros((grid.buses, grid.hours)), np.zeros((grid.network.size, grid.hours))
        load, frp = np.maximum(self._balance.net_load, 0), np.zeros((2, grid.hours))
        rows, shifts, location, bus_frp = [], [], self._frp and self._frp.location, None
        with Margins(Optimum(self._highs)) as margins:
            own_duals = margins.duals[0][self._matrix.rows(own_rows)]
            for h in range(grid.hours):
                constraints, own = self._balance.load_rows(h)
                factors = grid.site_factors[own, : grid.buses]
                if location:
                    more, of_more = location.load_rows(h)
                    constraints, factors = constraints + more, np.vstack([factors, of_more])
                rows.append(self._matrix.rows(constraints))
                shifts.append(factors @ load[:, h])
                lmp[:, h], duals = margins.costs(rows[-1], factors, grid.balance_penalty[h], own)
                line[own[1:] - 1, h] = duals[1 : len(own)]
            # With a little more demand, these prices pay for what a unit gives up at its LMP.
            shed = self._columns(self._balance.block.shed)
            with margins.beyond(np.hstack(rows), np.hstack(shifts), shed, load.ravel()) as beyond:
                if self._frp:
                    frp = self._savings(beyond, self._frp.rows)
                if self._frp and location:
                    bus_frp = np.zeros((2, grid.buses, grid.hours))
                    for (d, h), row in zip(np.ndindex(frp.shape), self._frp.rows, strict=True):
                        more, factors = location.award_rows(d, h)
                        less = -np.vstack([np.ones(grid.buses), factors])
                        at = self._matrix.rows([row, *more])
                        bus_frp[d, :, h] = -beyond.costs(at, less, np.inf)[0]
                reserve = self._savings(beyond, self._scenario.reserves.requirements)
        return Prices(lmp, line, frp, reserve * (grid.reserves.amount > 0), own_duals, bus_frp)

    def _savings(self, margins: Margins, requirements: list[Any]) -> Floats:
        """[product, hour]: what one MW less of each requirement saves."""
        less = -np.ones((1, 1))
        costs = [
            margins.costs(row, less, 0.0)[0] for row in self._matrix.rows(requirements)[:, None]
        ]
        return 0 - np.reshape(costs, (-1, self._grid.hours))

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
        block, preferences = self._balance.block, Preferences(self._grid, self._grid.hours)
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
        if self._frp:
            weights.append((self._frp.shortfall.first, preferences.frp_shortfall))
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
