"""The package's side of a comparison with the oracle, and the comparisons, of a case dictionary."""

import dataclasses

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.dispatch.lp import DispatchLP
from frp_decomp.grid.arrays import Grid
from frp_decomp.io.loading import load_case
from frp_decomp.io.ucjl.writer import ucjl_text
from frp_decomp.parallel import World
from frp_decomp.settings import Settings
from frp_decomp.suc.cost_model import CostModel
from frp_decomp.suc.cuts.price_cuts import DAILY, HOURLY, Prices, cut_terms, price_cuts
from frp_decomp.suc.evaluation import Evaluator
from frp_decomp.suc.master import Master
from frp_decomp.suc.search import Search
from frp_decomp.suc.solve import run_suc
from frp_decomp.suc.state import SearchState
from frp_decomp.uncertainty.sample import ArraySample
from tests import oracle
from tests.systems import random_series


def grid_of(case):
    return Grid(load_case(case).system)


def day_lp(grid, is_on, per_hour):
    ceiling = grid.fleet.ceiling(is_on, per_hour)
    return DispatchLP(grid, is_on, ceiling, range(grid.hours * per_hour))


def dispatch(grid, is_on, net_load):
    """Of one day's `net_load` [bus, interval], by a fresh LP."""
    net_load = np.array(net_load, dtype=float)
    lp = day_lp(grid, np.array(is_on, dtype=bool), net_load.shape[1] // grid.hours)
    return lp.solve(net_load, grid.fleet.initial_extra)


def sample_of(case, series, probability=None):
    """Of `series` [day, buses then renewables, interval], with each step's minimum repeated."""
    minimum = load_case(case).renewable_minimum
    return ArraySample(
        series, probability, minimum.repeat(series.shape[2] // minimum.shape[1], axis=1)
    )


def solve_suc(case, net_load=None, probability=None, **options):
    """On one rank. Without `net_load`, the only scenario is the case's hourly load."""
    net_load = load_case(case).load[None] if net_load is None else net_load
    settings = Settings(**{"gap": 1e-7, "clusters": 2, **options})
    sample = sample_of(case, net_load, probability)
    return run_suc(grid_of(case), sample, settings, World(), lambda state: None)


def cuts_of(grid, is_on, conditions, day):
    """[kind, hour, term], from the dispatch of the only scenario in `conditions`."""
    return price_cuts(Prices(grid, is_on, conditions, [day]))[0]


def new_search(case, series, probability=None, clusters=1, *, merged=False, **options):
    """One that has learnt nothing yet, and keeps its cuts to the last digit."""
    evaluator = Evaluator(grid_of(case), sample_of(case, series, probability), clusters, World())
    state, settings = SearchState(merged=merged), Settings(gap=0, **options)
    return Search(evaluator, settings, state, 0, lambda _: None)


def model_of(search, cluster=None):
    """Of the whole sample, or of a cluster, with all that the search has learnt."""
    return Master(search.first_stage, CostModel(search.knowledge, cluster), search.settings)


def bound_at(model, is_on):
    shares = model.counts.classes.share(is_on)
    return model.relax((shares, shares)).objective


def assert_algorithms_find_the_optimum(case, seed):
    series = random_series(case, seed, 3)
    probability = np.random.default_rng(seed).dirichlet(np.ones(3))
    optimum, is_on = oracle.suc_optimum(case, series, probability)
    for algorithm in ("ph", "cuts", "ef"):
        result = solve_suc(case, series, probability, suc=algorithm)
        assert result.status == "optimal", algorithm
        bounds = result.lower_bound, result.upper_bound
        assert bounds == pytest.approx((optimum, optimum), rel=1e-6), algorithm
        assert np.array_equal(result.commitment, is_on), algorithm
        for step in result.history:
            assert step.lower_bound <= optimum + 1e-7 * abs(optimum), algorithm


def assert_cuts_are_valid_and_tight(case, seed):
    rng, grid, per_hour = np.random.default_rng(seed), grid_of(case), 1 + seed % 4
    series = random_series(case, seed, 1, per_hour)
    conditions = sample_of(case, series).conditions([0])
    commitments = [oracle.random_commitment(case, rng) for _ in range(4)]
    commitments.append(oracle.fullest_commitment(case))
    # A cut is closest to the cost, and so most easily wrong, one unit away from its own.
    for own in commitments[-3:]:
        for g, row in enumerate(oracle.random_commitment(case, rng)):
            commitments.append(own.copy())
            commitments[-1][g] = row
    days = [dispatch(grid, is_on, conditions[0]) for is_on in commitments]
    costs = np.array(
        [oracle.hourly_costs(case, *pair) for pair in zip(commitments, days, strict=True)]
    )
    for is_on, day, cost in zip(commitments[3:5], days[3:5], costs[3:5], strict=True):
        least = oracle.dispatch_cost(case, is_on, series[0])
        assert (day.cost, cost.sum()) == pytest.approx((least, least), rel=1e-8)
    terms = np.array([cut_terms(grid.fleet, is_on) for is_on in commitments])
    for own, (is_on, day) in enumerate(zip(commitments, days, strict=True)):
        values = np.einsum("kht,cht->kch", cuts_of(grid, is_on, conditions, day), terms)
        assert (values[HOURLY] <= costs + 1e-5).all()
        assert (values[DAILY].sum(axis=1) <= costs.sum(axis=1) + 1e-5).all()
        assert values[DAILY, own].sum() == pytest.approx(costs[own].sum(), abs=1e-5)


def assert_clusters_bound_their_members(case, seed):
    rng, series = np.random.default_rng(seed), random_series(case, seed, 5)
    probability = rng.dirichlet(np.ones(5))
    search = new_search(case, series, probability, 2)
    learnt, other = (oracle.random_commitment(case, rng) for _ in range(2))
    search.evaluate(learnt)
    for cluster in range(2):
        members = search.evaluator.labels == cluster
        days, weights = series[members], probability[members] / probability[members].sum()
        cost, other_cost = (oracle.expected_cost(case, u, days, weights) for u in (learnt, other))
        model = model_of(search, cluster)
        assert bound_at(model, learnt) == pytest.approx(cost, rel=1e-7)
        assert bound_at(model, other) <= other_cost + 1e-4


def audited_study(case, folder, **options):
    """Runs a small study, which must pass the audit and read back as it was."""
    case = load_case(case) if isinstance(case, dict) else case
    small = {"scenarios": 3, "realizations": 2, "suc": "cuts", "sigma": 0.25, "gap": 0.01}
    result = frp.run_study(case, Settings(**small | options), out=folder)
    report = frp.audit_run(folder)
    assert report.passed, str(report)
    stored = frp.load_run(folder)
    assert stored.case.system == case.system
    for field in ("load", "availability", "renewable_minimum", "bid"):
        np.testing.assert_equal(getattr(stored.case, field), getattr(case, field))
    assert ucjl_text(stored.case) == (folder / "case.json").read_text()
    for stage in ("day_ahead", "real_time", "settlements"):
        found, made = (
            {m: dataclasses.asdict(v) for m, v in getattr(r, stage).items()}
            for r in (stored, result)
        )
        np.testing.assert_equal(found, made)
    return result
