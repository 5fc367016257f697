"""The zones of a case's buses, in each of which zonal FRP has a requirement."""

import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import cast

from frp_decomp.case.records import Case
from frp_decomp.phrases import some


def zones_of(labels: Iterable[str]) -> tuple[str, ...] | None:
    """`System.bus_zones`, of each bus's label. A single zone is the system, and so no zone."""
    zones = tuple(labels)
    return zones if len(set(zones)) > 1 else None


def zone_name(label: object) -> str | None:
    """Of a `label` that is text or a whole number; None for any other."""
    if isinstance(label, numbers.Real) and not isinstance(label, bool):
        number = cast(float, label)  # NumPy's too, and an int beyond any float
        return str(int(number)) if abs(number) < 1e15 and number == int(number) else None
    if not isinstance(label, str) or not label.isprintable():
        return None
    return re.sub(r"^(\d+)\.0+$", r"\1", label.strip()) or None  # as a spreadsheet may save 12


def with_zones(case: Case, where: str, *choices: Mapping[str, object]) -> Case:
    """The `case` with the first of the `choices` of labels, by bus, that makes zones.

    Labels with a gap are no fault until a method needs zones. Its refusal then starts with `where`.
    """
    fault = None
    for labels in choices:
        names = {bus: zone_name(labels.get(bus)) for bus in case.bus_names}
        if without := [bus for bus, name in names.items() if name is None]:
            if len(without) < len(names):
                fault = fault or f"{where}: has no zone for the bus {some(without)}"
        elif zones := zones_of(map(str, names.values())):
            return replace(case, system=replace(case.system, bus_zones=zones), _zone_fault=None)
    return without_zones(case, fault)


def without_zones(case: Case, fault: str | None = None) -> Case:
    """The `case`, which has none for the reason in `fault`, if there is more to say."""
    return replace(case, system=replace(case.system, bus_zones=None), _zone_fault=fault)
