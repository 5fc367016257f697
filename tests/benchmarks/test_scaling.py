import json

import numpy as np
import pytest

from benchmarks.dispatching import dispatches
from benchmarks.experiments import EXPERIMENTS, SPLIT, Run, activity_seconds, plan, split_time
from benchmarks.middle_system import write_middle_system
from benchmarks.replay import replay, replay_rows
from frp_decomp.grid.arrays import Grid
from frp_decomp.io.loading import load_case
from tests import systems


@pytest.fixture(scope="module")
def out(tmp_path_factory, script):
    folder = tmp_path_factory.mktemp("scaling")
    small, larger = folder / "three.json", folder / "four.json"
    small.write_text(json.dumps(systems.random_case(4, buses=3, units=3, hours=4)))
    larger.write_text(json.dumps(systems.random_case(4, buses=4, units=3, hours=4)))
    common = ["--case", small, "--systems", small, larger, "--out", folder]
    script("scaling", *common, "--algorithms", "ph", "--experiments", "clusters")
    script("scaling", *common, "--algorithms", "cuts")
    return folder


def test_each_experiment_varies_its_own_column_and_is_plotted(out, read_rows):
    tried = {"ranks": [1, 2], "scenarios": [5, 10], "clusters": [1, 2], "buses": [3, 4]}
    for experiment, column in EXPERIMENTS.items():
        assert [float(row[column]) for row in read_rows(out / f"{experiment}.csv")] == tried[column]
        assert (out / f"{experiment}.png").read_bytes().startswith(b"\x89PNG")


def test_the_parts_of_each_run_make_sense(out, read_rows):
    for row in read_rows(out / "scaling.csv"):
        assert row["status"] == "optimal"
        assert float(row["proven_gap"]) <= 0.001
        assert min(float(row[part]) for part in SPLIT) >= 0
        assert float(row["evaluation_working_s"]) > 0
        assert (float(row["ph_solves_working_s"]) > 0) == (row["algorithm"] == "ph")
        assert (float(row["real_time_working_s"]) > 0) == (row["command"] == "run")
    one, two = read_rows(out / "strong.csv")
    assert 1 <= float(one["commitments"]) <= float(one["methods"]) == 4
    assert one["upper_bound_usd"] == two["upper_bound_usd"]


def test_the_replay_is_marked_and_stops_where_the_tasks_run_out(out, read_rows):
    strong = read_rows(out / "strong.csv")
    for scope, column in (("whole job", "wall_s"), ("pass", "pass_s")):
        rows = [row for row in read_rows(out / "replay.csv") if row["scope"] == scope]
        assert [row["ranks"] for row in rows] == ["1", "2", "4", "16", "64", "256"]
        assert [row["measured_s"] for row in rows] == [run[column] for run in strong] + [""] * 4
        assert float(rows[0]["replayed_s"]) > float(rows[-1]["replayed_s"]) > 0
        assert rows[-2]["replayed_s"] == rows[-1]["replayed_s"]
    assert "A replay, not a measurement" in (out / "scaling.md").read_text()


def test_split_of_a_worked_example():
    parallel = {
        "evaluation": {"working": 3, "waiting": 1},
        "real_time": {"working": 2, "waiting": 0.5},
        "any_other": {"working": 1, "waiting": 0.25},
    }
    row = split_time({"seconds": {"total": 10}, "parallel_seconds": parallel}, 12)
    assert [row[part] for part in SPLIT] == [2, 2.25, 6, 1.75]
    assert activity_seconds(row) == {"evaluation": 4, "real_time": 2.5, "any_other": 1.25}


def step(activity, serial, *groups):
    entries = [{"set_up": set_up, "tasks": tasks} for set_up, tasks in groups]
    return {"activity": activity, "serial": serial, "groups": entries}


RECORD = {
    "suc": [
        step("ph_solves", 1, (1, [5, 4, 3, 2, 1])),
        step("proof", 2, (1, [5, 4, 3, 2, 1])),
        step("end", 3),
    ],
    "real_time": [step("real_time", 0, (10, [1, 1, 1]), (20, [2])), step("end", 1)],
}


@pytest.mark.parametrize(
    ("ranks", "ph_solves", "proof", "real_time"),
    [
        (1, 1 + 15, 1 + 15, 10 + 3 + 20 + 2),
        (2, 1 + 5 + 4, 1 + 5 + 3 + 1, 10 + 1 + 20 + 2),
        (3, 1 + 4 + 3, 1 + 5 + 2, 10 + 1 + 20 + 2),  # the runs are 5 | 4, 3 | 2, 1
        (4, 1 + 5, 1 + 5 + 1, 20 + 2),
        (256, 1 + 5, 1 + 5, 20 + 2),
    ],
)
def test_replay_of_a_worked_example(ranks, ph_solves, proof, real_time):
    expected = {"serial": 7, "ph_solves": ph_solves, "proof": proof, "real_time": real_time}
    assert replay([*RECORD["suc"], *RECORD["real_time"]], ranks) == expected


def test_the_replay_is_held_against_the_measured_runs():
    # Of the 80 s on one rank, 4 are outside the stages. The record has 38 s and 36 s of CPU time.
    summary = {"tasks": RECORD, "seconds": {"read": 1, "suc": 40, "real_time": 36, "total": 77}}
    one = {"algorithm": "ph", "ranks": "1", "wall_s": 80, "pass_s": 40}
    rows = replay_rows([one, one | {"ranks": "2", "wall_s": 64, "pass_s": 25}], summary, [256])
    assert [row["replayed_s"] for row in rows] == [78, 64, 45, 38, 26, 18]
    errors = [-0.025, 0, None, -0.05, 0.04, None]
    assert [row["error"] for row in rows] == pytest.approx(errors)
    assert (rows[4]["replayed_speed_up"], rows[4]["measured_speed_up"]) == (38 / 26, 1.6)


def test_weak_scaling_keeps_the_work_of_a_rank():
    base = Run("ieee14", "calm", 0, "run", "ph", 4, 100, 40, 8, 0.001)
    sizes = [(r.ranks, r.scenarios, r.realizations, r.clusters) for r in plan("weak", base, [1, 4])]
    assert sizes == [(1, 25, 10, 2), (4, 100, 40, 8)]


def test_the_middle_system_is_congested_but_can_serve_its_load(tmp_path):
    case = load_case(write_middle_system(tmp_path))
    assert not [warning for warning in case.warnings if "island" in warning]
    assert (len(case.bus_names), case.warnings) == (56, ())
    grid = Grid(case.system)
    [day] = dispatches(grid, grid.fleet.status_bounds()[1], case.load[None])
    ties = [row for row, name in enumerate(grid.network.names) if name.startswith("tie")]
    assert np.abs(day.line_price[ties]).max() > 0.1
    assert day.slack.max() < 1e-6
