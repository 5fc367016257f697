import dataclasses
import functools
import sys

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.audit.stochastic.risk import conditional_value_at_risk, worst_expectation
from frp_decomp.mip import counts
from frp_decomp.parallel import World
from frp_decomp.results.stored import checkpoint
from frp_decomp.suc import policy
from frp_decomp.suc.evaluation import Evaluator
from frp_decomp.suc.master import Master
from frp_decomp.suc.risk import transport
from frp_decomp.suc.risk.bounds import HOURS, SPANS, Bounds, Weighting
from frp_decomp.suc.risk.measures import measure_of
from frp_decomp.suc.risk.model import sample_costs
from frp_decomp.suc.search import Search
from frp_decomp.suc.solve import run_suc
from frp_decomp.suc.state import SearchState
from tests import oracle
from tests.command import frp_decomp, saved
from tests.elements.systems import full_case
from tests.models import bound_at, grid_of, sample_of, solve_suc
from tests.suc import risk_oracle
from tests.systems import case_dict, random_case, random_series, unit, with_like_units
from tests.units.systems import with_real_units

ALGORITHMS = ["ph", "cuts", "ef"]
CVAR = {"risk": "cvar", "risk_level": 0.7, "risk_weight": 0.8}
BALL = {"risk": "wasserstein", "risk_radius": 4.0}
MEASURES = pytest.mark.parametrize("options", [CVAR, BALL], ids=["cvar", "wasserstein"])


def chances(seed, count):
    return np.random.default_rng(seed).dirichlet(np.full(count, 2))


def retune(monkeypatch, **changes):
    tuned = policy.RISK
    for name, module in list(sys.modules.items()):
        if name.startswith("frp_decomp.") and vars(module).get("RISK") is tuned:
            monkeypatch.setattr(module, "RISK", dataclasses.replace(tuned, **changes))


@pytest.mark.parametrize("seed", range(16))
def test_the_worst_weighting_and_the_audits_dual_meet_an_lp(monkeypatch, seed):
    retune(monkeypatch, pairs=0, destinations=3)
    monkeypatch.setattr(transport, "_BLOCK_VALUES", 40)
    rng, probability = np.random.default_rng(seed), chances(seed, 12)
    # Few values and intervals make ties in cost, and scenarios that are no distance apart.
    net_load = rng.integers(0, 5 if seed % 2 else 1000, (12, 1 + seed % 3)).astype(float)
    costs = rng.integers(-3, 4, 12) + np.sqrt(net_load.sum(axis=1)) * (seed % 4 < 3)
    distance = risk_oracle.distances(net_load[:, None], 1)
    radius, level = distance.max() * rng.random() ** 2, rng.random()
    for options in (CVAR | {"risk_level": level, "risk_weight": 1}, BALL | {"risk_radius": radius}):
        measure = measure_of(frp.Settings(**options), probability, net_load)
        expected = pytest.approx(risk_oracle.measure(costs, probability, distance, options))
        assert measure.worst(costs) @ costs == expected
        for weights in (measure.worst(costs), measure.bad(costs)):
            assert weights.min() >= 0
            assert weights.sum() == pytest.approx(1, abs=1e-12)
            if options["risk"] == "cvar":
                assert (weights <= probability / (1 - level) + 1e-12).all()
                assert conditional_value_at_risk(costs, probability, level) == expected
            else:
                assert risk_oracle.least_transport(probability, weights, distance) <= radius + 1e-7
                assert worst_expectation(costs, probability, net_load, radius) == expected


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("options", "peak", "peaker_runs"),
    [
        ({"risk": "cvar", "risk_weight": 0.1}, 0.9 * 0.01 + 0.1 * 0.01 / 0.1, False),
        ({"risk": "cvar"}, 0.5 * 0.01 + 0.5 * 0.01 / 0.1, True),
        ({"risk": "wasserstein", "risk_radius": 0.7}, 0.01 + 0.7 / 70, False),
        ({"risk": "wasserstein", "risk_radius": 7}, 0.01 + 7 / 70, True),
        ({"risk": "wasserstein", "risk_radius": 500}, 1, True),
    ],
)
def test_caution_commits_a_peaker_for_an_unlikely_peak(algorithm, options, peak, peaker_runs):
    # The usual day costs 50 · 10 = 500 $. A peak, 70 MW away, has a chance of 1%, and the weight
    # `peak` at worst. It costs 1000 $ and 20 MW more, at 1000 $/MWh if shed or at 50 from the
    # peaker. So the start, at 400 $, pays from a weight of 400 / 19,000 = 2.1%.
    case = case_dict([50], [unit(), unit(price=50, startup_costs=[400], initial_status=-1)])
    net_load, probability = np.array([[[50.0, 50]], [[120, 120]]]), np.array([0.99, 0.01])
    result = solve_suc(case, net_load, probability, suc=algorithm, **options)
    usual, more, served = (900, 1500, 120) if peaker_runs else (500, 20_500, 100)
    assert (result.lower_bound, result.upper_bound) == pytest.approx([usual + peak * more] * 2)
    assert result.expected_cost == pytest.approx(usual + 0.01 * more)
    assert result.worst_case_probability == pytest.approx([1 - peak, peak])
    assert result.served_net_load == pytest.approx(np.array([[50, 50], [served, served]]))


@functools.cache
def tiny(seed):
    """(case, series, probability, commitments, their costs [commitment, scenario])."""
    case = random_case(seed, buses=2, units=2, hours=3)
    series, commitments = random_series(case, seed, 4), risk_oracle.every_commitment(case)
    costs = np.array([risk_oracle.day_costs(case, is_on, series) for is_on in commitments])
    return case, series, chances(seed, 4), commitments, costs


@MEASURES
@pytest.mark.parametrize("seed", [24, 31])
def test_every_algorithm_finds_the_best_of_all_commitments(seed, options):
    case, series, probability, commitments, costs = tiny(seed)
    distance = risk_oracle.distances(series, 2)
    measures = [risk_oracle.measure(own, probability, distance, options) for own in costs]
    best = int(np.argmin(measures))
    assert best != (costs @ probability).argmin()
    for algorithm in ALGORITHMS:
        result = solve_suc(case, series, probability, suc=algorithm, **options)
        assert result.status == "optimal"
        assert result.upper_bound == pytest.approx(measures[best], rel=1e-7)
        assert result.expected_cost == pytest.approx(costs[best] @ probability, rel=1e-7)
        assert np.array_equal(result.commitment, commitments[best])
    for stop in ({"close": False}, {"time_limit": 1e-6}, {"suc": "ef", "time_limit": 1e-6}):
        result = solve_suc(case, series, probability, **stop, **options)
        own = [np.array_equal(is_on, result.commitment) for is_on in commitments].index(True)
        assert result.upper_bound == pytest.approx(measures[own], rel=1e-7)
        assert result.lower_bound <= measures[best] * (1 + 1e-7)


@pytest.mark.parametrize(
    "options", [CVAR | {"risk_weight": 0}, CVAR | {"risk_level": 0}, BALL | {"risk_radius": 0}]
)
def test_no_caution_gives_the_bits_of_the_mean(options):
    mean, found = (solve_suc(*tiny(24)[:3], **own) for own in ({}, options))
    assert found.expected_cost is found.worst_case_probability is None
    np.testing.assert_equal(
        *(dataclasses.asdict(dataclasses.replace(each, history=())) for each in (mean, found))
    )


@pytest.mark.parametrize(("options", "seats"), [(BALL, 1), (CVAR, 32)])
def test_they_agree_with_every_element_and_go_on_from_a_checkpoint(monkeypatch, options, seats):
    retune(monkeypatch, seats=seats, kept_seats=0, least_groups=1, most_groups=seats)
    case = with_real_units(full_case(1, hours=3), 1)
    if seats > 1:  # merged units, and the tree on their counts
        monkeypatch.setattr(counts, "COUNTING", dataclasses.replace(counts.COUNTING, few_units=0))
        case = with_like_units(random_case(2, units=2, hours=3), 2)
    series, probability, stored = random_series(case, 1, 4), chances(1, 4), []
    optimum = risk_oracle.optimum(case, series, probability, options)

    def solve(algorithm, state=None):
        def store(state):
            stored.append({k: np.array(v) for k, v in checkpoint.arrays_of(state).items()})

        settings = frp.Settings(suc=algorithm, gap=1e-6, clusters=2, **options)
        sample = sample_of(case, series, probability)
        result = run_suc(grid_of(case), sample, settings, World(), store, state)
        assert (result.lower_bound, result.upper_bound) == pytest.approx([optimum] * 2, rel=2e-6)
        return result

    for algorithm in ALGORITHMS:
        result = solve(algorithm)
    ended = solve("ef", checkpoint.search_from(stored[-1]))
    assert np.array_equal(ended.worst_case_probability, result.worst_case_probability)
    state = checkpoint.search_from(stored[0])
    np.testing.assert_equal(
        {k: np.array(v) for k, v in checkpoint.arrays_of(state).items()}, stored[0]
    )
    assert state.gap > 1e-6
    solve("ph", state)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_of_any_weighting_are_valid_and_those_of_the_worst_are_tight(monkeypatch, seed):
    retune(monkeypatch, least_groups=1, most_groups=2 if seed < 2 else 9)
    case, rng = with_real_units(full_case(seed), seed), np.random.default_rng(seed)
    options = (CVAR, BALL)[seed % 2]
    series, probability = random_series(case, seed, 5), chances(seed, 5)
    settings = frp.Settings(gap=0, **options)
    evaluator = Evaluator(grid_of(case), sample_of(case, series, probability), 1, World(), settings)
    search = Search(evaluator, settings, SearchState(merged=False), 0, lambda _: None)
    commitments = [oracle.fullest_commitment(case), oracle.random_commitment(case, rng)]
    for is_on in commitments:
        search.state.lower_bound = 0
        search.evaluate(is_on)
    grouping = search.state.lessons.cuts[0].by_group.grouping
    search.state.lessons.staggered.append(evaluator.staggered_cuts(commitments[0], grouping))
    for g, row in enumerate(oracle.random_commitment(case, rng)[:3]):
        commitments.append(commitments[g % 2].copy())
        commitments[-1][g] = row
    knowledge, distance = search.knowledge, risk_oracle.distances(series, len(case["Buses"]))
    master, variables = (
        Master(search.first_stage, sample_costs(knowledge), settings),
        knowledge.variables,
    )
    assert search.state.lessons.episodes
    for number, is_on in enumerate(commitments):
        costs = risk_oracle.day_costs(case, is_on, series)
        measure = risk_oracle.measure(costs, probability, distance, options)
        # One master for all, so that each commitment also meets the cuts made for the others.
        bound = bound_at(master, is_on)
        assert bound == pytest.approx(measure, rel=1e-7) if number < 2 else bound <= measure + 1e-3
        point = master.point(np.array(master.lp.highs.getSolution().col_value))
        # Nothing holds a hard hour's variable down where its weight is 0.
        point[variables.size :] = Bounds(knowledge, point).hard_cost
        bounds, tables = Bounds(knowledge, point), knowledge.group_tables()
        point[variables.day_cost] = 0
        for weights in (*np.eye(5), rng.dirichlet(np.ones(5))):
            own = Weighting(weights, {way: table.cover(weights) for way, table in tables.items()})
            cuts = [(bounds.day_cut(own, e), bounds.day(own, e)) for e in range(2)]
            for way in (HOURS, SPANS):
                [parts], [evaluations] = bounds.parts(way, [own])
                total = parts.sum() + weights @ knowledge.holding_cost
                cuts.append((bounds.summed_cut(way, own, evaluations), total))
            for cut, promised in cuts:
                value = cut.constant - cut.entries @ point[cut.variables]
                assert value == pytest.approx(promised)
                assert value + oracle.first_stage_cost(case, is_on) <= weights @ costs + 1e-3


def test_results_have_the_same_bits_on_1_and_2_ranks(tmp_path):
    case = saved(full_case(1, hours=3), tmp_path / "case.json")
    options = ("--scenarios", 11, "--sigma", 0.1, "--suc", "cuts", "--gap", 0.05)
    found = []
    for ranks in (1, 2):
        out = tmp_path / str(ranks)
        frp_decomp("suc", case, "--out", out, "--risk", "cvar", *options, ranks=ranks)
        with np.load(out / "suc.npz") as arrays:
            found.append({name: arrays[name] for name in arrays if name != "history"})
    assert "worst_case_probability" in found[0]
    np.testing.assert_equal(*found)
