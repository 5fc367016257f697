"""The hourly statuses of thermal units, [unit, hour], and what starts and stops cost."""

import numpy as np

from frp_decomp.audit.ledger import HOURS, POWER, Ledger
from frp_decomp.audit.reading.case import Case


def check_commitment(case: Case, is_on: np.ndarray, ledger: Ledger) -> None:
    was_on, held = status_before(case, is_on), _hours_held(case, is_on)
    for check, cause, switches in (
        ("min_uptime", "stops too early", was_on & ~is_on),
        ("min_downtime", "starts too early", ~was_on & is_on),
    ):
        ledger.at_least(check, cause, "unit hour", held, case.of_units(check), HOURS, switches)
    fixed = np.array([unit.fixed_status for unit in case.units.values()], float)  # None is NaN
    fixed, cause = fixed.reshape(is_on.shape), "departs from its fixed status"
    ledger.equal("fixed_status", cause, "unit hour", is_on, fixed, HOURS, ~np.isnan(fixed))
    _check_first_stop(case, is_on, ledger)


def _check_first_stop(case: Case, is_on: np.ndarray, ledger: Ledger) -> None:
    """For a constant minimum this follows from the limits on the dispatch."""
    of, least = case.of_units, case.of_units("least")
    on_so_far = np.logical_and.accumulate(status_before(case, is_on), axis=1)
    applies = on_so_far & ~is_on & (np.ptp(least, axis=1, keepdims=True) > 0)
    applies[:, 0] &= [unit.fixed_status[0] is not False for unit in case.units.values()]
    is_later = np.arange(case.hours) > 0
    fall = np.where(is_later, of("ramp_down"), 0).cumsum(axis=1) + is_later * first_fall(case, 1)
    lowest = of("initial_power") - least[:, :1] - fall
    limit = of("uncapped_shutdown_limit") - least.max(axis=1, keepdims=True)
    cause = "stops before it can ramp to its shutdown limit less its largest minimum"
    ledger.at_most("first_stop", cause, "unit hour", lowest, limit, POWER, applies)


def first_fall(case: Case, per_hour: int) -> np.ndarray:
    """[unit, 1], MW beyond its ramp limit that a unit must fall at once, to meet its maxima.

    Those count up to the first hour in which it is fixed off.
    """
    of = case.of_units
    may_run = np.array([[s is not False for s in u.fixed_status] for u in case.units.values()])
    reach = of("ramp_down") * (np.arange(case.hours) + 1 / per_hour)
    excess = of("initial_power") - of("least")[:, :1] - reach - (of("most") - of("least"))
    counts = np.logical_and.accumulate(may_run, axis=1) & (of("initial_status") > 0)
    return np.max(excess, axis=1, keepdims=True, initial=0, where=counts)


def status_before(case: Case, is_on: np.ndarray) -> np.ndarray:
    return np.hstack([case.of_units("initial_status") > 0, is_on[:, :-1]])


def following(values: np.ndarray) -> np.ndarray:
    """Of the next step. Beyond the day a status or a limit stays as it is."""
    return np.hstack([values[:, 1:], values[:, -1:]])


def switching_cost(case: Case, is_on: np.ndarray) -> np.ndarray:
    """[unit], $. A start before the first delay has passed is of the first category."""
    starts, held = is_on & ~status_before(case, is_on), _hours_held(case, is_on)
    cost = (case.of_units("shutdown_cost") * (status_before(case, is_on) & ~is_on)).sum(axis=1)
    for row, unit in enumerate(case.units.values()):
        delays_passed = np.searchsorted(unit.startup_delays, held[row, starts[row]], side="right")
        cost[row] += unit.startup_costs[np.maximum(delays_passed - 1, 0)].sum()
    return cost


def _hours_held(case: Case, is_on: np.ndarray) -> np.ndarray:
    """As each hour begins, how long the unit has had the status of the hour before."""
    switches = is_on != status_before(case, is_on)
    held = np.abs(case.of_units("initial_status")).repeat(case.hours, axis=1)
    for hour in range(1, case.hours):
        held[:, hour] = np.where(switches[:, hour - 1], 1, held[:, hour - 1] + 1)
    return held
