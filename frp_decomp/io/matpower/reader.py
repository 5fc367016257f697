"""MATPOWER's case format, version 2. docs/matpower.md has the table of fields."""

import itertools
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.case.zones import with_zones
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.matpower import network
from frp_decomp.io.matpower.assignment import Assignment
from frp_decomp.io.matpower.polynomial import Misfit, describe
from frp_decomp.io.matpower.ramp import ramp_columns, read_ramp
from frp_decomp.io.matpower.reserves import zonal_reserves
from frp_decomp.io.matpower.rows import Row, rows_of
from frp_decomp.io.matpower.syntax import read_assignments
from frp_decomp.io.matpower.unit import (
    MOST_SEGMENTS,
    Cost,
    dispatchable_load,
    read_cost,
    thermal_unit,
)
from frp_decomp.io.tables.series import read_load_shape
from frp_decomp.io.text import read_text
from frp_decomp.io.ucjl.network import BASE_POWER, WEIGHTS
from frp_decomp.io.ucjl.reader import DEFAULT_PENALTIES, read_ucjl
from frp_decomp.phrases import some

# A working day with a morning rise and an evening peak, in percent of the case's load.
_LOAD_SHAPE = (
    *(66, 63, 61, 60, 61, 65, 74, 84, 89, 91, 92, 92),
    *(91, 90, 89, 90, 93, 98, 100, 98, 94, 87, 79, 71),
)
_ISOLATED = 4
# What format 1 stored otherwise, for a polynomial and for ramp columns that disagree.
_OF_POLYNOMIALS = (
    *("Production cost curve (MW)", "Production cost curve ($)", "Price-sensitive loads"),
    *("Initial status (h)", "Initial power (MW)"),  # which are derived from the costs
)
_OF_RAMPS = tuple(f"{kind} limit (MW)" for kind in ("Ramp up", "Ramp down", "Startup", "Shutdown"))


def read_matpower(path: Path, name: str, ignore: Collection[str], load_shape: Path | None) -> Case:
    shape, warnings = np.array(_LOAD_SHAPE) / 100, list[str]()
    if load_shape:
        shape, warnings = read_load_shape(load_shape)
    reader = _Reader(read_text(path, warnings), str(path), ignore, warnings)
    case = read_ucjl(reader.content(shape), name, str(path), ignore, warnings)
    case = with_zones(case, f"{path}: BUS_AREA", reader.areas)
    corrected = _OF_POLYNOMIALS * bool(reader.misfits) + _OF_RAMPS * reader.has_several_ramps
    return replace(case, _corrected_keys=corrected)


class _Reader:
    """Translates a file's matrices into UnitCommitment.jl's dictionary."""

    def __init__(
        self, text: str, source: str, ignore: Collection[str], warnings: list[str]
    ) -> None:
        self.source, self.ignore, self.warnings = source, ignore, warnings
        self.unread = read_assignments(text, source)
        self.notes: dict[str, list[str]] = defaultdict(list)  # the elements that each is about
        self.examples: dict[str, str] = {}  # by note, what it means for its first element
        self.misfits: list[tuple[str, Misfit]] = []
        self.has_several_ramps = False
        self.isolated: set[str] = set()
        self.areas: dict[str, float | None] = {}  # by bus
        self.flexible_loads: dict[str, Any] = {}
        self.generator_rows = 0

    def content(self, shape: Floats) -> dict[str, Any]:
        version = self.unread.pop("version", None)
        if version and version.value.strip("'\"") != "2":
            raise InputError(f"{version.place}: only version '2' is read, not {version.value[:20]}")
        base_power = self._take("baseMVA").positive_number()
        buses = self._buses(shape)
        units = self._generators(buses)
        branches, lines = self._lines(base_power)
        parameters = {"Time horizon (h)": len(shape), BASE_POWER: base_power}
        content = {
            "Parameters": parameters | DEFAULT_PENALTIES,
            "Buses": buses,
            "Generators": units,
            "Transmission lines": lines,
            "Interfaces": self._interfaces(branches, lines),
            "DC lines": self._dc_lines() if "dcline" in self.unread else {},
            "Price-sensitive loads": self.flexible_loads,
            "Reserves": self._reserves(units),
        }
        self.warnings += [f"{assignment.place}: not used" for assignment in self.unread.values()]
        if self.misfits:
            curved, misfits = zip(*self.misfits, strict=True)
            self.notes[describe(list(misfits))] = list(dict.fromkeys(curved))
        self.warnings += [
            f"{self.source}: {some(names)}: {note}{self.examples.get(note, '')}"
            for note, names in self.notes.items()
        ]
        return content

    def _take(self, field: str) -> Assignment:
        if field not in self.unread:
            raise InputError(f"{self.source}: mpc.{field}: is missing")
        return self.unread.pop(field)

    def _matrix(self, field: str) -> tuple[list[Row], Translated]:
        """Its rows, and an empty section for them."""
        assignment = self._take(field)
        return list(rows_of(field, assignment)), Translated(assignment.place, {}, {})

    def _buses(self, shape: Floats) -> Translated:
        rows, buses = self._matrix("bus")
        for row in rows:
            name = row.bus("BUS_I")
            if name in buses or name in self.isolated:
                row.fail("BUS_I", f"bus {name} appears twice")
            if row.whole("BUS_TYPE") == _ISOLATED:
                self.isolated.add(name)
                self.notes["an isolated bus (BUS_TYPE 4), so left out"].append(name)
            else:
                self.areas[name] = row.label("BUS_AREA")
                load = row.number("PD") * shape + row.number("GS")
                buses[name] = Translated(
                    row.place, {"Load (MW)": "PD"}, {"Load (MW)": load.tolist()}
                )
        return buses

    def _in_service(self, name: str, row: Row, status: str, *ends: str) -> bool:
        serves = row.number(status) > 0 and self.isolated.isdisjoint(map(row.bus, ends))
        if not serves:
            self.notes["out of service, so left out"].append(name)
        return serves

    def _generators(self, buses: Translated) -> Translated:
        (rows, units), (costs, section) = self._matrix("gen"), self._matrix("gencost")
        if len(costs) not in (len(rows), 2 * len(rows)):  # a second half prices reactive power
            raise InputError(f"{section.place}: has {len(costs)} rows for {len(rows)} generators")
        self.generator_rows = len(rows)
        # Each segment of a load counts towards the limit on their number.
        loads = sum(row.number("GEN_STATUS") > 0 > row.number("PMIN") for row in rows)
        load_segments = min(MOST_SEGMENTS, limits.UNITS // max(loads, 1))
        for number, (row, cost) in enumerate(zip(rows, costs, strict=False), start=1):
            name = f"g{number}"
            if not self._in_service(name, row, "GEN_STATUS", "GEN_BUS"):
                continue
            most = row.number("PMAX", least=row.number("PMIN"))
            if row.number("PMIN") < 0:
                self._add_load(name, row, cost, buses, load_segments)
            elif most == 0:
                self.notes["PMAX allows no output, so left out"].append(name)
            if most <= 0:
                continue
            curve = self._cost(name, cost, max(row.number("PMIN"), 0.0), most, MOST_SEGMENTS)
            units[name] = thermal_unit(row, cost, curve, self._ramp(name, row))
            if cost.number("SHUTDOWN") < 0:
                self.notes["a negative SHUTDOWN cost is not used"].append(name)
        return units

    def _cost(self, name: str, row: Row, low: float, high: float, most_segments: int) -> Cost:
        curve = read_cost(row, low, high, most_segments)
        if curve.misfit:
            self.misfits.append((name, curve.misfit))
        return curve

    def _ramp(self, name: str, row: Row) -> float:
        ramp = read_ramp(row)
        self.has_several_ramps |= len(ramp_columns(row)) > 1
        if ramp.doubt:
            self.notes[ramp.doubt].append(name)
        if ramp.evidence:
            self.examples.setdefault(ramp.doubt, f". For {name!r}, {ramp.evidence}")
        return ramp.rate

    def _add_load(
        self, name: str, row: Row, cost: Row, buses: Translated, most_segments: int
    ) -> None:
        if "price-sensitive-loads" in self.ignore:
            self.flexible_loads[name] = {}
            return
        curve = self._cost(
            name, cost, row.number("PMIN"), min(row.number("PMAX"), 0.0), most_segments
        )
        blocks = dispatchable_load(row, curve, self.warnings)
        if ramp_columns(row) or cost.number("STARTUP"):
            self.notes["below 0 MW, the ramp rate and the STARTUP cost are not used"].append(name)
        if cost.number("SHUTDOWN"):
            self.notes["below 0 MW, the SHUTDOWN cost is not used"].append(name)
        for number, block in enumerate(blocks, start=1):
            self.flexible_loads[f"{name}.{number}" if len(blocks) > 1 else name] = block
        if row.number("PMAX") < 0:
            if (bus := buses.get(row.bus("GEN_BUS"))) is None:
                row.fail("GEN_BUS", f"unknown bus {row.bus('GEN_BUS')!r}")
            bus["Load (MW)"] = [load - row.number("PMAX") for load in bus["Load (MW)"]]
            self.notes["a negative PMAX is added to the bus's fixed load"].append(name)

    def _reserves(self, units: Translated) -> dict[str, Any]:
        fields = [field for field in self.unread if field.partition(".")[0] == "reserves"]
        if not fields:
            return {}
        if "reserves" in self.ignore:
            return {self._take(field).name: {} for field in fields}
        zones, required = self._take("reserves.zones"), self._take("reserves.req")
        return zonal_reserves(zones, required, self.generator_rows, units, self.warnings)

    def _lines(self, base_power: float) -> tuple[int, Translated]:
        """(the number of rows, the section)."""
        rows, lines = self._matrix("branch")
        for number, row in enumerate(rows, start=1):
            name = f"l{number}"
            if self._in_service(name, row, "BR_STATUS", *network.ENDS.values()):
                lines[name] = network.line(row)
                if network.has_tight_angle(row, base_power):
                    note = "ANGMIN or ANGMAX is tighter than RATE_A, and is not used"
                    self.notes[note].append(name)
        return len(rows), lines

    def _dc_lines(self) -> Translated:
        rows, lines = self._matrix("dcline")
        costs = self._matrix("dclinecost")[0] if self._has_dc_costs(len(rows)) else []
        for number, (row, cost) in enumerate(itertools.zip_longest(rows, costs), start=1):
            name = f"dc{number}"
            if self._in_service(name, row, "BR_STATUS", *network.ENDS.values()):
                lines[name], remarks = network.dc_line(row, cost)
                for note, size in remarks.items():
                    self.notes[note].append(name)
                    self.examples.setdefault(note, f". For {name!r}, {size}")
        return lines

    def _has_dc_costs(self, dc_lines: int) -> bool:
        """Costs that do not match the lines stay unread, which is warned of."""
        costs = self.unread.get("dclinecost")
        return costs is not None and len(list(rows_of("dclinecost", costs))) == dc_lines

    def _interfaces(self, branches: int, lines: Translated) -> dict[str, Translated]:
        if not {"if.map", "if.lims"} <= self.unread.keys():
            return {}
        (members, _), (limited, _) = self._matrix("if.map"), self._matrix("if.lims")
        interfaces = network.interfaces(members, limited, branches, lines)
        for name in [name for name, fields in interfaces.items() if not fields[WEIGHTS]]:
            self.notes["none of its branches is in service, so left out"].append(name)
            del interfaces[name]
        return interfaces
