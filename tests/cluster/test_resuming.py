"""What --resume accepts, refuses and leaves alone."""

import errno
import fcntl
import json
import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from frp_decomp import InputError, Settings, load_case, run_study
from tests.cluster.jobs import assert_same_totals
from tests.command import frp_decomp, saved, summary_in

OPTIONS = {"scenarios": 7, "realizations": 11, "clusters": 2, "intervals_per_hour": 2}
OPTIONS |= {"sigma": 0.1, "gap": 1e-6}


@pytest.fixture
def run(case_file, tmp_path):
    out = tmp_path / "run"

    def resume(case=case_file, **changes):
        return run_study(load_case(case), Settings(**OPTIONS | changes), out=out, resume=True)

    return SimpleNamespace(out=out, resume=resume)


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}


def test_an_empty_folder_starts_afresh(run, unbroken):
    run.out.mkdir()
    run.resume()
    assert_same_totals(run.out, unbroken.folder)


@pytest.mark.parametrize(
    "left",
    [["run.json.partial"], ["run.json"], ["run.json", "case.json", "scenarios.npz.partial"]],
)
def test_a_job_killed_before_its_first_round_starts_afresh(run, unbroken, left):
    run.out.mkdir()
    for name in left:
        whole = (unbroken.folder / name.removesuffix(".partial")).read_bytes()
        (run.out / name).write_bytes(whole[:50] if name.endswith(".partial") else whole)
    run.resume()
    assert_same_totals(run.out, unbroken.folder)
    assert not list(run.out.rglob("*.partial"))


def test_a_finished_run_is_left_as_it_is(run, study, unbroken):
    shutil.copytree(unbroken.folder, run.out)
    before = snapshot(run.out)
    done = frp_decomp("run", *study, "--out", run.out, "--resume", "--threads", 2, ranks=2)
    assert f"{summary_in(run.out)['methods']['damc']['total_cost']:,.0f}" in done.stdout
    assert snapshot(run.out) == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "--seed was 0 and is 1"),
        ({"scenarios": 8}, "--scenarios was 7 and is 8"),
        ({"realizations": 12}, "--realizations was 11 and is 12"),
        ({"sigma": 0.2, "suc": "cuts"}, "--sigma was 0.1 and is 0.2; --suc was ph and is cuts"),
        ({"bid_factor": 1.1}, "--bid-factor was 1.0 and is 1.1"),
        ({"methods": ["damc"]}, "--methods was damc,damc-nf,damc-95,damc-wo and is damc"),
        ({"market_gap": 1e-7}, "--market-gap was 1e-06 and is 1e-07"),
        ({"market_time_limit": 400}, "--market-time-limit was 300.0 and is 400.0"),
    ],
)
def test_a_changed_setting_is_refused_by_name(run, unbroken, change, cause):
    shutil.copytree(unbroken.folder, run.out)
    (run.out / "summary.json").unlink()
    before = snapshot(run.out)
    with pytest.raises(InputError, match=f"cannot resume: {cause}"):
        run.resume(**change)
    assert snapshot(run.out) == before


def test_a_case_is_known_by_its_content(run, unbroken, case_file, tmp_path):
    shutil.copytree(unbroken.folder, run.out)
    case = json.loads(case_file.read_text())
    run.resume(saved(case, tmp_path / "moved.json"))
    case["Generators"]["g1"]["Ramp up limit (MW)"] += 0.001
    with pytest.raises(InputError, match="cannot resume: the case has changed"):
        run.resume(saved(case, tmp_path / "moved.json"))


@pytest.mark.parametrize("sample", ["scenario", "realization"])
def test_a_changed_sample_is_refused(run, unbroken, tmp_path, sample):
    path = shutil.copy(unbroken.folder / f"{sample}s.npz", tmp_path)
    options = {f"{sample}_file": path, "methods": ["damc-wo"]}
    run.resume(**options)
    with np.load(path) as archive:
        arrays = dict(archive)
    arrays["net_load"][-1, -1, -1] += 0.001
    np.savez(path, **arrays)
    with pytest.raises(InputError, match=f"cannot resume: the {sample}s have changed"):
        run.resume(**options)


@pytest.mark.parametrize("suc", ["ph", "cuts", "ef"])
@pytest.mark.parametrize(
    ("first", "then", "status"),
    [({"gap": 0.2}, {}, "optimal"), ({"time_limit": 1e-6}, {"time_limit": 600}, "time_limit")],
)
def test_asking_for_more_continues(run, unbroken, suc, first, then, status):
    early = run.resume(suc=suc, **first)
    about, optimum = summary_in(run.out)["suc"], summary_in(unbroken.folder)["suc"]["upper_bound"]
    assert about["status"] == status
    assert about["lower_bound"] <= optimum <= about["upper_bound"] * (1 + 1e-9)
    assert about["gap"] == pytest.approx(1 - about["lower_bound"] / about["upper_bound"])
    assert about["gap"] > 1e-6
    assert all(totals["total_cost"] > 0 for totals in summary_in(run.out)["methods"].values())
    warnings = summary_in(run.out)["warnings"]
    assert any("time limit" in warning for warning in warnings) == (status == "time_limit")

    late = run.resume(suc=suc, **then)
    assert late.suc.history[: len(early.suc.history)] == early.suc.history
    assert_same_totals(run.out, unbroken.folder)
    assert not any("time limit" in warning for warning in summary_in(run.out)["warnings"])


@pytest.mark.filterwarnings("ignore:flock")
def test_a_file_system_without_locks_is_refused(run, monkeypatch):
    """A marker file in place of the lock would outlive a killed job."""

    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", missing)
    with pytest.raises(InputError, match="its file system has no locks"):
        run.resume(methods=["damc-wo"])
