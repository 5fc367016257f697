import shutil

import pytest

import frp_decomp as frp
from frp_decomp.report.sections.stochastic import section
from tests.audit.conftest import SavedRun, triangle

MEASURES = {
    "cvar": {"risk_level": 0.6, "risk_weight": 0.25},
    "wasserstein": {"risk_radius": 1.5},
}
SAID = {
    "cvar": "0.75 times the mean dispatch cost and 0.25 times the mean dispatch cost of the "
    "costliest 40% of days",
    "wasserstein": "within a Wasserstein distance of 1.5 MW",
}


@pytest.fixture(scope="module", params=MEASURES)
def sound(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("risk") / "run"
    small = {"scenarios": 4, "realizations": 1, "intervals_per_hour": 2, "methods": "suc"}
    options = {"suc": "cuts", "sigma": 0.05, "risk": request.param, **MEASURES[request.param]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("frp_decomp.workflow.job.Job.report", lambda *_: None)
        frp.run_study(frp.load_case(triangle()), frp.Settings(**small, **options), out=folder)
    assert frp.audit_run(folder).violations == ()
    return folder


@pytest.fixture
def cautious(sound, tmp_path):
    return SavedRun(shutil.copytree(sound, tmp_path / "run"))


def causes(run):
    return " ".join(v.cause for v in run.report.violations if v.check == "risk")


def test_the_report_says_what_was_minimised(sound):
    result = frp.load_run(sound)
    said = section(result).parts[0]
    assert SAID[result.settings.risk] in said
    assert f"costs ${result.suc.upper_bound:,.0f}, where" in said
    assert f"scenarios is ${result.suc.expected_cost:,.0f}." in said


def test_the_mean_in_place_of_the_measure_is_caught(cautious):
    with cautious.arrays("suc") as suc:
        premium = float(suc["upper_bound"] - suc["expected_cost"])
        suc["upper_bound"], suc["expected_cost"] = suc["expected_cost"], suc["upper_bound"]
    assert cautious.caught("upper_bound") == [pytest.approx(premium)]
    assert cautious.caught("risk") == [pytest.approx(premium)]


def test_weights_that_are_not_the_worst_are_caught(cautious):
    with cautious.arrays("suc") as suc:
        suc["worst_case_probability"][:] = 0.25
    assert causes(cautious) == "the worst-case probabilities do not give the risk measure"


def test_weights_that_are_no_distribution_are_caught(cautious):
    with cautious.arrays("suc") as suc:
        suc["worst_case_probability"][0] = -0.1
    assert "outside what the measure allows" in causes(cautious)
    assert "do not add up to 1" in causes(cautious)


def test_a_cautious_pass_under_the_settings_of_the_mean_is_caught(cautious):
    with cautious.json("run.json") as manifest:
        del manifest["settings"]["risk"]
    assert "ask for the mean" in causes(cautious)
    assert cautious.caught("upper_bound")
