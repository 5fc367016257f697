"""A thermal unit's cost curve, from its limits and costs as keywords."""

from typing import Any

import numpy as np

from frp_decomp.case.records import Curve
from frp_decomp.io.editing.keywords import OF_THE_CURVE, refuse_together
from frp_decomp.io.json_fields import REQUIRED, Fields
from frp_decomp.io.ucjl.unit import CURVE_COST, CURVE_POWER
from frp_decomp.io.ucjl.writer import curve_points

_DEFAULTS = {"min_power": 0.0, "max_power": REQUIRED, "cost": REQUIRED, "no_load_cost": 0.0}


def curve_keys(entry: dict[str, Any], given: Fields, hours: int, per_hour: int) -> dict[str, Any]:
    """The two keys of the curve of the unit `entry`, after the keywords that are `given`."""
    if "cost_curve" in given.content:
        refuse_together(given, "cost_curve", OF_THE_CURVE[:-1])
        return _from_points(given)
    is_new = CURVE_POWER not in entry
    by_hour = {
        keyword: given.series(keyword, hours, default, least=0 if "power" in keyword else -np.inf)
        for keyword, default in _DEFAULTS.items()
        if is_new or keyword in given.content
    }
    curves = []
    for hour, curve in enumerate(_curves(entry, hours, per_hour)):
        now = {keyword: values[hour] for keyword, values in by_hour.items()}
        low, high = now.pop("min_power", curve.power[0]), now.pop("max_power", curve.power[-1])
        if low > high:
            given.fail("min_power", f"is {low:g} in hour {hour + 1}, above max_power of {high:g}")
        if high > 0 and not curve.power[-1] and "cost" not in now:
            given.fail(
                "max_power",
                f"is {high:g} in hour {hour + 1}, where the unit had no output and so has no cost "
                "curve to extend; give cost too, or a cost_curve",
            )
        curves.append(_reshaped(curve, low, high, **now))
    return {
        CURVE_POWER: curve_points([curve.power for curve in curves], per_hour),
        CURVE_COST: curve_points([curve.cost for curve in curves], per_hour),
    }


def mean_slope(curve: Curve) -> float:
    """$/MWh, from the minimum to the maximum. A unit with one output has its average cost."""
    if len(curve.power) == 1:
        return _slopes(curve)[0]
    return (curve.cost[-1] - curve.cost[0]) / (curve.power[-1] - curve.power[0])


def cost_at_no_load(curve: Curve) -> float:
    """$/h, where the first segment would reach 0 MW."""
    return curve.cost[0] - _slopes(curve)[0] * curve.power[0]


def _slopes(curve: Curve) -> list[float]:
    if len(curve.power) == 1:
        return [curve.cost[0] / curve.power[0] if curve.power[0] else 0.0]
    return (np.diff(curve.cost) / np.diff(curve.power)).tolist()


def _reshaped(
    curve: Curve,
    low: float,
    high: float,
    cost: float | None = None,
    no_load_cost: float | None = None,
) -> Curve:
    """Cut at `low` and `high` MW, or with its end segments going on to them."""
    base = cost_at_no_load(curve) if no_load_cost is None else no_load_cost
    if cost is not None:
        ends = sorted({low, high})
        return Curve(tuple(ends), tuple(base + cost * mw for mw in ends))
    slopes, shift = _slopes(curve), base - cost_at_no_load(curve)
    power = sorted({low, high, *(mw for mw in curve.power[1:-1] if low < mw < high)})
    costs = np.interp(power, curve.power, curve.cost) + shift
    costs += slopes[0] * np.minimum(np.subtract(power, curve.power[0]), 0)
    costs += slopes[-1] * np.maximum(np.subtract(power, curve.power[-1]), 0)
    return Curve(tuple(power), tuple(costs.tolist()))


def _curves(entry: dict[str, Any], hours: int, per_hour: int) -> list[Curve]:
    """By hour. A new unit starts from nothing, at no cost."""
    power, cost = (
        np.array([np.broadcast_to(point, hours * per_hour) for point in entry.get(key, [0.0])])
        .T[::per_hour]
        .tolist()
        for key in (CURVE_POWER, CURVE_COST)
    )
    # An hour with fewer points than others repeats its last.
    distinct = (dict(zip(*hour, strict=True)) for hour in zip(power, cost, strict=True))
    return [Curve(tuple(points), tuple(points.values())) for points in distinct]


def _from_points(given: Fields) -> dict[str, Any]:
    points = given.get("cost_curve")
    if isinstance(points, dict):
        points = [list(point) for point in points.items()]
    if not isinstance(points, list) or not all(isinstance(p, list) and len(p) == 2 for p in points):
        given.fail("cost_curve", "must be pairs of MW and $/h, such as [(10, 300), (50, 1500)]")
    return {CURVE_POWER: [power for power, _ in points], CURVE_COST: [cost for _, cost in points]}
