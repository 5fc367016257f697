"""The output of thermal units: its limits, its cost and its marginal cost."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.schedules.commitment import (
    first_fall,
    following,
    status_before,
    switching_cost,
)
from frp_decomp.audit.schedules.schedule import Contribution, Schedule

_AXES = "day unit step"


def audit_units(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    output, is_on, per_hour = schedule.output, schedule.is_on, schedule.per_hour
    of = partial(case.of_units, per_hour=per_hour)
    was_on, before = status_before(case, is_on), _before(output, of("initial_power"))
    extra, extra_before = above_minimum(case, schedule)
    rise, stays = extra - extra_before, was_on & is_on
    last_limit = _before(of("shutdown_limit"), of("uncapped_shutdown_limit"))
    ledger.at_least("capacity", "is below its minimum", _AXES, output, of("least") * is_on, POWER)
    ledger.at_most("capacity", "is above its maximum", _AXES, output, of("most") * is_on, POWER)
    for check, cause, value, limit, where in (
        ("ramp_up", "rises too fast", rise, of("ramp_up") / per_hour, stays),
        ("ramp_down", "falls too fast", -rise, ramp_down(case, per_hour) / per_hour, stays),
        ("startup_limit", "starts too high", output, of("startup_limit"), is_on & ~was_on),
        ("shutdown_limit", "stops from too high", before, last_limit, was_on & ~is_on),
    ):
        ledger.at_most(check, cause, _AXES, value, limit, POWER, where)
    injection = schedule.at_buses(output, case.unit_bus)
    return Contribution(injection, unit_cost(case, schedule).sum(axis=1))


def unit_cost(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, unit], $: starts, stops and production."""
    rate = np.zeros(schedule.output.shape)
    for place, power, cost in _curves(case, schedule.per_hour):
        rate[place] = np.interp(schedule.output[place], power, cost)
    production = (rate * schedule.is_on).sum(axis=2) / schedule.per_hour
    return production + switching_cost(case, schedule.commitment)


def room_to_move(case: Case, schedule: Schedule) -> np.ndarray:
    """[direction, day, unit, step], MW, while the output of every other step stays."""
    is_on, of = schedule.is_on, partial(case.of_units, per_hour=schedule.per_hour)
    up, down = of("ramp_up") / schedule.per_hour, of("ramp_down") / schedule.per_hour
    # All levels from here on are above the minimum.
    (extra, before), was_on = above_minimum(case, schedule), status_before(case, is_on)
    ceiling, first, last = (
        of(f) - of("least") for f in ("most", "startup_limit", "shutdown_limit")
    )
    highest = np.where(was_on, before + up, first)
    lowest = np.where(was_on, before - ramp_down(case, schedule.per_hour) / schedule.per_hour, 0)
    stays, after = following(is_on)[:, :-1], extra[..., 1:]
    highest[..., :-1] = np.minimum(highest[..., :-1], np.where(stays, after + down, np.inf))
    lowest[..., :-1] = np.maximum(lowest[..., :-1], np.where(stays, after - up, 0))
    for step in reversed(range(is_on.shape[1] - 1)):  # from which it can still come down in time
        later = np.minimum(ceiling[:, step + 1] + down[:, 0], ceiling[:, step])
        ceiling[:, step] = np.where(is_on[:, step + 1], later, last[:, step])
    room = np.minimum(highest, ceiling) - extra, extra - np.maximum(lowest, 0)
    return np.where(is_on, room, 0)


def marginal_cost(case: Case, output: np.ndarray) -> np.ndarray:
    """[day, unit, step], $/MWh: the slope of the cost curve at that output."""
    slope = np.zeros(output.shape)
    for place, power, cost in _curves(case, output.shape[2] // case.hours):
        if len(power) > 1:
            segment = np.searchsorted(power[1:-1], output[place])
            slope[place] = (np.diff(cost) / np.diff(power))[segment]
    return slope


def _curves(
    case: Case, per_hour: int
) -> Iterator[tuple[tuple[slice, int, slice], np.ndarray, np.ndarray]]:
    """Each curve, after the part of [day, unit, step] that it is for."""
    for row, unit in enumerate(case.units.values()):
        for hour, (power, cost) in enumerate(unit.curves):
            yield (slice(None), row, slice(hour * per_hour, (hour + 1) * per_hour)), power, cost


def above_minimum(case: Case, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    """In each step and in the step before. Before the day, the minimum is the first hour's."""
    least = case.of_units("least", schedule.per_hour)
    extra = schedule.output - least
    return extra, _before(extra, np.maximum(case.of_units("initial_power") - least[:, :1], 0))


def ramp_down(case: Case, per_hour: int) -> np.ndarray:
    """[unit, step], MW/h: the limit on the fall into each step."""
    is_first = np.arange(case.hours * per_hour) == 0
    return case.of_units("ramp_down") + per_hour * first_fall(case, per_hour) * is_first


def _before(values: np.ndarray, initial: np.ndarray) -> np.ndarray:
    before = np.roll(values, 1, axis=-1)
    before[..., :1] = initial
    return before
