import json

import pytest

from frp_decomp import task_log
from frp_decomp.task_log import Step, TaskLog, joined
from tests.command import frp_decomp, saved, summary_in
from tests.systems import random_case


def test_the_log_of_a_worked_example(monkeypatch):
    spent = []
    monkeypatch.setattr(task_log, "_cpu_seconds", lambda: sum(spent))
    log = TaskLog()
    spent.append(1)
    with log.idle():
        spent.append(100)
    with log.step("real_time"):
        spent.append(2)  # in no task, so serial
        for seconds in log.each([3, 4]):
            if seconds == 3:
                with log.set_up("a"):
                    spent.append(5)
            spent.append(seconds)
            with log.idle():
                spent.append(100)
    spent.append(6)
    assert joined([log.steps], log.serial_since_last_step) == [
        {"activity": "real_time", "serial": 3, "groups": [{"set_up": 5, "tasks": [3, 4]}]},
        {"activity": "end", "serial": 6, "groups": []},
    ]


@pytest.mark.parametrize(("activity", "order"), [("proof", [1, 3, 2]), ("ph_solves", [1, 2, 3])])
def test_tasks_are_joined_in_the_order_they_were_dealt(activity, order):
    first, second = Step(activity, 7, {}, [(1, ""), (2, "")]), Step(activity, 9, {}, [(3, "")])
    step, _ = joined([[first], [second]], 0)
    assert (step["serial"], step["groups"]) == (7, [{"set_up": 0, "tasks": order}])


def shape(summary):
    return {
        stage: [(s["activity"], [len(group["tasks"]) for group in s["groups"]]) for s in steps]
        for stage, steps in summary["tasks"].items()
    }


def test_the_record_is_the_same_on_two_ranks_and_stage_by_stage(tmp_path):
    case = saved(random_case(3), tmp_path / "case.json")
    options = ("--suc", "cuts", "--scenarios", 12, "--realizations", 11, "--methods", "damc,suc")
    frp_decomp("run", case, "--out", tmp_path / "whole", *options, ranks=2)
    frp_decomp("suc", case, "--out", tmp_path / "staged", *options)
    frp_decomp("clear", tmp_path / "staged")
    frp_decomp("evaluate", tmp_path / "staged")
    whole, staged = summary_in(tmp_path / "whole"), summary_in(tmp_path / "staged")
    assert shape(whole) == shape(staged)
    assert list(staged["tasks"]) == ["suc", "day_ahead", "real_time", "settlement"]
    first = json.loads((tmp_path / "staged" / "suc.json").read_text())
    assert first["tasks"] == {"suc": staged["tasks"]["suc"]}
    assert shape(staged)["day_ahead"] == [("day_ahead", [2]), ("end", [])]
    assert list(staged["market_seconds"]) == list(whole["market_seconds"]) == ["damc", "suc"]
    for commitment in staged["tasks"]["real_time"][0]["groups"]:
        assert commitment["set_up"] > 0
        assert len(commitment["tasks"]) == 3  # 11 days, five at a time
