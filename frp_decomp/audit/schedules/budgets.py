"""Daily energy budgets of renewables: that they hold, and what they mean for prices."""

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, ENERGY, PRICE, Ledger
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.schedules.schedule import Schedule

_DAY_HOURS = 24


def has_budget(case: Case) -> np.ndarray:
    """[renewable]."""
    return np.isfinite(_budgets(case)).any(axis=1)


def check_budgets(case: Case, schedule: Schedule, ledger: Ledger) -> None:
    for left in np.moveaxis(_left(case, schedule), 2, 0):
        cause = "gives more energy in 24 hours than its budget"
        ledger.at_least("energy_budget", cause, "day renewable", left, 0, ENERGY, left < np.inf)


def unused_energy(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, renewable], MWh that were available, within the budget, and not used."""
    unused = schedule.conditions.availability - schedule.renewable_output
    return np.minimum(_daily(schedule, unused), _left(case, schedule)).sum(axis=2)


def check_water_value(
    case: Case, schedule: Schedule, lmp: np.ndarray, room: np.ndarray, ledger: Ledger
) -> None:
    """Day-ahead, no plant would gain by using spare water, or by moving some to another hour.

    `lmp` is [day, bus, hour], and `room` [direction, day, renewable, hour] in MW.
    """
    price, cost = lmp[:, indices(case.renewables, "bus")], stacked(case.renewables, "cost")
    # An LMP at the penalty may be cut, and so understate what a MW there is worth.
    can_fall = (room[1] > CLEARANCE) & (price < case.balance_penalty - PRICE.absolute)
    firsts = np.arange(0, case.hours, _DAY_HOURS)
    value = np.minimum.reduceat(np.where(can_fall, price - cost, np.inf), firsts, axis=2)
    value = np.where(_left(case, schedule) > CLEARANCE, np.minimum(value, 0), value)
    highest = cost + value[:, :, np.arange(case.hours) // _DAY_HOURS]
    applies = has_budget(case)[:, None] & (room[0] > CLEARANCE) & (highest < np.inf)
    cause = "could rise, yet the LMP is above its cost plus the value of its water"
    ledger.at_most("price_water", cause, "day renewable step", price, highest, PRICE, applies)


def _budgets(case: Case) -> np.ndarray:
    """[renewable, 24 hours], MWh."""
    budgets = [plant.energy_budget for plant in case.renewables.values()]
    return np.reshape(budgets, (len(budgets), -(-case.hours // _DAY_HOURS)))


def _left(case: Case, schedule: Schedule) -> np.ndarray:
    return _budgets(case) - _daily(schedule, schedule.renewable_output)


def _daily(schedule: Schedule, power: np.ndarray) -> np.ndarray:
    """[day, renewable, step] in MW to [day, renewable, 24 hours] in MWh."""
    firsts = np.arange(0, power.shape[2], _DAY_HOURS * schedule.per_hour)
    return np.add.reduceat(power, firsts, axis=2) / schedule.per_hour
