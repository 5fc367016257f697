"""The examples of docs/own-rule.md, and what they give."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from tests.rules.studies import assert_audited

ROOT = Path(__file__).parents[2]
BLOCKS = re.findall(r"```python\n(.*?)```", (ROOT / "docs/own-rule.md").read_text(), re.DOTALL)
UNITS = json.loads((ROOT / "frp_decomp/io/built_in/ieee14.json").read_text())["Generators"]


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    names = {"folder": tmp_path_factory.mktemp("manual")}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(names["folder"])
        exec("\n".join(BLOCKS), names)
    return names


@pytest.mark.parametrize("start", ["def quantile(", "def cap("])
def test_a_task_takes_at_most_five_lines(start):
    (block,) = (block for block in BLOCKS if block.startswith(start))
    assert "run_study" in block
    assert len([line for line in block.splitlines() if line]) <= 5


def test_the_quantile_rule(names):
    result = names["q90"]
    hourly = frp.make_scenarios(result.case, names["settings"]).net_load.sum(axis=1)
    hourly = sum(hourly[:, quarter::4] for quarter in range(4)) / 4
    ramps = np.sort(hourly[:, 1:] - hourly[:, :-1], axis=0)
    # Of 20 ramps, the quantiles lie 0.1 · 19 places from either end.
    up, down = 0.9 * ramps[17] + 0.1 * ramps[18], -(0.1 * ramps[1] + 0.9 * ramps[2])
    assert result.day_ahead["q90"].frp_requirement == approx(np.array([[*up, 0], [*down, 0]]))
    assert list(result.comparison.index) == ["damc", "q90"]


def test_the_cap(names):
    result, coal = names["capped"], list(UNITS).index("coal2")
    free, capped = result.day_ahead["damc-wo"], result.day_ahead["cap"]
    assert free.output[coal].sum() > 2500
    assert capped.output[coal].sum() == approx(2400)
    assert capped.output.sum(axis=0) == approx(result.case.load.sum(axis=0))
    assert capped.cost > free.cost
    assert result.suc is None


def test_half_and_attainable(names):
    result = names["stormy"]
    damc, half, attainable = result.day_ahead.values()
    assert half.frp_requirement == approx(damc.frp_requirement / 2)
    assert (half.commitment >= result.suc.commitment).all()
    assert half.cost <= damc.cost * 1.0001
    assert attainable.frp_shortfall == approx(0, abs=1e-6)
    assert (attainable.frp_requirement <= names["q90"].day_ahead["q90"].frp_requirement).all()


def test_the_stored_run(names):
    folder = names["folder"] / "mine"
    assert_audited(folder)
    with np.load(folder / "realizations.npz") as stored:
        assert np.array_equal(stored["net_load"], names["other"].net_load)
    for resumed in (names["again"], names["without_code"], frp.load_run(folder)):
        assert resumed.comparison.equals(names["stormy"].comparison)
