"""Two-settlement payments, with uplift over the whole day."""

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import Fleet
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement


def settle_units(grid: Grid, day_ahead: DayAheadResult, real_time: RealTimeResult) -> Settlement:
    """What each unit is paid and spends, and each price-sensitive load pays, in each realization.

    Start-up costs count from the grid's initial conditions. For a day that began in another state,
    pass `grid.starting_from(state)`.
    """
    fleet, injectors, (days, _, intervals) = grid.fleet, grid.injectors, real_time.output.shape
    per_hour, thermal = intervals // grid.hours, slice(fleet.size)
    storage = slice(fleet.size + injectors.renewables, None)  # among the units that are paid
    renewables = injectors.at["renewables"]

    def paid(bus: Ints, scheduled: Floats, actual: Floats) -> tuple[Floats, Floats]:
        """For (the schedule, the deviations from it), each [realization, resource]."""
        deviation = actual - np.repeat(scheduled, per_hour, axis=1)
        ahead = np.tile((day_ahead.lmp[bus] * scheduled).sum(axis=1), (days, 1))
        return ahead, (real_time.lmp[:, bus] * deviation).sum(axis=2) / per_hour

    injector_bus = np.abs(injectors.pattern).argmax(axis=0)
    net_discharge = day_ahead.storage_discharge - day_ahead.storage_charge
    energy, deviations = paid(
        np.concatenate([fleet.bus, injector_bus[renewables], grid.stores.bus]),
        np.vstack([day_ahead.output, day_ahead.renewable_output, net_discharge]),
        np.hstack([real_time.output, real_time.renewable_output, real_time.storage_output]),
    )
    frp_price = day_ahead.bus_frp_price
    frp, reserve, cost, uplift = np.zeros((4, *energy.shape))
    frp[:, thermal] = np.einsum("dgh,dgh->g", frp_price[:, fleet.bus], day_ahead.frp_award)
    frp[:, storage] = np.einsum(
        "dsh,dsh->s", frp_price[:, grid.stores.bus], day_ahead.storage_frp_award
    )
    reserve[:, thermal] = np.einsum("kh,kgh->g", day_ahead.reserve_price, day_ahead.reserve_award)

    cost[:, thermal] = _thermal_cost(fleet, day_ahead.commitment, real_time)
    price = grid.by_interval(injectors.cost, intervals)
    injector_cost = (price * real_time._operation.injection).sum(axis=2) / per_hour
    cost[:, fleet.size : storage.start] = injector_cost[:, renewables]
    cost[:, storage] = injector_cost[:, injectors.stores].sum(axis=1)
    uplift[:, thermal] = np.maximum(cost - energy - frp - reserve - deviations, 0)[:, thermal]

    shed, surplus = real_time.shed / per_hour, real_time.surplus / per_hour
    reserve_short = real_time.reserve_shortfall.sum(axis=2) / per_hour
    under_floor = grid.stores.floor(per_hour) - real_time.storage_level
    storage_short = np.where(under_floor > 1e-9, under_floor, 0).sum(axis=1)
    penalty = (shed + surplus + storage_short) @ grid.by_interval(grid.balance_penalty, intervals)
    day, element, interval = real_time._operation.overload_at.T
    overload_rate = grid.network.penalty[element, interval // per_hour] / per_hour
    penalty += np.bincount(day, overload_rate * real_time._operation.overload, days)
    consumed = real_time.price_sensitive_load
    bills = paid(injector_bus[injectors.loads], day_ahead.price_sensitive_load, consumed)
    return Settlement(
        day_ahead_energy=energy,
        frp=frp,
        reserve=reserve,
        real_time=deviations,
        uplift=uplift,
        cost=cost,
        shed_mwh=shed.sum(axis=1),
        surplus_mwh=surplus.sum(axis=1),
        reserve_shortfall_mwh=reserve_short.sum(axis=1),
        storage_shortfall_mwh=storage_short.sum(axis=1),
        overload_mwh=real_time.overload.sum(axis=1) / per_hour,
        penalty_cost=penalty + reserve_short @ grid.reserves.penalty,
        dc_line_cost=injector_cost[:, injectors.dc_lines].sum(axis=1) + 0.0,
        load_value=-injector_cost[:, injectors.loads],
        load_payment=bills[0] + bills[1],
        load_mwh=consumed.sum(axis=2) / per_hour,
    )


def _thermal_cost(fleet: Fleet, ahead: Bools, real_time: RealTimeResult) -> Floats:
    """[realization, unit], $. The commitment is that of the day `ahead`, but for quick starts."""
    per_hour, own = real_time.output.shape[2] // fleet.hours, real_time.commitment
    usual, cost = fleet.commitment_cost(ahead), []
    for day, output in enumerate(real_time.output):
        is_on = ahead if own is None else own[day]
        fixed = usual if np.array_equal(is_on, ahead) else fleet.commitment_cost(is_on)
        production = fleet.extra_cost(output - fleet.minimum(is_on, per_hour)).sum(axis=1)
        cost.append(fixed + production / per_hour)
    return np.array(cost)
