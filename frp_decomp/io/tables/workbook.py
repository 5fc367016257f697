"""The cells of an Excel workbook's sheets, as text."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, timedelta
from itertools import repeat
from pathlib import Path
from typing import Any

from frp_decomp.errors import InputError
from frp_decomp.io.text import WORKBOOK, ZIP, kind_of_file
from frp_decomp.limits import FILE_BYTES, TABLE_BYTES, TABLE_CELLS, TABLE_ROWS, check_limit

Row = tuple[int, list[str]]  # the number that a spreadsheet shows, and the cells
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_PART_BYTES = FILE_BYTES // 4  # of XML that openpyxl does not stream, such as the styles


class Uncalculated(str):
    """A formula that was saved without its value."""


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """The rows with something in them, of each sheet that has any."""
    if (kind := kind_of_file(path)) not in (None, WORKBOOK, ZIP):
        raise InputError(f"{path}: is {kind}, not the .xlsx workbook that its name says")
    with _failures(path):
        has_formulas, stale = _inspect(path)
        rows = _rows(path, cached=True)
        formulas = _rows(path, cached=False) if has_formulas else repeat(("", 0, ()))
        sheets: dict[str, list[Row]] = {}
        for (title, number, row), (_, _, written) in zip(rows, formulas, strict=has_formulas):
            cells = [cell_text(_value(cell)) for cell in row]
            for column, cell in enumerate(written):
                if cell.data_type == "f" and not _has_value(row[column], stale):
                    cells[column] = Uncalculated(getattr(cell.value, "text", cell.value) or "=")
            if any(cells):
                sheets.setdefault(title, []).append((number, cells))
    return sheets


def _has_value(cell: Any, stale: bool) -> bool:
    """XlsxWriter saves 0 for each formula, and asks the spreadsheet to calculate on opening."""
    if cell.value is None:
        return cell.data_type == "str"  # the empty text
    return not (stale and cell.value == 0)


def _rows(path: Path, cached: bool) -> Iterator[tuple[str, int, tuple[Any, ...]]]:
    from openpyxl import load_workbook

    cells = 0
    with (
        path.open("rb") as file,
        closing(load_workbook(file, read_only=True, data_only=cached, keep_links=False)) as book,
    ):
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state too small a range
            for number, row in enumerate(sheet.iter_rows(), 1):
                cells += len(row) or 1
                if number > TABLE_ROWS or cells > TABLE_CELLS:
                    check_limit(str(path), number, TABLE_ROWS, "rows")
                    check_limit(str(path), cells, TABLE_CELLS, "cells")
                yield sheet.title, number, row


def _inspect(path: Path) -> tuple[bool, bool]:
    """Checks the sizes, and tells whether there are formulas and whether they await calculation."""
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        size = sum(part.file_size for part in parts)
        check_limit(str(path), size, TABLE_BYTES, "bytes when unzipped")
        has_formulas = stale = False
        for part in parts:
            if re.search(r"worksheets/[^/]+\.xml$", part.filename):
                has_formulas = has_formulas or bool(_FORMULA.search(archive.read(part)))
            elif part.filename.endswith((".xml", ".rels")) and "calcChain" not in part.filename:
                check_limit(f"{path}: {part.filename}", part.file_size, _PART_BYTES, "bytes")
                if part.filename.endswith("workbook.xml"):
                    stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(part)))
    return has_formulas, stale


def _value(cell: Any) -> Any:
    """24:00 in the format h:mm is stored as a whole day, which openpyxl takes for a date."""
    value = cell.value
    if not isinstance(value, datetime) or value.year not in (1900, 1904) or value.month > 1:
        return value
    if re.search("[dy]", re.sub(r"\[.*?\]", "", cell.number_format.lower())):
        return value
    return value - (datetime(1899, 12, 31) if value.year == 1900 else datetime(1904, 1, 1))


def cell_text(value: Any) -> str:
    """A cell's `value` as a CSV file would have it."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta):  # 24:00 in a column of times
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip()


@contextmanager
def _failures(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        raise InputError(
            f"{path}: not a sound .xlsx workbook ({error}); save it again, with no password"
        ) from None
