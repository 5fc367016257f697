"""A case from nothing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from frp_decomp import limits
from frp_decomp.case.penalties import FRP_PENALTY
from frp_decomp.errors import InputError
from frp_decomp.io.editing.case import Case, as_public
from frp_decomp.io.editing.draft import LOAD, Draft
from frp_decomp.io.editing.keywords import DC_LINE, LINE, RENEWABLE, STORAGE, THERMAL
from frp_decomp.io.editing.revision import completed
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.python_values import PythonValues
from frp_decomp.io.ucjl.horizon import read_horizon

Elements = Mapping[str, Mapping[str, Any]]  # by name, the keywords of each
_SOURCE = "case"


def make_case(
    loads: Mapping[str, Any],
    units: Elements,
    lines: Elements | None = None,
    *,
    renewables: Elements | None = None,
    storage: Elements | None = None,
    name: str = "case",
    hours: int | None = None,
    step_minutes: int = 60,
    balance_penalty: Any = 10_000.0,
    frp_penalty: Any = None,
    zones: Mapping[str, str | int] | None = None,
) -> Case:
    """A case from its loads and elements, checked as a file would be.

        make_case({"town": [60, 90]}, {"gas": dict(bus="town", max_power=100, cost=40)})

    Args:
        loads: By the name of every bus, its MW: one number, or one for each hour or time step.
            A DataFrame with a column for each bus will do.
        units: By name, the keywords of `Case.add_unit`. There must be one.
        lines: By name, those of `Case.add_line`. If none has a susceptance, all have the same.
        renewables: By name, those of `Case.add_renewable`.
        storage: By name, those of `Case.add_storage`.
        name: What results call the case.
        hours: The horizon. By default the longest load has a value for each time step; if every
            load is one number, 24.
        step_minutes: The time step of loads and forecasts, a divisor of 60.
        balance_penalty: $/MWh of shed load or surplus; one number, or one for each hour.
        frp_penalty: $/MWh of FRP shortfall, likewise. Half the last, and at most 3,000.
        zones: By the name of every bus, its zone, for zonal FRP.
    """
    values = PythonValues(_SOURCE)
    if not hasattr(loads, "items"):
        raise InputError(f"{_SOURCE}: loads: must be a dictionary of MW by the name of each bus")
    by_bus = {}
    for bus, load in loads.items():
        if bus in by_bus:
            raise InputError(f"{_SOURCE}: loads: the bus {bus!r} appears twice")
        by_bus[bus] = values.plain(load, ("Buses", bus, LOAD))
    content = {
        "Parameters": _horizon(by_bus, values.plain(hours), values.plain(step_minutes)),
        "Buses": values.plain({bus: {} for bus in by_bus}),
        "Generators": {},
    }
    draft = Draft(content, values)
    draft.set_parameter("Power balance penalty ($/MW)", balance_penalty)
    draft.set_parameter(FRP_PENALTY, frp_penalty)
    for bus, _ in Fields(content["Buses"], _SOURCE, ("loads",)).entries(limits.BUSES):
        draft.set_load(bus, by_bus[bus])
    draft.set_zones(zones)
    for element, given in ((THERMAL, units), (RENEWABLE, renewables), (STORAGE, storage)):
        for unit, keywords in _entries(values, element.section, given).items():
            draft.add(element, unit, keywords)
    _add_lines(draft, _entries(values, LINE.section, lines))
    case, remarks = draft.read()
    warnings = tuple(f"{_SOURCE}: {remark}" for remark in remarks)
    return completed(as_public(replace(case, name=name, warnings=warnings)))


def _horizon(loads: dict[str, Any], hours: Any, step_minutes: Any) -> dict[str, Any]:
    step = {"Time step (min)": step_minutes}
    per_hour = read_horizon(_parameters({"Time horizon (h)": 1} | step), []).per_hour
    if hours is None:
        lengths = [len(load) for load in loads.values() if isinstance(load, list)]
        hours = max(lengths) / per_hour if lengths else 24
    hours = read_horizon(_parameters({"Time horizon (h)": hours} | step), []).hours
    return {"Time horizon (h)": hours, "Time step (min)": 60 // per_hour}


def _parameters(content: dict[str, Any]) -> Fields:
    return Fields(content, _SOURCE, ("Parameters",))


def _entries(values: PythonValues, section: str, given: Any) -> dict[str, dict[str, Any]]:
    fields = Fields(values.plain({} if given is None else given, (section,)), _SOURCE, (section,))
    return {name: dict(entry.content) for name, entry in fields.entries(limits.LINES)}


def _add_lines(draft: Draft, lines: dict[str, dict[str, Any]]) -> None:
    are_alike = not any(line.keys() & {"susceptance", "reactance"} for line in lines.values())
    for name, keywords in lines.items():
        if keywords.pop("dc", False):
            draft.add(DC_LINE, name, keywords)
        else:
            draft.add(LINE, name, keywords | {"susceptance": 1.0} if are_alike else keywords)
