"""Samples made of other days' forecast errors."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.case.records import History
from tests.command import frp_decomp, summary_in
from tests.models import audited_study
from tests.systems import case_dict, renewable, unit

DAYS = 7
LOAD, WIND = np.array([70, 90, 80]), np.array([5, 25, 45])
# Half-hourly, [day, step]. Each day's is told apart by its second hour.
ERRORS = np.outer(np.arange(DAYS) - 3.5, [2, 4, 1, 3, 2, 6])
OPTIONS = {"errors": "history", "scenarios": 4, "realizations": 3, "intervals_per_hour": 2}


def case_with(series=(1,)):
    """The load is series 0 and the wind series 1."""
    units = [unit(ramp=30, initial_power=60), unit(price=40), renewable(WIND.tolist(), capacity=50)]
    forecast = np.full((DAYS, len(series), 3), 25.0) + np.arange(DAYS)[:, None, None]
    history = History(
        series=series, forecast=forecast, outcome=forecast.repeat(2, axis=2) + ERRORS[:, None]
    )
    return replace(frp.load_case(case_dict(LOAD, units)), history=history)


def samples(case, **options):
    settings = frp.Settings(**OPTIONS | {"profile": "step"} | options)
    return frp.make_scenarios(case, settings), frp.make_realizations(case, settings)


def days_of(sample):
    return np.round(sample.availability[:, 0, 2] - 25 + 3.5).astype(int).tolist()


def test_a_day_is_the_forecast_plus_another_days_error_within_the_capacity():
    both = samples(case_with((0, 1)))
    for sample in both:
        errors = ERRORS[days_of(sample)]
        assert sample.net_load[:, 0] == approx(LOAD.repeat(2) + errors)
        assert sample.availability[:, 0] == approx(np.clip(WIND.repeat(2) + errors, 0, 50))
    wind = np.concatenate([sample.availability for sample in both])
    assert (wind.min(), wind.max()) == (0, 50)


@pytest.mark.parametrize("per_hour", [1, 4])
def test_errors_keep_their_hourly_means_at_other_intervals(per_hour):
    loads = [s.net_load for s in samples(case_with((0, 1)), intervals_per_hour=per_hour)]
    hourly = np.concatenate(loads).reshape(DAYS, 3, per_hour).mean(axis=2) - LOAD
    assert np.sort(hourly, axis=0) == approx(ERRORS.reshape(DAYS, 3, 2).mean(axis=2))


def test_an_outcome_that_follows_its_forecasts_profile_has_no_error():
    # The halves of hours of 20, 28 and 36 MW, by the linear profile.
    forecast, outcome = (
        np.tile([20.0, 28, 36], (DAYS, 1, 1)),
        np.tile([19.0, 21, 26, 30, 35, 37], (DAYS, 1, 1)),
    )
    case = replace(case_with(), history=History(series=(0,), forecast=forecast, outcome=outcome))
    scenarios, _ = samples(case, profile="linear")
    mean, _ = samples(case, profile="linear", errors="parametric", sigma=0)
    assert scenarios.net_load == approx(mean.net_load)


def test_scenarios_and_realizations_use_different_days():
    orders = set()
    for seed in range(4):
        scenarios, realizations = map(days_of, samples(case_with(), seed=seed))
        assert sorted(scenarios + realizations) == list(range(DAYS))
        fewer = [days_of(s) for s in samples(case_with(), seed=seed, scenarios=2)]
        assert fewer == [scenarios[:2], realizations]
        orders.add(tuple(scenarios))
    assert len(orders) > 1


def test_a_series_without_history_keeps_the_parametric_error():
    mixed, drawn = (samples(case_with(), sigma=0.1, errors=e) for e in ("history", "parametric"))
    for sample, parametric in zip(mixed, drawn, strict=True):
        assert np.array_equal(sample.net_load, parametric.net_load)
        assert sample.net_load.std(axis=0).min() > 0


def test_too_few_days_and_no_history_are_refused():
    with pytest.raises(frp.InputError, match=r"need 8 different days.* has 7"):
        samples(case_with(), scenarios=5)
    with pytest.raises(frp.InputError, match="no real-time series"):
        samples(replace(case_with(), history=None))


def test_a_run_warns_and_can_be_repeated_from_its_folder(tmp_path):
    run, again = tmp_path / "run", tmp_path / "again"
    audited_study(case_with(), run, **OPTIONS, sigma=0.05, methods="damc,damc-95")
    first = summary_in(run)
    assert any("parametric" in warning for warning in first["warnings"])
    frp_decomp("run", run / "study.toml", "--out", again)
    frp_decomp("clear", run, "--overwrite")
    frp_decomp("evaluate", run)
    for folder in (run, again):
        assert summary_in(folder)["methods"] == first["methods"]
        assert frp.audit_run(folder).passed
