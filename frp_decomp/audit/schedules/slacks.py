"""Shed and surplus, both at the power balance penalty."""

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.schedules.schedule import Contribution, Schedule


def audit_slacks(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    shed, surplus, axes = schedule.shed, schedule.surplus, "day bus step"
    demand = np.maximum(schedule.net_load, 0)
    ledger.at_most("shed", "shed exceeds the positive net load", axes, shed, demand, POWER)
    ledger.at_least("shed", "shed is negative", axes, shed, 0, POWER)
    ledger.at_least("surplus", "surplus is negative", axes, surplus, 0, POWER)
    return Contribution(shed - surplus, penalty_cost(case, schedule))


def penalty_cost(case: Case, schedule: Schedule) -> np.ndarray:
    """[day], $."""
    penalty = case.balance_penalty.repeat(schedule.per_hour)
    return energy(schedule, penalty * (schedule.shed + schedule.surplus))


def energy(schedule: Schedule, power: np.ndarray) -> np.ndarray:
    """[day], MWh, of [day, element, step] in MW."""
    return power.sum(axis=(1, 2)) / schedule.per_hour
