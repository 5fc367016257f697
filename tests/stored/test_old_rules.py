"""Runs that began under the rules of format 1 keep them, and new runs never get them."""

import json
from dataclasses import replace

import pytest

import frp_decomp as frp
from frp_decomp.progress import Progress
from frp_decomp.workflow.sweep import folder as sweep_folder
from frp_decomp.workflow.sweep.run import run_sweep
from tests.command import summary_in
from tests.systems import case_dict, unit

SETTINGS = frp.Settings(sigma=0, scenarios=1, realizations=1, methods="damc-wo")
# Under format 1 the first hour is -10, -10, 0, 20: 5 MWh are dumped, and 85 MWh made.
DIPPING, OLD_COST, NEW_COST = case_dict([0, 80], [unit()]), 5000 + 850, 800


def cost(result):
    return result.summary["methods"]["damc-wo"]["total_cost"]


def format_of(folder):
    return json.loads((folder / "run.json").read_text())["format_version"]


def begin_in_format_1(content, out):
    frp.run_study(replace(frp.load_case(content), _earlier_format=1), SETTINGS, out=out)
    (out / "summary.json").unlink()


def test_a_run_keeps_the_profile_that_it_began_with(tmp_path):
    begin_in_format_1(DIPPING, tmp_path)
    resumed = frp.run_study(frp.load_case(DIPPING), SETTINGS, out=tmp_path, resume=True)
    assert (cost(resumed), format_of(tmp_path)) == (pytest.approx(OLD_COST), 1)
    assert "the load of 'b1' crosses 0 and is up to 20 MW off" in resumed.summary["warnings"][0]
    assert cost(frp.run_study(resumed.case, SETTINGS)) == pytest.approx(NEW_COST)
    anew = frp.run_study(frp.load_run(tmp_path).case, SETTINGS, out=tmp_path, overwrite=True)
    assert (cost(anew), format_of(tmp_path)) == (pytest.approx(NEW_COST), 4)


def test_the_audit_takes_the_profile_of_the_stored_format(tmp_path):
    settings = SETTINGS.model_copy(update={"sigma": 0.1, "methods": ("damc-95",)})
    old = replace(frp.load_case(case_dict([0, 0, 80], [unit()])), _earlier_format=1)
    frp.run_study(old, settings, out=tmp_path)
    assert frp.audit_run(tmp_path).passed
    manifest = json.loads((tmp_path / "run.json").read_text())
    (tmp_path / "run.json").write_text(json.dumps(manifest | {"format_version": 2}))
    assert not frp.audit_run(tmp_path).passed


def test_a_run_keeps_its_reading_of_the_case_but_refuses_another_case(tmp_path):
    def content(status, load=20):
        dear = unit(power=[20, 40], price=30, initial_status=status, min_uptime=2)
        return case_dict([load] * 4, [dear, unit()], step_minutes=30)

    begin_in_format_1(content(1), tmp_path)  # as format 1 read half an hour
    with pytest.raises(frp.InputError, match="the case has changed"):
        frp.run_study(frp.load_case(content(0.5, load=21)), SETTINGS, out=tmp_path, resume=True)
    resumed = frp.run_study(frp.load_case(content(0.5)), SETTINGS, out=tmp_path, resume=True)
    assert cost(resumed) == pytest.approx(600 + 200)
    assert "is now read otherwise" in summary_in(tmp_path)["warnings"][-1]
    assert frp.audit_run(tmp_path).passed


def test_a_sweep_keeps_its_rules_for_the_runs_that_are_left(tmp_path, monkeypatch):
    def sweep(case, seeds):
        def study(point):
            return case, SETTINGS.model_copy(update=point)

        axes = {"seed": seeds}
        return run_sweep(study, axes, tmp_path, resume=True, task=None, progress=Progress())

    with monkeypatch.context() as first_release:
        first_release.setattr(sweep_folder, "FORMAT_VERSION", 1)
        sweep(replace(frp.load_case(DIPPING), _earlier_format=1), [1])
    rows = sweep(frp.load_case(DIPPING), [1, 2]).rows
    assert [row["cost_usd_per_day"] for row in rows] == pytest.approx([OLD_COST] * 2)
