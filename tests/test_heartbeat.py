import math
import subprocess
import sys
import threading
import time

import highspy
import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp import api
from frp_decomp._highs import new_highs
from frp_decomp.cli.display import Terminal
from frp_decomp.parallel import World
from frp_decomp.workflow import heartbeat, job
from frp_decomp.workflow.heartbeat import Heartbeat
from tests.command import MPIEXEC
from tests.systems import random_case

PATIENCE = 60  # seconds; reached only by a hang
SETTINGS = frp.Settings(scenarios=3, realizations=1, suc="cuts", methods="damc")


@pytest.fixture(autouse=True)
def short_intervals(monkeypatch):
    for name in ("_QUIET_SECONDS", "_ADVICE_SECONDS", "_TICK_SECONDS"):
        monkeypatch.setattr(heartbeat, name, 0.005)


class Listener(frp.Progress):
    def __init__(self):
        self.beats, self.warnings, self._arrived = [], [], threading.Semaphore(0)

    def warning(self, text):
        self.warnings.append(text)

    def solving(self, *beat):
        self.beats.append(beat)
        self._arrived.release()

    def wait(self, beats=3):
        wanted = len(self.beats) + beats
        while len(self.beats) < wanted:
            assert self._arrived.acquire(timeout=PATIENCE)


def silent_after(function, listener):
    """`function`, which then lasts for some beats without a report."""

    def slow(*arguments, **options):
        result = function(*arguments, **options)
        listener.wait()
        return result

    return slow


def assert_last_beat(listener, name, cost, gap):
    *_, (_, seconds, bound, best) = (beat for beat in listener.beats if beat[0] == name)
    assert seconds > 0
    assert best == pytest.approx(cost, rel=gap)
    assert -math.inf < bound <= cost * (1 + 1e-9)


@pytest.mark.parametrize("has_folder", [True, False])
def test_a_study_shows_every_solve_and_advises_once(has_folder, tmp_path, monkeypatch):
    heard, settings = Listener(), SETTINGS.model_copy(update={"replications": 2})
    for name in ("run_suc", "replicate", "clear_method"):
        monkeypatch.setattr(job, name, silent_after(getattr(job, name), heard))
    out = tmp_path if has_folder else None
    result = frp.run_study(frp.load_case(random_case(3)), settings, out=out, progress=heard)
    names = ["stochastic pass", "replication 1", "replication 2", "market damc"]
    assert list(dict.fromkeys(beat[0] for beat in heard.beats)) == names
    assert_last_beat(heard, "stochastic pass", result.suc.upper_bound, 1e-12)
    assert_last_beat(heard, "market damc", result.day_ahead["damc"].cost, 1e-4)
    assert sum("--resume and a wider --gap" in text for text in heard.warnings) == has_folder
    assert not any("--resume" in text for text in result.summary["warnings"])


def test_the_stages_on_their_own_are_shown(monkeypatch):
    heard, case = Listener(), frp.load_case(random_case(3))
    for name in ("run_suc", "clear"):
        monkeypatch.setattr(api, name, silent_after(getattr(api, name), heard))
    suc = frp.solve_suc(case, frp.make_scenarios(case, SETTINGS), SETTINGS, progress=heard)
    market = frp.clear_day_ahead(case, SETTINGS, progress=heard)
    assert_last_beat(heard, "stochastic pass", suc.upper_bound, 1e-12)
    assert_last_beat(heard, "market", market.cost, 1e-4)
    assert heard.warnings == []


def test_beats_come_while_highs_runs():
    # A market split problem, which branching does not end. Nothing calls back into Python.
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    highs = new_highs({"time_limit": 1.0})
    x = highs.addBinaries(50)
    for row in weights.tolist():
        highs.addConstr(sum(w * x[j] for j, w in enumerate(row)) == sum(row) // 2)
    heard = Listener()
    with Heartbeat(heard, World()).watching("market", earlier_seconds=100):
        highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    assert any(100.1 < seconds < 100.9 for _, seconds, _, _ in heard.beats)


def test_calls_never_overlap():
    class Slow(Listener):
        def stage(self, text):
            before = len(self.beats)
            time.sleep(0.1)
            self.beats_meanwhile = len(self.beats) - before

    heard = Slow()
    shown = Heartbeat(heard, World())
    with shown.watching("market"):
        heard.wait()
        shown.stage("")
        heard.wait()
    assert heard.beats_meanwhile == 0


@pytest.mark.parametrize("reports", [True, False])
def test_an_exception_in_the_hook_reaches_the_caller(reports):
    class Failing(Listener):
        def solving(self, *beat):
            super().solving(*beat)
            raise KeyError("enough")

    heard, deadline = Failing(), time.monotonic() + PATIENCE
    with pytest.raises(KeyError, match="enough"), Heartbeat(heard, World()).watching("x") as report:
        assert heard._arrived.acquire(timeout=PATIENCE)
        while reports:
            assert time.monotonic() < deadline
            report(1.0, 2.0)
    assert len(heard.beats) == 1


ON_TWO_RANKS = """
import pathlib, sys, time
from frp_decomp import Progress
from frp_decomp.workflow import heartbeat
from frp_decomp.parallel import get_world

heartbeat._QUIET_SECONDS = heartbeat._TICK_SECONDS = 0.005
folder, world = pathlib.Path(sys.argv[1]), get_world()

class Marking(Progress):
    def solving(self, name, seconds, bound, best):
        (folder / f"{name} {bound} {best}").touch()

def solve(item, report):
    bound, awaited = item
    while not (folder / awaited).exists():
        report(bound, 9.0)
        time.sleep(0.002)
    for best in range(300):  # left for the end of the stage to receive
        report(bound, 9.0 + best)
    return world.rank

# Rank 0 ends "a" only once it has shown "b", and hears of "d" while it waits.
items = {"a": (1.0, "b 2.0 9.0"), "b": (2.0, "b 2.0 9.0"), "c": (3.0, "."), "d": (4.0, "d 4.0 9.0")}
shown = heartbeat.Heartbeat(Marking(), world)
for _ in range(2):
    assert shown.map("markets", solve, items) == [0, 1, 0, 1]
"""


def test_rank_0_shows_the_solves_of_other_ranks(tmp_path):
    command = [MPIEXEC, "-n", "2", sys.executable, "-c", ON_TWO_RANKS, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (0, "")
    assert {"b 2.0 9.0", "d 4.0 9.0"} <= {path.name for path in tmp_path.iterdir()}


def test_the_terminal_s_line(capsys):
    Terminal().solving("market damc", 20.3, 990.0, 1000.0)
    Terminal().solving("stochastic pass", 10.0, -math.inf, math.inf)
    assert capsys.readouterr().err.splitlines() == [
        "  market damc: 20 s, bound $990.00, best $1,000.00, gap 1.0000%",
        "  stochastic pass: 10 s, bound none, best none, gap none",
    ]
