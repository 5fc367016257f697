"""Price cuts: lower bounds on dispatch cost that are linear in the commitment.

By weak duality, at any nodal prices of at least −penalty,

    dispatch cost ≥ value of the load − line rents − the most that every supply can earn.

docs/solver.md has the derivation.
"""

from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import Fleet, hour_of, next_hour
from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.suc.cuts.storage import holding_cost, revaluation
from frp_decomp.suc.cuts.unit_profits import UnitProfits
from frp_decomp.uncertainty.profile import hourly_mean

HOURLY, DAILY = 0, 1


def cut_shape(grid: Grid) -> tuple[int, int, int]:
    """[kind, hour, term]. Each HOURLY row bounds its hour; the sum of the DAILY rows, the day."""
    return 2, grid.hours, 1 + 3 * grid.fleet.size


def cut_terms(fleet: Fleet, is_on: Bools) -> Floats:
    """[hour, term]: 1, then for all units is_on(h), switch_on(h) and switch_off(h + 1)."""
    switch_on, switch_off = fleet.switches(is_on)
    return np.vstack([np.ones(fleet.hours), is_on, switch_on, next_hour(switch_off)]).T


def price_cuts(prices: "Prices") -> Floats:
    """[scenario, kind, hour, term], $.

    The DAILY cut prices all ramp rows and storage levels, and is tight at its commitment. An HOURLY
    cut can price only the ramp rows inside its hour; it does so or not, whichever gives more at
    that commitment. It takes stored energy to be worth nothing, until `storage_cuts` revalues it.
    """
    units, hours = prices.units, prices.grid.hours
    inside_hours = prices.ramp.copy()
    inside_hours[..., units.per_hour :: units.per_hour] = 0
    ramps_dropped, ramps_priced = units.cut(np.zeros_like(prices.ramp)), units.cut(inside_hours)
    gain = ((ramps_priced - ramps_dropped) * prices.terms).sum(axis=2)
    hourly = np.where(gain[:, :, None] > 0, ramps_priced, ramps_dropped)
    cuts = np.stack([hourly, units.cut(prices.ramp)], axis=1)
    daily = prices.constant_at_own_worth + holding_cost(prices.grid, prices.worth)
    cuts[..., 0] += hourly_mean(np.stack([prices.constant, daily], axis=1), hours)
    return cuts


class Prices:
    """The duals of some days, and what the load and each supply come to at them."""

    def __init__(
        self, grid: Grid, is_on: Bools, conditions: Floats, days: Sequence[Dispatch]
    ) -> None:
        price = np.array([day.price for day in days])
        (count, _, intervals), net_load = price.shape, conditions[:, : grid.buses]
        limits = FlowLimits(grid.network, hour_of(intervals, grid.hours))
        rent = np.array([limits.rent(day.line_price) for day in days])  # [scenario, interval], $/h
        penalty = grid.by_interval(grid.balance_penalty, intervals)
        shed_profit = np.maximum(price - penalty, 0) * np.maximum(net_load, 0)
        reserve_price = np.reshape([day.reserve_price for day in days], (count, -1, intervals))
        reserve_price = np.clip(reserve_price, 0, grid.reserves.penalty[:, None])
        reserves = (reserve_price * grid.by_interval(grid.reserves.amount, intervals)).sum(axis=1)
        load_value = (price * net_load - shed_profit).sum(axis=1) - rent + reserves
        injectors = grid.injectors
        margin = injectors.pattern.T @ price - grid.by_interval(injectors.cost, intervals)
        # [scenario, weighed DC line, interval], $/MWh that the interfaces' prices add to its margin
        self.dc_price = np.array([grid.network.dc_weights.T @ day.line_price for day in days])
        margin[:, grid.weighed_injectors] += self.dc_price
        lower, upper = injectors.bounds(conditions)
        self.grid, self.terms = grid, cut_terms(grid.fleet, is_on)
        self.price, self.reserve_price, self.rent = price, reserve_price, rent
        # [scenario, store, interval], $/MWh
        worth = [np.append(day.stored_worth, day.water_value) for day in days]
        self.worth = np.reshape(worth, (count, -1, intervals))
        self.store_price = price[:, grid.energy_limited_buses]
        # What no commitment changes: [scenario, interval], $/h.
        self.constant = load_value - np.maximum(margin * lower, margin * upper).sum(axis=1)
        self.constant_at_own_worth = self.constant + revaluation(
            grid,
            self.store_price,
            self.worth,
            np.array([bound[:, grid.budgets.injector] for bound in (lower, upper)]),
        )
        # [direction, scenario, unit, interval]
        self.ramp = np.maximum(np.multiply.outer([1, -1], [day.ramp_price for day in days]), 0)
        if grid.reserves.size:  # their ramp rows imply the plain ones, and take on those prices
            self.ramp += np.stack([day.shared_ramp_price for day in days], axis=1)
        self.units = UnitProfits(grid, is_on, price[:, grid.fleet.bus], reserve_price)
