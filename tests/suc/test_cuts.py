import numpy as np
import pytest

from frp_decomp.suc.cuts.price_cuts import DAILY, HOURLY, cut_terms
from tests import oracle
from tests.models import bound_at, cuts_of, dispatch, grid_of, model_of, new_search
from tests.systems import case_dict, random_case, random_net_load, unit


def hourly_costs(grid, day):
    rate = grid.fleet.extra_cost(day.extra).sum(axis=0)
    rate += grid.balance_penalty[0] * np.abs(day.slack).sum(axis=0)
    return rate.reshape(grid.hours, -1).mean(axis=1)


def test_a_cut_by_worked_example():
    # At 30 $/MWh the load is worth 4500 $. The cheap unit earns 30 · 20 + 20 · 80, and 20 · 50
    # less if it has just started. The dear one earns nothing.
    cheap = unit(power=[20, 100], startup_limit=50)
    grid = grid_of(case_dict([150], [cheap, unit(price=30)]))
    is_on, net_load = np.ones((2, 1), dtype=bool), np.full((1, 1, 1), 150.0)
    cuts = cuts_of(grid, is_on, net_load, dispatch(grid, is_on, net_load[0]))
    for kind in (HOURLY, DAILY):
        assert cuts[kind, 0] == pytest.approx([4500, -2200, 0, 1000, 0, 0, 0])


@pytest.mark.parametrize("seed", range(24))
def test_cuts_are_valid_everywhere_and_the_daily_cut_is_tight_at_its_own(seed):
    case = random_case(seed, line_scale=1 if seed % 5 == 0 else 0.3)
    rng = np.random.default_rng(seed)
    grid, net_load = grid_of(case), random_net_load(case, seed, 1, per_hour=1 + seed % 4)
    commitments = [oracle.random_commitment(case, rng) for _ in range(6)]
    commitments.append(oracle.fullest_commitment(case))
    # A cut is closest to the cost, and so most easily wrong, one unit away from its own.
    for own in commitments[-3:]:
        for g in range(len(own)):
            commitments.append(own.copy())
            commitments[-1][g] = oracle.random_commitment(case, rng)[g]
    days = [dispatch(grid, is_on, net_load[0]) for is_on in commitments]
    costs = np.array([hourly_costs(grid, day) for day in days])  # [commitment, hour]
    terms = np.array([cut_terms(grid.fleet, is_on) for is_on in commitments])
    for own, (is_on, day) in enumerate(zip(commitments, days, strict=True)):
        values = np.einsum("kht,cht->kch", cuts_of(grid, is_on, net_load, day), terms)
        assert (values[HOURLY] <= costs + 1e-5).all()
        assert (values[DAILY].sum(axis=1) <= costs.sum(axis=1) + 1e-5).all()
        assert values[DAILY, own].sum() == pytest.approx(costs[own].sum(), abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_a_cluster_model_bounds_its_members_and_is_exact_where_it_has_learnt(seed):
    case = random_case(seed, line_scale=1 if seed % 5 == 0 else 0.3)
    rng = np.random.default_rng(seed)
    net_load, probability = random_net_load(case, seed, 7), rng.dirichlet(np.ones(7))
    search, expected = new_search(case, net_load, probability, 2), 0
    learnt, other = (oracle.random_commitment(case, rng) for _ in range(2))
    search.evaluate(learnt)
    for cluster in range(2):
        members = search.evaluator.labels == cluster
        days, weights = net_load[members], probability[members] / probability[members].sum()
        assert np.allclose(search.evaluator.centroids[cluster], np.average(days, 0, weights))
        model = model_of(search, cluster)
        cost = oracle.expected_cost(case, learnt, days, weights)
        assert bound_at(model, learnt) == pytest.approx(cost, rel=1e-7)
        assert bound_at(model, other) <= oracle.expected_cost(case, other, days, weights) + 1e-4
        expected += probability[members].sum() * cost
    assert search.state.costs == [pytest.approx(expected, rel=1e-8)]


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_excluding_a_commitment_gives_the_next_best(request, solver):
    solver = request.getfixturevalue("cbc") if solver == "cbc" else solver
    search = new_search(case_dict([50, 2], [unit()]), np.array([[[50.0, 2]]]), solver=solver)
    master = model_of(search)
    master.relax()
    master.exclude(np.ones((1, 2), dtype=bool))
    found = master.best_within(None, 0)
    assert master.counts.commitment(found.values).tolist() == [[1, 0]]
    assert found.objective == pytest.approx(2500)


def test_a_price_of_surplus_is_not_carried_to_an_hour_with_a_lower_penalty():
    # The unit dumps 40 MW in both hours, at 1000 and then at 50 $/MWh. Its output costs 1000 $.
    case = case_dict([10, 10], [unit(power=[50, 100], must_run=True)], penalty=[1000, 50])
    search, is_on = new_search(case, np.full((1, 1, 2), 10.0)), np.ones((1, 2), dtype=bool)
    search.state.lower_bound = 0
    search.evaluate(is_on)
    assert bound_at(model_of(search), is_on) == pytest.approx(1000 + 40 * 1050)
