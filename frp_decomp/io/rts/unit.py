"""One thermal unit of gen.csv."""

import itertools
import math
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.series import Pointers, Series
from frp_decomp.io.rts.tables import Row
from frp_decomp.io.translating import curve_fields
from frp_decomp.io.ucjl.times import FIXED
from frp_decomp.io.ucjl.unit import CURVE_COST, CURVE_POWER, SHUTDOWN_COST

_STATES = ("Hot", "Warm", "Cold")
_SHUTDOWN = "Non Fuel Shutdown Cost $"
_COLUMNS = {
    "Bus": "Bus ID",
    CURVE_POWER: "Output_pct",
    CURVE_COST: "HR_incr",
    "Startup delays (h)": "Start Time",
    "Startup costs ($)": "Start Heat",
}
_ROUNDING = 1e-3  # of a share of PMax MW
_Points = tuple[list[float], list[float]]  # MW, and $/h


def thermal_unit(row: Row, pointers: Pointers, warnings: list[str]) -> Translated:
    curves, is_out = _hourly_curves(row, pointers, warnings)
    up, down = (
        max(1, math.ceil(row.number(f"Min {way} Time Hr", least=0))) for way in ("Up", "Down")
    )
    starts = _startup_costs(row, down, warnings)
    ramp = 60 * row.number_or_blank("Ramp Rate MW/Min", math.inf)
    if row.number(_SHUTDOWN, 0) < 0:
        warnings.append(f"{row.place}: {_SHUTDOWN}: is negative, so not used")
    minimum = max(power[0] for power, _ in curves)
    fields: dict[str, Any] = {
        "Bus": row.text("Bus ID"),
        **curve_fields([(tuple(power), tuple(cost)) for power, cost in curves]),
        "Startup delays (h)": list(starts),
        "Startup costs ($)": list(starts.values()),
        SHUTDOWN_COST: max(row.number(_SHUTDOWN, 0), 0),
        "Minimum uptime (h)": up,
        "Minimum downtime (h)": down,
        "Ramp up limit (MW)": ramp,
        "Ramp down limit (MW)": ramp,
        "Startup limit (MW)": minimum,
        "Shutdown limit (MW)": minimum,
        FIXED: [False if out else None for out in is_out],
    }
    return Translated(row.place, _COLUMNS, fields)


def has_rounded_times(row: Row) -> bool:
    """A start time within the minimum downtime is passed by every start, whole or not."""
    up, down = (row.number(f"Min {way} Time Hr") for way in ("Up", "Down"))
    starts = [row.number(f"Start Time {state} Hr", 0) for state in _STATES]
    return any(time % 1 for time in (up, down, *(start for start in starts if start > down)))


def _hourly_curves(
    row: Row, pointers: Pointers, warnings: list[str]
) -> tuple[list[_Points], list[bool]]:
    """By hour: the curve, and whether a series gives the unit a maximum of 0."""
    low = row.number("PMin MW", least=0)
    high = row.number("PMax MW", least=low)
    given = _points(row, low, high, warnings)
    if len(given[0]) == 1 and high - low <= 2 * _ROUNDING * high and given[0][0] == high:
        low = high
    lows = _limit(row, "PMin MW", low, pointers, warnings)
    highs = _limit(row, "PMax MW", high, pointers, warnings)
    spans = [
        (least, most) if most else (low, high) for least, most in zip(lows, highs, strict=True)
    ]
    for hour, (least, most) in enumerate(spans, start=1):
        if least > most:
            row.fail("PMax MW", f"is {most:g} in hour {hour}, below PMin MW of {least:g}")
    by_span = {span: _fitted(row, given, *span) for span in dict.fromkeys(spans)}
    least, most = min(span[0] for span in spans), max(span[1] for span in spans)
    if (low, high) != (given[0][0], given[0][-1]) or least < low or most > high:
        warnings.append(
            f"{row.place}: Output_pct: the points run from {given[0][0]:g} to {given[0][-1]:g} MW; "
            f"the curve is cut or extended to the unit's limits of {least:g} to {most:g} MW"
        )
    return [by_span[span] for span in spans], [most == 0 for most in highs]


def _limit(
    row: Row, column: str, default: float, pointers: Pointers, warnings: list[str]
) -> list[float]:
    """By hour, MW."""
    series = Series("Generator", row.text("GEN UID"), column)
    if pointers.has_real_time(series):
        warnings.append(
            f"{row.place}: {column}: the REAL_TIME series is not used; a thermal unit has its "
            "day-ahead limits in real time"
        )
    return pointers.forecast(series) if pointers.has(series) else [default] * 24


def _points(row: Row, low: float, high: float, warnings: list[str]) -> _Points:
    power: list[float] = []
    while not power or row.has(f"Output_pct_{len(power)}"):
        power.append(round(row.number(f"Output_pct_{len(power)}", least=0) * high, 3))
        limits.check_limit(f"{row.place}: Output_pct", len(power), limits.CURVE_POINTS, "points")
    for column in (f"HR_incr_{len(power)}", f"Output_pct_{len(power) + 1}"):
        if row.has(column) and row.text(column).strip("0.,"):
            warnings.append(f"{row.place}: {column}: not used, as Output_pct_{len(power)} is empty")
    if power[-1] > 1.5 * high:
        row.fail(f"Output_pct_{len(power) - 1}", "must be a share of PMax MW, not a percentage")
    first = power[0] = low if abs(power[0] - low) <= _ROUNDING * high else power[0]
    if abs(power[-1] - high) <= _ROUNDING * high:
        power[-1] = high
    for point, (left, right) in enumerate(itertools.pairwise(power), start=1):
        if right < left:
            row.fail(f"Output_pct_{point}", "must rise from one point to the next")
    # A heat rate of 1000 BTU/kWh is 1 MMBTU/MWh.
    heat = [row.number("HR_avg_0", least=0) / 1000 * first]
    for i in range(1, len(power)):
        rate = row.number(f"HR_incr_{i}", least=0) / 1000
        heat.append(heat[-1] + rate * (power[i] - power[i - 1]))
    price, upkeep = row.number("Fuel Price $/MMBTU"), row.number("VOM", 0.0)
    return power, [price * h + upkeep * p for h, p in zip(heat, power, strict=True)]


def _fitted(row: Row, points: _Points, low: float, high: float) -> _Points:
    """From `low` to `high` MW. As in Egret, the end segments go on beyond the points."""
    if (points[0][0], points[0][-1]) == (low, high):
        return points
    x, first = np.unique(points[0], return_index=True)
    if len(x) < 2:
        row.fail(
            "Output_pct_0", f"is the only point, at {x[0]:g} MW; {low:g} to {high:g} MW needs two"
        )
    y = np.array(points[1])[first]
    slopes = np.diff(y) / np.diff(x)
    power = np.unique([low, *x[(low < x) & (x < high)], high])
    below, above = np.minimum(power - x[0], 0), np.maximum(power - x[-1], 0)
    cost = np.interp(power, x, y) + slopes[0] * below + slopes[-1] * above
    return power.tolist(), cost.tolist()


def _startup_costs(row: Row, min_downtime: int, warnings: list[str]) -> dict[int, float]:
    """By hours off. Where two categories begin in the same hour, the colder holds."""
    price, fixed = row.number("Fuel Price $/MMBTU"), row.number_or_blank("Non Fuel Start Cost $", 0)
    costs = {}
    for state in _STATES:
        time, heat = f"Start Time {state} Hr", f"Start Heat {state} MBTU"
        if row.has(time) and row.has(heat):
            delay = max(min_downtime, math.ceil(row.number(time, least=0)))
            costs[delay] = fixed + price * row.number(heat, least=0)
        elif row.has(time) or row.has(heat):
            given, blank = (time, heat) if row.has(time) else (heat, time)
            row.number_or_blank(blank, 0)  # its column must be there
            warnings.append(f"{row.place}: {given}: not used, as {blank} is empty")
    return costs or {min_downtime: fixed}
