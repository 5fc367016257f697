from dataclasses import replace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.dispatch.lp import DispatchLP
from frp_decomp.grid.arrays import Grid
from frp_decomp.parallel import World
from frp_decomp.suc import knowledge
from frp_decomp.suc.cuts.price_cuts import cut_terms
from frp_decomp.suc.cuts.staggered import span_cuts, span_starts
from frp_decomp.suc.solve import run_suc
from tests import oracle
from tests.elements.systems import full_case
from tests.models import bound_at, dispatch, grid_of, model_of, new_search
from tests.systems import random_case, random_net_load, random_series


def test_a_span_starts_at_the_calmest_step_of_each_later_hour():
    net_load = np.array([[0, 0, 0, 9, 9, 10, 0, 20, 21.0]])
    assert np.flatnonzero(span_starts(net_load, 3)).tolist() == [4, 8]


@pytest.mark.parametrize("seed", range(9))
def test_each_cut_bounds_its_span_and_without_ramps_they_meet_the_cost(seed):
    case, rng, per_hour = random_case(seed), np.random.default_rng(seed), 2 + seed % 3
    grid, net_load = grid_of(case), random_net_load(case, seed, 1, per_hour=per_hour)
    commitments = [oracle.random_commitment(case, rng) for _ in range(3)]
    commitments.append(oracle.fullest_commitment(case))
    for g, row in enumerate(commitments[0]):
        commitments.append(commitments[3].copy())
        commitments[-1][g] = row
    starts = span_starts(net_load.sum(axis=1), grid.hours)
    costs = []
    for day in (dispatch(grid, is_on, net_load[0]) for is_on in commitments):
        rate = grid.fleet.extra_cost(day.extra).sum(axis=0)
        rate += grid.balance_penalty[0] * np.abs(day.slack).sum(axis=0)
        costs.append(np.bincount(starts.cumsum(), rate) / per_hour)
    terms = np.array([cut_terms(grid.fleet, is_on) for is_on in commitments])
    for own, is_on in enumerate(commitments):
        lp = DispatchLP(grid, is_on, grid.fleet.ceiling(is_on, per_hour), range(starts.size))
        rows = np.einsum("pht,cht->pch", span_cuts(grid, is_on, net_load, lp, starts)[0][0], terms)
        values = np.array([rows[h % 2, :, h : h + 2].sum(axis=1) for h in range(grid.hours)]).T
        assert (values <= np.array(costs) + 1e-5).all()
        loosened = lp.solve(net_load[0], grid.fleet.initial_extra).cost
        assert values[own].sum() == pytest.approx(loosened, abs=1e-5)


@pytest.mark.parametrize("stores", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_with_every_element_the_master_stays_under_the_true_cost(seed, stores):
    case, rng = full_case(seed), np.random.default_rng(seed)
    if not stores:
        del case["Storage units"]
    series, probability = random_series(case, seed, 3), np.array([5, 3, 2]) / 10
    search = new_search(case, series, probability)
    commitments = [oracle.random_commitment(case, rng) for _ in range(3)]
    before = bound_at(model_of(search), commitments[0])
    search.state.lessons.staggered += [search.evaluator.staggered_cuts(c) for c in commitments[:2]]
    bounds = [bound_at(model_of(search), is_on) for is_on in commitments]
    assert stores or bounds[0] > before + 1
    for is_on, bound in zip(commitments, bounds, strict=True):
        assert bound <= oracle.expected_cost(case, is_on, series, probability) + 1e-4


def test_a_search_that_takes_them_up_agrees_with_the_extensive_form(monkeypatch):
    # Episodes would do on so few scenarios.
    monkeypatch.setattr(knowledge, "LINKED_HOURS", replace(knowledge.LINKED_HOURS, hard_statuses=0))
    case = frp.load_case(random_case(5, buses=2, units=4, hours=4))
    settings, states = frp.Settings(scenarios=3, sigma=0.15, gap=1e-6, suc="cuts"), []
    sample = frp.make_scenarios(case, settings)
    found = run_suc(Grid(case.system), sample, settings, World(), states.append)
    assert states[-1].lessons.staggered
    whole = frp.solve_suc(case, sample, settings.model_copy(update={"suc": "ef"}))
    assert found.upper_bound == pytest.approx(whole.upper_bound, rel=2e-6)
