"""A run of format 1 that goes on under today's rules holds results of both."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import frp_decomp as frp
from tests.audit.conftest import SavedRun
from tests.systems import case_dict, unit

AFTER_REAL_TIME = ["summary.json"]
AMONG_THE_MARKETS = [*AFTER_REAL_TIME, "day_ahead.json", "day_ahead/damc-given.npz"]
AFTER_THE_PASS = [*AMONG_THE_MARKETS, "day_ahead/damc.npz"]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "run")


@pytest.mark.parametrize("missing", [AFTER_REAL_TIME, AMONG_THE_MARKETS, AFTER_THE_PASS])
def test_it_passes_the_audit_wherever_it_was_stopped(folder, missing):
    settings = frp.load_run(folder).settings
    for name in missing:
        (folder / name).unlink()
    result = frp.run_study(frp.load_case(folder / "case.json"), settings, out=folder, resume=True)
    assert frp.audit_run(folder).violations == ()
    assert any(w.startswith("kept from an earlier release") for w in result.summary["warnings"])
    # In the first hour the served net load only falls.
    falls = 2 * np.diff(result.suc.served_net_load)[:, :2].max()
    assert falls < -1
    required = result.day_ahead["damc"].frp_requirement[0, 0]
    assert required == pytest.approx(falls if missing == AFTER_THE_PASS else 0)


def test_its_pieces_of_real_time_are_not_mixed_with_todays(folder):
    before = frp.load_run(folder)
    market = before.day_ahead["damc"]
    key = hashlib.sha256(market.commitment.tobytes() + market.storage_level.tobytes()).hexdigest()
    piece = f"checkpoint/real_time/{key[:16]}-0-2"
    (folder / piece).parent.mkdir()
    shutil.copy(folder / "real_time/damc.npz", folder / f"{piece}.npz")
    with SavedRun(folder).arrays(piece) as arrays:
        arrays["lmp"][:] = 0
    (folder / "summary.json").unlink()
    case = frp.load_case(folder / "case.json")
    result = frp.run_study(case, before.settings, out=folder, resume=True)
    assert result.real_time["damc"].lmp.any()


def test_only_a_market_of_the_first_rules_may_cut_its_requirement_at_0(folder):
    run = SavedRun(folder)
    with run.arrays("day_ahead/damc") as arrays:
        arrays["rules"] = 2
    assert run.caught("requirement", method="damc", direction="up", hour=1)


def test_its_comparison_has_the_day_ahead_shed_of_its_arrays(folder):
    with np.load(folder / "day_ahead/damc.npz") as arrays:
        shed = arrays["shed"].sum()
    assert frp.load_run(folder).comparison.loc["damc", "day_ahead_shed_mwh"] == pytest.approx(shed)


def test_a_run_that_began_with_the_earlier_default_frp_penalty_keeps_it(tmp_path):
    settings = frp.Settings(scenarios=1, realizations=1, methods="damc-95")
    began, given = (case_dict([50], [unit()], frp_penalty=penalty) for penalty in (3000, None))
    frp.run_study(frp.load_case(began), settings, out=tmp_path)
    (tmp_path / "summary.json").unlink()
    result = frp.run_study(frp.load_case(given), settings, out=tmp_path, resume=True)
    stored = json.loads((tmp_path / "case.json").read_text())["Parameters"]["FRP penalty ($/MW)"]
    assert result.case.system.frp_penalties == (stored,) == (3000,)
    assert any("keeps the FRP penalty of 3000" in w for w in result.summary["warnings"])
