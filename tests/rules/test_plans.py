"""A user's method in a study: what it is given, what it may give, and how it fails."""

import dataclasses
import json
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import frp_decomp as frp
from frp_decomp.method_names import METHOD_DESCRIPTIONS, choices_of
from frp_decomp.workflow import job
from tests.rules.studies import (
    HOURS,
    OPTIONS,
    assert_audited,
    buying,
    flat,
    like_damc,
    small_case,
    study,
)
from tests.systems import case_dict, random_case, renewable, unit


def assert_same(result, method, other_result, other_method):
    for stage in ("day_ahead", "real_time", "settlements"):
        one, other = getattr(result, stage)[method], getattr(other_result, stage)[other_method]
        # A user's code is deployed by the load's shares, and a built-in method by its needs'.
        deployed = dict.fromkeys(["frp_undeliverable", "_frp_terms"])
        np.testing.assert_equal(*(dataclasses.asdict(own) | deployed for own in (one, other)))


def test_rules_that_copy_the_built_in_methods_give_their_results(tmp_path):
    def commitment(context):
        return context.suc.commitment

    def band(context):
        return frp.band_requirements(context.case, context.scenarios, context.settings, level=90)

    copies = {
        "damc": like_damc("a"),
        "damc-90": frp.Method("b", requirements=band),
        "damc-wo": frp.Method("c"),
        "suc": frp.Method("d", must_run=commitment, may_run=commitment),
    }
    result = study(*copies, *copies.values(), out=tmp_path)
    for name, copy in copies.items():
        assert_same(result, name, result, copy.name)
    assert len({market.cost for market in result.day_ahead.values()}) > 1
    assert list(result.comparison.index) == [*copies, "a", "b", "c", "d"]
    assert len(result.summary["statistics"]["differences"]) == 6 * 28  # measures, pairs
    assert_audited(tmp_path)
    assert_same(frp.load_run(tmp_path), "a", result, "a")


def test_the_report_describes_the_method_as_text(tmp_path, report):
    mine = frp.Method("mine", lambda _: flat(3), description="<b>3 MW</b> & no more")
    result = study("damc-97.5", mine, out=tmp_path)
    assert not any("report" in warning for warning in result.summary["warnings"])
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;3 MW&lt;/b&gt; &amp; no more" in page
    assert "<b>3 MW" not in page
    assert "FRP sized by a 97.5% confidence band" in page


def test_the_net_load_of_a_context():
    units = {"g": unit(), "wind": renewable([5, 15])}
    case = frp.load_case(case_dict({"b1": [50, 80]}, units))
    settings = frp.Settings(intervals_per_hour=2, bid_factor=0.9)
    load, wind = [[[50, 52, 80, 90]], [[40, 44, 70, 60]]], [[[1, 2, 3, 4]], [[0, 0, 10, 20]]]
    context = frp.MethodContext(case, settings, frp.make_sample(case, settings, load, wind))
    assert context.system_net_load.tolist() == [[49, 50, 77, 86], [40, 44, 60, 40]]
    assert context.hourly_net_load.tolist() == [[49.5, 81.5], [42, 50]]
    assert context.bid_net_load.tolist() == [45 - 5, 72 - 15]
    with pytest.raises(frp.InputError, match="without a stochastic pass"):
        like_damc().plan(context)


@pytest.fixture
def passes(monkeypatch):
    """Has an entry for each stochastic pass that a study begins."""
    begun, run_suc = [], job.run_suc
    monkeypatch.setattr(job, "run_suc", lambda *given: begun.append(1) or run_suc(*given))
    return begun


def test_the_pass_runs_only_if_it_is_read_and_then_once(passes, tmp_path):
    assert (study(buying(2), "damc-wo", out=tmp_path).suc, passes) == (None, [])
    assert not (tmp_path / "suc.json").exists()
    calls = []

    def counted(context):
        calls.append(1)
        return frp.suc_requirements(context.case, context.suc)

    result = study(like_damc(), frp.Method("other", counted), "damc")
    assert (result.suc.status, passes, calls) == ("optimal", [1], [1])


def test_a_rule_that_catches_everything_still_gets_the_pass():
    def guarded(context):
        with suppress(BaseException):
            return frp.suc_requirements(context.case, context.suc)
        return flat(0)

    result = study(frp.Method("mine", guarded))
    assert_same(result, "mine", study("damc-nf"), "damc-nf")


def test_a_rule_cannot_hide_a_failure_of_the_pass(monkeypatch):
    def fail(*_):
        raise frp.SolverError("no luck")

    def guarded(context):
        for _ in range(2):
            with suppress(BaseException):
                return frp.suc_requirements(context.case, context.suc)
        return flat(0)

    monkeypatch.setattr(job, "run_suc", fail)
    with pytest.raises(frp.SolverError, match="no luck"):
        study(frp.Method("mine", guarded))


def test_a_context_that_outlives_its_rule_starts_no_pass(passes):
    kept = []
    study(frp.Method("mine", lambda context: kept.append(context) or flat(1)))
    with pytest.raises(frp.InputError, match="can no longer be run"):
        _ = kept[0].suc
    assert passes == []


def test_what_a_rule_changes_stays_its_own(tmp_path):
    given = flat(2.0)

    def careless(context):
        for array in (context.case.load, context.scenarios.probability, context.suc.commitment):
            with suppress(ValueError):  # unless it is read-only
                array[...] = 0
        context.suc.served_net_load[:] = 0
        context.settings.__dict__["bid_factor"] = 2
        return given

    def spoils_the_plan_before(context):
        given.up[:] = 50
        return frp.suc_requirements(context.case, context.suc)

    rules = frp.Method("mine", careless), frp.Method("next", spoils_the_plan_before)
    case = small_case()
    result = study(*rules, "damc", "damc-95", case=case, out=tmp_path)
    clean = study(buying(2.0), "damc", "damc-95", "damc-nf")
    for method in ("mine", "damc", "damc-95"):
        assert_same(result, method, clean, method)
    assert_same(result, "next", clean, "damc-nf")
    assert np.array_equal(case.load, small_case().load)
    assert_audited(tmp_path)


ONES = np.ones((3, HOURS))


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"requirements": lambda _: 1 / 0}, r"raised ZeroDivisionError: .*\(test_plans.py, line"),
        ({"requirements": lambda _: sys.exit(3)}, "raised SystemExit: 3"),
        ({"requirements": lambda: flat(1)}, "raised TypeError: .*takes 0 positional"),
        ({"requirements": lambda _: None}, "requirements: the function returned None"),
        ({"requirements": lambda _: ONES[:2]}, r"must be Requirements\(up, down\), not ndarray"),
        ({"requirements": lambda _: flat(np.nan)}, r"4 finite values, but up\[0\] is NaN"),
        ({"requirements": lambda _: flat(1e30)}, r"up\[0\] is 1e\+30"),
        ({"requirements": lambda _: flat(1, 3)}, r"but up has the shape \(3,\)"),
        ({"requirements": lambda _: flat(1j)}, "up is not an array of real numbers"),
        ({"requirements": lambda _: frp.Requirements(ONES[0], "x")}, "down is not an array"),
        (
            {"requirements": lambda _: frp.Requirements(ONES[0], np.ma.masked_less(ONES[0], 2))},
            r"down\[0\] is NaN",
        ),
        ({"must_run": lambda _: ONES.T}, r"must_run: has the shape \(4, 3\), not \(3, 4\)"),
        ({"must_run": lambda _: ONES * 0.4}, r"must_run: \[0, 0\] is 0.4, not 0 or 1"),
        ({"may_run": lambda _: ONES * np.nan}, "may_run: has a value that is not finite"),
        ({"must_run": lambda _: ONES, "may_run": lambda _: 0 * ONES}, "forbids 'g1' in hour 1"),
        (
            {"must_run": lambda context: pd.DataFrame(ONES, context.case.unit_names[::-1])},
            "rows must be the case's unit_names, in order",
        ),
    ],
)
def test_a_faulty_rule_is_named_before_any_solve(parts, cause, passes):
    with pytest.raises(frp.InputError, match=f"^method 'mine': .*{cause}"):
        study("damc", frp.Method("mine", **parts))
    assert passes == []


def test_a_plan_of_the_wrong_type():
    class Wrong(frp.Method):
        def plan(self, context):
            return flat(1)

    with pytest.raises(frp.InputError, match="'mine': plan: must return a Plan, not Requirements"):
        study(Wrong("mine"))


def test_a_commitment_that_the_units_cannot_keep():
    case = frp.load_case(case_dict([50, 50], [unit(must_run=True), unit()]))
    mine = frp.Method("mine", may_run=lambda _: [[1, 0], [1, 1]])
    with pytest.raises(frp.InputError, match="'mine': no day-ahead schedule keeps to its may_run"):
        study(mine, case=case)


@pytest.mark.parametrize(
    "name",
    [
        *("", "a b", "../up", "a/b", "a\\b", "a+b", "a,b", "a..b", "a.", ".a", "-a", "=a", "<b>"),
        *("a\n", "é", "1st", "x" * 41, "own:a", "nul", "Com1.x", 5, None),
        *("damc", "DAMC-wo", "Damc-97.5", "damc-P", "damc-0", "Suc", "all"),
    ],
)
def test_a_name_that_cannot_be_used(name):
    with pytest.raises(frp.InputError, match=r"^method.* name "):
        frp.Method(name)


def renamed(name):
    method = frp.Method("mine")
    method.name = name
    return method


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ([buying(1), buying(2)], "'mine' is listed twice"),
        ([buying(1), buying(2, "Mine")], "'Mine' is listed twice"),
        (["all", "damc"], "'damc' is listed twice"),
        ([renamed("../x")], "the name must start with a letter"),
        (["dmac"], "'dmac' is none of damc, "),
        (["damc-P"], "'damc-P' is none of damc, "),
        (["../x"], "'../x' is none of damc, "),
        ([flat], r"not function; write Method\(name"),
        ({"damc", "suc"}, "must be a list, not a set"),
        ([], "at least 1"),
    ],
)
def test_methods_that_make_no_study(methods, cause, tmp_path):
    with pytest.raises(frp.InputError, match=cause):
        frp.run_study(small_case(), methods=methods, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_other_mistakes_in_making_a_method():
    with pytest.raises(frp.InputError, match="requirements: must be a function of the context"):
        frp.Method("mine", requirements=flat(1))
    with pytest.raises(frp.InputError, match="description: must be one line"):
        frp.Method("mine", description="two\nlines")
    with pytest.raises(frp.InputError, match="give a Method to run_study"):
        frp.Settings(methods=[buying(1)])
    with pytest.raises(frp.InputError, match="'damc-x' is none of"):
        frp.Settings(methods="damc-x")


def test_all_stands_beside_a_rule_and_replaced_methods_get_a_warning():
    result = study("all", buying(1), options={"methods": "damc-80"})
    named = ["damc", "damc-nf", "damc-95", "damc-wo", "damc-capped", "suc", "mine"]
    assert list(result.day_ahead) == list(result.settings.methods) == named
    assert result.summary["warnings"][0].startswith("--methods damc-80 has no effect")


def test_every_described_method_exists_and_the_settings_stay_light():
    for name, description in METHOD_DESCRIPTIONS.items():
        method = choices_of(name.replace("P", "80"), None)
        assert method.description == description.replace("P%", "80%")
    code = "import sys, frp_decomp.settings; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0


def test_every_stage_takes_a_path_for_the_case(tmp_path):
    path, settings = tmp_path / "case.json", frp.Settings(**OPTIONS)
    path.write_text(json.dumps(random_case(4, hours=HOURS, units=3)))
    scenarios = frp.make_scenarios(small_case(), settings)
    realizations = frp.make_realizations(small_case(), settings)
    suc = frp.solve_suc(path, scenarios, settings)
    wanted = frp.suc_requirements(str(path), suc)
    market = frp.clear_day_ahead(path, settings, requirements=wanted, must_run=suc.commitment)
    paid = frp.settle(path, market, frp.simulate_real_time(path, market, realizations, settings))
    whole = study("damc", "damc-95", case=path)
    assert np.array_equal(paid.payment, whole.settlements["damc"].payment)
    band = frp.band_requirements(path, scenarios, settings)
    assert np.array_equal(band.up, whole.day_ahead["damc-95"].frp_requirement[0])
