"""A CSV file or an Excel workbook as a header and rows of text."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import median_low
from typing import NoReturn
from unicodedata import normalize

from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.tables.numbers import parse_numbers
from frp_decomp.io.tables.workbook import Row, Uncalculated, read_sheets
from frp_decomp.io.text import read_text
from frp_decomp.limits import TABLE_BYTES, TABLE_CELLS, TABLE_ROWS, check_limit

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_DELIMITERS = "\t;|,"  # the comma last: it may be a decimal mark
_HEAD = 50  # rows in which the header is looked for
_COLUMNS = 16_384


def header_key(name: str) -> str:
    """What is compared of a header: not its letter case, nor its spaces and underscores."""
    return re.sub(r"[\s_]+", " ", normalize("NFKC", name).casefold()).strip()


@dataclass(frozen=True)
class Table:
    """A user's table, with cells stripped. Rows count from 0, and are as long as the header."""

    source: str  # the file, and the sheet of a workbook
    header: list[str]
    header_number: int
    rows: list[tuple[str, ...]]
    row_numbers: list[int]  # as an editor or a spreadsheet shows them
    warnings: list[str]
    point_is_usual: bool  # false where the delimiter leaves room for decimal commas

    def find(self, *names: str) -> int | None:
        """The column with one of these headers."""
        keys = set(map(header_key, names))
        found = [column for column, name in enumerate(self.header) if header_key(name) in keys]
        if len(found) > 1:
            first, second = (self.header[column] for column in found[:2])
            self.fail_header(f"the columns {first!r} and {second!r} mean the same; keep one")
        return found[0] if found else None

    def column(self, *names: str) -> int:
        found = self.find(*names)
        if found is None:
            self.fail_header(f"the column {names[0]!r} is missing")
        return found

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, columns: Sequence[int], rows: Sequence[int] | None = None) -> Floats:
        """[row, column], all finite. Cells that are asked for together share a decimal mark."""
        chosen = range(len(self.rows)) if rows is None else rows

        def fail(index: int, cause: str) -> NoReturn:
            self.fail(chosen[index // len(columns)], columns[index % len(columns)], cause)

        cells = [self.rows[row][column] for row in chosen for column in columns]
        return parse_numbers(cells, self.point_is_usual, fail).reshape(len(chosen), len(columns))

    def where(self, row: int, column: int | None = None) -> str:
        place = "" if column is None else f", column {self.header[column]!r}"
        return f"{self.source}: row {self.row_numbers[row]}{place}"

    def fail(self, row: int, column: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(row, column)}: {cause}")

    def fail_header(self, cause: str) -> NoReturn:
        raise InputError(f"{self.source}: row {self.header_number}: {cause}")


def read_table(path: Path, headers: Collection[str] = (), *, names: Collection[str] = ()) -> Table:
    """`headers` are some that the table may have: they tell its header from a title above it.

    `names` that it may hold help to guess a code page. Pass on the table's `warnings`.
    """
    keys, suffix = set(map(header_key, headers)), path.suffix.lower()
    if suffix in _OTHER_SPREADSHEETS:
        raise InputError(f"{path}: {suffix} files are not read; save it as .xlsx or as CSV")
    if suffix in WORKBOOK_SUFFIXES:
        return _read_workbook(path, keys)
    warnings: list[str] = []
    text = read_text(path, warnings, names=names, limit=TABLE_BYTES)
    if "\0" in text:
        raise InputError(f"{path}: not a text file; a table is CSV, or a workbook named .xlsx")
    if stated := re.match(r'\s*"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        delimiter, text = stated[1], "\n" * stated[0].count("\n") + text[stated.end() :]
    else:
        delimiter = _delimiter(text, keys)
    lines = text.count("\n")
    check_limit(str(path), lines, TABLE_ROWS, "rows")
    check_limit(str(path), lines + text.count(delimiter), TABLE_CELLS, "cells")
    return _table(str(path), _csv_rows(path, text, delimiter), keys, warnings, delimiter == ",")


def _read_workbook(path: Path, keys: set[str]) -> Table:
    sheets = read_sheets(path)
    if not sheets:
        raise InputError(f"{path}: is empty")
    fitting = [title for title, rows in sheets.items() if _fit(rows[:_HEAD], keys)[0]]
    title, *rivals = fitting or sheets
    if rivals:
        raise InputError(
            f"{path}: the sheets {title!r} and {rivals[0]!r} could both be the table; keep one"
        )
    source = f"{path}: sheet {title!r}"
    for number, cells in sheets[title]:
        if Uncalculated in map(type, cells):
            formula = next(cell for cell in cells if isinstance(cell, Uncalculated))
            raise InputError(
                f"{source}: row {number}: the formula {formula[:40]!r} has no saved value; open "
                "the workbook in a spreadsheet and save it"
            )
    warnings = [f"{path}: the sheet {other!r} is not read" for other in sheets if other != title]
    return _table(source, iter(sheets[title]), keys, warnings, True)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _csv_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    number = 1
    try:
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                yield number, cells
            number = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}: row {number}: broken CSV; is a quote open? ({error})") from None


def _delimiter(text: str, keys: set[str]) -> str:
    head = list(islice(filter(str.strip, _lines(text[: 2**21])), _HEAD))

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [(0, [cell.strip(' "\n') for cell in line.split(delimiter)]) for line in head]
        fit = _fit(rows, keys)
        return fit if fit[0] else (0, 2 * sum(delimiter in line for line in head) > len(head))

    return max(_DELIMITERS, key=merit)


def _fit(rows: Sequence[Row], keys: set[str]) -> tuple[int, int]:
    """Of the row most like the header: its known headers, and its cells."""
    heads = [cells[:_COLUMNS] for _, cells in rows]
    return max(
        ((len(keys & set(map(header_key, cells))), sum(map(bool, cells))) for cells in heads),
        default=(0, 0),
    )


def _header_index(head: list[Row], keys: set[str]) -> int:
    fits = [_fit([row], keys) for row in head]
    # A line such as "Scenario, high" above a wide table has a known header, but few cells.
    usual = median_low(filled for _, filled in fits)
    if max(fits)[0]:
        return max(range(len(head)), key=lambda i: (fits[i][0] > 0, fits[i][1] >= usual, fits[i]))
    return next(index for index, (_, filled) in enumerate(fits) if filled >= usual)


def _table(
    source: str, rows: Iterator[Row], keys: set[str], warnings: list[str], point_is_usual: bool
) -> Table:
    head = list(islice(rows, _HEAD))
    if not head:
        raise InputError(f"{source}: is empty")
    start = _header_index(head, keys)
    header_number, header = head[start]
    check_limit(f"{source}: row {header_number}", len(header), _COLUMNS, "columns")
    if start:
        title = " ".join(filter(None, head[0][1]))[:60]
        warnings.append(
            f"{source}: the header is row {header_number}; what is above it ({title!r}) is not read"
        )
    body: list[tuple[str, ...]] = []
    width, numbers = len(header), []
    for part in (head[start + 1 :], rows):
        for number, cells in part:
            if len(cells) != width:
                if any(cells[width:]):
                    raise InputError(
                        f"{source}: row {number}: has more cells than the header's {width}"
                        + "; a comma within a number or name needs quotes" * point_is_usual
                    )
                check_limit(source, width * len(body), TABLE_CELLS, "cells")
                cells = cells[:width] + [""] * (width - len(cells))
            body.append(tuple(cells))
            numbers.append(number)
    if not body:
        raise InputError(f"{source}: has no rows below the header in row {header_number}")
    kept = [c for c in range(width) if header[c] or any(row[c] for row in body)]
    if len(kept) < width:
        header, body = [header[c] for c in kept], [tuple(row[c] for c in kept) for row in body]
    return Table(source, header, header_number, body, numbers, warnings, point_is_usual)
