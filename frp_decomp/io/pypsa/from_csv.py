"""The tables of a network in a folder of CSV files."""

import csv
import functools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NoReturn
from unicodedata import normalize

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.pypsa.cells import as_numbers, as_time
from frp_decomp.io.pypsa.frames import (
    MOST,
    Frame,
    Frames,
    Series,
    check_count,
    refuse_periods,
    refuse_scenarios,
)
from frp_decomp.io.text import read_text
from frp_decomp.phrases import some

_OWN_JSON = ("meta.json", "crs.json")
_WITHOUT_A_PART = ("network", "carriers", "shapes", "sub_networks", "investment_periods")


def is_network_folder(folder: Path) -> bool:
    """A folder of scenario files may hold one table of such a name by chance."""
    names = {path.name.lower() for path in _entries(folder)}
    tables = names & {"buses.csv", "generators.csv", "network.csv"}
    has_json = any(name.endswith((".json", ".json.gz")) for name in names - set(_OWN_JSON))
    return len(tables) > has_json and "run.json" not in names


def folder_files(folder: Path) -> list[Path]:
    return [
        path
        for path in _entries(folder)
        if path.suffix.lower() == ".csv" or path.name.lower() in _OWN_JSON
    ]


def csv_frames(folder: Path, warnings: list[str]) -> Frames:
    unread: dict[str, Path] = {}
    for path in folder_files(folder):
        if path.suffix.lower() == ".csv" and unread.setdefault(path.stem.lower(), path) != path:
            raise InputError(f"{path}: {unread[path.stem.lower()].name} is there too; keep one")
    if "buses" not in unread:
        raise InputError(f"{folder}: a PyPSA network needs buses.csv")
    if "scenarios" in unread:
        refuse_scenarios(str(folder))
    frames = {
        component: _static(unread.pop(component), component, warnings)
        if component in unread
        else Frame(str(folder / f"{component}.csv"))
        for component in MOST
    }
    if "period" in frames["snapshots"].columns:
        refuse_periods(str(folder))
    strays = []
    for stem, path in unread.items():
        component, _, attribute = stem.partition("-")
        if component not in MOST:
            strays += [path.name] * (component not in _WITHOUT_A_PART)
        elif attribute.endswith("-pw"):
            frames[component].curves[attribute[:-3]] = _curves(path, attribute[:-3], warnings)
        else:
            read = functools.partial(_series, path, frames["snapshots"], warnings)
            frames[component].series[attribute] = Series(str(path), read)
    if strays:
        warnings.append(f"{folder}: {some(strays)}: not read, as PyPSA has no such table")
    return frames


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


class _Sheet:
    """One CSV file. Its first row is the header, as names can look like any number below it."""

    def __init__(self, path: Path, warnings: list[str]) -> None:
        guesses: list[str] = []
        self.path, self.text = path, read_text(path, guesses, limit=limits.TABLE_BYTES)
        self.text = normalize("NFC", self.text)  # an accent has two encodings
        warnings += [guess for guess in guesses if guess not in warnings]
        if stated := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', self.text):
            self.delimiter, self.text = stated[1], self.text[stated.end() :]
        else:
            first = re.search(r"\S.*", self.text)
            unquoted = re.sub(r'"[^"]*"', "", first[0] if first else "")
            self.delimiter = max(",;\t|", key=("\t" * self.text.startswith("\t") + unquoted).count)
        lines = self.text.count("\n")
        limits.check_limit(str(path), lines, limits.TABLE_ROWS, "rows")
        cells = lines + self.text.count(self.delimiter)
        limits.check_limit(str(path), cells, limits.TABLE_CELLS, "cells")
        self._rows = self._filled_rows()
        self.header = next(self._rows, (0, []))[1]
        if not self.header:
            raise InputError(f"{path}: is empty")
        while len(self.header) > 1 and not self.header[-1]:
            self.header.pop()

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """(number, cells) of each row below the header."""
        width = len(self.header)
        for number, cells in self._rows:
            if len(cells) < width or any(cells[width:]):
                self.fail(
                    number, f"has {len(cells)} cells, but the first row, the header, has {width}"
                )
            yield number, cells[:width]

    def numbers(self, rows: Sequence[tuple[int, list[str]]]) -> Floats:
        """[column, row], without the first column."""
        width = len(self.header) - 1

        def fail(index: int, cause: str) -> NoReturn:
            column = self.header[1 + index % width]
            raise InputError(f"{self.path}: row {rows[index // width][0]}, {column!r}: {cause}")

        cells = [cell for _, row in rows for cell in row[1:]]
        return as_numbers(cells, self.delimiter == ",", fail).reshape(len(rows), width).T

    def refuse_repeats(self, names: Sequence[str]) -> None:
        for name, count in Counter(names).items():
            if count > 1:
                raise InputError(f"{self.path}: the column {name!r} appears twice")

    def fail(self, row: int, cause: str) -> NoReturn:
        raise InputError(f"{self.path}: row {row}: {cause}")

    def _filled_rows(self) -> Iterator[tuple[int, list[str]]]:
        lines = (line[0] for line in re.finditer(r".*\n|.+", self.text))
        try:
            reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
            for row in reader:
                if any(cells := [cell.strip() for cell in row]):
                    yield reader.line_num, cells
        except (csv.Error, ValueError) as error:
            raise InputError(f"{self.path}: broken CSV; is a quote open? ({error})") from None


def _static(path: Path, component: str, warnings: list[str]) -> Frame:
    sheet, rows = _Sheet(path, warnings), list[list[str]]()
    for _, cells in sheet.rows():
        rows.append(cells)
        check_count(str(path), component, len(rows))
    header = [title.lower().replace(" ", "_") for title in sheet.header]
    sheet.refuse_repeats(header)
    columns: dict[str, Sequence[str]] = {
        title: [row[index] for row in rows] for index, title in enumerate(header)
    }
    names = columns.pop("name" if "name" in columns else header[0])
    return Frame(str(path), names, columns, point_is_usual=sheet.delimiter == ",")


def _series(path: Path, snapshots: Frame, warnings: list[str], rows: range) -> dict[str, Floats]:
    """PyPSA goes by the order of the rows. A label that says otherwise is refused."""
    sheet, kept, count = _Sheet(path, warnings), [], 0
    sheet.refuse_repeats(sheet.header[1:])
    times = snapshots.columns.get("snapshot", snapshots.names)
    for count, (number, cells) in enumerate(sheet.rows(), start=1):
        if (index := count - 1) not in rows:
            continue
        kept.append((number, cells))
        if times and cells[0] not in (
            str(index),
            f"{index}.0",
            snapshots.names[index],
            times[index],
        ):
            time = as_time(cells[0])
            if time is None or time != as_time(times[index]):
                sheet.fail(number, f"is for {cells[0][:40]!r}, but that snapshot is {times[index]}")
    if count != max(len(times), 1):
        raise InputError(
            f"{path}: has {count} rows, but {Path(snapshots.place).name} "
            + (f"has {len(times)}" if times else "is missing or empty")
        )
    return dict(zip(sheet.header[1:], sheet.numbers(kept), strict=True))


def _curves(path: Path, attribute: str, warnings: list[str]) -> dict[str, Floats]:
    """Each element has two columns, and a second header tells its shares from its values."""
    sheet = _Sheet(path, warnings)
    rows = [row for row in sheet.rows() if any(row[1][1:])]
    axes = rows[0][1][1:] if rows else []
    pairs: dict[str, dict[bool, Floats]] = {}
    for name, axis, values in zip(sheet.header[1:], axes, sheet.numbers(rows[1:]), strict=False):
        pairs.setdefault(name, {})[axis == attribute] = values
    if not pairs or any(len(pair) != 2 for pair in pairs.values()):
        raise InputError(f"{path}: needs two columns for each element, one headed {attribute!r}")
    return {name: np.array([pair[False], pair[True]]) for name, pair in pairs.items()}
