"""Seeded systems with every feature of a network, against the oracle's voltage angles."""

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.suc.cuts.price_cuts import DAILY, HOURLY, cut_terms
from tests import oracle
from tests.elements.markets import forecast
from tests.models import (
    audited_study,
    bound_at,
    cuts_of,
    dispatch,
    grid_of,
    model_of,
    new_search,
    sample_of,
    solve_suc,
)
from tests.networks.systems import interface, network_case, softened
from tests.networks.worked import two_buses
from tests.systems import dc_line, line, random_series, unit

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture(params=range(4))
def seed(request):
    return request.param


def test_the_algorithms_find_the_oracles_optimum(seed):
    case, probability = network_case(seed), np.array([0.6, 0.4])
    series = random_series(case, seed, 2, 1 + seed // 3)
    optimum, _ = oracle.suc_optimum(case, series, probability)
    for algorithm in ("ph", "cuts", "ef"):
        result = solve_suc(case, series, probability, suc=algorithm)
        assert [result.lower_bound, result.upper_bound] == pytest.approx([optimum] * 2), algorithm


def test_cuts_are_valid_at_other_commitments_and_tight_at_their_own(seed):
    case, rng = network_case(seed), np.random.default_rng(seed)
    grid, series = grid_of(case), random_series(case, seed, 1, 1)
    conditions = sample_of(case, series).conditions([0])
    commitments = [oracle.fullest_commitment(case)]
    for g, row in enumerate(oracle.random_commitment(case, rng)):
        commitments.append(commitments[-1].copy())
        commitments[-1][g] = row
    costs = np.array([oracle.dispatch_cost(case, is_on, series[0]) for is_on in commitments])
    terms = np.array([cut_terms(grid.fleet, is_on) for is_on in commitments])
    days = [dispatch(grid, is_on, conditions[0]) for is_on in commitments]
    assert [day.cost for day in days] == pytest.approx(costs, rel=1e-8)
    for own, (is_on, day) in enumerate(zip(commitments, days, strict=True)):
        values = np.einsum("kht,cht->kc", cuts_of(grid, is_on, conditions, day), terms)
        assert (values[[HOURLY, DAILY]] <= costs + 1e-5).all()
        assert values[DAILY, own] == pytest.approx(costs[own], abs=1e-5)
    assert any((grid.network.dc_weights.T @ day.line_price).any() for day in days)


def test_the_price_book_and_the_master_stay_under_the_true_cost(seed):
    case, rng = network_case(seed), np.random.default_rng(seed)
    series, probability = random_series(case, seed, 2, 1), np.array([0.3, 0.7])
    search = new_search(case, series, probability)
    search.state.lower_bound = 0
    commitments = [oracle.random_commitment(case, rng) for _ in range(3)]
    commitments.insert(0, oracle.fullest_commitment(case))
    for is_on in commitments[:2]:
        search.evaluate(is_on)
    assert search.state.lessons.prices
    true = np.array([oracle.expected_cost(case, u, series, probability) for u in commitments])
    bounds = np.array([bound_at(model_of(search), is_on) for is_on in commitments])
    assert (bounds <= true + 1e-4).all()
    assert bounds[:2] == pytest.approx(true[:2], rel=1e-7)


def test_the_price_book_alone_knows_what_an_interface_takes_from_a_dc_line():
    # The worked example of an interface over an AC and a DC line.
    path = interface({"l1": 1, "d1": 0.5}, upper=40)
    case = two_buses([90], [line("b1", "b2")], dc_lines=[dc_line("b1", "b2", 30)], path=path)
    search = new_search(case, np.array([[[0.0], [90]]]), np.ones(1))
    search.state.lower_bound, is_on = 0, np.ones((2, 1), dtype=bool)
    search.evaluate(is_on)
    assert search.knowledge.value_at(is_on) == pytest.approx(55 * 10 + 35 * 30)


def test_the_price_of_an_overload_is_not_carried_to_an_hour_with_a_lower_penalty():
    case = two_buses([50, 50], [line("b1", "b2", 20)], units=[unit(must_run=True)])
    search = new_search(softened(case, l1=[500, 100]), np.array([[[0.0, 0], [50, 50]]]), np.ones(1))
    search.state.lower_bound, is_on = 0, np.ones((1, 2), dtype=bool)
    search.evaluate(is_on)
    assert bound_at(model_of(search), is_on) == pytest.approx(1000 + 30 * (500 + 100))


def test_the_market_has_the_oracles_cost_and_its_lmp_is_that_of_a_little_more_load(seed):
    case, rng = network_case(seed), np.random.default_rng(seed)
    market, series = frp.clear_day_ahead(case, frp.Settings(gap=1e-9)), forecast(case)
    assert market.cost == pytest.approx(oracle.suc_optimum(case, series[None], [1])[0])
    least, step = oracle.dispatch_cost(case, market.commitment, series), 1e-3
    for bus in rng.choice(len(case["Buses"]), 4, replace=False):
        hour, more = rng.integers(series.shape[1]), series.copy()
        more[bus, hour] += step
        rise = (oracle.dispatch_cost(case, market.commitment, more) - least) / step
        penalty = frp.load_case(case).system.balance_penalties[hour]
        assert market.lmp[bus, hour] == pytest.approx(min(rise, penalty), abs=0.01)


def test_a_whole_study_passes_its_audit(seed, tmp_path):
    options = {"methods": "damc,damc-95", "intervals_per_hour": 1 + seed // 2}
    totals = audited_study(network_case(seed), tmp_path, **options).summary["methods"]["damc"]
    assert totals["dc_line_cost"] > 0
    assert (totals["overload_mwh"] > 0) == bool(seed % 2)
