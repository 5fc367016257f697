"""UnitCommitment.jl's JSON format. docs/formats.md has the table of fields."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.initial_state import lacks_initial_conditions
from frp_decomp.case.network_checks import network_conflict
from frp_decomp.case.penalties import (
    FRP_PENALTY,
    USUAL_FRP_PENALTY,
    default_frp_penalties,
    frp_penalty_warnings,
)
from frp_decomp.case.records import USUAL_BASE_POWER, Case, Storage, System, ThermalUnit
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.buses import read_buses
from frp_decomp.io.ucjl.contingencies import read_contingencies
from frp_decomp.io.ucjl.horizon import read_horizon
from frp_decomp.io.ucjl.load import read_price_sensitive_load
from frp_decomp.io.ucjl.names import bus_of
from frp_decomp.io.ucjl.network import (
    BASE_POWER,
    SOFT_LINES,
    read_dc_line,
    read_interface,
    read_line,
)
from frp_decomp.io.ucjl.profiled import Profiled, read_profiled_unit
from frp_decomp.io.ucjl.reserves import (
    ELIGIBILITY,
    OLD_ELIGIBILITY,
    ReserveReader,
    reserve_names,
)
from frp_decomp.io.ucjl.storage import read_storage_unit
from frp_decomp.io.ucjl.times import FIXED, STATUS, has_fractional_status
from frp_decomp.io.ucjl.unit import read_thermal_unit
from frp_decomp.io.ucjl.version import is_0_5, unknown_version
from frp_decomp.io.ucjl.version_0_5 import as_0_4
from frp_decomp.phrases import some

# What --ignore can list, and where the format keeps it.
IGNORABLE = {
    "reserves": "Reserves",
    "contingencies": "Contingencies",
    "storage": "Storage units",
    "price-sensitive-loads": "Price-sensitive loads",
    "renewables": "Generators",
}
DERIVED = "no initial status or power; derived from a merit order"
# For the formats that have none. Shedding load must cost more than running short of FRP.
DEFAULT_PENALTIES = {"Power balance penalty ($/MW)": 10_000.0, FRP_PENALTY: USUAL_FRP_PENALTY}


def read_ucjl(
    content: Any, name: str, source: str, ignore: Collection[str], warnings: Iterable[str] = ()
) -> Case:
    """`warnings` arose in making `content`. Missing initial conditions are left to be derived."""
    doubt = unknown_version(content, source)
    try:
        remarks = [doubt, *warnings] if doubt else list(warnings)
        return _Reader(Fields(content, source), ignore, remarks).read(name)
    except InputError as error:
        if doubt is None:
            raise
        cause = str(error).removeprefix(f"{source}: ")
        raise InputError(f"{doubt}. That may be why it is refused: {cause}") from None


class _Reader:
    """Checks a case's dictionary and makes its records, section by section."""

    def __init__(self, root: Fields, ignore: Collection[str], warnings: list[str]) -> None:
        self.root, self.ignore, self.warnings = root, ignore, warnings
        self.left_out: dict[str, list[str]] = defaultdict(list)
        self.thermal: dict[str, Fields] = {}
        self.unused: dict[tuple[str, str], list[str]] = defaultdict(list)
        self.parameters = root.section("Parameters")
        self.horizon = read_horizon(self.parameters, self.warnings)
        self.steps = self.horizon.steps
        if is_0_5(root.content):
            self.root = as_0_4(root, self.parameters, self.horizon, ignore)
            self.root.skip("Parameters")

    def read(self, name: str) -> Case:
        section = self.root.section("Buses")
        buses = read_buses(section, self.parameters, self.horizon, self._note_unused)
        units, profiled = self._generators(set(buses.names))
        ranges = np.reshape([powers for _, powers in profiled], (-1, 2, self.steps))
        system = System(
            hours=self.horizon.hours,
            buses=buses.names,
            bus_zones=buses.zones,
            units=tuple(units),
            lines=(),
            renewables=tuple(unit for unit, _ in profiled),
            dc_lines=(),
            balance_penalties=(balance := self._penalty("Power balance penalty ($/MW)", 1000.0)),
            frp_penalties=default_frp_penalties(balance)
            if self.parameters.get(FRP_PENALTY, None) is None
            else self._penalty(FRP_PENALTY, USUAL_FRP_PENALTY),
        )
        system = self._with_optional_elements(self._with_network(system))
        system, given_frp = self._with_reserves(system)
        ignored = tuple(element for element in IGNORABLE if self.left_out[element])
        for element in ignored:
            place = f"{self.root.source}: {IGNORABLE[element]} ({some(self.left_out[element])})"
            self.warnings.append(f"{place}: {element} ignored")
        self.root.skip("SOURCE")
        self.parameters.skip("Version", "Scenario name", "Scenario weight")
        self._note_unused(self.root)
        self._note_unused(self.parameters)
        for (title, key), owners in self.unused.items():
            place = f"{title} ({some(list(dict.fromkeys(owners)))})" if owners else title
            self.warnings.append(f"{self.root.source}: {place}: the key {key!r} is not used")
        fractional = any(map(has_fractional_status, self.thermal.values()))
        return Case(
            name=name,
            source=self.root.source,
            system=system,
            load=buses.forecast(),
            renewable_minimum=ranges[:, 0],
            availability=ranges[:, 1],
            bid=buses.bid,
            given_frp=given_frp,
            ignored=ignored,
            warnings=tuple(self.warnings),
            _scenarios=buses.scenarios(ranges[:, 1], section.where(None)),
            _corrected_keys=(STATUS, FIXED) if fractional else (),
        )

    def _penalty(self, key: str, default: float) -> tuple[float, ...]:
        penalty = self.parameters.series(key, self.steps, default)
        if min(penalty) < 0 or (min(penalty) == 0 and key != FRP_PENALTY):
            least = "0 or more" if key == FRP_PENALTY else "positive"
            self.parameters.fail(key, f"must be {least}, not {min(penalty):g}")
        return tuple(self.horizon.hourly(self.parameters.where(key), penalty).tolist())

    def _generators(self, buses: Collection[str]) -> tuple[list[ThermalUnit], list[Profiled]]:
        units, profiled = [], []
        for name, fields in self.root.section("Generators").entries(limits.UNITS):
            kind = fields.text("Type", "Thermal").strip().lower()
            if kind not in ("thermal", "profiled"):
                fields.fail("Type", f"must be Thermal or Profiled, not {kind!r}")
            if kind == "profiled" and "renewables" in self.ignore:
                self.left_out["renewables"].append(name)
                continue
            bus = bus_of(fields, buses)
            if kind == "profiled":
                profiled.append(read_profiled_unit(fields, name, bus, self.horizon))
                self._note_unused(fields)
            else:
                units.append(read_thermal_unit(fields, name, bus, self.horizon))
                self.thermal[name] = fields
        if not units:
            self.root.fail("Generators", "needs at least one thermal unit")
        if derived := [unit.name for unit in units if lacks_initial_conditions(unit)]:
            self.warnings.append(f"{self.root.where('Generators')} ({some(derived)}): {DERIVED}")
        return units, profiled

    def _with_network(self, system: System) -> System:
        buses, horizon = system.buses, self.horizon
        with_emergency = "contingencies" not in self.ignore
        lines = tuple(
            read_line(fields, name, buses, horizon, with_emergency=with_emergency)
            for name, fields in self._section("Transmission lines", limits.LINES)
        )
        dc_lines = tuple(
            read_dc_line(fields, name, buses, horizon)
            for name, fields in self._section("DC lines", limits.LINES)
        )
        names = {line.name for line in lines} | {line.name for line in dc_lines}
        interfaces = tuple(
            read_interface(fields, name, names, horizon)
            for name, fields in self._section("Interfaces", limits.LINES)
        )
        base_power = self.parameters.number(BASE_POWER, USUAL_BASE_POWER)
        if base_power <= 0:
            self.parameters.fail(BASE_POWER, f"must be positive, not {base_power:g}")
        system = replace(
            system,
            lines=lines,
            dc_lines=dc_lines,
            interfaces=interfaces,
            base_power=base_power,
            soft_lines=bool(self.parameters.flags(SOFT_LINES, 1)[0]),
        )
        if conflict := network_conflict(system):
            self.root.fail("Transmission lines", conflict)
        return system

    def _with_optional_elements(self, system: System) -> System:
        generators = self.root.section("Generators").content
        storage: list[Storage] = []
        for name, fields in self._entries("storage", limits.UNITS):
            if name in generators:
                fields.fail(None, "a generator has this name too; each unit is paid by its name")
            storage.append(
                read_storage_unit(fields, name, bus_of(fields, system.buses), self.horizon)
            )
        loads = [
            read_price_sensitive_load(
                fields, name, bus_of(fields, system.buses), self.horizon, system.balance_penalties
            )
            for name, fields in self._entries("price-sensitive-loads", limits.UNITS)
        ]
        contingencies = read_contingencies(
            self._entries("contingencies", limits.CONTINGENCIES),
            self.root.where("Contingencies"),
            system,
            generators,
            self.warnings,
        )
        return replace(
            system,
            storage=tuple(storage),
            price_sensitive_loads=tuple(loads),
            contingencies=contingencies,
        )

    def _with_reserves(self, system: System) -> tuple[System, Floats | None]:
        section, given_frp = self.root.section("Reserves", {}), None
        if "reserves" in self.ignore:
            self.left_out["reserves"] = reserve_names(section, self.horizon)
            for fields in self.thermal.values():
                fields.skip(ELIGIBILITY, OLD_ELIGIBILITY)
        else:
            reader = ReserveReader(self.parameters, self.thermal, system, self.horizon)
            system, given_frp = reader.read(section, self._note_unused)
        for fields in self.thermal.values():
            self._note_unused(fields)
        self.warnings += frp_penalty_warnings(system, self.root.source)
        return system, given_frp

    def _entries(self, element: str, limit: int) -> Iterator[tuple[str, Fields]]:
        """None if the element is ignored."""
        if element in self.ignore:
            self.left_out[element] = list(self.root.section(IGNORABLE[element], {}).content)
            return
        yield from self._section(IGNORABLE[element], limit)

    def _section(self, title: str, limit: int) -> Iterator[tuple[str, Fields]]:
        """Each entry must be read before the next is taken."""
        for name, fields in self.root.section(title, {}).entries(limit):
            yield name, fields
            self._note_unused(fields)

    def _note_unused(self, fields: Fields) -> None:
        for key in fields.unread():
            section = fields.path[0] if fields.path else "top level"
            self.unused[section, key] += fields.path[1:2]
