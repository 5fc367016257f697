"""PGLib-UC's JSON format. docs/formats.md has the table of fields."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from frp_decomp import limits
from frp_decomp.case.records import Case
from frp_decomp.io.json_fields import Fields, Translated
from frp_decomp.io.ucjl.reader import DEFAULT_PENALTIES, read_ucjl
from frp_decomp.phrases import some

_BUS, _RESERVE = "system", "reserves"
_COPIED = {
    "Ramp up limit (MW)": "ramp_up_limit",
    "Ramp down limit (MW)": "ramp_down_limit",
    "Startup limit (MW)": "ramp_startup_limit",
    "Shutdown limit (MW)": "ramp_shutdown_limit",
    "Minimum uptime (h)": "time_up_minimum",
    "Minimum downtime (h)": "time_down_minimum",
    "Initial power (MW)": "power_output_t0",
}
_LISTED = {
    "Production cost curve (MW)": ("piecewise_production", "mw"),
    "Production cost curve ($)": ("piecewise_production", "cost"),
    "Startup delays (h)": ("startup", "lag"),
    "Startup costs ($)": ("startup", "cost"),
}
_THERMAL = _COPIED | {key: " > ".join(place) for key, place in _LISTED.items()}
_THERMAL["Must run? / Commitment status"] = "must_run"
# Of each limit at a switch, the ramp that binds in the same hour.
_RAMP_AT = {
    "Startup limit (MW)": "Ramp up limit (MW)",
    "Shutdown limit (MW)": "Ramp down limit (MW)",
}
_RANGE = {
    "Minimum power (MW)": "power_output_minimum",
    "Maximum power (MW)": "power_output_maximum",
}


def is_pglib_uc(content: Any) -> bool:
    own_keys = {"time_periods", "thermal_generators"}
    return (
        isinstance(content, Mapping)
        and "Generators" not in content
        and bool(own_keys & set(content))
    )


def read_pglib_uc(
    content: Any, name: str, source: str, ignore: Collection[str], warnings: list[str]
) -> Case:
    root = Fields(content, source)
    hours = root.whole("time_periods", root.get("time_periods"), least=1)
    limits.check_limit(root.where("time_periods"), hours, limits.HOURS, "hours")
    thermal, renewable = (
        root.section("thermal_generators"),
        root.section("renewable_generators", {}),
    )
    generators: dict[str, Translated] = {}
    unused = defaultdict(list)
    for section, translate in ((thermal, _thermal), (renewable, _renewable)):
        for unit, fields in section.entries(limits.UNITS):
            # The two sections may use the same name.
            unique = f"{unit} (renewable)" if unit in generators else unit
            if unique in generators:
                fields.fail(None, f"neither this name nor {unique!r} is free")
            generators[unique] = translate(fields)
            fields.skip("name")
            for key in fields.unread():
                unused[section.where(None), key].append(unit)
    demand = {"Load (MW)": root.series("demand", hours)}
    reserve = {"Type": "spinning", "Amount (MW)": root.series("reserves", hours, 0.0, least=0)}
    reserves = {_RESERVE: reserve} if any(reserve["Amount (MW)"]) else {}
    notes, lowered = defaultdict(list), False
    for unit in thermal.content:
        generators[unit]["Reserve eligibility"] = list(reserves)
        cuts = _ramp_at_switches(generators[unit])
        lowered |= any(cuts.values())
        held_back = cuts["Shutdown limit (MW)"] if reserves and "reserves" not in ignore else 0
        for note, size in _departures(generators[unit], held_back):
            notes[note].append((unit, size))
    for note, sizes in notes.items():
        place = f"{thermal.where(None)} ({some([unit for unit, _ in sizes])})"
        warnings.append(f"{place}: {note.format(max(size for _, size in sizes))}")
    translated = {
        "Parameters": {"Time horizon (h)": hours, **DEFAULT_PENALTIES},
        "Buses": {_BUS: demand},
        "Generators": Translated(thermal.where(None), {}, generators),
        "Reserves": reserves,
    }
    warnings += [f"{source}: top level: the key {key!r} is not used" for key in root.unread()]
    for (place, key), owners in unused.items():
        warnings.append(f"{place} ({some(owners)}): the key {key!r} is not used")
    case = read_ucjl(translated, name, source, ignore, warnings)
    return replace(case, _corrected_keys=tuple(_RAMP_AT)) if lowered else case


def _ramp_at_switches(unit: Translated) -> dict[str, float]:
    """Lower the start-up and shutdown limits to the minimum plus a ramp; return by how many MW.

    PGLib-UC ramps the output above the minimum in every hour, and that is 0 while a unit is off.
    """
    power, cuts = unit["Production cost curve (MW)"], dict.fromkeys(_RAMP_AT, 0.0)
    for limit, ramp in _RAMP_AT.items():
        reach = power[0] + max(unit[ramp], 0)  # a negative ramp is refused under its own name
        if (cut := min(unit[limit], power[-1]) - reach) > 1e-9:
            unit[limit], cuts[limit] = reach, cut
    return cuts


def _departures(unit: Translated, held_back: float) -> Iterator[tuple[str, float]]:
    """(sentence, size) of each way in which the unit is not as in PGLib-UC's model."""
    if held_back:
        note = (
            "in the hour before a stop, ramp_down_limit limits reserve as well as output, so a "
            "unit can hold up to {:,.4g} MW less than in PGLib-UC's model"
        )
        yield note, held_back
    lags, costs = unit["Startup delays (h)"], unit["Startup costs ($)"]
    if lags[0] > max(unit["Minimum downtime (h)"], 1) and costs[-1] > costs[0]:
        note = (
            "a stop shorter than the first lag has the first start-up cost, where PGLib-UC's "
            "model charges the last, up to ${:,.2f} more"
        )
        yield note, costs[-1] - costs[0]


def _thermal(fields: Fields) -> Translated:
    unit: dict[str, Any] = {key: fields.number(own) for key, own in _COPIED.items()}
    for key, (own, part) in _LISTED.items():
        unit[key] = [
            Fields(item, fields.source, (*fields.path, own, f"entry {number}")).number(part)
            for number, item in enumerate(fields.items(own), start=1)
        ]
    power = unit["Production cost curve (MW)"]
    for point, own in zip((0, -1), _RANGE.values(), strict=True):
        limit = fields.number(own, least=0)
        if abs(limit - power[point]) > 1e-6:
            fields.fail(own, f"is {limit:g}, but piecewise_production has {power[point]:g}")
        power[point] = limit
    on = _switch(fields, "unit_on_t0")
    held, other = ("time_up_t0", "time_down_t0")[:: 1 if on else -1]
    hours = fields.number(held)
    if hours <= 0:
        fields.fail(held, f"must be positive, as unit_on_t0 is {on:d}")
    if fields.number(other, 0.0):
        fields.fail(other, f"must be 0, as unit_on_t0 is {on:d}")
    unit["Initial status (h)"] = hours if on else -hours
    unit |= {"Bus": _BUS, "Must run?": _switch(fields, "must_run")}
    return Translated(fields.where(None), _THERMAL | {"Initial status (h)": held}, unit)


def _renewable(fields: Fields) -> Translated:
    unit = {key: fields.get(own) for key, own in _RANGE.items()}
    unit |= {"Bus": _BUS, "Type": "Profiled", "Cost ($/MW)": 0}
    return Translated(fields.where(None), _RANGE, unit)


def _switch(fields: Fields, key: str) -> bool:
    if fields.get(key) not in (0, 1):
        fields.fail(key, "must be 0 or 1")
    return bool(fields.get(key))
