import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.io.loading import load_case
from frp_decomp.io.samples.profile_warnings import profile_warnings
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import day_ahead_conditions, mean_profile
from tests.systems import case_dict, random_case, renewable, unit

HOURLY = load_case(case_dict([100, 180, 100], [unit()]))
QUARTERS = load_case(case_dict([10, 20, 40, 90], [unit()], step_minutes=15))


def test_linear_profile_by_worked_example():
    # Interpolated: 100 100 110 130 | 150 170 170 150 | ..., then shifted by -10, +20 and -10.
    expected = [90, 90, 100, 120, 170, 190, 190, 170, 120, 100, 90, 90]
    assert mean_profile(HOURLY, Settings())[0] == pytest.approx(expected)


def test_step_profile_repeats_the_hour():
    profile = mean_profile(HOURLY, Settings(profile="step", intervals_per_hour=2))
    assert profile.tolist() == [[100, 100, 180, 180, 100, 100]]


def test_a_sub_hourly_case_gives_the_profile_directly():
    assert mean_profile(QUARTERS, Settings()).tolist() == [[10, 20, 40, 90]]
    assert mean_profile(QUARTERS, Settings(intervals_per_hour=2)).tolist() == [[15, 65]]
    thirds = mean_profile(QUARTERS, Settings(intervals_per_hour=3, profile="step"))
    assert thirds[0] == pytest.approx([12.5, 30, 77.5])


@pytest.mark.parametrize("per_hour", [1, 3, 4, 12, 60])
def test_each_hour_keeps_its_energy(per_hour):
    case = load_case(random_case(1))
    profile = mean_profile(case, Settings(intervals_per_hour=per_hour))
    assert np.allclose(profile.reshape(*case.load.shape, per_hour).mean(axis=2), case.load)


def test_bid_in_demand_is_the_hourly_mean_times_the_factor():
    assert day_ahead_conditions(QUARTERS, Settings(bid_factor=0.5)).tolist() == [[20]]


@pytest.mark.parametrize("sign", [1, -1])
def test_an_hour_is_flattened_until_its_load_keeps_its_sign(sign):
    # The second hour would be 5 + (-10, -10, 0, 20). Half of that shape fits.
    case = load_case(case_dict([sign * mw for mw in (5, 5, 85)], [unit()]))
    expected = [5, 5, 5, 5, 0, 0, 5, 15, 65, 85, 95, 95]
    assert sign * mean_profile(case, Settings())[0] == pytest.approx(expected)


def test_a_load_that_changes_sign_keeps_its_shape():
    case = load_case(case_dict([-5, -5, 75], [unit()]))
    assert mean_profile(case, Settings())[0, 4:8] == pytest.approx([-15, -15, -5, 15])


@pytest.mark.parametrize("seed", range(6))
def test_spiky_loads_keep_sign_and_energy_and_the_audit_agrees(seed, tmp_path):
    rng = np.random.default_rng(seed)
    given, wanted = [(1, 4), (2, 3), (1, 6)][seed % 3]
    load = rng.choice([0, 1, 5, 90], 4 * given) * (-1) ** seed
    case = load_case(case_dict(load, [unit()], step_minutes=60 // given))
    options = {"scenarios": 1, "realizations": 1, "sigma": 0.1, "methods": "damc-95"}
    settings = Settings(intervals_per_hour=wanted, **options)
    profile = mean_profile(case, settings)[0]
    assert (profile * (-1) ** seed >= 0).all()
    assert profile.reshape(4, -1).mean(axis=1) == pytest.approx(load.reshape(4, -1).mean(axis=1))
    if seed < 2:
        frp.run_study(case, settings, out=tmp_path)
        assert frp.audit_run(tmp_path).passed


def test_averaged_steps_say_how_far_off_they_are():
    (warning,) = profile_warnings(QUARTERS, Settings(intervals_per_hour=2))
    assert "steps of 15 minutes are averaged into intervals of 30, which are up to 25 MW" in warning
    assert profile_warnings(QUARTERS, Settings()) == profile_warnings(HOURLY, Settings()) == []


def test_a_minimum_that_yields_to_the_profile_says_how_much_energy_that_is():
    # The first hour's forecast is 40, 40, 50, 70: 10 MW under the minimum for half an hour.
    case = load_case(case_dict([200, 200], [unit(), renewable([50, 130], minimum=50)]))
    (warning,) = profile_warnings(case, Settings())
    assert "the minimum of 'g2' above its forecast, so 5 MWh less must be taken" in warning
    assert profile_warnings(case, Settings(profile="step")) == []
