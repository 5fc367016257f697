"""The files of an RTS-GMLC folder: rows that say where a bad value stands, and yearly series."""

import datetime
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import LARGEST_NUMBER, REQUIRED
from frp_decomp.io.tables.cells import read_table
from frp_decomp.io.tables.layout import one_of_each
from frp_decomp.io.tables.numbers import parse_numbers
from frp_decomp.io.tables.table import Table, header_key
from frp_decomp.io.text import read_text

BLANK = ("", "NA")
_PROVES_THE_MARK = re.compile(r"0[.,][0-9]+|[0-9]+[.,](?:[0-9]{1,2}|[0-9]{4,})")
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?")
_TIME = ("Year", "Month", "Day", "Period")


def find(folder: Path, relative: str) -> Path | None:
    """The file or folder of that name, in any letter case and with either slash."""
    for part in relative.replace("\\", "/").split("/"):
        try:
            if (folder / part).exists():
                folder /= part
                continue
            alike = sorted(p for p in folder.iterdir() if p.name.casefold() == part.casefold())
        except (OSError, ValueError):
            return None
        if len(alike) > 1:
            raise InputError(f"{folder}: {part!r} could be {alike[0].name!r} or {alike[1].name!r}")
        if not alike:
            return None
        folder = alike[0]
    return folder


class _Columns:
    """A table's columns by name. The numbers of all of them show which decimal mark it has."""

    def __init__(self, table: Table) -> None:
        self.table, self._found = table, dict[str, int | None]()
        cells = () if table.point_is_usual else {cell for row in table.rows for cell in row}
        self.proof = sorted(filter(_PROVES_THE_MARK.fullmatch, cells))[:1]

    def find(self, name: str) -> int | None:
        if name not in self._found:
            self._found[name] = self.table.find(name)
        return self._found[name]


@dataclass(frozen=True)
class Row:
    """One row of a table, whose values are asked for by column name."""

    columns: _Columns
    index: int

    @property
    def place(self) -> str:
        return self.columns.table.where(self.index)

    def fail(self, column: str, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {column}: {cause}")

    def has(self, column: str) -> bool:
        found = self.columns.find(column)
        return found is not None and self.columns.table.rows[self.index][found] not in BLANK

    def text(self, column: str) -> str:
        table, found = self.columns.table, self.columns.find(column)
        if found is None:
            table.fail_header(f"the column {column!r} is missing")
        if not self.has(column):
            self.fail(column, "is empty")
        return table.rows[self.index][found]

    def number(self, column: str, default: Any = REQUIRED, *, least: float = -math.inf) -> float:
        if default is not REQUIRED and not self.has(column):
            return default
        cells, usual = [*self.columns.proof, self.text(column)], self.columns.table.point_is_usual
        value = float(parse_numbers(cells, usual, lambda _, cause: self.fail(column, cause))[-1])
        if abs(value) > LARGEST_NUMBER:
            self.fail(column, f"must be within ±1e12, not {value:g}")
        if value < least:
            self.fail(column, f"must be at least {least:g}, not {value:g}")
        return value

    def number_or_blank(self, column: str, default: float) -> float:
        """At least 0. The cell may be empty, but the column must be there."""
        if self.columns.find(column) is None:
            self.columns.table.fail_header(f"the column {column!r} is missing")
        return self.number(column, default, least=0)


def read_rows(path: Path, headers: tuple[str, ...], warnings: list[str]) -> list[Row]:
    lines = [line for line in read_text(path, []).split("\n") if line.strip(' \t,;"')]
    if len(lines) == 1 and header_key(headers[0]) in header_key(lines[0]):
        return []  # a header alone, as in a system without DC lines
    table = read_table(path, headers)
    warnings += table.warnings
    columns = _Columns(table)
    return [Row(columns, index) for index in range(len(table.rows))]


class SeriesFile:
    """A file with Year, Month, Day, Period and a column for each series. No day lacks a period.

    A file of one series may instead have a row for each day, and a column for each period.
    """

    def __init__(self, path: Path, warnings: list[str]) -> None:
        table = read_table(path, _TIME)
        warnings += table.warnings
        self.path, self._header, self._row_numbers = path, table.header, table.row_numbers
        self._columns = {key: table.column(key) for key in map(header_key, table.header)}
        numbered = {float(key): c for key, c in self._columns.items() if _NUMBER.fullmatch(key)}
        periods = [numbered.get(n, -1) for n in range(1, len(table.header) - 2)]
        self.is_one_series = len(periods) >= 24 and -1 not in periods
        time = [table.column(name) for name in _TIME[: 3 if self.is_one_series else 4]]
        self._values = table.numbers(range(len(table.header)))
        for row, column in np.argwhere(np.abs(self._values) > LARGEST_NUMBER)[:1]:
            table.fail(row, column, "must be within ±1e12")
        stamps = self._values[:, time]
        is_bad = (stamps != stamps.round()) | (stamps < 1) | (stamps > 9999)
        for row, column in np.argwhere(is_bad)[:1]:
            table.fail(row, time[column], "must be a whole number from 1 to 9999")
        self._periods = periods if self.is_one_series else []
        self.days, self._rows = _calendar(table, stamps.astype(int), len(self._periods))
        self.steps = self._rows.shape[1]

    def has(self, name: str) -> bool:
        return self.is_one_series or header_key(name) in self._columns

    def series(self, name: str, days: list[datetime.date], least: float) -> Floats:
        """[day, step], MW."""
        if not self.has(name):
            raise InputError(f"{self.path}: the column {name!r} is missing")
        rows = self._rows[[self.days[day] for day in days]]
        columns = self._periods or [self._columns[header_key(name)]] * self.steps
        values = self._values[rows, columns]
        for day, step in np.argwhere(values < least)[:1]:
            raise InputError(
                f"{self.path}: row {self._row_numbers[rows[day, step]]}, column "
                f"{self._header[columns[step]]!r}: must be at least {least:g}, not "
                f"{values[day, step]:g}"
            )
        return values


def _calendar(
    table: Table, stamps: np.ndarray, periods_in_a_row: int
) -> tuple[dict[datetime.date, int], np.ndarray]:
    """(each day's position, the table's row [day, step]), from `stamps` [row, part of the time]."""
    _, first, day = np.unique(
        stamps[:, :3] @ [10**8, 10**4, 1], return_index=True, return_inverse=True
    )
    dates = []
    for row in first:
        try:
            dates.append(datetime.date(*stamps[row, :3]))
        except ValueError:
            table.fail(row, None, f"{'-'.join(map(str, stamps[row, :3]))} is not a date")
    period = np.arange(periods_in_a_row)[None] if periods_in_a_row else stamps[:, 3:] - 1
    steps = int(period.max()) + 1
    if steps % 24 or 1440 % steps:
        cause = f"{steps} periods a day are not whole minutes that divide an hour"
        if periods_in_a_row:
            table.fail_header(cause)
        table.fail(int(period.argmax()), table.column("Period"), cause)
    order = one_of_each(
        table,
        day[:, None] * steps + period,
        (len(dates), steps),
        lambda day, step: f"period {step + 1} of {dates[day]}",
    )
    rows = order.reshape(-1, steps) // period.shape[1]
    return {date: position for position, date in enumerate(dates)}, rows
