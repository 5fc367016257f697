"""Price-sensitive loads: their limits, their value, their prices and what they pay."""

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, POWER, PRICE, Ledger
from frp_decomp.audit.reading.case import Case, PriceSensitiveLoad, indices, stacked
from frp_decomp.audit.reading.fields import Clock, bus_of
from frp_decomp.audit.schedules.schedule import Contribution, Schedule
from frp_decomp.io.json_fields import Fields

_AXES = "day load step"


def read_load(fields: Fields, buses: list[str], clock: Clock) -> PriceSensitiveLoad:
    return PriceSensitiveLoad(
        bus=bus_of(fields, "Bus", buses),
        demand=clock.read(fields, "Demand (MW)"),
        value=clock.read(fields, "Revenue ($/MW)"),
    )


def audit_loads(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    taken, demand = schedule.consumption, stacked(case.loads, "demand", schedule.per_hour)
    ledger.at_least("consumption", "is negative", _AXES, taken, 0, POWER)
    ledger.at_most("consumption", "is above its demand", _AXES, taken, demand, POWER)
    injection = schedule.at_buses(-taken, indices(case.loads, "bus"))
    return Contribution(injection, -_value(case, schedule).sum(axis=1))


def check_load_prices(case: Case, schedule: Schedule, lmp: np.ndarray, ledger: Ledger) -> None:
    """`lmp` is [day, bus, step], $/MWh."""
    taken, price = schedule.consumption, lmp[:, indices(case.loads, "bus")]
    demand, value = (stacked(case.loads, field, schedule.per_hour) for field in ("demand", "value"))
    cause = "consumes, yet the LMP is above its value"
    ledger.at_most("price_load", cause, _AXES, price, value, PRICE, taken > CLEARANCE)
    least = np.minimum(value, case.balance_penalty.repeat(schedule.per_hour))
    cause = "could consume more, yet the LMP is below its value"
    ledger.at_least("price_load", cause, _AXES, price, least, PRICE, demand - taken > CLEARANCE)


def settle_loads(
    case: Case, market: Schedule, market_lmp: np.ndarray, days: Schedule, lmp: np.ndarray
) -> dict[str, np.ndarray]:
    """[day, load], in $ and MWh."""
    bus, bought = indices(case.loads, "bus"), market.consumption[0]
    deviation = days.consumption - bought.repeat(days.per_hour, axis=1)
    later = (lmp[:, bus] * deviation).sum(axis=2) / days.per_hour
    return {
        "value": _value(case, days),
        "payment": (market_lmp[bus] * bought).sum(axis=1) + later,
        "mwh": days.consumption.sum(axis=2) / days.per_hour,
    }


def _value(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, load], $."""
    rate = stacked(case.loads, "value", schedule.per_hour) * schedule.consumption
    return rate.sum(axis=2) / schedule.per_hour
