"""A wide or a long table of megawatts, as an array in the case's order."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn
from unicodedata import normalize

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.samples.checks import LARGEST_LOAD
from frp_decomp.io.tables.cells import Table, header_key, read_table
from frp_decomp.io.tables.numbers import parse_numbers
from frp_decomp.io.tables.time import TIME_HEADERS, Times, read_times
from frp_decomp.limits import SAMPLE_DAYS, check_limit

_SCENARIO = ("scenario", "realization", "realisation", "day")
_PROBABILITY = ("probability",)
_NAME = ("bus", "name", "series")
_VALUE = [
    f"{name}{unit}"
    for name in ("value", "net load", "load", "demand", "forecast", "bid", "bid-in demand")
    for unit in ("", " mw", " (mw)", " [mw]")
] + ["mw"]
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks")
_HEADERS = (*_SCENARIO, *_PROBABILITY, *_NAME, *TIME_HEADERS)


@dataclass(frozen=True)
class SeriesTable:
    """The loads and availabilities that a user's table gives, by day and time step."""

    table: Table
    values: Floats  # [scenario, given series, step], MW
    given: list[int]  # of the case's series: all buses, then the renewables that the table has
    left_out: list[str]  # the other renewables
    minutes: int  # of a step
    timed: bool  # whether the table itself states that length
    probability: Floats | None  # [scenario]


def read_series(
    path: Path, case: Case, *, scenarios: bool = False, renewables: bool = True
) -> SeriesTable:
    """The table covers the case's horizon, in steps that divide an hour."""
    names = _Names(case, renewables)
    table = read_table(path, _HEADERS, names=names.names)
    label = table.column(*_SCENARIO) if scenarios else None
    weight = table.find(*_PROBABILITY) if scenarios else None
    labels, days = _scenarios(table, label)
    times = read_times(table, days)
    rest = [c for c in range(len(table.header)) if c not in (label, weight, *times.columns)]
    rest = without_asides(table, rest, names.names)
    columns, series = _long(table, rest, names) or _wide(table, rest, names)
    given = np.unique(series).tolist()
    if missing := sorted(set(range(len(case.bus_names))) - set(given)):
        table.fail_header(f"has no values for the bus {some([names.names[n] for n in missing])}")
    numbers, probability = _numbers(table, columns, weight, days)
    _check_range(table, columns, numbers, series, case)
    steps, minutes = _resolution(table, times, case.hours)

    def describe(day: int, position: int, step: int) -> str:
        scenario = f"scenario {labels[day]!r}, " if scenarios else ""
        name = f", {names.names[given[position]]!r}" if len(series) > 1 else ""
        return f"{scenario}interval {step + 1}{name}"

    shape = (len(labels), len(given), steps)
    places = (days[:, None] * shape[1] + np.searchsorted(given, series)) * steps
    places = places + times.steps[:, None]
    order = one_of_each(table, places, shape, describe)
    values = numbers.ravel()[order].reshape(shape)
    left_out = [names.names[n] for n in np.setdiff1d(range(len(names.names)), given)]
    timed = times.minutes is not None
    return SeriesTable(table, values, given, left_out, minutes, timed, probability)


def some(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return ", ".join(repr(name[:40]) for name in names[:3]) + more


def without_asides(table: Table, columns: list[int], names: Sequence[str] = ()) -> list[int]:
    """Leaves out remarks, and the row numbers that pandas and R write under an empty header."""
    kept, remarks = [], set(_REMARKS) - set(map(header_key, names))
    for column in columns:
        header = table.header[column]
        if header_key(header) in remarks:
            table.warnings.append(f"{table.source}: the column {header!r} is not used")
        elif header:
            kept.append(column)
        else:
            cells = table.cells(column)
            if column or not all(map(str.isdigit, cells)) or len(set(cells)) < len(cells):
                row = next(row for row, cell in enumerate(cells) if cell)
                table.fail(row, None, f"{cells[row][:40]!r} is in a column with no header")
            table.warnings.append(f"{table.source}: the unnamed column of row numbers is not used")
    return kept


class _Names:
    """Finds a series by its name: as it is written, or else as headers are compared."""

    def __init__(self, case: Case, renewables: bool) -> None:
        self.names = case.bus_names + case.renewable_names * renewables
        self.kind = "a bus or a renewable" if len(self.names) > len(case.bus_names) else "a bus"
        spelled = [
            f"{name} availability" if n >= len(case.bus_names) and name in case.bus_names else name
            for n, name in enumerate(self.names)
        ]
        self._exact = {name: n for n, name in enumerate(spelled)}
        self._loose: dict[str, list[int]] = {}
        for n, name in enumerate(spelled):
            self._loose.setdefault(header_key(name), []).append(n)

    def find(self, text: str) -> int | str:
        """The series, or the cause that there is none."""
        unquoted = re.sub(r"^'(?=\s*[=+\-@'])", "", text)  # as our own CSV files write it
        for name in (unquoted, text, re.sub(r"(?i)\s*(\(mw\)|\[mw\]|[ _]mw)$", "", unquoted)):
            if name in self._exact:
                return self._exact[name]
            if found := self._loose.get(header_key(name)):
                if len(found) > 1:
                    return f"{text!r} could be any of {some([self.names[n] for n in found])}"
                return found[0]
        return f"{text[:40]!r} is not {self.kind} of the case, which has {some(self.names)}"


def _wide(table: Table, columns: list[int], names: _Names) -> tuple[list[int], np.ndarray]:
    """(the columns of values, their series [1, column])."""
    by_series: dict[int, int] = {}
    for column in columns:
        found = names.find(table.header[column])
        if isinstance(found, str):
            table.fail_header(f"the column {found}")
        if by_series.setdefault(found, column) != column:
            table.fail_header(f"{names.names[found]!r} has two columns")
    return columns, np.array([list(by_series)], dtype=int)


def _long(table: Table, columns: list[int], names: _Names) -> tuple[list[int], np.ndarray] | None:
    """(the column of values, its series [row, 1]), if the table is long."""
    named = table.find(*_NAME)
    if named is None or isinstance(names.find(table.header[named]), int):
        return None
    value = table.column(*_VALUE)
    for column in columns:
        if column not in (named, value):
            table.fail_header(f"the column {table.header[column]!r} has no meaning in a long table")
    cells, series = table.cells(named), {}
    for cell in dict.fromkeys(cells):
        series[cell] = found = names.find(cell)
        if isinstance(found, str):
            table.fail(cells.index(cell), named, found)
    return [value], np.array([series[cell] for cell in cells])[:, None]


def _scenarios(table: Table, column: int | None) -> tuple[list[str], np.ndarray]:
    """(the labels, with s2 before s10; each row's place among them)."""
    if column is None:
        return [""], np.zeros(len(table.rows), dtype=int)
    cells = table.cells(column)
    if "" in cells:
        table.fail(cells.index(""), column, "is empty")
    check_limit(table.source, len(set(cells)), SAMPLE_DAYS, "scenarios")

    def natural(label: str) -> tuple[list[str], str]:
        parts = re.split(r"([0-9]+)", normalize("NFC", label).casefold())
        return [part.zfill(20) if i % 2 else part for i, part in enumerate(parts)], label

    labels = sorted(set(cells), key=natural)
    place = {label: day for day, label in enumerate(labels)}
    return labels, np.array([place[cell] for cell in cells])


def _numbers(
    table: Table, columns: list[int], weight: int | None, days: np.ndarray
) -> tuple[Floats, Floats | None]:
    """([row, column] MW, [scenario] probability), which one row of a scenario suffices to give."""
    if weight is None:
        return table.numbers(columns), None
    cells = table.cells(weight)
    rows = [row for row, cell in enumerate(cells) if cell]
    stated = shares(table, weight, rows)
    probability = np.full(days.max() + 1, np.nan)
    probability[days[rows][::-1]] = stated[::-1]
    for index in np.flatnonzero((stated <= 0) | (stated > 1)):
        table.fail(rows[index], weight, f"must be above 0 and at most 1, not {stated[index]:g}")
    for index in np.flatnonzero(stated != probability[days[rows]]):
        earlier = probability[days[rows[index]]]
        cause = f"is {stated[index]:.9g}, but {earlier:.9g} in an earlier row of its scenario"
        table.fail(rows[index], weight, cause)
    for row in np.flatnonzero(np.isnan(probability[days]))[:1].tolist():
        table.fail(row, weight, "is empty in every row of this scenario")
    return table.numbers(columns), probability


def shares(table: Table, column: int, rows: Sequence[int]) -> Floats:
    """[row]; 25% is 0.25."""

    def fail(index: int, cause: str) -> NoReturn:
        table.fail(rows[index], column, cause)

    cells = [table.rows[row][column] for row in rows]
    bare = [cell.removesuffix("%").rstrip() for cell in cells]
    values = parse_numbers(bare, table.point_is_usual, fail)
    return values / [100 if cell.endswith("%") else 1 for cell in cells]


def _check_range(
    table: Table, columns: list[int], numbers: Floats, series: np.ndarray, case: Case
) -> None:
    buses, units = len(case.bus_names), case.system.renewables
    least = np.array([-LARGEST_LOAD] * buses + [0] * len(units))
    most = np.array([LARGEST_LOAD] * buses + [min(unit.capacity, LARGEST_LOAD) for unit in units])
    for row, c in np.argwhere((numbers < least[series]) | (numbers > most[series] + 1e-6))[:1]:
        n = np.broadcast_to(series, numbers.shape)[row, c]
        cause = f"is {numbers[row, c]:g}; it must be between {least[n]:g} and {most[n]:g} MW"
        table.fail(row, columns[c], cause)
    np.minimum(numbers, most[series], out=numbers)


def _resolution(table: Table, times: Times, hours: int) -> tuple[int, int]:
    """(steps, minutes of each)."""
    steps, last = int(times.steps.max()) + 1, int(times.steps.argmax())
    minutes = times.minutes or hours * 60 // steps
    if steps * minutes != hours * 60 or 60 % minutes:
        length = f" of {times.minutes} minutes" if times.minutes else ""
        table.fail(
            last,
            times.columns[0],
            f"the table ends with interval {steps}{length}, which does not fit the case's "
            f"{hours} hours",
        )
    return steps, minutes


def one_of_each(
    table: Table, places: np.ndarray, shape: tuple[int, ...], describe: Callable[..., str]
) -> np.ndarray:
    """The order that sorts `places` [row, column], the flat indices that must fill `shape`."""
    order = np.argsort(places, axis=None, kind="stable")
    ranked, rows = places.ravel()[order], order // places.shape[1]
    for index in np.flatnonzero(ranked[1:] == ranked[:-1])[:1]:
        what = describe(*np.unravel_index(ranked[index], shape))
        earlier = table.row_numbers[rows[index]]
        table.fail(rows[index + 1], None, f"{what} is given twice, first in row {earlier}")
    if len(ranked) < math.prod(shape):
        gap = int(np.argmax(np.append(ranked, -1) != np.arange(len(ranked) + 1)))
        near = gap - 1 if gap % shape[-1] or gap == len(ranked) else gap
        raise InputError(
            f"{table.source}: {describe(*np.unravel_index(gap, shape))} is missing (near row "
            f"{table.row_numbers[rows[near]]})"
        )
    return order
