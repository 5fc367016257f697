"""The output of renewables: its limits and its cost."""

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.schedules.budgets import check_budgets
from frp_decomp.audit.schedules.schedule import Contribution, Schedule


def audit_renewables(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    output, (least, most) = schedule.renewable_output, renewable_limits(schedule)
    axes = "day renewable step"
    ledger.at_least("renewable_output", "is below its minimum", axes, output, least, POWER)
    ledger.at_most("renewable_output", "is above its availability", axes, output, most, POWER)
    check_budgets(case, schedule, ledger)
    injection = schedule.at_buses(output, indices(case.renewables, "bus"))
    return Contribution(injection, renewable_cost(case, schedule).sum(axis=1))


def renewable_limits(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most, [day, renewable, step], MW."""
    available = schedule.conditions.availability
    return np.minimum(schedule.conditions.minimum, available), available


def renewable_cost(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, renewable], $."""
    rate = stacked(case.renewables, "cost", schedule.per_hour) * schedule.renewable_output
    return rate.sum(axis=2) / schedule.per_hour
