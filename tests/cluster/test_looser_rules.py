"""Resuming with a wider gap or a shorter time limit, from each state of the folder."""

import json
import shutil
import tomllib

import pytest

import frp_decomp as frp
from frp_decomp.cli.commands import app
from frp_decomp.results.stored.folder import RunFolder
from tests.cluster.test_resuming import snapshot
from tests.command import summary_in

OPTIONS = {"scenarios": 7, "realizations": 2, "intervals_per_hour": 2, "sigma": 0.1}
OPTIONS |= {"suc": "cuts", "gap": 1e-6, "methods": "damc,damc-wo"}
RULES = ("gap", "time_limit", "market_gap", "market_time_limit")


class Heard(frp.Progress):
    def __init__(self):
        self.warnings = []

    def warning(self, text):
        self.warnings.append(text)


class Run:
    def __init__(self, case_file, out):
        self.case, self.out, self.heard = frp.load_case(case_file), out, Heard()

    def resume(self, **changes):
        settings = frp.Settings(**OPTIONS | changes)
        return frp.run_study(self.case, settings, out=self.out, resume=True, progress=self.heard)

    def stop_after(self, saving, **changes):
        """Runs until the folder's method of that name has returned once."""
        original = getattr(RunFolder, saving)

        def save_and_stop(*arguments):
            original(*arguments)
            raise KeyboardInterrupt

        with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(RunFolder, saving, save_and_stop)
            self.resume(**changes)

    def stamps(self, *names):
        return [(self.out / name).stat().st_mtime_ns for name in names]

    def stored_rules(self):
        """Of a finished run. Every file that has them must agree, and the audit must pass."""
        assert frp.audit_run(self.out).passed  # which holds run.json against summary.json
        study = tomllib.loads((self.out / "study.toml").read_text())
        rules = [summary_in(self.out)["settings"][option] for option in RULES]
        assert [study.get(option.replace("_", "-")) for option in RULES] == rules
        return rules


@pytest.fixture
def run(case_file, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "frp_decomp.workflow.job.Job.report", lambda *_: None
    )  # slower than these studies
    return Run(case_file, tmp_path / "run")


@pytest.mark.parametrize(
    ("change", "status", "rules"),
    [
        ({"gap": 0.9}, "optimal", [0.9, None, None, 300]),
        ({"time_limit": 1e-9}, "time_limit", [1e-6, 1e-9, None, 300]),
    ],
)
def test_an_unfinished_pass_goes_on_with_its_best_commitment(run, change, status, rules):
    run.stop_after("save_search")
    saved = RunFolder(run.out).search()
    assert 1e-6 < saved.gap < 0.9
    suc = run.resume(**change).suc
    assert (suc.status, list(suc.history)) == (status, saved.history)
    assert (suc.commitment == saved.incumbent).all()
    assert run.stored_rules() == rules
    assert run.resume().suc.gap <= 1e-6  # the first command takes the search up again
    assert run.stored_rules() == [1e-6, None, None, 300]


def test_a_finished_pass_keeps_its_rules_and_the_markets_take_the_wider_gap(run):
    run.stop_after("save_suc")
    before = run.stamps("suc.npz", "suc.json")
    run.resume(gap=0.01, time_limit=5)
    assert run.stamps("suc.npz", "suc.json") == before
    assert run.stored_rules() == [1e-6, None, 1e-4, 300]
    assert run.heard.warnings[:2] == [
        "--gap 0.01 has no effect on the stochastic pass, which is finished",
        "--time-limit 5 has no effect on the stochastic pass, which is finished",
    ]


@pytest.mark.parametrize("command", ["run", "clear"])
def test_cleared_markets_are_kept_and_the_others_take_the_new_rules(run, command):
    run.stop_after("save_market")
    before = run.stamps("suc.npz", "day_ahead/damc.npz")
    if command == "run":
        run.resume(market_gap=0.05, market_time_limit=7)
    else:
        looser = ["--market-gap", "0.05", "--market-time-limit", "7"]
        app(["clear", str(run.out), *looser], standalone_mode=False)
        app(["evaluate", str(run.out)], standalone_mode=False)
    assert run.stamps("suc.npz", "day_ahead/damc.npz") == before
    assert run.stored_rules() == [1e-6, None, 0.05, 7]
    first, second, *_ = json.loads((run.out / "run.json").read_text())["jobs"]
    assert [job["stopping_rules"]["market_gap"] for job in (first, second)] == [1e-6, 0.05]


def test_stricter_markets_are_accepted_only_while_none_is_cleared(run):
    run.stop_after("save_suc", market_gap=0.1)
    run.stop_after("save_market", market_gap=0.05)
    with pytest.raises(frp.InputError, match=r"was 0\.05 and is 0\.01\. .* clear --overwrite"):
        run.resume(market_gap=0.01)


def test_only_real_time_is_left_so_all_rules_stay(run):
    run.stop_after("save_piece")
    run.resume(gap=0.01, time_limit=5, market_gap=0.05, market_time_limit=7)
    assert run.stored_rules() == [1e-6, None, None, 300]
    assert sum("has no effect" in warning for warning in run.heard.warnings) == 4


def test_a_finished_run_is_left_as_it_is(run, case_file, capsys):
    first, before = run.resume(), snapshot(run.out)
    assert run.resume(gap=0.01, time_limit=5, market_gap=0.05).summary == first.summary
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in OPTIONS.items()]
    words = ["suc", str(case_file), "--out", str(run.out), "--resume", *flags, "--time-limit=5"]
    app(words, standalone_mode=False)
    assert "--time-limit 5 has no effect" in capsys.readouterr().err
    assert snapshot(run.out) == before


def test_a_longer_limit_is_not_needed_for_a_gap_that_is_reached(run):
    early, before = run.resume(time_limit=1e-9), snapshot(run.out)
    assert early.suc.status == "time_limit"
    run.resume(time_limit=600, gap=0.9)
    assert snapshot(run.out) == before
    assert run.resume(time_limit=600).suc.status == "optimal"


def test_replications_take_the_wider_gap_and_the_cleared_markets_keep_theirs(run, tmp_path):
    run.resume()
    before = run.stamps("suc.npz", "day_ahead/damc.npz", "real_time/damc.npz")
    run.stop_after("save_replication", gap=0.5, replications=2)
    stopped = shutil.copytree(run.out, tmp_path / "stopped")
    run.resume(gap=0.5, replications=2)
    assert run.stamps("suc.npz", "day_ahead/damc.npz", "real_time/damc.npz") == before
    assert run.stored_rules() == [0.5, None, 1e-6, 300]

    run.out = stopped  # here the user gives the replications up
    run.resume()
    assert run.stamps("suc.npz", "day_ahead/damc.npz", "real_time/damc.npz") == before
    assert run.stored_rules() == [1e-6, None, None, 300]
