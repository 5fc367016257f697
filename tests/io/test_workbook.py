import zipfile
from datetime import datetime

import pytest
from openpyxl import Workbook

from frp_decomp.errors import InputError
from frp_decomp.io.samples.making import read_sample
from frp_decomp.io.tables import workbook
from tests.io.tables import NET_LOAD, SETTINGS, WIDE, saved, two_buses

DAY = datetime(2024, 7, 6)
ROWS = [
    ["scenario", "interval start", "Zürich", 2],
    [2, DAY, 10.5, 20],
    [2, DAY.replace(hour=1), "11", -21.25],
    [],
    [10, DAY, 1200.5, 40],
    [10, DAY.replace(hour=1), 31, 41],
]
WITH_FORMULA = [*ROWS[:-1], [*ROWS[-1][:3], "=40+1"]]


def book(folder, **sheets):
    content = Workbook()
    for title, rows in sheets.items():
        sheet = content.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content.save(folder / "days.xlsx")
    return folder / "days.xlsx"


def with_cached_value(path, value):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            for empty in (b"<v />", b"<v/>", b"<v></v>"):
                data = data.replace(empty, b"<v>%d</v>" % value)
            archive.writestr(name, data)
    return path


def read(path):
    return read_sample(path, two_buses(second="2"), SETTINGS)


def test_a_workbook_gives_the_clean_result(tmp_path):
    sample = read(book(tmp_path, days=ROWS))
    assert (sample.net_load.tolist(), sample.warnings) == (NET_LOAD, [])


def test_other_sheets_are_named(tmp_path):
    path = book(tmp_path, notes=[["From the July study"]], days=ROWS)
    assert read(path).warnings == [f"{path}: the sheet 'notes' is not read"]
    with pytest.raises(InputError, match="the sheets 'old' and 'new' could both be the table"):
        read(book(tmp_path, old=ROWS, new=ROWS))


def test_a_formula_needs_its_saved_value(tmp_path):
    refusal = r"sheet 'days': row 6: the formula '=40\+1' has no saved value"
    with pytest.raises(InputError, match=refusal):
        read(book(tmp_path, days=WITH_FORMULA))
    with pytest.raises(InputError, match=refusal):
        read(with_cached_value(book(tmp_path, days=WITH_FORMULA), 0))
    path = with_cached_value(book(tmp_path, days=WITH_FORMULA), 41)
    assert read(path).net_load.tolist() == NET_LOAD


@pytest.mark.parametrize(
    ("name", "cause"), [("days.xlsx", "not a sound .xlsx"), ("days.xls", "save it as .xlsx")]
)
def test_what_is_no_workbook(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, WIDE, name))


@pytest.mark.parametrize(("limit", "what"), [("TABLE_BYTES", "unzipped"), ("TABLE_CELLS", "cells")])
def test_the_size_is_limited(tmp_path, monkeypatch, limit, what):
    monkeypatch.setattr(workbook, limit, 10)
    with pytest.raises(InputError, match=f"{what} are more than the limit of 10"):
        read(book(tmp_path, days=ROWS))
