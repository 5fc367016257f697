"""Each folder here is a run as a release stored it, less its report. They are never made anew."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import frp_decomp as frp
from frp_decomp.results.stored.arrays import flatten
from frp_decomp.results.stored.inputs import FORMAT_VERSION
from tests.command import frp_decomp, summary_in


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / f"format-{request.param}", tmp_path / "run")


def test_it_opens_whole(stored):
    result = frp.load_run(stored)
    assert result.summary == json.loads((stored / "summary.json").read_text())
    parts = {"suc": result.suc}
    for method in result.summary["methods"]:
        parts[f"day_ahead/{method}"] = result.day_ahead[method]
        parts[f"real_time/{method}"] = result.real_time[method]
        parts[f"settlement/{method}"] = result.settlements[method]
    for name, part in parts.items():
        with np.load(stored / f"{name}.npz") as file:
            for key in file:
                if key != "constraint_price":  # only the audit reads it
                    assert np.array_equal(flatten(part)[key], file[key]), (name, key)
    for path in stored.glob("*.csv"):
        table = pd.read_csv(path)
        opened = result.tables[path.stem][table.columns]
        pd.testing.assert_frame_equal(opened, table, check_dtype=False, obj=path.name)


def test_it_passes_the_audit(stored):
    assert frp.audit_run(stored).passed


def test_it_resumes_from_its_checkpoint(stored):
    before = summary_in(stored)
    (stored / "summary.json").unlink()
    further = [] if "own_methods" in before else ["--gap", 1e-6]  # that needs the rule's code
    frp_decomp("run", stored / "study.toml", "--out", stored, "--resume", *further)
    assert summary_in(stored)["suc"]["upper_bound"] == pytest.approx(before["suc"]["upper_bound"])
    assert (stored / "report.html").is_file()
