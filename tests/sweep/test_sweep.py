"""The command, called in this process to save its start-up."""

import csv
import json
import threading
from xml.etree import ElementTree

import pytest

import frp_decomp as frp
from frp_decomp.cli.commands import app
from frp_decomp.workflow.opening import new_job
from frp_decomp.workflow.sweep import run as running
from frp_decomp.workflow.sweep.folder import SweepFolder
from frp_decomp.workflow.sweep.plot import chart
from frp_decomp.workflow.sweep.table import collect
from tests.command import saved
from tests.systems import case_dict, unit

QUICK = ("--methods", "damc-wo", "--scenarios", 1, "--intervals-per-hour", 1)
pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "sweep"


@pytest.fixture
def sweep(case_file, out):
    def call(*arguments, case=case_file):
        words = ("sweep", case, "--out", out, *QUICK, *arguments)
        app([str(word) for word in words], standalone_mode=False)

    return call


@pytest.fixture
def no_plot(monkeypatch):
    monkeypatch.setattr("frp_decomp.workflow.sweep.plot.save_plot", lambda *_: None)


def table(out):
    return list(csv.DictReader((out / "sweep.csv").read_text().splitlines()))


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_a_case_option_is_varied_and_the_days_are_averaged(
    sweep, out, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    names = ["in/../=$low$.csv", "=<b>,high.csv"]
    for name, load in zip(names, (10, 80), strict=True):
        (tmp_path / name).write_text(f"hour,b1\n1,{load}\n2,{load}\n")
    values = f'forecast-file={names[0]},"{names[1]}",default'
    sweep("--vary", values, "--vary", "realizations=1,3", "--sigma", 0)

    rows = table(out)
    assert [row["forecast_file"] for row in rows[::2]] == [names[0], f"'{names[1]}", "default"]
    assert [float(row["cost_usd_per_day"]) for row in rows] == [200, 200, 1600, 1600, 1000, 1000]
    assert [float(row["total_cost_usd"]) for row in rows] == [200, 600, 1600, 4800, 1000, 3000]
    assert {path.name for path in (out / "runs").iterdir()} == {row["run"] for row in rows}
    assert names[0] in "".join(ElementTree.parse(out / "sweep.svg").getroot().itertext())
    assert "6 of 6 runs are finished" in capsys.readouterr().out


@pytest.mark.usefixtures("no_plot")
def test_replications_are_the_studies_with_those_seeds(sweep, out, case_file, capsys):
    sweep("--vary", "sigma=0.2,0.1", "--seeds", "4-5", "--realizations", 3)
    costs = {}
    for row in table(out):
        sigma, seed = float(row["sigma"]), int(row["seed"])
        settings = frp.Settings(sigma=sigma, seed=seed, realizations=3, intervals_per_hour=1)
        energy = frp.make_realizations(frp.load_case(case_file), settings).net_load.sum()
        costs[sigma, seed] = 10 * energy / 3
        assert float(row["cost_usd_per_day"]) == pytest.approx(costs[sigma, seed])
    assert len(set(costs.values())) == 4

    means = [(costs[sigma, 4] + costs[sigma, 5]) / 2 for sigma in (0.1, 0.2)]
    assert f"{means[0]:,.0f}" in capsys.readouterr().out
    collected = collect(SweepFolder(out), plot=False)
    *each_seed, line, _ = chart(collected.axes, collected.rows, 4).panels[1].marks
    assert list(line.x) == [0.1, 0.2]
    assert list(line.y) == pytest.approx(means)
    assert [one.y[0] for one in each_seed] == pytest.approx([costs[0.1, 4], costs[0.1, 5]])


@pytest.mark.usefixtures("no_plot")
class TestResuming:
    def test_a_broken_sweep_keeps_its_runs_and_can_grow(self, sweep, out, monkeypatch):
        def fails_second(case, settings, *where, **how):
            if settings.seed == 2:
                raise frp.SolverError("out of order")
            return new_job(case, settings, *where, **how)

        with monkeypatch.context() as patch:
            patch.setattr(running, "new_job", fails_second)
            with pytest.raises(frp.SolverError):
                sweep("--seeds", "1-2")
        assert [row["seed"] for row in table(out)] == ["1"]
        before = stamps(out / "runs" / "seed-1")
        with pytest.raises(frp.InputError, match="already holds a sweep"):
            sweep("--seeds", "1-2")
        sweep("--seeds", "0-2", "--resume", "--threads", 2)
        assert [row["seed"] for row in table(out)] == ["0", "1", "2"]
        assert stamps(out / "runs" / "seed-1") == before

    def test_tasks_cannot_mix_different_studies(self, sweep, out, case_file):
        sweep("--seeds", "1-3", "--task", 3)
        before = stamps(out / "runs"), (out / "sweep.json").read_text(), table(out)
        for arguments, message in [
            (("--seeds", "1-3", "--sigma", 0.5), "--sigma was 0.01 and is 0.5"),
            (("--seeds", "0-3", "--sigma", 0.5), "--sigma was 0.01 and is 0.5"),
            (("--seeds", "1-2"), "without its run seed-3"),
        ]:
            with pytest.raises(frp.InputError, match=message):
                sweep(*arguments, "--task", 1)
        saved(case_dict([41, 60], [unit()]), case_file)
        with pytest.raises(frp.InputError, match="the case has changed"):
            sweep("--seeds", "1-3", "--task", 1)
        assert (stamps(out / "runs"), (out / "sweep.json").read_text(), table(out)) == before

    def test_later_runs_may_stop_sooner_and_the_table_says_so(self, sweep, out, capsys):
        sweep("--seeds", "1-3", "--task", 1)
        before = stamps(out / "runs" / "seed-1")
        sweep("--seeds", "1-3", "--task", 2, "--gap", 0.01, "--market-time-limit", 5)
        assert "seed-2: was solved with a looser --gap, --market-time" in capsys.readouterr().err
        with pytest.raises(frp.InputError, match=r"--gap was 0\.001 and is 0\.0005"):
            sweep("--seeds", "1-3", "--resume", "--gap", 0.0005)
        sweep("--seeds", "1-4", "--task", 4, "--market-gap", 0.02)
        sweep("--seeds", "1-4", "--task", 3)  # as a task of the first array would
        asked = ("asked_gap", "asked_market_gap", "asked_market_time_limit")
        assert [[float(row[column]) for column in asked] for row in table(out)] == [
            [0.001, 0.0001, 300],
            [0.01, 0.0001, 5],
            [0.001, 0.0001, 300],
            [0.001, 0.02, 300],
        ]
        assert stamps(out / "runs" / "seed-1") == before

    def test_a_replaced_run_is_left_out(self, sweep, out, case_file, capsys):
        sweep("--seeds", "1-2", "--task", 1)
        other = frp.Settings(methods=["damc-wo"], realizations=1, seed=1)
        frp.run_study(frp.load_case(case_file), other, out=out / "runs/seed-1", overwrite=True)
        sweep("--seeds", "1-2", "--task", 2)
        assert [row["seed"] for row in table(out)] == ["2"]
        assert "seed-1: left out" in capsys.readouterr().err

    def test_collecting_waits_for_another_task(self, sweep, out):
        sweep("--seeds", "1")
        (out / "sweep.csv").unlink()
        other = threading.Thread(target=collect, args=[SweepFolder(out)], kwargs={"plot": False})
        with SweepFolder(out).locked():
            other.start()
            other.join(0.3)
            assert not (out / "sweep.csv").exists()
        other.join()
        assert len(table(out)) == 1

    def test_a_damaged_plan_leads_nowhere(self, sweep, out):
        sweep("--seeds", "1")
        plan = json.loads((out / "sweep.json").read_text())
        plan["runs"] = {"../elsewhere": plan["runs"]["seed-1"]}
        saved(plan, out / "sweep.json")
        with pytest.raises(frp.InputError, match=r"sweep\.json: damaged"):
            sweep("--seeds", "1", "--resume")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--vary", "bid-file=default,absent.csv"), r"absent\.csv.*run with bid-file=absent\.csv"),
        (("--vary", "date=2020-07-06"), "--date: is for an RTS-GMLC folder"),
        (("--vary", "scenarios=2"), "--scenarios is both given and varied"),
        (("--seeds", "1", "--seed", 2), "--seed is both given and varied"),
        (("--seeds", "1-2", "--task", 0), "has the tasks 1-2, not 0"),
        (("--seeds", "1-2", "--task", 3), "has the tasks 1-2, not 3"),
    ],
)
def test_bad_input_is_refused_before_any_run(sweep, out, arguments, message):
    with pytest.raises(frp.InputError, match=message):
        sweep(*arguments)
    assert list(out.glob("[!.]*")) == []


def test_a_users_table_is_not_replaced(sweep, out):
    out.mkdir()
    (out / "sweep.csv").write_text("mine")
    with pytest.raises(frp.InputError, match=r"holds no sweep, but has sweep\.csv"):
        sweep("--seeds", "1", "--resume")
    assert (out / "sweep.csv").read_text() == "mine"


def test_the_list_numbers_the_tasks_and_writes_nothing(sweep, out, capsys):
    sweep("--vary", "profile=step,linear", "--seeds", "7", "--list")
    assert capsys.readouterr().out == "   1  profile=step, seed=7\n   2  profile=linear, seed=7\n"
    assert not out.exists()


@pytest.mark.usefixtures("no_plot")
def test_a_varied_value_overrides_a_study_file(sweep, case_file, out, capsys):
    study = case_file.with_name("study.toml")
    study.write_text('case = "case.json"\nsigma = 0.3\nrealizations = 2\nout = "other"\n')
    sweep("--vary", "sigma=0,default", case=study)
    assert capsys.readouterr().err.count("out, resume and overwrite are not used") == 1
    assert [frp.load_run(out / "runs" / row["run"]).settings.sigma for row in table(out)] == [
        0,
        0.3,
    ]
