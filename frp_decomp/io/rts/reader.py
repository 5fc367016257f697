"""A day of an RTS-GMLC folder. docs/formats.md has the table of fields."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.reserves import read_reserves
from frp_decomp.io.rts.series import Pointers, Series
from frp_decomp.io.rts.storage import storage_unit
from frp_decomp.io.rts.tables import Row, find, read_rows
from frp_decomp.io.rts.unit import has_rounded_times, thermal_unit
from frp_decomp.io.ucjl.contingencies import EMERGENCY_LIMIT
from frp_decomp.io.ucjl.names import some
from frp_decomp.io.ucjl.profiled import KIND
from frp_decomp.io.ucjl.reader import DEFAULT_PENALTIES, read_ucjl

# The unit types that are renewables, each with its kind.
_PROFILED = {
    "WIND": "wind",
    **dict.fromkeys(("PV", "RTPV", "CSP"), "solar"),
    **dict.fromkeys(("HYDRO", "ROR"), "other"),
}
_ENDS = {"Source bus": "From Bus", "Target bus": "To Bus"}


def source_data(folder: Path) -> Path | None:
    """The folder with the tables, if this is RTS-GMLC or the repository that holds it."""
    for inside in (".", "SourceData", "RTS_Data/SourceData"):
        for table in ("gen.csv", "bus.csv"):
            if found := find(folder, f"{inside}/{table}"):
                return found.parent
    return None


def read_rts(folder: Path, tables: Path, date: datetime.date, ignore: Collection[str]) -> Case:
    reader = _Reader(tables, date, ignore)
    content, name = reader.content(), f"{folder.resolve().name}-{date}"
    case = read_ucjl(content, name, str(folder), ignore, reader.warnings)
    series = [reader.loads.get(bus) for bus in case.bus_names]
    series += [reader.availability.get(unit) for unit in case.renewable_names]
    return replace(case, history=reader.pointers.history(series))


class _Reader:
    """Translates one day of the tables into UnitCommitment.jl's dictionary."""

    def __init__(self, tables: Path, date: datetime.date, ignore: Collection[str]) -> None:
        self.tables, self.ignore = tables, ignore
        self.areas: dict[str, str] = {}  # by bus
        self.warnings: list[str] = []
        self.loads: dict[str, Series] = {}
        self.availability: dict[str, Series] = {}
        self.pointers = Pointers(self._path("timeseries_pointers.csv"), date, self.warnings)
        self.stores = self._rows("storage.csv", "GEN UID", optional=True)

    def content(self) -> dict[str, Any]:
        units = self._named("gen.csv", "GEN UID")
        storage = self._storage(units)
        generators = {
            name: self._profiled(name, row)
            if _unit_type(row) in _PROFILED
            else thermal_unit(row, self.warnings)
            for name, row in units.items()
            if _unit_type(row) != "STORAGE" and row.number("PMax MW", least=0) > 0
        }
        idle = [name for name in units if name not in generators and name not in storage]
        if idle:
            place = f"{self._path('gen.csv')} ({some(idle)})"
            self.warnings.append(f"{place}: PMax MW is 0, so left out")
        thermal = [name for name in generators if name not in self.availability]
        if rounded := [name for name in thermal if has_rounded_times(units[name])]:
            self.warnings.append(
                f"{self._path('gen.csv')} ({some(rounded)}): minimum times and start times are "
                "rounded up to whole hours"
            )
        lines = self._named("branch.csv", "UID")
        dc_lines = self._named("dc_branch.csv", "UID", optional=True)
        buses = self._buses()
        reserves = self._reserves(units, generators)
        for row in self.pointers.unused():
            if row.text("Category").lower() == "reserve" and "reserves" in self.ignore:
                reserves[row.text("Object")] = {}
            elif row.text("Object") in generators and row.text("Object") not in self.availability:
                row.fail("Object", "a thermal unit's data cannot be a series here")
            else:
                what = f"{row.text('Parameter')} of {row.text('Object')!r}"
                self.warnings.append(f"{row.place}: the series {what} is not used")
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

    def _storage(self, units: dict[str, Row]) -> dict[str, Any]:
        rows = {name: row for name, row in units.items() if _unit_type(row) == "STORAGE"}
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

    def _reserves(self, units: dict[str, Row], generators: dict[str, Translated]) -> dict[str, Any]:
        products = self._named("reserves.csv", "Reserve Product", optional=True)
        if "reserves" in self.ignore:
            return {name: {} for name in products}
        thermal = {name: unit for name, unit in generators.items() if name not in self.availability}
        return read_reserves(products, units, thermal, self.areas, self.pointers, self.warnings)

    def _buses(self) -> dict[str, Translated]:
        rows = self._named("bus.csv", "Bus ID")
        totals: Counter[str] = Counter()
        for row in rows.values():
            totals.update({row.text("Area"): row.number("MW Load", least=0)})
        buses = {}
        for name, row in rows.items():
            area, load = row.text("Area"), [0.0] * 24
            self.areas[name] = area
            series = Series("Area", area, "MW Load")
            if totals[area]:
                self.loads[name] = replace(series, share=row.number("MW Load") / totals[area])
                load = self.pointers.forecast(self.loads[name])
            elif self.pointers.has(series):
                row.fail("MW Load", f"is 0 at every bus of area {area!r}, which has a load series")
            if row.number("MW Shunt G", 0):
                self.warnings.append(f"{row.place}: MW Shunt G: not used")
            buses[name] = Translated(row.place, {"Load (MW)": "MW Load"}, {"Load (MW)": load})
        return buses

    def _profiled(self, name: str, row: Row) -> Translated:
        capacity = row.number("PMax MW")
        maximum, minimum = (Series("Generator", name, limit) for limit in ("PMax MW", "PMin MW"))
        if _unit_type(row) == "CSP" and not self.pointers.has(maximum):
            stores = [s.text("Storage") for s in self.stores if s.text("GEN UID") == name]
            inflows = [
                Series("Generator", owner, "Natural_Inflow", alias=name, ceiling=capacity)
                for owner in (*stores, name)
            ]
            maximum = next(filter(self.pointers.has, inflows), inflows[0])
        self.availability[name] = maximum
        fields = {
            "Bus": row.text("Bus ID"),
            "Type": "Profiled",
            "Cost ($/MW)": row.number("VOM"),
            "Maximum power (MW)": self.pointers.forecast(maximum),
            "Capacity (MW)": capacity,
            KIND: _PROFILED[_unit_type(row)],
        }
        if self.pointers.has(minimum):
            fields["Minimum power (MW)"] = self.pointers.forecast(minimum)
        elif _unit_type(row) != "CSP" and row.number("PMin MW", least=0):
            self.warnings.append(f"{row.place}: PMin MW: not used, as it has no series")
        columns = {
            "Bus": "Bus ID",
            "Maximum power (MW)": "the day's series of PMax MW",
            "Minimum power (MW)": "the day's series of PMin MW",
        }
        return Translated(row.place, columns, fields)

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
        return rows


def _unit_type(row: Row) -> str:
    return row.text("Unit Type").upper()


def _line(row: Row) -> Translated:
    if row.number("X") == 0:
        row.fail("X", "must not be 0")
    fields: dict[str, Any] = {key: row.text(column) for key, column in _ENDS.items()}
    fields["Susceptance (S)"] = 1 / (row.number("X") * (row.number("Tr Ratio", least=0) or 1))
    fields["Normal flow limit (MW)"] = row.number("Cont Rating", least=0) or None
    fields[EMERGENCY_LIMIT] = row.number("STE Rating", 0, least=0) or None
    return Translated(row.place, _ENDS | {"Susceptance (S)": "1 / X"}, fields)


def _dc_line(row: Row) -> Translated:
    fields: dict[str, Any] = {key: row.text(column) for key, column in _ENDS.items()}
    return Translated(
        row.place, _ENDS, fields | {"Flow limit (MW)": row.number("MW Load", least=0)}
    )
