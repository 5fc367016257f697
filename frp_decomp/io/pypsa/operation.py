"""The ramps, minimum times and initial state of a PyPSA generator that becomes a thermal unit."""

import math
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.io.pypsa.elements import Element
from frp_decomp.io.ucjl.times import FIXED, INITIAL_POWER, STARTUP, STATUS
from frp_decomp.io.ucjl.unit import SHUTDOWN_COST

# Each by direction: up, then down.
_RAMP = ("Ramp up limit (MW)", "Ramp down limit (MW)")
_SWITCH = ("Startup limit (MW)", "Shutdown limit (MW)")
_TIME = ("Minimum uptime (h)", "Minimum downtime (h)")
RAMPS = ("ramp_limit_up", "ramp_limit_down")
_SWITCHES = ("ramp_limit_start_up", "ramp_limit_shut_down")
_TIMES = ("min_up_time", "min_down_time")
NAMES = {
    **dict(zip(_RAMP + _SWITCH + _TIME, RAMPS + _SWITCHES + _TIMES, strict=True)),
    STARTUP: "start_up_cost",
    SHUTDOWN_COST: "shut_down_cost",
    STATUS: "up_time_before or down_time_before",
    INITIAL_POWER: "p_init",
    f"Must run? / {FIXED}": "p_max_pu or p_set",
}
_LONG_AGO = 24  # hours


def always_on(unit: Element, capacity: float, sign: float, low: Floats) -> dict[str, Any]:
    """For a generator that is not committable. `capacity` and `low` are MW at the bus."""
    fields: dict[str, Any] = _ramps(unit, capacity) | {"Must run?": True, STATUS: _LONG_AGO}
    return fields | _initial_power(unit, sign, fields, low)


def committed(
    unit: Element, capacity: float, sign: float, low: Floats, high: Floats
) -> dict[str, Any]:
    fields: dict[str, Any] = _ramps(unit, capacity)
    fields[STARTUP] = [unit.constant("start_up_cost", 0.0, least=0)]
    fields[SHUTDOWN_COST] = unit.constant("shut_down_cost", 0.0, least=0)
    minima = [unit.number(attribute, 0.0, least=0) for attribute in _TIMES]
    on, held = _history(unit)
    hours = [max(1.0, snapshots * unit.window.minutes / 60) for snapshots in minima]
    fields |= dict(zip(_TIME, hours, strict=True))
    if held >= minima[not on]:  # it is free, and only whole hours say so without a warning
        status = float(max(math.ceil(hours[not on]), math.ceil(held * unit.window.minutes / 60)))
    else:
        status = held * unit.window.minutes / 60
    fields[STATUS] = status if on else -status
    for way in (0, 1):
        _add_switch_limit(unit, way, fields, capacity, low, high)
    return fields | (_initial_power(unit, sign, fields, low) if on else {INITIAL_POWER: 0.0})


def _ramps(unit: Element, capacity: float) -> dict[str, float]:
    """Per snapshot, in PyPSA and in a case."""
    fields = {}
    for key, attribute in zip(_RAMP, RAMPS, strict=True):
        shares = unit.series(attribute, math.nan, least=0)
        if not np.isnan(shares).all():
            fields[key] = capacity * float(np.nanmin(shares))
            if (shares != shares[0]).any():
                unit.note(f"{attribute} varies; its lowest value holds throughout")
    return fields


def _add_switch_limit(
    unit: Element, way: int, fields: dict[str, Any], capacity: float, low: Floats, high: Floats
) -> None:
    """The limit of a start if `way` is 0, and of a stop if it is 1."""
    attribute, (act, other_act) = _SWITCHES[way], ("start", "stop")[:: -1 if way else 1]
    limit = capacity * unit.number(attribute, math.nan, least=0)
    if math.isnan(limit) and _RAMP[way] not in fields:
        return
    limit = capacity if math.isnan(limit) else limit
    # PyPSA's one row for a ramp and a start also bounds the output before a stop, and vice versa.
    if (floor := limit - fields.get(_RAMP[way], capacity)) > low.min() + 1e-6:
        unit.note(
            f"may {other_act} at any output, where PyPSA asks for at least {attribute} (1 if not "
            f"set) less {RAMPS[way]}, which is up to {{}} MW",
            floor,
        )
    if limit < low.min() - 1e-6:
        unit.note(f"{attribute} is below p_min_pu, so as in PyPSA the unit can never {act}")
        never = unit.window.hours + math.ceil(abs(fields[STATUS]))
        fields[_TIME[1 - way]] = max(fields[_TIME[1 - way]], never)
    elif limit < low.max() - 1e-6:
        unit.note(
            f"{attribute} is raised to the highest p_min_pu, by up to {{}} MW", low.max() - limit
        )
    if limit < max(high.max(), capacity):
        fields[_SWITCH[way]] = max(limit, float(low.max()))


def _history(unit: Element) -> tuple[bool, float]:
    """(whether it is on before the first snapshot, for how many snapshots it has been so)."""
    up, down = (
        unit.number("up_time_before", 1, least=0),
        unit.number("down_time_before", 0, least=0),
    )
    on, held = up > 0 and not down, down or up or limits.INTERVALS
    start = unit.window.rows.start
    solved = unit.result("status", range(max(0, start - limits.HOURS), start))
    if solved is None:
        return on, held
    unit.note("the status before the day is that in the network's results, as in PyPSA")
    states = solved[::-1] > 0.5
    if (states != states[0]).any():
        return bool(states[0]), int(np.argmax(states != states[0]))
    return bool(states[0]), len(states) + held * (states[0] == on and len(states) == start)


def _initial_power(
    unit: Element, sign: float, fields: dict[str, Any], low: Floats
) -> dict[str, float]:
    """Of a unit that is on. Empty if it is left to be derived."""
    given, start = sign * unit.number("p_init", math.nan), unit.window.rows.start
    if fields.keys().isdisjoint((*_RAMP, _SWITCH[1])):
        return {INITIAL_POWER: float(low[0])}  # nothing depends on it
    if start and (before := unit.result("p", range(start - 1, start))) is not None:
        unit.note("the output before the day is that in the network's results, as in PyPSA")
        return {INITIAL_POWER: sign * float(before[0])}
    if not math.isnan(given):
        return {INITIAL_POWER: given}
    free = "has no p_init, so PyPSA leaves its first ramp free; here it ramps from"
    if (first := unit.result("p", range(start, start + 1))) is not None:
        unit.note(f"{free} its first output in the network's results")
        return {INITIAL_POWER: max(sign * float(first[0]), float(low[0]))}
    unit.note(f"{free} a derived output")
    return {}
