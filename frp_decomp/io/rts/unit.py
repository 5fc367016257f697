"""One thermal unit of RTS-GMLC's gen.csv."""

import math

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.tables import Row

_STATES = ("Hot", "Warm", "Cold")
_COLUMNS = {
    "Bus": "Bus ID",
    "Production cost curve (MW)": "Output_pct",
    "Production cost curve ($)": "HR_incr",
    "Startup delays (h)": "Start Time",
    "Startup costs ($)": "Start Heat",
}


def thermal_unit(row: Row, warnings: list[str]) -> Translated:
    power, cost = _curve(row)
    up, down = (
        max(1, math.ceil(row.number(f"Min {way} Time Hr", least=0))) for way in ("Up", "Down")
    )
    starts = _startup_costs(row, down)
    ramp = 60 * row.number("Ramp Rate MW/Min", least=0)
    if row.number("Non Fuel Shutdown Cost $", 0):
        warnings.append(f"{row.place}: Non Fuel Shutdown Cost $: not used")
    fields = {
        "Bus": row.text("Bus ID"),
        "Production cost curve (MW)": power,
        "Production cost curve ($)": cost,
        "Startup delays (h)": list(starts),
        "Startup costs ($)": list(starts.values()),
        "Minimum uptime (h)": up,
        "Minimum downtime (h)": down,
        "Ramp up limit (MW)": ramp,
        "Ramp down limit (MW)": ramp,
        "Startup limit (MW)": power[0],
        "Shutdown limit (MW)": power[0],
    }
    return Translated(row.place, _COLUMNS, fields)


def has_rounded_times(row: Row) -> bool:
    """A start time within the minimum downtime is passed by every start, whole or not."""
    up, down = (row.number(f"Min {way} Time Hr") for way in ("Up", "Down"))
    starts = [row.number(f"Start Time {state} Hr", 0) for state in _STATES]
    return any(time % 1 for time in (up, down, *(start for start in starts if start > down)))


def _curve(row: Row) -> tuple[list[float], list[float]]:
    low = row.number("PMin MW", least=0)
    high = row.number("PMax MW", least=low)
    power: list[float] = []
    while not power or row.has(f"Output_pct_{len(power)}"):
        power.append(round(row.number(f"Output_pct_{len(power)}", least=0) * high, 3))
    for point, column, limit in ((0, "PMin MW", low), (len(power) - 1, "PMax MW", high)):
        if abs(power[point] - limit) > 1e-3 * high:  # the shares are rounded
            row.fail(f"Output_pct_{point}", f"gives {power[point]:g} MW, but {column} is {limit:g}")
        power[point] = limit
    # A heat rate of 1000 BTU/kWh is 1 MMBTU/MWh.
    heat = [row.number("HR_avg_0", least=0) / 1000 * low]
    for i in range(1, len(power)):
        rate = row.number(f"HR_incr_{i}", least=0) / 1000
        heat.append(heat[-1] + rate * (power[i] - power[i - 1]))
    price, upkeep = row.number("Fuel Price $/MMBTU"), row.number("VOM")
    return power, [price * h + upkeep * p for h, p in zip(heat, power, strict=True)]


def _startup_costs(row: Row, min_downtime: int) -> dict[int, float]:
    """By hours off. Where two categories begin in the same hour, the colder holds."""
    price, fixed = row.number("Fuel Price $/MMBTU"), row.number("Non Fuel Start Cost $", least=0)
    costs = {}
    for state in _STATES:
        time, heat = f"Start Time {state} Hr", f"Start Heat {state} MBTU"
        if row.has(time) or row.has(heat):
            delay = max(min_downtime, math.ceil(row.number(time, least=0)))
            costs[delay] = fixed + price * row.number(heat, least=0)
    return costs or {min_downtime: fixed}
