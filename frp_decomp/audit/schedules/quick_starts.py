"""Real time's own commitment: what it may add to the day-ahead market's."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from frp_decomp.audit.ledger import HOURS, Ledger
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.schedules.commitment import check_commitment, following
from frp_decomp.audit.schedules.schedule import Conditions, Schedule


def quick_units(case: Case) -> np.ndarray:
    """[unit, 1]: those that real time may start."""
    by_times = np.maximum(case.of_units("min_uptime"), case.of_units("min_downtime")) <= 1
    said = case.of_units("quick_start").astype(float)  # None is NaN
    return np.where(np.isnan(said), by_times, said > 0)


def by_commitment(
    case: Case, days: Schedule, commitment: np.ndarray
) -> Iterator[tuple[np.ndarray, Schedule]]:
    """The days that share their own `commitment` [day, unit, hour], and their schedule under it."""
    may_run = np.array([[s is not False for s in u.fixed_status] for u in case.units.values()])
    may_stay, given = quick_units(case) & following(may_run), days.conditions
    arrays = [field.name for field in fields(days) if np.ndim(getattr(days, field.name)) > 2]
    distinct, kind = np.unique(commitment, axis=0, return_inverse=True)
    for number, is_on in enumerate(distinct):
        at = np.flatnonzero(kind == number)
        minimum = given.minimum[at] if given.minimum.ndim > 2 else given.minimum
        conditions = Conditions(given.net_load[at], given.availability[at], minimum)
        own = {name: getattr(days, name)[at] for name in arrays}
        yield at, replace(days, conditions=conditions, commitment=is_on, may_stay=may_stay, **own)


def check_added_hours(case: Case, is_on: np.ndarray, ahead: np.ndarray, ledger: Ledger) -> None:
    """Of a commitment `is_on` against the day-ahead market's, each [unit, hour]."""
    check_commitment(case, is_on, ledger)
    cause = "is on for less than in the day-ahead market"
    ledger.at_least("quick_start", cause, "unit hour", is_on * 1, ahead * 1, HOURS)
    cause, is_slow = (
        "is not quick, yet on for more than in the day-ahead market",
        ~quick_units(case),
    )
    ledger.at_most("quick_start", cause, "unit hour", is_on * 1, ahead * 1, HOURS, is_slow)


def room_under_any_plan(case: Case, days: Schedule, ahead: np.ndarray) -> np.ndarray:
    """[day, unit, step], MW that a unit could rise, whenever its window meant to stop it.

    That plan is not stored. A quick unit's can end wherever the day-ahead market has it off.
    """
    per_hour, least = days.per_hour, case.of_units("least", days.per_hour)
    ceiling, ends = case.of_units("most", per_hour), slice(per_hour - 1, None, per_hour)
    ceiling[:, ends] = np.where(following(ahead), ceiling[:, ends], case.of_units("shutdown_limit"))
    ceiling, fall = ceiling - least, case.of_units("ramp_down")[:, 0] / per_hour
    for step in reversed(range(ceiling.shape[1] - 1)):
        ceiling[:, step] = np.minimum(ceiling[:, step], ceiling[:, step + 1] + fall)
    return np.where(quick_units(case), least + ceiling - days.output, np.inf)
