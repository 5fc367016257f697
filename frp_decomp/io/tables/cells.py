"""Reading a CSV file, an Excel workbook or a Parquet file into a `Table`."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path
from statistics import median_low

import numpy as np

from frp_decomp.errors import InputError
from frp_decomp.io.tables.table import Column, Table, joined_key
from frp_decomp.io.tables.time.stamps import is_stamp
from frp_decomp.io.tables.workbook import Row, Uncalculated, read_sheets
from frp_decomp.io.text import PARQUET, kind_of_file, read_text
from frp_decomp.limits import TABLE, TABLE_COLUMNS, TableLimits, check_limit

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_DELIMITERS = "\t;|,"  # the comma last: it may be a decimal mark
_HEAD = 50  # rows in which the header is looked for
_LARGE = 2**21  # characters from which pyarrow repays its import
_CHUNK_CELLS = 200_000

_Body = tuple[list[Column], np.ndarray]  # the columns, and the numbers of their rows


def read_table(
    path: Path,
    headers: Collection[str] = (),
    *,
    names: Collection[str] = (),
    limits: TableLimits = TABLE,
) -> Table:
    """The table at `path`, within `limits`. Pass on its `warnings`.

    `headers` are some that it may have: they tell its header from a title above it. `names` that
    it may hold help to guess a code page.
    """
    keys, suffix = set(map(joined_key, headers)) - {""}, path.suffix.lower()
    if kind_of_file(path) == PARQUET:
        from frp_decomp.io.tables.arrow import read_parquet

        return _without_blanks(read_parquet(path, limits))
    if suffix in _OTHER_SPREADSHEETS:
        raise InputError(f"{path}: {suffix} files are not read; save it as .xlsx or as CSV")
    if suffix in WORKBOOK_SUFFIXES:
        return _read_workbook(path, keys)
    warnings: list[str] = []
    wanted = "a table, which is CSV, Parquet, or a workbook named .xlsx"
    text = read_text(path, warnings, names=names, limit=limits.bytes, wanted=wanted)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: is a binary file, with a zero byte in line {line}, not {wanted}")
    if stated := re.match(r'\s*"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        delimiter, text = stated[1], "\n" * stated[0].count("\n") + text[stated.end() :]
    else:
        delimiter = _delimiter(text, keys)
    lines = text.count("\n")
    check_limit(str(path), lines, limits.rows, "rows")
    check_limit(str(path), lines + text.count(delimiter), limits.cells, "cells")

    def at_once(first_row: int, width: int) -> _Body | None:
        if len(text) < _LARGE:
            return None
        from frp_decomp.io.tables.arrow import csv_columns

        check_limit(str(path), (lines - first_row) * width, limits.cells, "cells")
        body = text[sum(map(len, islice(_lines(text), first_row - 1))) :].encode()
        columns = csv_columns(body, delimiter, width)
        return (columns, first_row + np.arange(len(columns[0].codes))) if columns else None

    rows = _csv_rows(path, text, delimiter)
    return _table(str(path), rows, keys, warnings, delimiter == ",", limits, at_once)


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
    return _table(source, iter(sheets[title]), keys, warnings, True, TABLE)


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
    heads = [cells[:TABLE_COLUMNS] for _, cells in rows]
    return max(
        ((len(keys & set(map(joined_key, cells))), sum(map(bool, cells))) for cells in heads),
        default=(0, 0),
    )


def _header_index(head: list[Row], keys: set[str]) -> int:
    fits = [_fit([row], keys) for row in head]
    # A line such as "Scenario, high" above a wide table has a known header, but few cells.
    usual = median_low(filled for _, filled in fits)
    if max(fits)[0]:
        return max(range(len(head)), key=lambda i: (fits[i][0] > 0, fits[i][1] >= usual, fits[i]))
    index = next(index for index, (_, filled) in enumerate(fits) if filled >= usual)
    # pandas leaves the header of its index empty, so the header has one cell less.
    if index:
        columns = zip_longest(head[index - 1][1], head[index][1], fillvalue="")
        unnamed = [cell for header, cell in columns if cell and not header]
        if len(unnamed) == 1 and is_stamp(unnamed[0]):
            return index - 1
    return index


def _table(
    source: str,
    rows: Iterator[Row],
    keys: set[str],
    warnings: list[str],
    point_is_usual: bool,
    limits: TableLimits,
    at_once: Callable[[int, int], _Body | None] | None = None,
) -> Table:
    """`at_once` may read the body faster, given the number of its first row and its width."""
    head = list(islice(rows, _HEAD))
    if not head:
        raise InputError(f"{source}: is empty")
    start = _header_index(head, keys)
    header_number, header = head[start]
    check_limit(f"{source}: row {header_number}", len(header), TABLE_COLUMNS, "columns")
    if start:
        title = " ".join(filter(None, head[0][1]))[:60]
        warnings.append(
            f"{source}: the header is row {header_number}; what is above it ({title!r}) is not read"
        )
    first = head[start + 1 :] or list(islice(rows, 1))
    if not first:
        raise InputError(f"{source}: has no rows below the header in row {header_number}")
    body = at_once(first[0][0], len(header)) if at_once else None
    body = body or _row_by_row(source, chain(first, rows), len(header), point_is_usual, limits)
    return _without_blanks(Table(source, header, header_number, *body, warnings, point_is_usual))


def _row_by_row(
    source: str, rows: Iterator[Row], width: int, point_is_usual: bool, limits: TableLimits
) -> _Body:
    seen: list[dict[str, int]] = [{} for _ in range(width)]
    codes: list[list[np.ndarray]] = [[] for _ in range(width)]
    numbers: list[int] = []
    while chunk := list(islice(rows, _CHUNK_CELLS // width)):
        check_limit(source, width * (len(numbers) + len(chunk)), limits.cells, "cells")
        for number, cells in chunk:
            numbers.append(number)
            if len(cells) != width:
                if any(cells[width:]):
                    raise InputError(
                        f"{source}: row {number}: has more cells than the header's {width}"
                        + "; a comma within a number or name needs quotes" * point_is_usual
                    )
                cells[:] = cells[:width] + [""] * (width - len(cells))
        by_column = zip(*(cells for _, cells in chunk), strict=True)
        for known, coded, texts in zip(seen, codes, by_column, strict=True):
            coded.append(np.array([known.setdefault(t, len(known)) for t in texts], np.int32))
    columns = [Column(list(k), np.concatenate(c)) for k, c in zip(seen, codes, strict=True)]
    return columns, np.array(numbers)


def _without_blanks(table: Table) -> Table:
    filled = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        filled |= column.codes != (column.texts.index("") if "" in column.texts else -1)
    if not filled.any():
        raise InputError(f"{table.source}: is empty")
    kept = [c for c, name in enumerate(table.header) if name or table.columns[c].texts != [""]]
    header, columns = [table.header[c] for c in kept], [table.columns[c] for c in kept]
    return replace(table, header=header, columns=columns).take(filled)
