"""Renewables and DC lines, against the oracle, the audit and worked examples."""

from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from tests import models, oracle
from tests.systems import (
    case_dict,
    dc_line,
    line,
    random_case,
    random_series,
    renewable,
    unit,
    with_renewables,
)

HOURLY = frp.Settings(intervals_per_hour=1)


def system(seed, **sizes):
    return with_renewables(random_case(seed, **sizes), seed)


def test_the_random_systems_curtail_fall_below_a_minimum_and_fill_their_dc_lines():
    seen = []
    for seed in range(6):
        case = system(seed)
        sample = models.sample_of(case, random_series(case, seed, 1))
        is_on, (available,) = oracle.fullest_commitment(case), sample.availability
        day = models.dispatch(models.grid_of(case), is_on, sample.conditions([0])[0])
        loading = day.injection[2] / case["DC lines"]["d1"]["Flow limit (MW)"]
        minimum = np.repeat(case["Generators"]["hydro"]["Minimum power (MW)"], 2)
        curtailed = available - day.injection[:2] > 0.1
        seen.append(
            [
                *curtailed.any(axis=1),
                any(available[1] < minimum),
                loading.max() > 0.999,
                loading.min() < -0.999,
            ]
        )
    assert np.sum(seen, axis=0).min() >= 2


@pytest.mark.parametrize("seed", [2, 3])
def test_every_algorithm_finds_the_oracles_optimum(seed):
    models.assert_algorithms_find_the_optimum(system(seed, units=3, hours=4), seed)


@pytest.mark.parametrize("seed", range(8))
def test_cuts_are_valid_everywhere_and_the_daily_cut_is_tight_at_its_own(seed):
    models.assert_cuts_are_valid_and_tight(system(seed, line_scale=0.3 if seed % 3 else 1), seed)


@pytest.mark.parametrize("seed", range(2))
def test_a_cluster_model_bounds_its_members(seed):
    models.assert_clusters_bound_their_members(system(seed), seed)


@pytest.mark.parametrize(("seed", "options"), [(2, {"correlation": 0.4}), (3, {"bid_factor": 0.9})])
def test_a_study_passes_the_audit_and_reads_back(tmp_path, seed, options):
    case = system(seed, units=3, hours=4)
    for bus in case["Buses"].values():
        bus["Bid-in demand (MW)"] = bus["Load (MW)"][::-1]
    models.audited_study(case, tmp_path / "run", intervals_per_hour=seed, **options)


@pytest.mark.parametrize("per_hour", [1, 3, 4])
def test_a_half_hourly_case(tmp_path, per_hour):
    wind = renewable([0, 30, 50, 10], minimum=[0, 25, 45, 0], cost=20, capacity=50)
    case = case_dict([40, 55, 70, 62], [unit(ramp=8, initial_power=40), wind], step_minutes=30)
    models.audited_study(case, tmp_path / "run", intervals_per_hour=per_hour, methods="damc-95")


def test_curtailment_with_its_price_and_settlement():
    wind = renewable([50, 20], cost=-5)
    case = frp.load_case(case_dict([60, 60], [unit(power=[20, 100], must_run=True), wind]))
    market = frp.clear_day_ahead(case, HOURLY)
    # The thermal unit's minimum leaves the wind 40 MW, so the wind's own cost is the price.
    assert market.renewable_output == approx(np.array([[40, 20]]))
    assert market.lmp == approx(np.array([[-5, 10]]))
    assert market.cost == approx(10 * 60 - 5 * 60)

    # The wind comes an hour late.
    day = frp.make_sample(case, HOURLY, [[[60, 60]]], availability=[[[30, 55]]])
    real_time = frp.simulate_real_time(case, market, day, HOURLY)
    assert real_time.renewable_output == approx(np.array([[[30, 40]]]))
    assert real_time.lmp == approx(np.array([[[10, -5]]]))
    assert real_time.curtailed == approx(np.array([[15]]))

    books = frp.settle(case, market, real_time)
    assert books.day_ahead_energy[0] == approx([-5 * 20 + 10 * 40, -5 * 40 + 10 * 20])
    assert books.real_time[0] == approx([10 * 10 + 5 * 20, -10 * 10 - 5 * 20])
    assert books.cost[0] == approx([500, -350])
    assert books.system_cost == approx([150])


def test_a_renewable_held_at_its_minimum_loses_money_without_uplift():
    case = frp.load_case(case_dict([60], [unit(), renewable(50, minimum=20, cost=25)]))
    market = frp.clear_day_ahead(case, HOURLY)
    days = frp.make_sample(case, HOURLY, [[[60]]] * 2, availability=[[[50]], [[8]]])
    real_time = frp.simulate_real_time(case, market, days, HOURLY)
    assert real_time.renewable_output.ravel() == approx([20, 8])
    books = frp.settle(case, market, real_time)
    assert books.payment[:, 1] == approx([200, 80])
    assert books.cost[:, 1] == approx([500, 200])


@pytest.mark.parametrize(
    ("ends", "limit", "flow", "lmp", "cost"),
    [
        (("b1", "b2"), 25, 25, [10, 30], 10 * 45 + 30 * 15),
        (("b2", "b1"), 25, -25, [10, 30], 10 * 45 + 30 * 15),
        (("b1", "b2"), 0, 0, [10, 30], 10 * 20 + 30 * 40),
    ],
)
def test_a_dc_line_beside_a_full_ac_line(ends, limit, flow, lmp, cost):
    units, lines = [unit(), unit(bus="b2", price=30)], [line("b1", "b2", limit=20)]
    case = case_dict({"b1": [0], "b2": [60]}, units, lines, dc_lines=[dc_line(*ends, limit)])
    market = frp.clear_day_ahead(frp.load_case(case), HOURLY)
    assert market.dc_flow.item() == approx(flow)
    assert market.lmp.ravel() == approx(lmp)
    assert market.cost == approx(cost)


def test_the_band_is_of_load_less_availability():
    system = case_dict([100, 130], [unit(), renewable([20, 40])])
    system["Buses"]["b1"]["Bid-in demand (MW)"] = [90, 120]
    case = frp.load_case(system)
    settings = frp.Settings(intervals_per_hour=1, sigma=0.1, correlation=0.5, bid_factor=1.1)
    band = frp.band_requirements(case, frp.make_scenarios(case, settings), settings)
    width = NormalDist().inv_cdf(0.975) * np.sqrt(0.5 * (13**2 + 4**2) + 0.5 * 17**2)
    bids = np.array([99 - 20, 132 - 40])
    assert band.up == approx(90 + width - bids)
    assert band.down == approx(bids - 90 + width)


def test_the_profile_stays_between_zero_and_the_capacity():
    case = frp.load_case(case_dict([50] * 4, [unit(), renewable([0, 2, 42, 44], capacity=44)]))
    sample = frp.make_scenarios(case, frp.Settings(scenarios=1, sigma=0, intervals_per_hour=2))
    # Unscaled, the halves would lie 0.25, 5.25, 5.25 and 0.25 MW from their hours' means.
    assert sample.availability.ravel() == approx([0, 0, 0, 4, 40, 44, 44, 44])


def test_drawn_availability_falls_as_load_rises_and_is_clipped():
    case = frp.load_case(case_dict([100] * 3, [unit(), renewable(40, capacity=50)]))
    sample = frp.make_scenarios(case, frp.Settings(scenarios=20, sigma=0.6, correlation=1))
    z = (sample.net_load - 100) / 60
    assert sample.availability == approx(np.clip(40 - 24 * z, 0, 50))
    assert (sample.availability.min(), sample.availability.max()) == (0, 50)


def test_a_sample_file_names_its_renewables_in_any_order(tmp_path):
    case, file = system(2, units=3, hours=4), tmp_path / "own.npz"
    net_load, availability = np.split(random_series(case, 2, 3), [-2], axis=1)
    names = {"buses": list(case["Buses"]), "renewables": ["hydro", "wind"]}
    np.savez(
        file,
        net_load=net_load,
        availability=availability[:, ::-1],
        probability=[0.6, 0.3, 0.1],
        **names,
    )
    options = {"scenario_file": file, "intervals_per_hour": 2, "methods": "damc,damc-95"}
    models.audited_study(case, tmp_path / "run", **options)
    with np.load(tmp_path / "run" / "scenarios.npz") as stored:
        assert stored["renewables"].tolist() == ["wind", "hydro"]
        assert np.array_equal(stored["availability"], availability)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"availability": np.full((1, 1, 2), -1.0)}, "availability"),
        ({"availability": np.full((1, 1, 2), 51.0)}, "between 0 and 50 MW"),
        ({"availability": np.full((1, 1, 2), np.nan)}, "availability"),
        ({"availability": np.ones((2, 1, 2))}, "availability"),
        ({"renewables": ["sun"]}, "renewables"),
    ],
)
def test_a_bad_sample_file(tmp_path, changes, message):
    case = frp.load_case(case_dict([60, 60], [unit(), renewable(40, capacity=50)]))
    sound = {"net_load": np.ones((1, 1, 2)), "availability": np.ones((1, 1, 2))}
    np.savez(tmp_path / "own.npz", **sound | {"buses": ["b1"], "renewables": ["g2"]} | changes)
    with pytest.raises(frp.InputError, match=f"own.npz.*{message}"):
        frp.make_scenarios(
            case, frp.Settings(intervals_per_hour=1, scenario_file=tmp_path / "own.npz")
        )
