"""A case of UnitCommitment.jl 0.5 in the keys of 0.4. What is not modelled is refused by name."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.records import USUAL_BASE_POWER
from frp_decomp.io.json_fields import Fields, Renamed, renamed
from frp_decomp.io.translating import Notes
from frp_decomp.io.ucjl.branches import angle_interface, as_line, departures
from frp_decomp.io.ucjl.buses import LOAD, nested_scenarios
from frp_decomp.io.ucjl.contingencies import AFFECTED_LINES
from frp_decomp.io.ucjl.horizon import Horizon
from frp_decomp.io.ucjl.names import bus_of
from frp_decomp.io.ucjl.network import BASE_POWER, WEIGHTS
from frp_decomp.io.ucjl.storage import KEYS
from frp_decomp.io.ucjl.version import BRANCHES, OLD_LINES
from frp_decomp.phrases import some

_INVESTMENT, _APPARENT_LIMIT = "Investment cost ($)", "Apparent power limit (MVA)"
_SHUNTS, _VIRTUAL, _STORAGE = "Shunt devices", "Virtual transactions", "Storage units"
# Keys that only an AC power flow has, with the spellings of the format's reader and converter.
_AC_KEYS = frozenset(
    (
        *("Load (MVAr)", "Bus type", "Minimum voltage (p.u.)", "Maximum voltage (p.u.)"),
        *("Voltage magnitude (p.u.)", "Voltage angle (rad)", "Voltage set-point (p.u.)"),
        *("Minimum reactive power (MVAr)", "Maximum reactive power (MVAr)", _APPARENT_LIMIT),
        *("Reactive power min (MVAr)", "Reactive power max (MVAr)"),
        *("Shunt conductance (p.u.)", "Shunt susceptance (p.u.)"),
    )
)


def as_0_4(root: Fields, parameters: Fields, horizon: Horizon, ignore: Collection[str]) -> Fields:
    """Messages keep the file's own keys. The content of `root` is not changed."""
    content = _Migration(root, parameters, horizon, ignore).content()
    return Fields(content, root.source)


def _with_more_load(bus: Fields, more: Floats) -> dict[str, Any]:
    """A copy of the `bus`, with `more` [step] MW on its load, or on each of its scenarios'."""

    def raised(holder: Fields) -> dict[str, Any]:
        return {**holder.content, LOAD: (holder.series(LOAD, len(more)) + more).tolist()}

    scenarios = {name: raised(fields) for name, fields in nested_scenarios(bus).items()}
    return {**bus.content, **scenarios} if scenarios else raised(bus)


class _Migration:
    """Copies a case section by section, with notes on what that changes."""

    def __init__(
        self, root: Fields, parameters: Fields, horizon: Horizon, ignore: Collection[str]
    ) -> None:
        self.root, self.parameters, self.horizon, self.ignore = root, parameters, horizon, ignore
        self.base_power = parameters.number(BASE_POWER, USUAL_BASE_POWER)
        self.ac_keys: dict[str, None] = {}
        self.notes = Notes([])

    def content(self) -> Renamed:
        self._refuse_other_markets()
        case = Renamed(self.root.content, {})
        case["Buses"] = self._buses()
        case["Generators"] = dict(self._generators())
        case["Interfaces"] = dict(self._interfaces())
        if self.root.section(BRANCHES, {}).content:
            if self.root.section(OLD_LINES, {}).content:
                self.root.fail(OLD_LINES, f"is {BRANCHES!r} in version 0.5; keep one of them")
            case[OLD_LINES], case.names[OLD_LINES] = self._lines(case["Interfaces"]), BRANCHES
        if "storage" not in self.ignore:
            case[_STORAGE] = dict(self._storage())
        if "contingencies" not in self.ignore:
            case["Contingencies"] = {
                name: renamed(fields, {AFFECTED_LINES: "Affected branches"})
                for name, fields in self._entries("Contingencies", limits.CONTINGENCIES)
            }
        for section in (BRANCHES, _SHUNTS, _VIRTUAL):
            case.pop(section, None)
        self.parameters.skip("Investment cost weight")  # there are no candidates
        self._warn()
        return case

    def _refuse_other_markets(self) -> None:
        if bids := list(self.root.section(_VIRTUAL, {}).content):
            cause = f"are not modelled ({some(bids)}); remove the section to go on without them"
            self.root.fail(_VIRTUAL, cause)
        key = "Power balance penalty ($/MW)"
        if min(self.parameters.series(key, self.horizon.steps, 1.0)) < 0:
            cause = "is negative, but a hard power balance is not modelled; give a high penalty"
            self.parameters.fail(key, cause)
        reserves = {} if "reserves" in self.ignore else self.root.section("Reserves", {}).content
        for name, reserve in reserves.items():
            if isinstance(reserve, Mapping) and reserve.get("Parent") is not None:
                self.root.section("Reserves").section(name).fail(
                    "Parent",
                    "nested reserves are not modelled; leave all out with --ignore reserves",
                )

    def _buses(self) -> dict[str, Any]:
        """A shunt's conductance takes power at the nominal voltage, like a load."""
        given = dict(self.root.section("Buses").entries(limits.BUSES))
        buses = {name: self._without_ac_keys(bus.content) for name, bus in given.items()}
        for name, shunt in self._entries(_SHUNTS, limits.LINES):
            bus, power = (
                bus_of(shunt, buses),
                self.base_power * shunt.number("Conductance (p.u.)", 0),
            )
            is_on = [flag is not False for flag in shunt.flags("Status", self.horizon.steps)]
            if shunt.number("Susceptance (p.u.)", 0):
                self.ac_keys[f"Susceptance (p.u.) of {_SHUNTS}"] = None
            if power and any(is_on):
                fields = Fields(buses[bus], shunt.source, given[bus].path)
                buses[bus] = _with_more_load(fields, power * np.array(is_on))
                self.notes.add(_SHUNTS, name, "what the conductance takes is added to the load")
            for key in shunt.unread():
                self.notes.add(_SHUNTS, name, f"the key {key!r} is not used")
        return buses

    def _generators(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for name, unit in self.root.section("Generators").entries(limits.UNITS):
            if unit.text("Type", "").strip().lower() != "profiled":
                self._refuse_candidate(unit)
            elif "renewables" not in self.ignore:
                self._refuse_candidate(unit, "renewables")
            yield name, self._without_ac_keys(unit.content)

    def _storage(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for name, unit in self._entries(_STORAGE, limits.UNITS):
            self._refuse_candidate(unit, "storage")
            if unit.get(_APPARENT_LIMIT, math.inf) != math.inf:
                keys = (KEYS["max_charge_rates"], KEYS["max_discharge_rates"])
                rate = max(max(unit.series(key, self.horizon.steps)) for key in keys)
                if unit.number(_APPARENT_LIMIT) < rate:
                    cause = f"is not modelled, and is below a rate of {rate:g} MW; lower the rates"
                    unit.fail(_APPARENT_LIMIT, f"{cause}, or use --ignore storage")
            yield name, self._without_ac_keys(unit.content)

    def _interfaces(self) -> Iterator[tuple[str, Any]]:
        for name, interface in self._entries("Interfaces", limits.LINES):
            if interface.get(WEIGHTS, None) is None:
                interface.refuse_misspelling(WEIGHTS)
            if interface.section(WEIGHTS, {}).content:
                yield name, interface.content
            else:
                self.notes.add("Interfaces", name, "no branches, so left out")

    def _lines(self, interfaces: dict[str, Any]) -> dict[str, Renamed]:
        """The angle limits are added to the `interfaces`."""
        lines = {}
        for name, branch in self._entries(BRANCHES, limits.LINES):
            self._refuse_candidate(branch)
            line = as_line(branch)
            lines[name] = Renamed(self._without_ac_keys(line), line.names)
            notes, fields = departures(branch), Fields(line, branch.source, branch.path)
            if limit := angle_interface(name, branch, fields, self.base_power, self.horizon.steps):
                title = f"{name} angle"
                while title in interfaces:
                    title += "+"
                interfaces[title] = limit
                notes.append(
                    "an angle limit is tighter than the rating, and is held as an interface"
                )
            for note in notes:
                self.notes.add(BRANCHES, name, note)
        return lines

    def _entries(self, section: str, limit: int) -> Iterator[tuple[str, Fields]]:
        return self.root.section(section, {}).entries(limit)

    def _refuse_candidate(self, element: Fields, ignorable: str = "") -> None:
        if any(element.series(_INVESTMENT, self.horizon.steps, 0.0)):
            element.fail(
                _INVESTMENT,
                "investment candidates are not modelled; set it to 0 if this one exists, or else "
                "remove it" + f", or use --ignore {ignorable}" * bool(ignorable),
            )

    def _without_ac_keys(self, element: Mapping[str, Any]) -> dict[str, Any]:
        self.ac_keys |= {key: None for key in element if key in _AC_KEYS}
        return {k: v for k, v in element.items() if k not in _AC_KEYS and k != _INVESTMENT}

    def _warn(self) -> None:
        source, warnings = self.root.source, self.horizon.warnings
        if self.ac_keys:
            keys = some(list(self.ac_keys))
            warnings.append(f"{source}: the keys of an AC power flow ({keys}) are not used")
        warnings += [f"{source}: {note}" for note in self.notes.finished()]
