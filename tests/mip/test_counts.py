"""Branching on counts, on systems that are small enough for the oracle."""

from dataclasses import replace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.mip import counts, improving
from frp_decomp.mip.tree import Tree
from frp_decomp.parallel import World
from frp_decomp.results.stored import checkpoint
from frp_decomp.suc.algorithms import proof
from frp_decomp.suc.solve import run_suc
from tests import oracle
from tests.elements.markets import day_ahead
from tests.elements.systems import full_case
from tests.models import grid_of, sample_of, solve_suc
from tests.systems import random_case, random_series, with_like_units

SPREADS = pytest.mark.parametrize("spread", [0, 0.03], ids=["like", "nearly like"])


@pytest.fixture
def trees(monkeypatch):
    """Those that were explored. Even these few units get them, in many small parts."""
    explored, explore = [], Tree.explore
    monkeypatch.setattr(counts, "COUNTING", replace(counts.COUNTING, few_units=0))
    monkeypatch.setattr(improving, "COUNTING", replace(improving.COUNTING, narrow_gap=0))
    monkeypatch.setattr(proof, "PROOF", replace(proof.PROOF, work=200))
    monkeypatch.setattr(Tree, "explore", lambda *a: explored.append(a[0]) or explore(*a))
    return explored


def instance(seed, spread):
    plain = full_case(seed, hours=2) if seed % 2 else random_case(seed, units=2, hours=3)
    plain["Parameters"].setdefault("FRP penalty ($/MW)", 100)
    case = with_like_units(plain, seed, spread=spread)
    return case, random_series(case, seed, 3), np.random.default_rng(seed).dirichlet(np.ones(3))


@SPREADS
@pytest.mark.parametrize("seed", [1, 2, 4, 8])
def test_the_algorithms_agree_and_no_bound_passes_the_optimum(trees, seed, spread):
    case, series, probability = instance(seed, spread)
    optimum, _ = oracle.suc_optimum(case, series, probability)
    for algorithm in ("ph", "cuts", "ef"):
        result = solve_suc(case, series, probability, suc=algorithm, gap=1e-6)
        assert result.status == "optimal", algorithm
        assert result.upper_bound == pytest.approx(optimum, rel=2e-6), algorithm
        cost = oracle.expected_cost(case, result.commitment, series, probability)
        assert result.upper_bound == pytest.approx(cost, rel=1e-8), algorithm
        assert max(step.lower_bound for step in result.history) <= optimum + 1e-7 * abs(optimum)
    assert trees


def check_market(seed, spread):
    case, _, _ = instance(seed, spread)
    loaded = frp.load_case(case)
    up, down = np.random.default_rng(seed).uniform(5, 30, (2, loaded.hours))
    settings = frp.Settings(market_gap=1e-7)
    market = frp.clear_day_ahead(loaded, settings, requirements=frp.Requirements(up, down))
    program, _ = day_ahead(case, np.array([up, down]))
    assert market.cost == pytest.approx(program.solve().fun, rel=1e-6)
    assert market.gap <= 1e-6


@SPREADS
@pytest.mark.parametrize("seed", [1, 2, 4, 8])
def test_a_market_costs_what_the_oracles_does(trees, seed, spread):
    check_market(seed, spread)
    assert trees


@SPREADS
@pytest.mark.parametrize("nodes", [1, 100])
@pytest.mark.parametrize("seed", [1, 2, 4, 8])
def test_it_does_after_the_mip_solvers_try_too(trees, monkeypatch, seed, nodes, spread):
    policy = replace(improving.COUNTING, narrow_gap=1, trial_nodes=nodes)
    monkeypatch.setattr(improving, "COUNTING", policy)
    check_market(seed, spread)


def test_a_search_goes_on_from_the_checkpoint_of_any_round(trees):
    case, series, probability = instance(1, 0.03)
    optimum, _ = oracle.suc_optimum(case, series, probability)
    problem = grid_of(case), sample_of(case, series, probability)
    settings, stored = frp.Settings(gap=1e-6, clusters=2), []

    def store(state):
        stored.append({k: np.array(v) for k, v in checkpoint.arrays_of(state).items()})

    run_suc(*problem, settings, World(), store)
    assert {"proposals", "gains", "worth"} <= stored[-1].keys()
    assert len(stored[-1]["episode_starts"])
    for arrays in stored[:: len(stored) // 3 or 1]:
        state = checkpoint.search_from(arrays)
        np.testing.assert_equal(
            {k: np.array(v) for k, v in checkpoint.arrays_of(state).items()}, arrays
        )
        result = run_suc(*problem, settings, World(), lambda _: None, state)
        assert (result.lower_bound, result.upper_bound) == pytest.approx([optimum] * 2, rel=2e-6)
