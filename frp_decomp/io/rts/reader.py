"""A day of an RTS-GMLC or Prescient folder. docs/rts-gmlc.md has the table of fields."""

import datetime
import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from frp_decomp.case.records import Case
from frp_decomp.case.zones import with_zones
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.buses import read_buses
from frp_decomp.io.rts.initial_status import set_initial_states
from frp_decomp.io.rts.leftovers import unknown_columns, unknown_files
from frp_decomp.io.rts.renewable import RENEWABLE_TYPES, availability, renewable, unit_type
from frp_decomp.io.rts.reserves import Fleet, has_columns, read_reserves
from frp_decomp.io.rts.series import Pointers, Series
from frp_decomp.io.rts.simulation import SETTING, Simulation
from frp_decomp.io.rts.storage import storage_unit
from frp_decomp.io.rts.tables import Row, find, read_rows
from frp_decomp.io.rts.unit import has_rounded_times, thermal_unit
from frp_decomp.io.ucjl.contingencies import EMERGENCY_LIMIT
from frp_decomp.io.ucjl.network import REACTANCE, SUSCEPTANCE
from frp_decomp.io.ucjl.reader import DEFAULT_PENALTIES, read_ucjl
from frp_decomp.phrases import some

_INITIAL_STATUS = "initial_status.csv"
_ENDS = {"Source bus": "From Bus", "Target bus": "To Bus"}


def source_data(folder: Path) -> Path | None:
    """The folder with the tables, if this is one, or RTS-GMLC or the repository that holds it."""
    for inside in (".", "SourceData", "RTS_Data/SourceData"):
        for table in ("gen.csv", "bus.csv"):
            if found := find(folder, f"{inside}/{table}"):
                return found.parent
    return None


def read_rts(folder: Path, tables: Path, date: datetime.date, ignore: Collection[str]) -> Case:
    reader = _Reader(tables, date, ignore)
    content, name = reader.content(), f"{folder.resolve().name}-{date}"
    case = read_ucjl(content, name, str(folder), ignore, reader.warnings)
    case = with_zones(case, f"{tables / 'bus.csv'}: Area", reader.areas)
    series = [reader.loads.get(bus) for bus in case.bus_names]
    series += [reader.availability.get(unit) for unit in case.renewable_names]
    history = reader.pointers.history(series)
    warnings = (*case.warnings, *reader.simulation.disagreements(reader.pointers))
    has_states = find(tables, _INITIAL_STATUS) is not None
    return replace(case, history=history, warnings=warnings, _has_initial_table=has_states)


class _Reader:
    """Translates one day of the tables into UnitCommitment.jl's dictionary."""

    def __init__(self, tables: Path, date: datetime.date, ignore: Collection[str]) -> None:
        self.tables, self.ignore = tables, ignore
        self.warnings: list[str] = []
        self.loads: dict[str, Series] = {}
        self.areas: dict[str, str] = {}  # by bus
        self.availability: dict[str, Series | None] = {}  # by renewable; None if constant
        self.pointers = Pointers(self._path("timeseries_pointers.csv"), date, self.warnings)
        self.stores = self._rows("storage.csv", "GEN UID", optional=True)
        self.simulation = self._simulation()
        # RTS-GMLC itself keeps its tables in a folder of this name.
        self.is_prescients = tables.resolve().name.lower() != "sourcedata"

    def content(self) -> dict[str, Any]:
        units = self._named("gen.csv", "GEN UID")
        storage = self._storage(units)
        generators = self._generators(units)
        thermal = {name: unit for name, unit in generators.items() if name not in self.availability}
        if path := find(self.tables, _INITIAL_STATUS):
            minima = {name: units[name].number("PMin MW") for name in thermal}
            set_initial_states(path, thermal, minima, self.warnings)
        if rounded := [name for name in thermal if has_rounded_times(units[name])]:
            self.warnings.append(
                f"{self._path('gen.csv')} ({some(rounded)}): minimum times and start times are "
                "rounded up to whole hours"
            )
        lines = self._named("branch.csv", "UID")
        dc_lines = self._named("dc_branch.csv", "UID", optional=True)
        bus_rows = self._named("bus.csv", "Bus ID")
        buses, self.loads = read_buses(bus_rows, self.pointers, self.warnings)
        self.areas = {name: row.text("Area") for name, row in bus_rows.items()}
        reserves = self._reserves(Fleet(units, thermal, self.areas))
        for row in self.pointers.unused():
            if row.text("Category").lower() == "reserve" and "reserves" in self.ignore:
                reserves[row.text("Object")] = {}
            else:
                what = f"{row.text('Parameter')} of {row.text('Object')!r}"
                self.warnings.append(f"{row.place}: the series {what} is not used")
        self.warnings += unknown_files(self.tables, self.pointers.files())
        if self.is_prescients:
            self.warnings += self.simulation.unused() + self._real_time_minima()
        return {
            "Parameters": {"Time horizon (h)": 24, **DEFAULT_PENALTIES},
            "Buses": Translated(str(self._path("bus.csv")), {}, buses),
            "Generators": Translated(str(self._path("gen.csv")), {}, generators),
            "Transmission lines": Translated(
                str(self._path("branch.csv")), {}, {name: _line(row) for name, row in lines.items()}
            ),
            "DC lines": {name: _dc_line(row) for name, row in dc_lines.items()},
            "Reserves": reserves,
            "Storage units": storage,
        }

    def _simulation(self) -> Simulation:
        """A case can do without these settings, so a fault in their file does not refuse it."""
        try:
            return Simulation(self._rows("simulation_objects.csv", SETTING, optional=True))
        except InputError as error:
            self.warnings.append(f"{error}; the file is not used")
            return Simulation([])

    def _generators(self, units: dict[str, Row]) -> dict[str, Translated]:
        generators, left_out = {}, defaultdict(list)
        for name, row in units.items():
            if unit_type(row) == "STORAGE":
                continue
            if row.number_or_blank("PMax MW", math.inf) == 0:
                left_out["PMax MW is 0"].append(name)
            elif unit_type(row) not in RENEWABLE_TYPES:
                generators[name] = thermal_unit(row, self.pointers, self.warnings)
            elif (series := availability(row, self.stores, self.pointers)) or unit_type(
                row
            ) != "CSP":
                generators[name] = renewable(row, series, self.pointers, self.warnings)
                self.availability[name] = series
            else:
                left_out["a CSP plant without a series"].append(name)
        for cause, names in left_out.items():
            self.warnings.append(f"{self._path('gen.csv')} ({some(names)}): {cause}, so left out")
        return generators

    def _real_time_minima(self) -> list[str]:
        minima = (Series("Generator", name, "PMin MW") for name in self.availability)
        names = [series.owner for series in minima if self.pointers.has_real_time(series)]
        return [
            f"{self.pointers.path} ({some(names)}): the REAL_TIME series of PMin MW is not used; "
            "real time holds the day-ahead minimum, as far as the output is available"
        ] * bool(names)

    def _storage(self, units: dict[str, Row]) -> dict[str, Any]:
        rows = {name: row for name, row in units.items() if unit_type(row) == "STORAGE"}
        stores: dict[str, list[Row]] = defaultdict(list)
        for store in self.stores:
            stores[store.text("GEN UID")].append(store)
        if "storage" in self.ignore:
            return {name: {} for name in rows}
        if others := [name for name in stores if name not in rows]:
            self.warnings.append(
                f"{self._path('storage.csv')} ({some(others)}): not used, as only a unit of the "
                "type STORAGE shifts energy between hours here"
            )
        return {name: storage_unit(row, stores[name], self.warnings) for name, row in rows.items()}

    def _reserves(self, fleet: Fleet) -> dict[str, Any]:
        products: dict[str, Row | None] = {
            **self._named("reserves.csv", "Reserve Product", optional=True)
        }
        if "reserves" in self.ignore:
            return {name: {} for name in products}
        if self.is_prescients and not any(map(has_columns, products.values())):
            products |= {name: products.get(name) for name in self.pointers.owners("Reserve")}
        return read_reserves(products, fleet, self.pointers, self.simulation, self.warnings)

    def _path(self, name: str) -> Path:
        path = find(self.tables, name)
        if path is None:
            raise InputError(f"{self.tables / name}: no such file")
        return path

    def _rows(self, name: str, column: str, optional: bool) -> list[Row]:
        if optional and not find(self.tables, name):
            return []
        return read_rows(self._path(name), (column,), self.warnings)

    def _named(self, name: str, column: str, optional: bool = False) -> dict[str, Row]:
        rows: dict[str, Row] = {}
        for row in self._rows(name, column, optional):
            if (first := rows.setdefault(row.text(column), row)) is not row:
                row.fail(column, f"{row.text(column)!r} is also in {first.place}")
        self.warnings += unknown_columns(name, rows.values())
        return rows


def _line(row: Row) -> Translated:
    fields: dict[str, Any] = {key: row.text(column) for key, column in _ENDS.items()}
    reactance = row.number("X") * (row.number_or_blank("Tr Ratio", 0) or 1)
    fields |= {SUSCEPTANCE: 1 / reactance} if reactance else {REACTANCE: 0}
    fields["Normal flow limit (MW)"] = row.number_or_blank("Cont Rating", 0) or None
    fields[EMERGENCY_LIMIT] = row.number("STE Rating", 0, least=0) or None
    return Translated(row.place, _ENDS | {SUSCEPTANCE: "1 / X"}, fields)


def _dc_line(row: Row) -> Translated:
    fields: dict[str, Any] = {key: row.text(column) for key, column in _ENDS.items()}
    return Translated(
        row.place, _ENDS, fields | {"Flow limit (MW)": row.number("MW Load", least=0)}
    )
