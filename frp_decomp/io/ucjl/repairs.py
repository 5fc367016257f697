"""What a thermal unit's data asks that no schedule can give, mended with a warning."""

import math
from collections.abc import Callable
from dataclasses import replace

from frp_decomp.case.contradictions import unit_conflicts
from frp_decomp.case.initial_state import lacks_initial_conditions
from frp_decomp.case.records import ThermalUnit
from frp_decomp.io.ucjl.times import INITIAL_POWER

Warn = Callable[[str, str], None]  # takes the key and the remark
_SWITCHING = ("Startup limit (MW)", "Shutdown limit (MW)")


def repaired(unit: ThermalUnit, warn: Warn) -> ThermalUnit:
    """The `unit`, able to start and stop, and to leave its initial power in time."""
    minimum = max(curve.power[0] for curve in unit.curves)
    for key, limit in zip(_SWITCHING, (unit.startup_limit, unit.shutdown_limit), strict=True):
        if limit < minimum:
            warn(key, f"{limit:g} is below the unit's minimum power, and is raised to {minimum:g}")
    unit = replace(
        unit,
        startup_limit=max(unit.startup_limit, minimum),
        shutdown_limit=max(unit.shutdown_limit, minimum),
    )
    if lacks_initial_conditions(unit) or unit.initial_status < 0:
        return unit
    unit = _stopping_for_its_outage(unit, warn)
    if remark := _remark_on_the_start(unit):
        warn(INITIAL_POWER, remark)
    return unit


def _stopping_for_its_outage(unit: ThermalUnit, warn: Warn) -> ThermalUnit:
    """At a maximum of 0 a unit may stay on, but only if it can ramp down to that."""
    hour = next((h for h, curve in enumerate(unit.curves) if not curve.power[-1]), None)
    if hour is None or unit.fixed_status[hour] is not None or False in unit.fixed_status[:hour]:
        return unit
    if unit.ramp_down == math.inf or unit.initial_extra <= hour * unit.ramp_down + 1e-9:
        return unit
    status = (*unit.fixed_status[:hour], False, *unit.fixed_status[hour + 1 :])
    stopping = replace(unit, fixed_status=status)
    if any(unit_conflicts(stopping)):
        return unit
    warn(
        INITIAL_POWER,
        f"{unit.initial_power:g} is too high to ramp down to the maximum of 0 in hour {hour + 1}, "
        "so the unit is off in that hour",
    )
    return stopping


def _remark_on_the_start(unit: ThermalUnit) -> str | None:
    power, low, high = unit.initial_power, unit.curves[0].power[0], unit.curves[0].power[-1]
    if unit.fixed_status[0] is False:
        return None
    if power < low:
        return f"{power:g} is below the first hour's minimum, so the unit ramps from {low:g} MW"
    if (beyond := unit.first_fall_allowance(math.inf)) > 0:
        return (
            f"{power:g} is too high to ramp down to the unit's maxima in time, so it may fall by "
            f"up to {beyond:g} MW more than its ramp limit as the day begins"
        )
    return f"{power:g} is above the first hour's maximum of {high:g} MW" if power > high else None
