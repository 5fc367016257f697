"""One thermal unit of a UnitCommitment.jl case."""

import math

import numpy as np

from frp_decomp.case.contradictions import convex_hull, unit_conflicts
from frp_decomp.case.initial_state import at_rest
from frp_decomp.case.records import Curve, ThermalUnit
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.horizon import Horizon
from frp_decomp.io.ucjl.repairs import repaired
from frp_decomp.io.ucjl.times import INITIAL_POWER, read_times

CURVE_POWER, CURVE_COST = "Production cost curve (MW)", "Production cost curve ($)"
SHUTDOWN_COST, QUICK_START = "Shutdown cost ($)", "Quick start"
_MOST_HOURS = 12  # that a warning lists


def read_thermal_unit(fields: Fields, name: str, bus: str, horizon: Horizon) -> ThermalUnit:
    def limit(key: str) -> float:
        return (
            math.inf if fields.get(key, None) == math.inf else fields.number(key, math.inf, least=0)
        )

    curves = _cost_curves(fields, horizon)
    unit = ThermalUnit(
        name=name,
        bus=bus,
        curves=curves,
        ramp_up=limit("Ramp up limit (MW)") * horizon.per_hour,
        ramp_down=limit("Ramp down limit (MW)") * horizon.per_hour,
        startup_limit=limit("Startup limit (MW)"),
        shutdown_limit=limit("Shutdown limit (MW)"),
        shutdown_cost=fields.number(SHUTDOWN_COST, 0.0, least=0),
        quick_start=_quick_start(fields, horizon),
        initial_power=_initial_power(fields, curves[0]),
        **read_times(fields, horizon),
    )
    unit = repaired(unit, lambda key, text: horizon.warnings.append(f"{fields.where(key)}: {text}"))
    for field, cause in unit_conflicts(at_rest(unit)):
        fields.fail(field, cause)
    if changes := _minimum_changes(unit):
        horizon.warnings.append(f"{fields.where(CURVE_POWER)}: {changes}")
    return unit


def _minimum_changes(unit: ThermalUnit) -> str | None:
    """Why the unit's output may move by more than its ramp limits, if so."""
    minima = [curve.power[0] for curve in unit.curves]
    changes = {
        hour + 1: minima[hour] - minima[hour - 1]
        for hour in range(1, len(minima))
        if abs(minima[hour] - minima[hour - 1]) > 1e-9
        and False not in unit.fixed_status[hour - 1 : hour + 1]
    }
    if not changes or unit.ramp_up == unit.ramp_down == math.inf:
        return None
    hour = max(changes, key=lambda hour: abs(changes[hour]))
    others = [str(other) for other in changes if other != hour]
    listed = ", ".join(others[:_MOST_HOURS]) + ", ..." * (len(others) > _MOST_HOURS)
    also = f" (and changes in hour{'s' * (len(others) > 1)} {listed})" if others else ""
    return (
        f"the minimum {'rises' if changes[hour] > 0 else 'falls'} by {abs(changes[hour]):g} MW in "
        f"hour {hour}{also}. Ramp limits hold only for output above the minimum, so the unit moves "
        "by that much on top of them"
    )


def _quick_start(fields: Fields, horizon: Horizon) -> bool | None:
    if (value := fields.get(QUICK_START, None)) in (None, True, False):
        return None if value is None else bool(value)
    horizon.warnings.append(f"{fields.where(QUICK_START)}: not used, as it is not true or false")
    return None


def _initial_power(fields: Fields, curve: Curve) -> float:
    """Initial states often come from a solver, and miss a limit by its tolerance."""
    key = INITIAL_POWER
    if fields.get(key, None) is None:
        fields.refuse_misspelling(key)
        return math.nan
    power = fields.number(key)
    within = float(min(max(power, curve.power[0]), curve.power[-1]))
    nearest = min(0.0, within, key=lambda limit: abs(power - limit))
    return nearest if abs(power - nearest) <= 1e-6 else power


def _cost_curves(fields: Fields, horizon: Horizon) -> tuple[Curve, ...]:
    def by_hour(key: str, least: float) -> list[tuple[float, ...]]:
        points = [fields.as_series(key, v, horizon.steps, least) for v in fields.items(key)]
        return [tuple(hour) for hour in horizon.hourly(fields.where(key), points).T.tolist()]

    powers, costs = by_hour(CURVE_POWER, 0), by_hour(CURVE_COST, -math.inf)
    if len(powers[0]) != len(costs[0]):
        fields.fail(
            CURVE_COST, f"has {len(costs[0])} values, but {CURVE_POWER!r} has {len(powers[0])}"
        )
    given = [Curve(power, cost) for power, cost in zip(powers, costs, strict=True)]
    convex = {curve: _convex(fields, curve) for curve in dict.fromkeys(given)}
    lowered = max(np.max(c.cost - np.interp(c.power, h.power, h.cost)) for c, h in convex.items())
    if lowered > 1e-6:
        horizon.warnings.append(
            f"{fields.where(CURVE_COST)}: not convex; its convex hull is used, "
            f"which is up to {lowered:.4g} $/h lower"
        )
    return tuple(convex[curve] for curve in given)


def _convex(fields: Fields, curve: Curve) -> Curve:
    points = list(dict.fromkeys(zip(curve.power, curve.cost, strict=True)))  # without repeats
    if np.any(np.diff(curve.power) < 0) or len(points) != len(set(curve.power)):
        fields.fail(CURVE_POWER, "must rise from one point to the next")
    power, cost = convex_hull([x for x, _ in points], [y for _, y in points])
    return Curve(tuple(power), tuple(cost))
