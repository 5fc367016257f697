import json
from statistics import NormalDist

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.cli.options import read_request
from tests.command import frp_decomp, saved, summary_in
from tests.io.case_samples import write_rts
from tests.systems import case_dict, line, renewable, unit

KIND = "Renewable kind"
FORECASTS = {"b1": 100, "b2": 200, "hill": 40, "coast": 50, "roof": 20, "river": 10}


def system(**kinds):
    kinds = {"hill": "wind", "coast": "wind", "roof": "solar", "river": "other"} | kinds
    plants = {
        name: renewable(FORECASTS[name]) | ({KIND: kind} if kind else {})
        for name, kind in kinds.items()
    }
    load = {"b1": [100, 100], "b2": [200, 200]}
    return case_dict(load, {"g": unit(power=[0, 400]), **plants}, [line("b1", "b2")])


def errors(case, **options):
    sample = frp.make_scenarios(case, frp.Settings(scenarios=500, **options))
    values = np.concatenate([sample.net_load, sample.availability], axis=1)
    return values - np.array([*FORECASTS.values()])[:, None]


def test_a_name_goes_before_a_kind_and_a_kind_before_the_common_sigma():
    drawn = errors(
        frp.load_case(system()),
        sigma=0.03,
        load_sigma=0.02,
        wind_sigma=0.15,
        solar_sigma=0,
        series_sigma={"b2": 0.05, "coast": 0.1},
    )
    assert drawn.std(axis=(0, 2)) == pytest.approx([2, 10, 6, 5, 0, 0.3], rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_sigmas_scale_the_same_random_numbers(seed):
    case, own = frp.load_case(system()), np.random.default_rng(seed).uniform(0, 0.15, 6)
    shared = {"seed": seed, "correlation": 0.4, "autocorrelation": 0.7}
    common = errors(case, sigma=0.1, **shared)
    named = errors(case, series_sigma=dict(zip(FORECASTS, own, strict=True)), **shared)
    assert named == pytest.approx(common * own[:, None] / 0.1, abs=1e-9)


def test_the_band_the_audit_and_resuming_follow_the_sigmas(tmp_path):
    case, out = saved(system(), tmp_path / "case.json"), tmp_path / "run"
    common = ("run", case, "--out", out, "--methods", "damc-95", "--realizations", 2, "--sigma", 0)
    own = ("--load-sigma", 0.03, "--series-sigma", "b2=0, coast=0.24", "--wind-sigma", 0.1)
    frp_decomp(*common, *own)
    # The deviations of b1, hill and coast are 3, 4 and 12 MW, which make 13.
    required = frp.load_run(out).day_ahead["damc-95"].frp_requirement
    assert required == pytest.approx(np.full((2, 2), 13 * NormalDist().inv_cdf(0.975)))
    assert summary_in(out)["settings"]["series_sigma"] == {"b2": 0, "coast": 0.24}
    assert "b2=0.0, coast=0.24" in (out / "report.html").read_text()
    assert frp.audit_run(out).passed

    frp_decomp("run", out / "study.toml", "--out", out, "--resume")
    refusal = frp_decomp(*common, *own[:4], "--wind-sigma", 0.2, "--resume", status=2)
    assert "--wind-sigma was 0.1 and is 0.2" in refusal.stderr

    manifest = json.loads((out / "run.json").read_text())
    manifest["settings"]["series_sigma"]["coast"] = 0.2
    (out / "run.json").write_text(json.dumps(manifest))
    assert "requirement" in str(frp.audit_run(out))
    assert not frp.audit_run(out).passed


def test_a_study_file_takes_a_table(tmp_path):
    (tmp_path / "s.toml").write_text('case = "ieee14"\n[series-sigma]\nb2 = 0.2\n"a, b" = 0\n')
    request = read_request(str(tmp_path / "s.toml"), {})
    assert request.settings.series_sigma == {"b2": 0.2, "a, b": 0}


def test_a_name_may_hold_a_comma_or_an_equals_sign():
    settings = frp.Settings(series_sigma='"a, b=0.1", c=d = 0.2')
    assert settings.series_sigma == {"a, b": 0.1, "c=d": 0.2}


def test_a_sweep_varies_a_named_sigma(tmp_path):
    case, out = saved(system(), tmp_path / "case.json"), tmp_path / "sweep"
    options = ("--methods", "damc-95", "--realizations", 2, "--sigma", 0, "--out", out)
    frp_decomp("sweep", case, "--vary", "series-sigma=hill=.1,hill=0.2", *options)
    runs = [frp.load_run(folder) for folder in (out / "runs").iterdir()]
    required = sorted(run.day_ahead["damc-95"].frp_requirement[0, 0] for run in runs)
    assert required == pytest.approx([4 * 1.959964, 8 * 1.959964])


def test_a_renewable_that_is_named_like_a_bus():
    case = frp.load_case(case_dict([100], {"g": unit(), "b1": renewable(10)}))
    sample = frp.make_scenarios(case, frp.Settings(sigma=0, series_sigma={"b1 availability": 0.1}))
    assert (np.ptp(sample.net_load), sample.availability.std()) == pytest.approx((0, 1), abs=0.15)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("hill", "'hill' is not NAME=SIGMA"),
        ("hill=0.1,hill=0.2", "'hill' is listed twice"),
        ("hill=much", "'hill' needs a number from 0 to 1"),
        ({"hill": 15}, "'hill' needs a number from 0 to 1"),
        ({"hill": True}, "'hill' needs a number from 0 to 1"),
        ({"hill": float("nan")}, "'hill' needs a number from 0 to 1"),
        (0.1, "must give a sigma for each name"),
        ({"hil": 0.1}, "'hil' is no bus and no renewable .* did you mean 'hill'"),
        ({"g": 0.1}, "'g' is no bus and no renewable"),
    ],
)
def test_a_bad_named_sigma_is_refused(value, cause):
    with pytest.raises(frp.InputError, match=f"series_sigma: {cause}"):
        errors(frp.load_case(system()), series_sigma=value)


def test_a_kind_that_the_case_does_not_state_is_refused():
    with pytest.raises(frp.InputError, match=r"wind_sigma: .* does not say which .* are wind"):
        errors(frp.load_case(system(hill=None, coast=None)), wind_sigma=0.1)


@pytest.mark.parametrize(
    ("kinds", "options", "warning"),
    [
        ({"roof": "other"}, {"solar_sigma": 0.1}, "--solar-sigma has no effect: the case has no"),
        ({}, {"solar_sigma": 0.1, "series_sigma": "roof=0"}, "--solar-sigma has no effect: each"),
        ({"coast": None}, {"wind_sigma": 0.1}, "without a kind (1) keep --sigma 0.01"),
    ],
)
def test_a_sigma_that_misses_is_told_of(kinds, options, warning, caplog):
    errors(frp.load_case(system(**kinds)), **options)
    assert [warning in message for message in caplog.messages] == [True]


def test_a_history_goes_before_any_sigma(tmp_path, caplog):
    case = frp.load_case(write_rts(tmp_path), date="2020-03-02")
    wind, options = case.renewable_names[0], {"errors": "history", "scenarios": 1}
    plain = frp.make_scenarios(case, frp.Settings(realizations=1, **options))
    settings = frp.Settings(realizations=1, series_sigma={wind: 0.5}, **options)
    assert np.array_equal(frp.make_scenarios(case, settings).availability, plain.availability)
    assert f"--series-sigma has no effect on {wind!r}" in caplog.text
