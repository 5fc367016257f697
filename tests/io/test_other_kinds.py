"""A file that is no case is called by its kind."""

import gzip
import io
import json
import pickle
from pathlib import Path

import openpyxl
import pytest
import scipy.io

import frp_decomp
from frp_decomp import InputError, load_case

CASE = (Path(frp_decomp.__file__).parent / "io/built_in/ieee14.json").read_bytes()
RAW = b"0,   100.00, 33, 0, 1, 60.00     / PSS(R)E-33.0\ntitle\n\n1,'A', 138.0,3\n"


def written(save):
    save(file := io.BytesIO())
    return file.getvalue()


def keyed(*keys):
    return json.dumps({key: {} for key in keys}).encode()


KINDS = {
    "grid.raw": (RAW, "a PSS/E case.*psse2mpc"),
    "grid.txt": (RAW, "a PSS/E case"),
    "grid.gz": (gzip.compress(RAW), "a PSS/E case"),
    "grid.rawx": (b'{"network": {"caseid": {}}}', "a PSS/E case"),
    "net.json": (keyed("_module", "_class", "_object"), "a pandapower network.*pypsa.md"),
    "pm.json": (keyed("bus", "gen", "branch", "baseMVA", "per_unit"), "a PowerModels.jl network"),
    "case.mat": (written(lambda f: scipy.io.savemat(f, {"mpc": 1})), r"a MATLAB .mat.*savecase"),
    "case.xlsx": (written(openpyxl.Workbook().save), "an Excel workbook"),
    "net.p": (pickle.dumps({}), "a Python pickle"),
    "load.csv": (b"hour,b1\n1,5\n", "a CSV table.*--forecast-file"),
    "load.txt": ("hour\tb1\n1\t5\n".encode("utf-16"), "a CSV table"),
    "case9.txt": (b"function mpc = case9\n", r"a MATPOWER case.*must end in \.m"),
    "page.json": (b"\n<!DOCTYPE html>\n<html>", "a web page"),
    "old.dat": (b"set Buses := b1 ;\n", "a Pyomo data file"),
}


@pytest.mark.parametrize("name", KINDS)
def test_the_kind_is_named(tmp_path, name):
    content, words = KINDS[name]
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: is {words}"):
        load_case(tmp_path / name)


@pytest.mark.parametrize("name", ["summary.json", "run.json"])
def test_the_files_of_a_run(name):
    with pytest.raises(InputError, match=r"of a run.*study\.toml"):
        load_case(Path(__file__).parents[1] / "stored/format-1" / name)


def test_one_table_of_a_folder(tmp_path):
    (tmp_path / "buses.csv").write_text("name\na\n")
    with pytest.raises(InputError, match=r"one table of a PyPSA network.*name its folder"):
        load_case(tmp_path / "buses.csv")


def test_a_case_is_read_under_any_name_and_a_broken_one_is_called_broken(tmp_path):
    (tmp_path / "case.raw").write_bytes(CASE)
    assert len(load_case(tmp_path / "case.raw").bus_names) == 14
    (tmp_path / "case.csv").write_bytes(CASE[:500])
    with pytest.raises(InputError, match="broken JSON"):
        load_case(tmp_path / "case.csv")


def test_a_folder_of_scenarios_may_hold_a_table_of_buses(tmp_path):
    (tmp_path / "s1.json").write_bytes(CASE)
    (tmp_path / "buses.csv").write_text("name\na\n")
    assert len(load_case(tmp_path).bus_names) == 14
