"""The dispatch, the cuts and the bounds on random systems with every element."""

import numpy as np
import pytest

from frp_decomp.suc.cuts.price_cuts import DAILY, HOURLY, Prices, cut_terms
from frp_decomp.suc.cuts.storage import plant_bounds, revaluation
from tests import oracle
from tests.elements.rows import storage_in
from tests.elements.seeds import intervals_per_hour, seeds
from tests.elements.systems import full_case, storage
from tests.models import (
    bound_at,
    cuts_of,
    dispatch,
    grid_of,
    model_of,
    new_search,
    sample_of,
    solve_suc,
)
from tests.program import Program
from tests.systems import case_dict, random_series, unit


def some_commitments(case, rng):
    """The fullest and a random one, and then each with one unit's schedule drawn anew."""
    commitments = [oracle.fullest_commitment(case), oracle.random_commitment(case, rng)]
    for own in commitments[:2]:
        for g, row in enumerate(oracle.random_commitment(case, rng)):
            commitments.append(own.copy())
            commitments[-1][g] = row
    return commitments


def one_scenario(seed):
    """(case, grid, series [series, interval], the package's conditions of them)."""
    case = full_case(seed)
    series = random_series(case, seed, 1, intervals_per_hour(seed))
    return case, grid_of(case), series[0], sample_of(case, series).conditions([0])[0]


def test_each_element_changes_the_cost_of_the_random_systems():
    sections = ["Reserves", "Contingencies", "Storage units", "Price-sensitive loads"]
    matters, binds = np.zeros(len(sections)), np.zeros(2)
    for seed in range(4):
        case, grid, series, conditions = one_scenario(seed)
        is_on = oracle.fullest_commitment(case)
        day = dispatch(grid, is_on, conditions)
        without = [oracle.dispatch_cost(case | {key: {}}, is_on, series) for key in sections]
        matters += np.abs(np.array(without) - day.cost) > 1
        binds += [day.shared_ramp_price.any(), day.line_price[grid.network.rows[:, 1] < 0].any()]
    assert min(*matters, *binds) >= 3


@seeds(*range(6))
def test_the_dispatch_costs_what_the_oracles_does(seed):
    case, grid, series, conditions = one_scenario(seed)
    for is_on in some_commitments(case, np.random.default_rng(seed))[:3]:
        least = oracle.dispatch_cost(case, is_on, series)
        assert dispatch(grid, is_on, conditions).cost == pytest.approx(least, rel=1e-8, abs=1e-5)


def least_in_an_hour(case, is_on, series, hour, worth):
    """Of the hour's cost less `worth` [storage] on each MWh stored, over all dispatches."""
    program, per_hour = Program(), series.shape[1] // is_on.shape[1]
    inside = np.arange(series.shape[1]) // per_hour == hour
    on = oracle.add_commitment(program, oracle.only(is_on))
    day = oracle.add_day(program, case, on, series, inside.astype(float))
    for s, store in enumerate(case["Storage units"].values()):
        fields, stored = storage_in(store, hour), program.column(-worth[s], -np.inf)
        terms = [(c, fields["Charge efficiency"]) for c in day.charge[s, inside]]
        terms += [(c, -1 / fields["Discharge efficiency"]) for c in day.discharge[s, inside]]
        program.row([*terms, (stored, -per_hour)], 0, 0)
    in_hour = np.arange(is_on.shape[1]) == hour
    return program.solve().fun - oracle.cost_at_minimum(case, is_on & in_hour)


@seeds(0, 1, 2, 7)
def test_cuts_are_valid_everywhere_and_the_daily_cut_is_tight_at_its_own(seed):
    case, grid, series, conditions = one_scenario(seed)
    commitments = some_commitments(case, rng := np.random.default_rng(seed))
    days = [dispatch(grid, is_on, conditions) for is_on in commitments]
    costs = np.array([day.cost for day in days])
    terms = np.array([cut_terms(grid.fleet, is_on) for is_on in commitments])
    for own, (is_on, day) in enumerate(zip(commitments, days, strict=True)):
        values = np.einsum("kht,cht->kch", cuts_of(grid, is_on, conditions[None], day), terms)
        assert (values[DAILY].sum(axis=1) <= costs + 1e-4).all()
        assert values[DAILY, own].sum() == pytest.approx(costs[own], abs=1e-4)
        prices, per_hour = Prices(grid, is_on, conditions[None], [day]), intervals_per_hour(seed)
        for other in (own, rng.integers(len(commitments))):
            hour, worth = rng.integers(grid.hours), rng.uniform(0, 60, grid.stores.size)
            flat = np.broadcast_to(worth[:, None], prices.store_price.shape)
            change = (
                revaluation(grid, prices.store_price, flat, plant_bounds(grid, conditions))
                .reshape(-1, per_hour)[hour]
                .mean()
            )
            least = least_in_an_hour(case, commitments[other], series, hour, worth)
            assert values[HOURLY, other, hour] + change <= least + 1e-4


@seeds(1, 2)
def test_a_cluster_model_bounds_its_members_and_is_exact_where_it_has_learnt(seed):
    case, rng = full_case(seed), np.random.default_rng(seed)
    grid, series = grid_of(case), random_series(case, seed, 4, intervals_per_hour(seed))
    capacity = (grid.fleet.min_power + grid.fleet.span).sum(axis=0).max()
    series[0, : grid.buses, 1::3] += 1.5 * capacity / grid.buses  # more than can be served
    probability = rng.dirichlet(np.ones(4))
    search = new_search(case, series, probability, 2)
    commitments = some_commitments(case, rng)[:3]
    costs = np.array(
        [[oracle.expected_cost(case, is_on, [day], [1]) for day in series] for is_on in commitments]
    )
    sets = {c: search.evaluator.labels == c for c in range(2)} | {None: np.ones(4, dtype=bool)}
    before = {c: [bound_at(model_of(search, c), is_on) for is_on in commitments] for c in sets}
    search.evaluate(commitments[0])
    assert dispatch(grid, commitments[0], search.evaluator.conditions[0][0]).slack.max() > 1
    assert search.state.costs == [pytest.approx(costs[0] @ probability, rel=1e-8)]
    for cluster, members in sets.items():
        true = np.average(costs[:, members], 1, probability[members])
        after = np.array([bound_at(model_of(search, cluster), is_on) for is_on in commitments])
        assert (np.maximum(before[cluster], after) <= true + 1e-7 * np.abs(true) + 1e-4).all()
        assert after[0] == pytest.approx(true[0], rel=1e-7, abs=1e-3)


@seeds(0, 5)
def test_prices_and_episodes_alone_stay_under_the_true_cost(seed):
    case, rng = full_case(seed), np.random.default_rng(seed)
    series = random_series(case, seed, 3, intervals_per_hour(seed))
    probability, commitments = rng.dirichlet(np.ones(3)), some_commitments(case, rng)[:5]
    search = new_search(case, series, probability)
    for is_on in commitments[1::-1]:
        search.evaluate(is_on)
    lessons = search.state.lessons
    assert lessons.prices and lessons.episodes
    lessons.cuts, lessons.staggered = [], []
    for is_on in commitments:
        true = oracle.expected_cost(case, is_on, series, probability)
        assert bound_at(model_of(search), is_on) <= true + 1e-7 * abs(true) + 1e-4


@pytest.mark.parametrize(
    ("stores", "true"),
    [({}, 625 + 7500), ({"s1": storage(initial=50)}, 475 + 2500)],
    ids=["alone", "with storage"],
)
def test_before_any_dispatch_the_master_sees_shed_load_that_the_mean_hides(stores, true):
    # One day in four needs 130 MW of a unit of 100 MW, and of 20 MW of storage. The others need 50.
    case = case_dict([70], [unit()]) | {"Storage units": stores}
    search = new_search(case, np.array([[[130.0]], [[50]]]), np.array([0.25, 0.75]))
    assert bound_at(model_of(search), np.ones((1, 1), dtype=bool)) == pytest.approx(true)


@seeds(4)
def test_every_algorithm_finds_the_oracles_optimum(seed):
    case = full_case(seed, hours=3)
    series = random_series(case, seed, 3, intervals_per_hour(seed))
    probability = np.random.default_rng(seed).dirichlet(np.ones(3))
    optimum, _ = oracle.suc_optimum(case, series, probability)
    for algorithm in ("ph", "cuts", "ef"):
        result = solve_suc(case, series, probability, suc=algorithm)
        assert result.status == "optimal", algorithm
        bounds = result.lower_bound, result.upper_bound
        assert bounds == pytest.approx((optimum, optimum), rel=1e-6), algorithm
        cost = oracle.expected_cost(case, result.commitment, series, probability)
        assert cost == pytest.approx(optimum, rel=1e-6), algorithm
        for step in result.history:
            assert step.lower_bound <= optimum + 1e-7 * abs(optimum), algorithm
