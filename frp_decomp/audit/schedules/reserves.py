"""Reserves in any schedule: who may hold them, how much, and what a shortfall costs."""

import math
from functools import partial

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case, Reserve, stacked
from frp_decomp.audit.reading.fields import Clock, positions
from frp_decomp.audit.schedules.commitment import following, status_before
from frp_decomp.audit.schedules.schedule import Contribution, Schedule
from frp_decomp.audit.schedules.thermal import above_minimum, ramp_down
from frp_decomp.io.json_fields import Fields

_AXES = "day reserve unit step"


def read_reserves(
    entries: dict[str, Fields], units: list[Fields], clock: Clock
) -> tuple[dict[str, Reserve], np.ndarray | None]:
    """The spinning reserves, and the given FRP requirement: [direction, hour], MW."""
    lists = [positions(unit, "Reserve eligibility", list(entries), "reserve") for unit in units]
    reserves, given = {}, None
    for number, (name, fields) in enumerate(entries.items()):
        kind, amount = fields.text("Type"), clock.read(fields, "Amount (MW)")
        if kind == "flexiramp" and given is None:
            given = np.array([amount, clock.read(fields, "Down amount (MW)", amount)])
            fields.skip("Shortfall penalty ($/MW)")  # repeats the FRP penalty, for other readers
            continue
        if kind != "spinning":
            fields.fail("Type", "must be spinning, or for one reserve flexiramp")
        if (direction := fields.text("Direction", "up")) not in ("up", "down"):
            fields.fail("Direction", "must be up or down")
        reserves[name] = Reserve(
            is_up=direction == "up",
            amount=amount,
            penalty=fields.number("Shortfall penalty ($/MW)"),
            response_minutes=fields.number("Response time (min)", math.inf),
            eligible=np.array([number in listed for listed in lists], dtype=bool),
        )
    return reserves, given


def audit_reserves(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    held = schedule.reserve
    if not case.reserves:
        return Contribution(0, np.zeros(len(held)))
    ledger.at_least("reserve_held", "the reserve is negative", _AXES, held, 0, POWER)
    cause = "is off or not eligible, yet its reserve exceeds 0"
    ledger.at_most("reserve_held", cause, _AXES, held, 0, POWER, ~may_hold(case, schedule))
    cause, axes = "the units hold more than the requirement", "day reserve step"
    amount = stacked(case.reserves, "amount", schedule.per_hour)
    ledger.at_most("reserve_cover", cause, axes, held.sum(axis=2), amount, POWER)
    total, axes = held_by_direction(case, schedule), "direction day unit step"
    holds = ~(total <= 0)  # without any, a broken limit is the output's fault alone
    cause = "output and reserves are beyond the unit's range"
    ledger.at_most("reserve_headroom", cause, axes, total, headroom(case, schedule), POWER, holds)
    cause = "the change of output and the reserves are beyond the unit's ramp"
    ledger.at_most("reserve_ramp", cause, axes, total, ramp_left(case, schedule), POWER, holds)
    cause = "this and quicker reserves are beyond the unit's ramp in the response time"
    ledger.at_least("reserve_response", cause, _AXES, response_room(case, schedule), 0, POWER)
    return Contribution(0, reserve_penalty(case, schedule))


def reserve_shortfall(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, reserve, step], MW."""
    amount = stacked(case.reserves, "amount", schedule.per_hour)
    return np.maximum(amount - schedule.reserve.sum(axis=2), 0)


def reserve_penalty(case: Case, schedule: Schedule) -> np.ndarray:
    """[day], $."""
    rate = stacked(case.reserves, "penalty") * reserve_shortfall(case, schedule)
    return rate.sum(axis=(1, 2)) / schedule.per_hour


def may_hold(case: Case, schedule: Schedule) -> np.ndarray:
    """[reserve, unit, step]."""
    return stacked(case.reserves, "eligible")[..., None] & schedule.is_on


def held_by_direction(case: Case, schedule: Schedule) -> np.ndarray:
    """[direction, day, unit, step], MW."""
    is_up = np.array([reserve.is_up for reserve in case.reserves.values()], dtype=bool)
    return np.array([schedule.reserve[:, rows].sum(axis=1) for rows in (is_up, ~is_up)])


def headroom(case: Case, schedule: Schedule) -> np.ndarray:
    """[direction, day, unit, step], MW from the output to the unit's ceiling and its minimum."""
    per_hour, is_on = schedule.per_hour, schedule.commitment
    of, since = partial(case.of_units, per_hour=per_hour), np.tile(range(per_hour), case.hours)
    ceiling, stays = of("most"), following(is_on)
    if schedule.may_stay is not None:  # it would not have stopped, had its reserve been called
        stays = stays | schedule.may_stay
    for other_hour, limit, ramp, steps in (
        (status_before(case, is_on), "startup_limit", "ramp_up", since),
        (stays, "shutdown_limit", "ramp_down", per_hour - 1 - since),
    ):
        reach = of(limit) + np.where(steps > 0, of(ramp), 0) * steps / per_hour
        switches = ~other_hour.repeat(per_hour, axis=1)
        ceiling = np.where(switches, np.minimum(ceiling, reach), ceiling)
    return np.where(schedule.is_on, [ceiling - schedule.output, schedule.output - of("least")], 0)


def ramp_left(case: Case, schedule: Schedule) -> np.ndarray:
    """[direction, day, unit, step], MW/h that the change from the step before leaves."""
    extra, before = above_minimum(case, schedule)
    rate = (extra - before) * schedule.per_hour
    stays = schedule.is_on & status_before(case, schedule.is_on)
    left = [case.of_units("ramp_up") - rate, ramp_down(case, schedule.per_hour) + rate]
    return np.where(stays, left, np.inf)


def response_room(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, reserve, unit, step], MW that a unit could still deliver in the response time."""
    room = np.full(schedule.reserve.shape, np.inf)
    for row, reserve in enumerate(case.reserves.values()):
        if math.isfinite(reserve.response_minutes):
            ramp = case.of_units("ramp_up" if reserve.is_up else "ramp_down")
            reach = np.where(np.isinf(ramp), np.inf, ramp * reserve.response_minutes / 60)
            held = schedule.reserve[:, as_quick_as(case)[row]].sum(axis=1)
            room[:, row] = np.where(reserve.eligible[:, None], reach - held, np.inf)
    return room


def as_quick_as(case: Case) -> np.ndarray:
    """[reserve, other]: the other has its direction, and at most its response time."""
    is_up, minutes = (stacked(case.reserves, field) for field in ("is_up", "response_minutes"))
    return (is_up == is_up.T) & (minutes >= minutes.T)


def less_reserves(case: Case, schedule: Schedule, room: np.ndarray) -> np.ndarray:
    """What is surely left of the outputs' room to move: [direction, day, unit, step], MW."""
    if not case.reserves:
        return room
    held = held_by_direction(case, schedule)
    # A move one way takes from the next step's ramp the other way.
    opposed = np.zeros(held.shape)
    opposed[..., :-1] = held[::-1, ..., 1:] / schedule.per_hour
    return room - np.maximum(held, opposed)
