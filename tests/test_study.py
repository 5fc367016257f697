"""The Python interface."""

import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import pytest

import frp_decomp as frp
from frp_decomp.io.ucjl.writer import ucjl_text
from tests.systems import random_case

ROOT = Path(__file__).parents[1]
SETTINGS = frp.Settings(scenarios=8, realizations=4, clusters=2, sigma=0.1)


def test_every_public_name_exists():
    assert all(getattr(frp, name) for name in frp.__all__)


def test_the_stages_alone_give_the_studys_result():
    case = frp.load_case(random_case(1))
    suc = frp.solve_suc(case, frp.make_scenarios(case, SETTINGS), SETTINGS)
    wanted = frp.suc_requirements(case, suc)
    market = frp.clear_day_ahead(case, SETTINGS, requirements=wanted, must_run=suc.commitment)
    days = frp.simulate_real_time(case, market, frp.make_realizations(case, SETTINGS), SETTINGS)
    paid, totals = frp.settle(case, market, days), frp.run_study(case, SETTINGS).comparison
    assert totals.loc["damc", "total_payment_usd"] == paid.payment.sum()
    assert totals.loc["damc", "total_cost_usd"] == paid.system_cost.sum()


def test_a_run_reads_back_as_it_was_returned(tmp_path):
    result = frp.run_study(frp.load_case(random_case(3)), SETTINGS, out=tmp_path)
    loaded = frp.load_run(tmp_path)
    assert (loaded.summary, loaded.settings) == (result.summary, result.settings)
    assert loaded.case.system == result.case.system
    assert np.array_equal(loaded.real_time["damc"].lmp, result.real_time["damc"].lmp)
    assert result.tables.keys() == {path.stem for path in tmp_path.glob("*.csv")}
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / f"{name}.csv"), table)

    (tmp_path / "real_time/damc.npz").write_bytes(b"PK")
    with pytest.raises(frp.InputError, match=r"damc\.npz: damaged"):
        frp.load_run(tmp_path)
    (tmp_path / "summary.json").unlink()
    with pytest.raises(frp.InputError, match="not finished"):
        frp.load_run(tmp_path)


def test_the_callers_own_highs_works_before_and_after():
    def own_solve(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.minimize(highs.addVariable(1, 2))
        return highs.getObjectiveValue()

    highspy.Highs.resetGlobalScheduler(True)
    assert own_solve(3) == 1
    frp.run_study(
        frp.load_case(random_case(1)), frp.Settings(scenarios=2, realizations=1, threads=2)
    )
    assert own_solve(4) == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_stored_case_reads_back_unchanged(tmp_path, seed):
    case = frp.load_case(random_case(seed))
    (tmp_path / "c.json").write_text(ucjl_text(case))
    again = frp.load_case(tmp_path / "c.json")
    assert (again.system, again.warnings) == (case.system, ())
    assert np.array_equal(again.load, case.load)


def test_the_built_in_cases_are_what_their_script_makes(shared, tmp_path):
    script = ROOT / "scripts/build_cases.py"
    subprocess.run([sys.executable, script, shared / "cases/pglib", tmp_path], check=True)
    for name in ("ieee14.json", "ieee118.json"):
        assert (tmp_path / name).read_text() == (ROOT / "frp_decomp/io/built_in" / name).read_text()


def test_lines_bind_on_ieee118(tmp_path):
    settings = frp.Settings(scenarios=5, realizations=1, methods="damc-wo", market_gap=0.002)
    result = frp.run_study(frp.load_case("ieee118"), settings, out=tmp_path)
    assert np.ptp(result.day_ahead["damc-wo"].lmp, axis=0).max() > 5
    assert frp.audit_run(tmp_path).passed
