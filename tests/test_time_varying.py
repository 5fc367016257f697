"""Curves, line limits and penalties that vary by the hour."""

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from tests import models, oracle
from tests.systems import case_dict, line, random_case, unit, with_hourly_data, with_renewables

HOURLY = frp.Settings(intervals_per_hour=1)


def system(seed, **sizes):
    """With an odd seed it has renewables and DC lines too."""
    case = with_hourly_data(random_case(seed, **sizes), seed)
    return with_renewables(case, seed) if seed % 2 else case


def varying(least, most, price=10, **fields):
    """On at its minimum, unless told otherwise."""
    cost = (price * np.array([least, most])).tolist()
    return unit(**{"power": [least, most], "cost": cost, "initial_power": least[0]} | fields)


def cleared(load, units, lines=(), requirements=None, **penalties):
    case = frp.load_case(case_dict(load, units, lines, **penalties))
    return frp.clear_day_ahead(case, HOURLY, requirements=requirements)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_every_algorithm_finds_the_oracles_optimum(seed):
    models.assert_algorithms_find_the_optimum(system(seed, units=3, hours=4), seed)


@pytest.mark.parametrize("seed", range(12))
def test_cuts_are_valid_everywhere_and_the_daily_cut_is_tight_at_its_own(seed):
    models.assert_cuts_are_valid_and_tight(system(seed, line_scale=0.3 if seed % 5 else 1), seed)


@pytest.mark.parametrize("seed", range(2))
def test_a_cluster_model_bounds_its_members(seed):
    models.assert_clusters_bound_their_members(system(seed), seed)


@pytest.mark.parametrize("seed", [2, 3])
def test_a_study_passes_the_audit_and_reads_back(tmp_path, seed):
    models.audited_study(system(seed, units=3, hours=5), tmp_path / "run", intervals_per_hour=seed)


def test_curves_with_fewer_points_in_some_hours(tmp_path):
    # Three points, then one, then three that are not convex, then none above 0 MW.
    power = [[10, 30, 10, 0], [40, 30, 40, 0], [80, 30, 80, 0]]
    cost = [[100, 300, 100, 0], [400, 300, 700, 0], [1200, 300, 940, 0]]
    units = [unit(power=power, cost=cost, initial_power=10), unit(price=50)]
    options = {"sigma": 0, "profile": "step", "methods": "damc,damc-wo"}
    study = models.audited_study(case_dict([60] * 4, units), tmp_path / "run", **options)
    by_hand = 800 + (300 + 30 * 50) + (100 + 50 * 12) + 60 * 50
    assert (study.suc.upper_bound, study.day_ahead["damc-wo"].cost) == approx((by_hand, by_hand))


def test_ramps_apply_above_the_minimum():
    units = [varying([10, 40, 20], [100] * 3, ramp=5, must_run=True), unit(price=50)]
    assert cleared([90] * 3, units).output[0] == approx([15, 50, 35])


def test_a_unit_comes_down_ahead_of_a_derating_beyond_the_look_ahead(tmp_path):
    units = [
        varying([0] * 4, [100, 100, 100, 20], ramp=10, initial_power=50, must_run=True),
        unit(price=50),
    ]
    options = {"sigma": 0, "intervals_per_hour": 1, "methods": "damc-wo"}
    study = models.audited_study(case_dict([90] * 4, units), tmp_path / "run", **options)
    assert study.real_time["damc-wo"].output[0, 0] == approx([50, 40, 30, 20])


def test_line_limits_and_the_balance_penalty():
    load, lines = {"b1": [0, 0, 0], "b2": [50, 50, 50]}, [line("b1", "b2", limit=[60, 30, 45])]
    market = cleared(load, [unit()], lines, penalty=[100, 200, 300])
    assert market.lmp[1] == approx([10, 200, 300])
    assert market.cost == approx(10 * 125 + 200 * 20 + 300 * 5)


def test_an_award_reaches_the_next_hours_range_and_a_shortfall_has_its_hours_penalty():
    asked = frp.Requirements(np.full(3, 200.0), np.zeros(3))
    units = [varying([10, 30, 20], [100, 90, 120], must_run=True)]
    market = cleared([50] * 3, units, requirements=asked, frp_penalty=[70, 80, 90])
    assert market.frp_award[0, 0] == approx([60 - 40, 100 - 20, 100 - 30])
    assert market.frp_price[0] == approx([70, 80, 90])


def test_a_varying_minimum_delays_the_first_stop():
    # From 30 MW above its minimum to 35 − 30 MW above it takes three hours at 10 MW/h.
    dear = varying(
        [10, 10, 10, 10, 30], [100] * 5, 90, ramp=10, initial_power=40, shutdown_limit=35
    )
    assert cleared([60] * 5, [dear, unit()]).commitment[0].tolist() == [1, 1, 1, 0, 0]
    assert min(map(sum, oracle.schedules(case_dict([60] * 5, [dear]))[0])) == 3


@pytest.mark.parametrize(
    ("load", "status", "limit", "lmp"),
    [(0, False, 90, [1000, 1000]), (5, False, 90, [1000, 1000]), (60, True, 0, [10, 1000])],
    ids=["no load and no unit", "all load shed", "a line out of service"],
)
def test_an_hour_in_which_nothing_is_served_has_prices(tmp_path, load, status, limit, lmp):
    units, lines = [unit(status=[status, True])], [line("b1", "b2", limit=[limit, 90])]
    case = case_dict({"b1": [0, 0], "b2": [load, 60]}, units, lines)
    options = {"intervals_per_hour": 1, "sigma": 0, "methods": "damc-95"}
    study = models.audited_study(case, tmp_path / "run", **options)
    for prices in (study.day_ahead["damc-95"].lmp, study.real_time["damc-95"].lmp[0]):
        assert prices == approx(np.column_stack([lmp, [10, 10]]))
