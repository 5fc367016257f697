"""Lost opportunity cost: what a unit would gain at a market's prices by a schedule of its own.

The units are the thermal ones, then the renewables, then storage. Each takes the prices as given,
and keeps to its own limits alone: no requirement, line or rule of a method binds it.
"""

from dataclasses import replace

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.grid.arrays import Grid
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.self_schedule import OwnPrices, best_of_store, best_of_thermal_unit

_ROUNDING, _RELATIVE_ROUNDING = 1e-6, 1e-9  # $, and as a share of the profit


def with_opportunity_cost(grid: Grid, conditions: Floats, market: DayAheadResult) -> DayAheadResult:
    """The `market` with its `lost_opportunity_cost`. It was cleared on `grid` at `conditions`."""
    profit = scheduled_profit(grid, market)
    gain = best_profit(grid, conditions, market, profit) - profit
    rounding = _ROUNDING + _RELATIVE_ROUNDING * np.abs(profit)
    return replace(market, lost_opportunity_cost=np.where(gain > rounding, gain, 0.0))


def scheduled_profit(grid: Grid, market: DayAheadResult) -> Floats:
    """[unit], $: what the `market` pays for energy, FRP and reserves, less the schedule's cost.

    A store's cost includes the penalty for a level under its minimum.
    """
    fleet, stores, frp_price = grid.fleet, grid.stores, market.bus_frp_price
    extra = market.output - fleet.minimum(market.commitment, 1)
    thermal = (market.lmp[fleet.bus] * market.output - fleet.extra_cost(extra)).sum(axis=1)
    thermal += (frp_price[:, fleet.bus] * market.frp_award).sum(axis=(0, 2))
    thermal += (market.reserve_price[:, None] * market.reserve_award).sum(axis=(0, 2))
    thermal -= fleet.commitment_cost(market.commitment)
    renewable = (_renewable_margin(grid, market) * market.renewable_output).sum(axis=1)
    rates = np.array([market.storage_charge, market.storage_discharge])
    stored = market.lmp[stores.bus] * (rates[1] - rates[0]) - (stores.cost * rates).sum(axis=0)
    stored += (frp_price[:, stores.bus] * market.storage_frp_award).sum(axis=0)
    under_floor = stores.floor(1) - market.storage_level
    stored -= grid.balance_penalty * np.where(under_floor > 1e-9, under_floor, 0)
    return np.concatenate([thermal, renewable, stored.sum(axis=1)])


def best_profit(grid: Grid, conditions: Floats, market: DayAheadResult, reached: Floats) -> Floats:
    """[unit], $. Some schedule is known to give `reached` [unit], so a bound that low is enough."""
    system, frp_price = grid.system, market.bus_frp_price
    terms = market._frp_terms or {}

    def prices_at(bus: int) -> OwnPrices:
        frp = frp_price[:, bus] if terms else None
        return OwnPrices(market.lmp[bus], frp, market.reserve_price, "firm" in terms)

    thermal, solved = _thermal_bound(grid, market), {}
    for g in np.flatnonzero(thermal > reached[: grid.fleet.size] + _ROUNDING).tolist():
        unit, bus = system.units[g], grid.fleet.bus[g]
        seen = (market.lmp[bus], frp_price[:, bus], grid.reserves.limit[:, g])
        key = (replace(unit, name="", bus=""), *(values.tobytes() for values in seen))
        if key not in solved:
            solved[key] = best_of_thermal_unit(system, unit, prices_at(bus), reached[g] + _ROUNDING)
        thermal[g] = solved[key]
    first_store = grid.fleet.size + grid.injectors.renewables
    of_stores = zip(system.storage, grid.stores.bus, reached[first_store:], strict=True)
    stored = [
        best_of_store(system, store, prices_at(bus), own + _ROUNDING)
        for store, bus, own in of_stores
    ]
    return np.concatenate([thermal, _best_of_renewables(grid, conditions, market), stored])


def _thermal_bound(grid: Grid, market: DayAheadResult) -> Floats:
    """[unit], $: each hour at its best, as if there were no ramps and no minimum times."""
    fleet, lmp = grid.fleet, market.lmp[grid.fleet.bus]
    hourly = lmp * fleet.min_power - fleet.no_load_cost
    hourly += (np.maximum(lmp[:, :, None] - fleet.slope, 0) * fleet.width).sum(axis=2)
    hourly += grid.reserves.limit.T @ np.maximum(market.reserve_price, 0)
    # An award is a move into the next hour, so it needs the unit on in one of the two.
    capacity = (fleet.min_power + fleet.span).max(axis=1, keepdims=True)
    frp = capacity * np.abs(market.bus_frp_price[:, fleet.bus]).sum(axis=0)
    hourly += frp
    hourly[:, 1:] += frp[:, :-1]
    must, may = fleet.status_bounds()
    bound = np.where(must, hourly, may * np.maximum(hourly, 0)).sum(axis=1)
    start = np.array([min(unit.startup_costs) for unit in fleet.units])
    bound = np.where(fleet.initially_on, bound, np.maximum(bound - start, 0))
    return np.where((start < 0) | (fleet.shutdown_cost < 0), np.inf, bound)


def _renewable_margin(grid: Grid, market: DayAheadResult) -> Floats:
    """[renewable, hour], $/MWh."""
    own = grid.injectors.at["renewables"]
    return grid.injectors.pattern[:, own].T @ market.lmp - grid.injectors.cost[own]


def _best_of_renewables(grid: Grid, conditions: Floats, market: DayAheadResult) -> Floats:
    """[renewable], $: all that is available in each hour that pays, the best hours first."""
    margin, budgets = _renewable_margin(grid, market), grid.budgets
    least, most = (side[: grid.injectors.renewables] for side in grid.injectors.bounds(conditions))
    more, day_of = np.where(margin > 0, most - least, 0), budgets.day_of(grid.hours)
    for j, by_day in zip(budgets.injector, budgets.energy, strict=True):
        for day, energy in enumerate(by_day):
            hours = np.flatnonzero(day_of == day)
            hours = hours[np.argsort(-margin[j, hours], kind="stable")]
            spare = max(energy - least[j, hours].sum(), 0)
            more[j, hours] = np.diff(np.minimum(more[j, hours].cumsum(), spare), prepend=0)
    return (margin * (least + more)).sum(axis=1)
