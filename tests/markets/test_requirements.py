import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.markets.requirements import from_confidence_band, from_served_net_load
from tests.systems import case_dict, unit

Z = 1.959964


def test_the_steepest_step_of_any_scenario_is_scaled_to_an_hour():
    served = np.array([[100, 103, 101, 101, 111, 110], [100, 99, 103, 96, 97, 90.0]])
    # Steps by hour: (3, −2 | 0, 10 | −1) and (−1, 4 | −7, 1 | −7).
    required = from_served_net_load(served, hours=3)
    assert required.up.tolist() == [8, 20, -2]
    assert required.down.tolist() == [4, 14, 14]


def test_the_band_reaches_from_this_hours_bid_to_the_next_hours_edges():
    mean, deviation = np.array([99, 101, 119, 121.0]), np.array([1, 1, 2, 4.0])
    required = from_confidence_band(np.array([95, 114.0]), mean, deviation, 95)
    assert required.up == pytest.approx([25 + 3 * Z, 6 + 3 * Z])
    assert required.down.tolist() == [0, 0]
    wide = from_confidence_band(np.array([95, 114.0]), mean, deviation, 99)
    assert wide.down == pytest.approx([0, 3 * 2.575829 - 6], abs=1e-5)


def test_the_band_of_a_drawn_sample_comes_from_the_error_model():
    case = frp.load_case(case_dict([100, 100], [unit()]))
    settings = frp.Settings(scenarios=2, sigma=0.1)
    required = frp.band_requirements(case, frp.make_scenarios(case, settings), settings)
    assert [*required.up, *required.down] == pytest.approx([10 * Z] * 4)


def test_the_band_of_a_given_sample_is_weighted_by_probability():
    case, settings = frp.load_case(case_dict([100], [unit()])), frp.Settings(intervals_per_hour=1)
    sample = frp.make_sample(case, settings, [[[90]], [[140]]], probability=[0.8, 0.2])
    assert frp.band_requirements(case, sample, settings).up == pytest.approx([20 * Z])


def test_requirements_see_every_scenario_and_only_the_load_that_is_served():
    case = frp.load_case(case_dict([50], [unit(initial_power=50)]))
    settings = frp.Settings(intervals_per_hour=2, clusters=1)
    # The centroid is flat, and the unit stops at 100 MW.
    sample = frp.make_sample(case, settings, [[[20, 130]], [[130, 20]]])
    required = frp.suc_requirements(case, frp.solve_suc(case, sample, settings))
    assert (required.up, required.down) == (pytest.approx([160]), pytest.approx([160]))


def test_a_negative_down_requirement_lets_a_unit_start_when_it_is_needed():
    base = unit(power=[50], initial_power=50)
    mid = unit(power=[40, 150], price=30, initial_status=-5)
    case = frp.load_case(case_dict([50, 100], [base, mid]))
    options = {"intervals_per_hour": 1, "methods": "damc", "suc": "ef"}
    result = frp.run_study(case, frp.Settings(sigma=0, scenarios=1, realizations=1, **options))
    assert result.summary["requirements"] == {"up": [50, 0], "down": [-50, 0]}
    assert result.summary["methods"]["damc"]["total_cost"] == pytest.approx(1000 + 50 * 30)
