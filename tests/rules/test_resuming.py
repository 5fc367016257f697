"""A run with a user's method or samples goes on with the plan and the samples that it stored."""

import shutil

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.workflow import job
from tests.command import frp_decomp, summary_in
from tests.rules.studies import (
    OPTIONS,
    assert_audited,
    buying,
    contents,
    flat,
    like_damc,
    small_case,
    study,
    two_hours,
)
from tests.systems import case_dict, renewable, unit

TIGHTER = {"gap": 1e-6}


def totals(result):
    return result.summary["methods"]


def stopped_at(stage, monkeypatch, *methods, **arguments):
    def stop(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(job, stage, stop)
        study(*methods, **arguments)


def limited(most):
    def cap(context, model):
        return [sum(model.output[name, :]) <= most for name in {"g1", "g2"}]

    return frp.Method("mine", lambda _: flat(2), constraints=cap, description="Capped")


@pytest.mark.parametrize("stage", ["clear_method", "simulate"])
@pytest.mark.parametrize("with_code", [True, False])
def test_a_stopped_run_ends_as_an_unbroken_one(stage, with_code, tmp_path, monkeypatch):
    rules = limited(150), like_damc("second")
    stopped_at(stage, monkeypatch, *rules, out=tmp_path)
    unbroken = study(*rules)
    monkeypatch.setattr(job, "run_suc", None)
    result = study(*(rules if with_code else ("mine", "second")), out=tmp_path, resume=True)
    assert totals(result) == totals(unbroken)
    assert result.summary["own_methods"] == {"mine": "Capped", "second": "Your own rule"}
    assert_audited(tmp_path)


def test_a_pass_that_a_rule_began_goes_on_from_its_checkpoint(tmp_path, monkeypatch):
    class Stopping(frp.Progress):
        def iteration(self, iteration):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(like_damc(), out=tmp_path, progress=Stopping())
    with pytest.raises(frp.InputError, match="holds no plan of method 'mine' yet"):
        study("mine", out=tmp_path, resume=True)
    states, run_suc = [], job.run_suc
    monkeypatch.setattr(
        job, "run_suc", lambda *given: states.append(len(given[5].history)) or run_suc(*given)
    )
    study(like_damc(), out=tmp_path, resume=True)
    assert states == [1]
    assert_audited(tmp_path)


@pytest.mark.parametrize(
    ("faulty", "kept"),
    [(frp.Method("mine", lambda _: 1 / 0), "suc.npz"), (limited(-1), "day_ahead/damc.npz")],
)
def test_a_mended_rule_goes_on_from_the_work_that_was_kept(faulty, kept, tmp_path):
    with pytest.raises(frp.InputError, match="method 'mine'"):
        study(faulty, "damc", out=tmp_path)
    before = (tmp_path / kept).stat().st_mtime_ns
    result = study(limited(150), "damc", out=tmp_path, resume=True)
    assert (tmp_path / kept).stat().st_mtime_ns == before
    assert totals(result) == totals(study(limited(150), "damc"))
    assert_audited(tmp_path)


@pytest.mark.parametrize("is_finished", [True, False])
def test_a_changed_rule_does_not_get_the_old_one_s_results(is_finished, tmp_path, monkeypatch):
    if is_finished:
        study(limited(150), out=tmp_path)
    else:
        stopped_at("simulate", monkeypatch, limited(150), out=tmp_path)
    before = contents(tmp_path / "day_ahead") | contents(tmp_path / "plans")
    for changed, how in (
        (limited(150.001), "they differ in constraints"),
        (buying(3), "they differ in requirements and constraints"),
        (like_damc(), "it now reads the stochastic pass"),
    ):
        with pytest.raises(frp.InputError, match=f"'mine': cannot resume: .*{how}"):
            study(changed, out=tmp_path, resume=True)
    assert contents(tmp_path / "day_ahead") | contents(tmp_path / "plans") == before
    assert not (tmp_path / "suc.json").exists()
    assert study("mine", out=tmp_path, resume=True).summary["own_methods"] == {"mine": "Capped"}
    result = study(buying(3, "other"), out=tmp_path, overwrite=True)
    assert result.day_ahead["other"].frp_requirement.tolist() == [[3] * 4] * 2
    assert [path.name for path in (tmp_path / "plans").iterdir()] == ["other.npz"]


def test_a_finished_run_is_left_as_it_is(tmp_path):
    first = study(like_damc(), out=tmp_path)
    before = contents(tmp_path)
    for method in (like_damc(), "mine", "own:mine"):
        assert totals(study(method, out=tmp_path, resume=True)) == totals(first)
    assert totals(frp.run_study(first.case, first.settings, out=tmp_path, resume=True))
    assert contents(tmp_path) == before
    with pytest.raises(frp.InputError, match="A new run of your own method needs its Method"):
        frp.run_study(first.case, first.settings)


def test_a_tighter_gap_needs_the_code_only_of_rules_that_read_the_pass(tmp_path):
    study(like_damc(), buying(2, "flat"), out=tmp_path, options={"gap": 0.2})
    before = contents(tmp_path)
    with pytest.raises(frp.InputError, match="'mine' rests on the stochastic pass"):
        study("mine", "flat", out=tmp_path, resume=True, options=TIGHTER)
    assert contents(tmp_path) == before
    result = study(like_damc(), "flat", out=tmp_path, resume=True, options=TIGHTER)
    wanted = frp.suc_requirements(result.case, result.suc)
    assert result.suc.gap <= 1e-6
    assert np.array_equal(result.day_ahead["mine"].frp_requirement, [wanted.up, wanted.down])
    assert_audited(tmp_path)


def test_a_plan_does_not_outlast_the_pass_that_it_read(tmp_path, monkeypatch):
    methods = like_damc(), buying(2, "flat")
    study(*methods, out=tmp_path, options={"gap": 0.2})
    stopped_at("run_suc", monkeypatch, *methods, out=tmp_path, resume=True, options=TIGHTER)
    assert [path.name for path in (tmp_path / "plans").iterdir()] == ["flat.npz"]


def test_a_market_without_its_plan_is_refused(tmp_path):
    study(buying(2), out=tmp_path)
    (tmp_path / "plans/mine.npz").unlink()
    with pytest.raises(frp.InputError, match=r"mine\.npz: is missing"):
        study(buying(2), out=tmp_path, resume=True)


def test_a_user_s_file_among_the_plans_is_not_replaced(tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans/mine.npz").write_text("notes")
    with pytest.raises(frp.InputError, match=r"has a plans/mine\.npz"):
        study(buying(2), out=tmp_path)
    study(buying(2, "other"), out=tmp_path)
    shutil.rmtree(tmp_path / ".frp-decomp")  # as a copy may, after which its plan is recognised
    study(buying(3, "other"), out=tmp_path, overwrite=True)
    assert (tmp_path / "plans/mine.npz").read_text() == "notes"


def samples(sigma):
    case, settings = small_case(), frp.Settings(**OPTIONS | {"sigma": sigma, "seed": 7})
    return {
        "scenarios": frp.make_scenarios(case, settings),
        "realizations": frp.make_realizations(case, settings),
    }


def test_the_commands_work_from_the_folder(tmp_path, monkeypatch):
    out, methods = tmp_path / "run", (limited(150), like_damc("second"), "damc-95")
    stopped_at("clear_method", monkeypatch, *methods, out=out, **samples(0.05))
    frp_decomp("run", out / "study.toml", "--resume", "--out", out)
    assert summary_in(out)["methods"] == totals(study(*methods, **samples(0.05)))
    refused = frp_decomp("run", out / "study.toml", "--out", tmp_path / "new", status=2)
    assert "needs its Method" in refused.stderr
    frp_decomp("clear", out, "--methods", "mine,damc-wo", "--overwrite")
    frp_decomp("evaluate", out, "--realizations", 1)
    assert list(summary_in(out)["methods"]) == ["mine", "damc-wo"]
    frp_decomp("audit", out)
    frp_decomp("report", out)
    assert "Capped" in (out / "report.html").read_text()


def test_given_samples_are_used_stored_and_known_again(tmp_path):
    given = samples(0.05)
    result = study("damc-95", "damc", out=tmp_path, **given)
    for name, sample in given.items():
        with np.load(tmp_path / f"{name}.npz") as stored:
            assert np.array_equal(stored["net_load"], sample.net_load)
    files = {"scenario_file": "scenarios.npz", "realization_file": "realizations.npz"}
    from_files = study("damc-95", "damc", options={o: tmp_path / f for o, f in files.items()})
    assert totals(result) == totals(from_files) != totals(study("damc-95", "damc"))
    assert_audited(tmp_path)
    assert totals(study("damc-95", "damc", out=tmp_path, resume=True, **given)) == totals(result)
    for name, sample in samples(0.06).items():
        with pytest.raises(frp.InputError, match=f"the {name} have changed"):
            study("damc-95", "damc", out=tmp_path, resume=True, **given | {name: sample})
    with pytest.raises(frp.InputError, match="--scenario-file was <Sample> and is not given"):
        study("damc-95", "damc", out=tmp_path, resume=True)
    with pytest.raises(frp.InputError, match="give them again, as scenarios="):
        frp.run_study(result.case, result.settings)


def test_the_settings_own_samples_change_nothing():
    case, settings = small_case(), frp.Settings(**OPTIONS)
    given = {
        "scenarios": frp.make_scenarios(case, settings),
        "realizations": frp.make_realizations(case, settings),
    }
    result, plain = study("damc-95", **given), study("damc-95")
    for key in ("methods", "settings", "warnings", "statistics"):
        assert result.summary[key] == plain.summary[key]


def test_samples_that_do_not_fit(tmp_path):
    study("damc-wo", out=tmp_path)
    for options, arguments, cause in (
        ({}, {"scenarios": 5}, "scenarios: must be a Sample, not int"),
        ({"intervals_per_hour": 1}, samples(0.05), "scenarios: net_load: has 8 intervals"),
        ({}, samples(0.05) | {"case": two_hours()}, "scenarios: net_load: has .* buses"),
        ({"replications": 2}, samples(0.05), "each needs a fresh sample"),
        ({"scenario_file": tmp_path / "scenarios.npz"}, samples(0.05), "give only one of the two"),
    ):
        with pytest.raises(frp.InputError, match=cause):
            study("damc-wo", options=options, **arguments)


def test_a_sample_made_for_another_case_takes_this_case_s_limits(tmp_path):
    def with_wind(**limits):
        return frp.load_case(case_dict([50, 80], [unit(), renewable([20, 20], cost=50, **limits)]))

    sample = frp.make_realizations(with_wind(), frp.Settings(**OPTIONS | {"sigma": 0.05}))
    result = study("damc-wo", case=with_wind(minimum=10), realizations=sample, out=tmp_path)
    assert result.real_time["damc-wo"].renewable_output == pytest.approx(10)
    assert_audited(tmp_path)
    with pytest.raises(frp.InputError, match=r"realizations: availability: .* between 0 and 20"):
        study("damc-wo", case=with_wind(capacity=20), realizations=sample)
