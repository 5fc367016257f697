"""A thermal unit's times, which may be fractions, as the whole hours of a commitment."""

import bisect
import itertools
import math
from dataclasses import dataclass
from typing import Any

from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.horizon import Horizon

DELAYS, STARTUP = "Startup delays (h)", "Startup costs ($)"
STATUS, INITIAL_POWER, FIXED = "Initial status (h)", "Initial power (MW)", "Commitment status"
_MINIMUM = {True: "Minimum uptime (h)", False: "Minimum downtime (h)"}
_BOTH_FIXINGS = f"Must run? / {FIXED}"


def read_times(fields: Fields, horizon: Horizon) -> dict[str, Any]:
    """The fields of `ThermalUnit` that count hours, with the start-up costs."""
    minimum = {on: fields.number(key, 1.0, least=0) for on, key in _MINIMUM.items()}
    whole = {
        on: max(1, _rounded(fields, key, minimum[on], horizon)) for on, key in _MINIMUM.items()
    }
    starts = _read_starts(fields, horizon)
    hourly = starts.at([_rounded(fields, DELAYS, delay, horizon) for delay in starts.delays])
    given, fixed = _read_status(fields), _fixed_status(fields, horizon)
    status = round(given)
    if status != given:
        on = given > 0
        held = max(0, _up(minimum[on] - abs(given)))
        status, remark = _whole_status(given, held, whole[on], starts, hourly, horizon.hours)
        if whole[on] - abs(status) < held:
            fixed = _held(fields, fixed, on, held)
        horizon.warnings.append(
            f"{fields.where(STATUS)}: {given:g} is not whole; what remains of the minimum "
            f"{'uptime' if on else 'downtime'} is rounded up to {held} h{remark}"
        )
    return {
        "startup_delays": tuple(map(round, hourly.delays)),
        "startup_costs": tuple(hourly.costs),
        "min_uptime": whole[True],
        "min_downtime": whole[False],
        "initial_status": status,
        "fixed_status": fixed,
    }


def has_fractional_status(fields: Fields) -> bool:
    return _read_status(fields) % 1 != 0


@dataclass(frozen=True)
class _Starts:
    """A unit's start-up costs, by the time that it has been off."""

    delays: list[float]  # hours off from which each cost applies; the first also covers less
    costs: list[float]

    def cost(self, hours_off: float) -> float:
        return self.costs[max(bisect.bisect(self.delays, hours_off + 1e-9) - 1, 0)]

    def at(self, hours: list[int]) -> "_Starts":
        """With those delays. Where two begin in the same hour, the colder holds."""
        costs = dict(zip(hours, self.costs, strict=True))
        if costs[hours[0]] != self.costs[0]:  # shorter stops keep the first cost
            costs = {hours[0] - 1: self.costs[0]} | costs
        return _Starts(list(costs), list(costs.values()))


def _up(hours: float) -> int:
    return math.ceil(round(hours, 9))  # 1.1 − 0.1 is a little above 1


def _rounded(fields: Fields, key: str, hours: float, horizon: Horizon) -> int:
    whole = math.ceil(hours)
    if whole != hours:
        horizon.warnings.append(f"{fields.where(key)}: {hours:g} is read as {whole} whole hours")
    return whole


def _read_starts(fields: Fields, horizon: Horizon) -> _Starts:
    delays = [fields.checked(DELAYS, delay, least=0) for delay in fields.items(DELAYS, [1])]
    costs = [fields.checked(STARTUP, cost, least=0) for cost in fields.items(STARTUP, [0])]
    if len(delays) != len(costs):
        fields.fail(STARTUP, f"has {len(costs)} values, but {DELAYS!r} has {len(delays)}")
    # As UnitCommitment.jl repairs them.
    later = list(itertools.accumulate(delays, lambda last, own: own if own > last else last + 1))
    dearer = list(itertools.accumulate(costs, max))
    for key, given, used, rule in (
        (DELAYS, delays, later, "do not rise from one entry to the next"),
        (STARTUP, costs, dearer, "fall as the time off grows"),
    ):
        if used != given:
            listed = ", ".join(f"{value:g}" for value in used)
            horizon.warnings.append(f"{fields.where(key)}: {rule}, and are raised to {listed}")
    return _Starts(later, dearer)


def _read_status(fields: Fields) -> float:
    """0 if it is left to be derived."""
    if fields.get(STATUS, None) is None:
        fields.refuse_misspelling(STATUS)
        return 0
    status = fields.number(STATUS)
    if status == 0:
        fields.fail(STATUS, "must be positive (hours on) or negative (hours off)")
    return status


def _whole_status(
    given: float, held: int, minimum: int, starts: _Starts, hourly: _Starts, hours: int
) -> tuple[int, str]:
    """The status that holds the unit for at most `held` hours and prices its first start best.

    With it comes a remark on the error in that price, if one is left.
    """

    def error(status: int) -> tuple[float, int]:
        """($, hour) of the first start whose cost is furthest off."""
        errors = [
            (hourly.cost(hour + status) - starts.cost(hour - given), hour)
            for hour in (range(held, hours) if given < 0 else ())
        ]
        return max(errors, key=lambda pair: abs(pair[0]), default=(0, 0))

    nearest = (math.floor(abs(given)), math.ceil(abs(given)))
    possible = [status for status in nearest if status >= max(1, minimum - held)]
    status = min(possible or nearest[1:], key=lambda status: abs(error(status)[0]))
    dollars, hour = error(status)
    remark = (
        f", and a first start in hour {hour + 1} costs ${abs(dollars):,.2f} "
        f"too {'much' if dollars > 0 else 'little'}"
    )
    return status if given > 0 else -status, remark if dollars else ""


def _held(
    fields: Fields, fixed: tuple[bool | None, ...], on: bool, hours: int
) -> tuple[bool | None, ...]:
    """A status of 0 hours does not exist, so fixed statuses keep the unit as it is."""
    if (not on) in fixed[:hours]:
        fields.fail(
            _BOTH_FIXINGS,
            f"the unit must be {'off' if on else 'on'} in hour {fixed.index(not on) + 1}, but its "
            f"minimum {'uptime keeps it on' if on else 'downtime keeps it off'} for {hours} h more",
        )
    return tuple(on if hour < hours else status for hour, status in enumerate(fixed))


def _fixed_status(fields: Fields, horizon: Horizon) -> tuple[bool | None, ...]:
    must_run, status = (fields.flags(key, horizon.steps) for key in ("Must run?", FIXED))
    fixed, widened = [], []
    for hour in range(horizon.hours):
        steps = range(hour * horizon.per_hour, (hour + 1) * horizon.per_hour)
        on = any(must_run[step] or status[step] for step in steps)
        off = any(status[step] is False for step in steps)
        if on and off:
            fields.fail(_BOTH_FIXINGS, f"ask for both on and off in hour {hour + 1}")
        fixed.append(on if on or off else None)
        if on or off:
            widened += [hour for step in steps if not must_run[step] and status[step] is None]
    if widened:
        horizon.warnings.append(
            f"{fields.where(_BOTH_FIXINGS)}: a status fixed for part of an hour holds for all of "
            f"it, first in hour {widened[0] + 1}; that fixes "
            f"{len(widened) * 60 // horizon.per_hour} minutes more"
        )
    return tuple(fixed)
