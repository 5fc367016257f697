"""A case's dictionary while elements are added to it, changed or removed."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.case.zones import zone_name
from frp_decomp.errors import InputError
from frp_decomp.io.editing.curves import curve_keys
from frp_decomp.io.editing.keywords import (
    INTERFACE,
    INTERFACES,
    LINE,
    LINES,
    OF_THE_CURVE,
    RENEWABLE,
    STORAGE,
    THERMAL,
    UNITS,
    Element,
    refuse_together,
)
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.python_values import PythonValues
from frp_decomp.io.ucjl.buses import LOAD, ZONE
from frp_decomp.io.ucjl.contingencies import AFFECTED_LINES
from frp_decomp.io.ucjl.network import REACTANCE, WEIGHTS
from frp_decomp.io.ucjl.times import DELAYS, FIXED
from frp_decomp.io.ucjl.unit import CURVE_COST
from frp_decomp.io.validation import read_own
from frp_decomp.phrases import some, suggestion

Entry = dict[str, Any]  # one element's keys
# The keywords whose default is infinite. The dictionary has no key for that.
_NO_LIMIT = {
    (RENEWABLE, "capacity"): math.inf,
    (RENEWABLE, "energy_budget"): math.inf,
    (LINE, "limit"): math.inf,
    (LINE, "emergency_limit"): math.inf,
    (INTERFACE, "lower_limit"): -math.inf,
    (INTERFACE, "upper_limit"): math.inf,
}


class Draft:
    """UnitCommitment.jl's dictionary, edited by keywords. The reader checks it when it is done."""

    def __init__(self, content: dict[str, dict[str, Any]], values: PythonValues) -> None:
        self.content, self.source, self._values = content, values.source, values
        self._hours = content["Parameters"]["Time horizon (h)"]
        self._per_hour = 60 // content["Parameters"]["Time step (min)"]
        self._keywords: dict[str, str] = {}  # by the place that a message gives
        self.outdated: list[str] = []  # the places at which earlier warnings no longer apply
        self._remarks: list[str] = []  # on what an edit did to other elements

    def add(self, element: Element, name: str, keywords: Mapping[str, Any]) -> None:
        """A new `element`, whose `name` must be free."""
        if not isinstance(name, str):
            raise InputError(f"{self.source}: {element.section}: the name {name!r} must be text")
        for other in next(kinds for kinds in (UNITS, LINES, INTERFACES) if element in kinds):
            if name in self._names(other):
                raise InputError(f"{self.source}: {name!r} is the name of {other.a_noun} already")
        entry = self.content.setdefault(element.section, {})[str(name)] = {}
        self._set(element, name, entry, keywords)

    def change(self, among: Collection[Element], name: str, keywords: Mapping[str, Any]) -> None:
        """The element of that `name`, which is one of the kinds `among`."""
        element = self._find(among, name)
        self._set(element, name, self.content[element.section][name], keywords)

    def remove(self, among: Collection[Element], names: Iterable[str]) -> None:
        """Those elements. A unit takes its reserves along, and a line its contingency."""
        for name in names:
            element = self._find(among, name)
            del self.content[element.section][name]
            place = f"{element.section} > {name}"
            self.outdated += [f"{place} > ", f"{place}: ", f"{element.section} ({name!r}): "]
            if element is LINE:
                outages = self.content["Contingencies"].items()
                self.content["Contingencies"] = {
                    key: outage for key, outage in outages if outage[AFFECTED_LINES] != [name]
                }
            if element in LINES:
                self._leave_interfaces(name)

    def _leave_interfaces(self, line: str) -> None:
        interfaces = self.content.get(INTERFACE.section, {})
        for name, entry in list(interfaces.items()):
            if entry[WEIGHTS].pop(line, None) is not None:
                outcome = "keeps its limits" if entry[WEIGHTS] else "is removed too"
                self._remarks.append(
                    f"{INTERFACE.section} > {name}: without the line {line!r}, it {outcome}"
                )
                if not entry[WEIGHTS]:
                    del interfaces[name]

    def set_load(self, bus: str, demand: Any, *, on_top: bool = False) -> None:
        """The load of a `bus` becomes `demand`, or has it added `on_top`."""
        entry = self._bus(bus)
        demand = self._by_step(self._values.plain(demand, ("Buses", bus, LOAD)))
        given = Fields({LOAD: demand}, self.source, ("Buses", bus))
        load = given.series(LOAD, self._hours * self._per_hour)
        entry[LOAD] = np.add(entry[LOAD], load).tolist() if on_top else load

    def set_zones(self, zones: Any) -> None:
        """The buses that `zones` names move to those zones. With None, no bus has one."""
        if zones is None:
            zones = dict.fromkeys(self.content["Buses"])
        if not hasattr(zones, "items"):
            raise InputError(f"{self.source}: zones: must be a dictionary of zones by bus name")
        for bus, zone in zones.items():
            self._bus(bus)[ZONE] = self._values.plain(zone, ("Buses", bus, ZONE))
        given = {name: bus.get(ZONE) for name, bus in self.content["Buses"].items()}
        without = [name for name, zone in given.items() if zone_name(zone) is None]
        if without and any(zone is not None for zone in given.values()):
            raise InputError(f"{self.source}: zones: no name or whole number for {some(without)}")

    def set_parameter(self, key: str, value: Any) -> None:
        """The series of that `key` in the section Parameters becomes `value`."""
        plain = self._values.plain(value, ("Parameters", key))
        self.content["Parameters"][key] = self._by_step(plain)

    def read(self, ignore: Collection[str] = ()) -> tuple[Case, list[str]]:
        """As `read_own`, without the kinds of element in `ignore`. An error names the keyword."""
        self._values.check_times(self._hours)
        try:
            case, remarks = read_own(self.content, self.source, ignore)
        except InputError as error:
            for place, keyword in self._keywords.items():
                if str(error).startswith(f"{self.source}: {place}"):
                    raise InputError(f"{error} (the keyword is {keyword})") from None
            raise
        return case, self._remarks + remarks

    def _bus(self, name: str) -> Entry:
        buses = self.content["Buses"]
        if not isinstance(name, str) or name not in buses:
            raise InputError(f"{self.source}: has no bus {name!r}{suggestion(name, buses)}")
        return buses[name]

    def _names(self, element: Element) -> list[str]:
        entries = self.content.get(element.section, {}).items()
        return [name for name, entry in entries if entry.get("Type") == element.new.get("Type")]

    def _find(self, among: Collection[Element], name: str) -> Element:
        noun = "unit" if THERMAL in among else "line" if LINE in among else INTERFACE.noun
        if not isinstance(name, str):
            whose = INTERFACE.a_noun if INTERFACE in among else f"a {noun}"
            raise InputError(f"{self.source}: {whose}'s name must be text, not {name!r:.40}")
        found = [element for element in among if name in self._names(element)]
        if not found:
            names = (other for element in among for other in self._names(element))
            raise InputError(f"{self.source}: has no {noun} {name!r}{suggestion(name, names)}")
        if len(found) > 1:
            raise InputError(f"{self.source}: {name!r} names both a line and a DC line")
        return found[0]

    def _set(self, element: Element, name: str, entry: Entry, keywords: Mapping[str, Any]) -> None:
        path, place = (element.section, name), f"{element.section} > {name} > "
        given = Fields(self._values.plain(keywords, path), self.source, path)
        values = element.expanded(given)
        if element is THERMAL:
            self._translate_thermal(entry, given, values)
        elif element is STORAGE:
            self._translate_storage(entry, given, values)
        elif element is LINE:
            _translate_line(entry, given, values)
        for keyword, key in element.keys.items():
            self._keywords[f"{place}{key}: "] = keyword
            if keyword not in values:
                continue
            self.outdated.append(f"{place}{key}: ")
            value = values[keyword]
            if value is None or value == _NO_LIMIT.get((element, keyword)):
                entry.pop(key, None)
            else:
                entry[key] = self._by_step(value) if keyword in element.series else value
        entry |= {key: value for key, value in element.new.items() if key not in entry}
        if values.keys() & {"cost", "cost_curve"}:
            self.outdated.append(f"{place}{CURVE_COST}: ")
        if "startup_cost" in values:
            self.outdated.append(f"{place}{DELAYS}: ")

    def _translate_thermal(self, entry: Entry, given: Fields, values: dict[str, Any]) -> None:
        """Brings the `values` to the dictionary's form, and sets the keys that have no keyword."""
        is_new = not entry
        if is_new or values.keys() & OF_THE_CURVE:
            curve = curve_keys(entry, given, self._hours, self._per_hour)
            entry |= {key: list(map(self._by_step, points)) for key, points in curve.items()}
        for keyword in values.keys() & {"ramp_up", "ramp_down"}:
            if type(values[keyword]) in (int, float) and values[keyword] > 0:
                values[keyword] /= self._per_hour  # the key is per step
        if "startup_cost" in values:
            cost = values["startup_cost"]
            by_delay = cost if isinstance(cost, dict) else {1: 0 if cost is None else cost}
            if isinstance(cost, list):
                given.fail("startup_cost", "must be a number, or by hours off: {1: 200, 8: 500}")
            if all(type(delay) in (int, float) for delay in by_delay):  # the reader refuses others
                by_delay = dict(sorted(by_delay.items()))
            entry[DELAYS], values["startup_cost"] = list(by_delay), list(by_delay.values())
        for keyword in values.keys() & {"status", "quick_start"}:
            values[keyword] = _as_flags(values[keyword])
        if "must_run" in values:
            refuse_together(given, "must_run", ["status"])
            values["status"] = self._with_must_run(entry, given)
        if is_new or "reserves" in values:
            values["reserves"] = self._with_frp(values.get("reserves"))

    def _with_must_run(self, entry: Entry, given: Fields) -> list[bool | None]:
        """The statuses by step. Where the unit need not run, it is free unless it is held off."""
        steps = self._hours * self._per_hour
        flags = self._by_step(_as_flags(given.content["must_run"]))
        must_run = Fields({"must_run": flags}, given.source, given.path).flags("must_run", steps)
        pairs = zip(must_run, entry.get(FIXED, [None] * steps), strict=True)
        return [True if must else False if status is False else None for must, status in pairs]

    def _with_frp(self, reserves: Any) -> Any:
        """Every unit can be awarded FRP, which the dictionary lists among the reserves."""
        products = self.content.get("Reserves", {})
        frp = [name for name, product in products.items() if product["Type"] == "flexiramp"]
        names = [] if reserves is None else [reserves] if isinstance(reserves, str) else reserves
        return names + frp if isinstance(names, list) else names

    def _translate_storage(self, entry: Entry, given: Fields, values: dict[str, Any]) -> None:
        for limit in values.keys() & {"min_level", "max_level"}:
            # A final level that was only the last hour's limit moves with it.
            levels, final = entry.get(STORAGE.keys[limit]), f"final_{limit}"
            if levels is not None and entry[STORAGE.keys[final]] == np.ravel(levels)[-1]:
                values.setdefault(final, None)
        if values.get("loss") is not None:  # the key is per step
            losses = given.series("loss", self._hours)
            values["loss"] = [x for loss in losses for x in (loss, *[0.0] * (self._per_hour - 1))]

    def _by_step(self, value: Any) -> Any:
        if isinstance(value, list) and len(value) == self._hours:
            return [entry for entry in value for _ in range(self._per_hour)]
        return value


def _translate_line(entry: Entry, given: Fields, values: dict[str, Any]) -> None:
    """A tie has a reactance of 0 in the dictionary, and no susceptance."""
    if "reactance" in values:
        refuse_together(given, "reactance", ["susceptance"])
        reactance = given.number("reactance")
        values["susceptance"] = 1 / reactance if reactance else math.inf
    if "susceptance" in values:
        entry.pop(REACTANCE, None)
        if values["susceptance"] == math.inf:
            entry[REACTANCE], values["susceptance"] = 0.0, None


def _as_flags(value: Any) -> Any:
    """A commitment often comes as 0 and 1."""
    if isinstance(value, list):
        return list(map(_as_flags, value))
    return bool(value) if type(value) in (int, float) and value in (0, 1) else value
