"""Parquet, the fast reading of large CSV files, and files of other kinds."""

import gzip
import io
import pickle
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy.io import savemat

from frp_decomp import InputError, load_case
from frp_decomp.io.tables import cells
from frp_decomp.io.tables.cells import read_table
from frp_decomp.limits import TABLE
from tests.io.tables import flat_case, saved

TIMES = pd.date_range("2024-01-05", periods=2, freq="h")


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"A": [0.1, 7]}, TIMES),
        pd.DataFrame({"A": np.float32([0.1, 7])}, TIMES.tz_localize("US/Eastern").rename("Time")),
        pd.DataFrame({"A": [0.1, 7]}, pd.RangeIndex(1, 3, name="hour")),
        pd.DataFrame({"A": [7, 0.1], "hour": [2.0, 1.0], "tags": [[1], []], "none": None}, [5, 3]),
        pd.DataFrame({"start": TIMES - TIMES[0], "bus": pd.Categorical(["A"] * 2), "MW": [0.1, 7]}),
        pd.DataFrame({"date": TIMES.date, "time": TIMES.time, " A ": ["0.1", " 7"], "ok": True}),
    ],
)
def test_parquet_as_pandas_writes_it(tmp_path, frame):
    frame.to_parquet(tmp_path / "day.pq")
    assert load_case(flat_case(2), forecast_file=tmp_path / "day.pq").load.tolist() == [[0.1, 7]]


def test_a_fault_in_parquet_is_named(tmp_path):
    path = tmp_path / "day.parquet"
    pd.DataFrame({"hour": [1, 2], "A": [1, None]}).to_parquet(path)
    with pytest.raises(InputError, match="row 2, column 'A': is empty"):
        load_case(flat_case(2), forecast_file=path)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="not a sound Parquet file"):
        load_case(flat_case(2), forecast_file=path)


@pytest.mark.parametrize(
    ("limit", "cause"), [("rows", "100 rows"), ("cells", "200 cells"), ("bytes", "when unpacked")]
)
def test_parquet_is_limited_before_it_is_read(tmp_path, monkeypatch, limit, cause):
    parquet.write_table(pa.table({"hour": range(100), "A": range(100)}), tmp_path / "t.parquet")
    monkeypatch.setattr(parquet.ParquetFile, "read", None)
    with pytest.raises(InputError, match=f"{cause} are more than the limit of 99"):
        read_table(tmp_path / "t.parquet", limits=TABLE._replace(**{limit: 99}))


def test_texts_that_share_their_starts_count_in_full(tmp_path):
    texts = pa.table({"name": ["x" * 1000] * 1000})
    path = tmp_path / "t.parquet"
    parquet.write_table(texts, path, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY")
    with pytest.raises(InputError, match="bytes when unpacked"):
        read_table(path, limits=TABLE._replace(bytes=100_000))


@pytest.mark.parametrize("seed", range(40))
def test_a_large_file_reads_as_a_small_one(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    usual = ["1", " 2.5 ", "", "ü", '"a,b"', '"q""r"', "NA", "null", "\u00a0x", '"a"b']
    odd = [' "a,b"', '"two\nlines"', "1\n", "1,"][seed % 8 :][:1]
    rows = [",".join(rng.choice(usual, 3)) for _ in range(20)]
    path = saved(
        tmp_path, "\n".join(["title", "a,b,c", *rows, *(f"1,2,{c}" for c in odd), "1,2,3"])
    )
    small = read_table(path, "abc")
    monkeypatch.setattr(cells, "_LARGE", 0)
    large = read_table(path, "abc")
    assert (large.rows, large.row_numbers.tolist()) == (small.rows, small.row_numbers.tolist())
    assert [c.texts for c in large.columns] == [c.texts for c in small.columns]


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("day.csv", "hour,A")


KINDS = {
    "a MATLAB .mat file": lambda: written(lambda file: savemat(file, {"mpc": 1})),
    "a netCDF file": lambda: b"CDF\x01" + bytes(28),
    "an HDF5 or netCDF-4 file": lambda: b"\x89HDF\r\n\x1a\n" + bytes(99),
    "a zip archive": lambda: written(zipped),
    "a NumPy .npz archive": lambda: written(lambda file: np.savez(file, a=1)),
    "a PDF document": lambda: gzip.compress(b"%PDF-1.7\n%\xe2\xe3"),
    "an old Excel .xls workbook": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99),
    "an Excel workbook": lambda: written(pd.DataFrame({"a": [1]}).to_excel),
    "a Python pickle": lambda: pickle.dumps(list(range(9))),
    "a binary file": lambda: bytes([7, 200, 0, 255, 3, 0]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_of_another_kind_is_called_by_it(tmp_path, kind):
    path = saved(tmp_path, KINDS[kind](), "data")
    with pytest.raises(InputError, match=f"data: is {kind}.*not a table"):
        load_case(flat_case(2), forecast_file=path)
    with pytest.raises(
        InputError, match="netCDF or HDF5" if "netCDF" in kind else f"data: is {kind}"
    ):
        load_case(path)


def test_parquet_is_no_case(tmp_path):
    pd.DataFrame({"hour": [1]}).to_parquet(tmp_path / "case.parquet")
    with pytest.raises(InputError, match="is a Parquet file"):
        load_case(tmp_path / "case.parquet")
