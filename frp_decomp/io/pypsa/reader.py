"""A PyPSA network's tables as UnitCommitment.jl's dictionary."""

import datetime
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.case.zones import zone_name, zones_of
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.pypsa.branches import Types, read_line, read_link, read_transformer
from frp_decomp.io.pypsa.elements import Component, Element
from frp_decomp.io.pypsa.frames import Frame, Frames
from frp_decomp.io.pypsa.from_csv import csv_frames
from frp_decomp.io.pypsa.from_netcdf import netcdf_frames
from frp_decomp.io.pypsa.from_object import Network, frames_of
from frp_decomp.io.pypsa.generators import Fleet, sheds_load
from frp_decomp.io.pypsa.package import Package
from frp_decomp.io.pypsa.snapshots import choose_window
from frp_decomp.io.pypsa.storage import read_storage_unit
from frp_decomp.io.translating import Notes, compact, free_name
from frp_decomp.io.ucjl.buses import ZONE
from frp_decomp.io.ucjl.network import WEIGHTS
from frp_decomp.io.ucjl.reader import DEFAULT_PENALTIES, read_ucjl

_BALANCE_PENALTY = "Power balance penalty ($/MW)"
_ELECTRIC = re.compile(r"(hv)?[ad]c|.*(electric|voltage).*|el(ec)?|power", re.IGNORECASE)
_READ = ("buses", "loads", "generators", "storage_units", "lines", "transformers", "links")
_OF_ZONES = ("zone", "area", "country")  # PyPSA has no such attribute, but many networks add one
_NOT_MODELLED = {
    "stores": "left out, as stores are not modelled; a storage unit is",
    "processes": "left out, as processes are not modelled",
    "global_constraints": "left out, as global constraints are not modelled",
}


def read_pypsa(
    network: Network | Path,
    name: str,
    source: str,
    ignore: Collection[str],
    date: datetime.date | None,
) -> Case:
    notes = Notes([])
    if not isinstance(network, Path):
        content = _Reader(frames_of(network, source), source, date, notes).content(ignore)
    elif network.is_dir():
        content = _Reader(csv_frames(network, notes.warnings), source, date, notes).content(ignore)
    else:
        with netcdf_frames(network) as frames:
            content = _Reader(frames, source, date, notes).content(ignore)
    return read_ucjl(content, f"{name}-{date}" if date else name, source, ignore, notes.finished())


class _Reader:
    """Translates the components, and leaves out all that is not on an electric bus."""

    def __init__(
        self, frames: Frames, source: str, date: datetime.date | None, notes: Notes
    ) -> None:
        self.package, self.notes = Package(source), notes
        self.snapshots = frames["snapshots"].place
        self.window = choose_window(frames["snapshots"], date, notes.warnings)
        self.components = {
            kind: Component(frame, self.window, notes)
            for kind, frame in frames.items()
            if kind != "snapshots"
        }
        self.all_buses = {bus.name: bus for bus in self.components["buses"]}
        self.buses = self._electric_buses()
        self.is_solved = bool((self.components["generators"].numbers("p_nom_opt") > 0).any())
        self.elsewhere: dict[str, list[Element]] = defaultdict(list)  # not on electric buses

    def content(self, ignore: Collection[str]) -> dict[str, Any]:
        loads = {bus: np.zeros(self.window.steps) for bus in self.buses}
        for load in self._attached("loads", "bus"):
            if load.given("p_set") is None and not load.varies("p_set"):
                load.note("has no p_set, so it is 0 MW")
            loads[load.text("bus")] -= load.number("sign", -1.0) * load.series("p_set", 0.0)
        fleet = Fleet(loads, self.is_solved)
        for unit in self._attached("generators", "bus"):
            fleet.add(unit)
        lines = self._lines()
        dc_lines, interfaces = self._links(lines)
        self._refuse_fuelled_links()
        if all(unit.get("Type") == "Profiled" for unit in fleet.units.values()):
            raise InputError(
                f"{self.components['generators'].frame.place}: none is committable or dispatchable "
                "and has a capacity, so this PyPSA network has no unit that could hold FRP"
            )
        buses = {
            name: bus.translated({"Load (MW)": "its loads"}, {"Load (MW)": compact(loads[name])})
            for name, bus in self.buses.items()
        }
        for name, zone in self._zones().items():
            buses[name][ZONE] = zone
        content = {
            "Parameters": self._parameters(fleet),
            "Buses": self._section("buses", buses),
            "Generators": self._section("generators", fleet.units),
            "Transmission lines": self._section("lines", lines),
            "DC lines": self._section("links", dc_lines),
            "Interfaces": self._section("links", interfaces),
            "Storage units": self._section("storage_units", self._storage(fleet.units, ignore)),
            "Price-sensitive loads": self._section("generators", fleet.flexible_loads),
        }
        self._note_the_rest()
        return content

    def _section(self, kind: str, entries: dict[str, Any]) -> Translated:
        return Translated(self.components[kind].frame.place, {}, entries)

    def _electric_buses(self) -> dict[str, Element]:
        buses = {}
        for name, bus in self.all_buses.items():
            if _ELECTRIC.fullmatch(bus.text("carrier", "AC")):
                buses[name] = bus
            else:
                bus.leave_out("its carrier is not AC, DC or electricity, so left out")
        if not buses:
            place = self.components["buses"].frame.place
            raise InputError(f"{place}: needs at least one whose carrier is AC, DC or electricity")
        return buses

    def _zones(self) -> dict[str, str]:
        """By bus, of the first column that has a zone for each. The others are named as unused."""
        for column in _OF_ZONES:
            labels = {name: zone_name(bus.given(column)) for name, bus in self.buses.items()}
            zones = {name: zone for name, zone in labels.items() if zone}
            if len(zones) == len(labels) and zones_of(zones.values()):
                for bus in self.buses.values():
                    bus.asked.add(column)
                return zones
        return {}

    def _attached(self, kind: str, *ends: str) -> Iterator[Element]:
        for element in self.components[kind]:
            electric = [element.bus(end, self.all_buses) in self.buses for end in ends]
            if all(electric):
                yield element
                continue
            element.leave_out("on a bus that is not electric, so left out")
            self.elsewhere[kind].append(element)

    def _refuse_fuelled_links(self) -> None:
        """Without the power plants that are written as links, the rest would mean nothing."""
        leaving = defaultdict(list)
        for link in self.elsewhere["links"]:
            leaving[link.text("bus0")].append(link)
        fuelled = [
            unit.text("bus") for unit in self.elsewhere["generators"] if not sheds_load(unit)
        ]
        while fuelled:
            for link in leaving.pop(fuelled.pop(), []):
                if link.text("bus1") in self.buses:
                    link.fail(
                        "bus0",
                        "is not electric, so this link is a power plant whose fuel comes from "
                        "another sector; make it a generator with the fuel in its marginal_cost",
                    )
                fuelled.append(link.text("bus1"))

    def _parameters(self, fleet: Fleet) -> Translated:
        penalties = dict(DEFAULT_PENALTIES)
        if fleet.shedding_prices:
            penalties = {_BALANCE_PENALTY: min(fleet.shedding_prices)}
        for unit, price in fleet.prices:
            if price > (penalty := penalties[_BALANCE_PENALTY]):
                unit.note("marginal_cost is above the balance penalty of {} $/MWh", penalty)
        horizon = {"Time horizon (h)": self.window.hours, "Time step (min)": self.window.minutes}
        return Translated(self.snapshots, {"Time step (min)": "their length"}, horizon | penalties)

    def _types(self, kind: str) -> Types:
        """A file holds only the types that are not standard."""
        standard, own = self.package.standard_types(kind), self.components[kind]
        columns: dict[str, Any] = {
            key: [row[key] for row in standard.values()] for key in next(iter(standard.values()))
        }
        built_in = Component(
            Frame(own.frame.place, list(standard), columns), self.window, self.notes
        )
        return {element.name: element for element in (*built_in, *own)}

    def _lines(self) -> dict[str, Translated]:
        lines: dict[str, Translated] = {}
        for kind, read in (("line", read_line), ("transformer", read_transformer)):
            types = self._types(f"{kind}_types")
            for branch in self._attached(f"{kind}s", "bus0", "bus1"):
                fields = read(branch, self.buses[branch.text("bus0")], types, self.is_solved)
                lines[free_name(branch.name, kind, lines)] = fields
        return lines

    def _links(self, lines: Collection[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        """(DC lines, the interfaces that force a flow on some)."""
        dc_lines, interfaces, taken = {}, {}, set(lines)
        for link in self._attached("links", "bus0", "bus1"):
            ways, forced = read_link(link, self.is_solved)
            weights = {}
            for line, suffix, weight in zip(ways, ("", " (back)"), (1, -1), strict=False):
                taken.add(name := free_name(link.name + suffix, "link", taken))
                dc_lines[name], weights[name] = line, weight
            if forced:
                forced[WEIGHTS] = weights
                interfaces[link.name] = forced
        return dc_lines, interfaces

    def _storage(self, generators: Collection[str], ignore: Collection[str]) -> dict[str, Any]:
        if "storage" in ignore:
            return {name: {} for name in self.components["storage_units"].names}
        units, taken = {}, set(generators)
        for unit in self._attached("storage_units", "bus"):
            if capacity := unit.capacity("p_nom", self.is_solved):
                taken.add(name := free_name(unit.name, "storage", taken))
                units[name] = read_storage_unit(unit, capacity)
            else:
                unit.leave_out("has no capacity, so left out")
        return units

    def _note_the_rest(self) -> None:
        for kind, text in _NOT_MODELLED.items():
            for element in self.components[kind]:
                element.leave_out(text)
        for shunt in self.components["shunt_impedances"]:
            if shunt.number("g", 0.0):
                shunt.leave_out("its conductance g is left out, as in PyPSA's optimisation")
        for kind in _READ:
            self.components[kind].note_unused(self.package.attributes(kind))
