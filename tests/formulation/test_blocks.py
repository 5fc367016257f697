"""The Pyomo blocks, assembled as the extensive form."""

import itertools
import math

import numpy as np
import pytest

from frp_decomp.io.loading import load_case
from frp_decomp.mip.improving import Standing, solve_whole
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.extensive import extensive_form
from tests import oracle
from tests.models import dispatch, grid_of, solve_suc
from tests.systems import case_dict, line, random_case, random_net_load, unit


def problem_of(case, net_load=None, solver="highs"):
    net_load = load_case(case).load if net_load is None else net_load
    return extensive_form(grid_of(case), net_load[None], np.ones(1), Settings(solver=solver))


def best_of(problem):
    """(cost, commitment)."""
    standing = Standing()
    solve_whole(problem, standing, 0, math.inf, lambda *_: None)
    return standing.cost, standing.is_on


@pytest.mark.parametrize("seed", range(12))
def test_a_fixed_commitment_costs_the_same_as_in_the_lp_class(seed):
    case, rng = random_case(seed, line_scale=0.3), np.random.default_rng(seed)
    grid, net_load = grid_of(case), random_net_load(case, seed, per_hour=1 + seed % 4)[0]
    problem = problem_of(case, net_load)
    for _ in range(4):
        is_on = oracle.random_commitment(case, rng)
        cost = oracle.first_stage_cost(case, is_on) + dispatch(grid, is_on, net_load).cost
        assert problem.relax((is_on, is_on)).objective == pytest.approx(cost, rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_a_unit_may_follow_exactly_the_oracles_schedules(seed):
    case = random_case(seed, buses=1, units=1, hours=5)
    if seed % 3 == 1:
        case["Generators"]["g1"] |= {"Initial status (h)": -1, "Initial power (MW)": 0}
    problem, allowed = problem_of(case), oracle.schedules(case)[0]
    for schedule in itertools.product([False, True], repeat=5):
        is_on = np.array([schedule])
        assert problem.relax((is_on, is_on)).found == (schedule in allowed), schedule


@pytest.mark.parametrize("per_hour", [1, 4])
def test_initial_status_counts_hours_not_intervals(per_hour):
    dear = unit(power=[10, 100], price=90, initial_status=2, min_uptime=4)
    cheap = unit(power=[10, 100], price=5, initial_status=-2, min_downtime=5)
    case = case_dict([50] * 5, [dear, cheap, unit(must_run=True)])
    _, is_on = best_of(problem_of(case, np.full((1, 5 * per_hour), 50.0)))
    assert is_on[:2].tolist() == [[1, 1, 0, 0, 0], [0, 0, 0, 1, 1]]


def test_minimum_downtime_holds_at_the_end_of_the_horizon():
    # Off for the empty third hour and back for the fourth would be the cheapest.
    units = [unit(power=[40, 100], min_downtime=3), unit(price=30, must_run=True)]
    cost, is_on = best_of(problem_of(case_dict([50, 50, 0, 50], units)))
    assert is_on[0].tolist() == [1, 1, 0, 0]
    assert cost == pytest.approx(500 + 500 + 1500)


def duals(problem, rows):
    return np.array(problem.lp.highs.getSolution().row_dual)[problem.matrix.rows(rows)]


def test_duals_are_the_prices_of_the_worked_example(solver):
    lines = [line("b1", "b2"), line("b2", "b3"), line("b1", "b3", 50)]
    load = {"b1": [0, 0], "b2": [0, 0], "b3": [90, 30]}
    case = case_dict(load, [unit(), unit(bus="b2", price=30)], lines)
    problem, is_on = problem_of(case, solver=solver), np.ones((2, 2), dtype=bool)
    assert best_of(problem)[0] == pytest.approx(1800)  # duals must survive a MIP before
    assert problem.relax((is_on, is_on)).objective == pytest.approx(1800)
    (balance,) = problem.balances
    assert duals(problem, balance.balance_rows) == pytest.approx([10, 10])
    # One more MW on the line moves 3 MW from 30 to 10 $/MWh.
    assert duals(problem, [row for *_, row in balance.limit_rows]) == pytest.approx([-60])


def test_duals_match_those_of_the_lp_class(solver):
    case = random_case(2, line_scale=0.3)
    grid, net_load = grid_of(case), random_net_load(case, 2)[0]
    is_on = oracle.fullest_commitment(case)
    problem = problem_of(case, net_load, solver)
    problem.relax((is_on, is_on))
    (balance,) = problem.balances
    price = np.tile(duals(problem, balance.balance_rows), (grid.buses, 1))
    for row, t, constraint in balance.limit_rows:
        price[:, t] += grid.network.factors[row] * duals(problem, [constraint])
    penalty = grid.balance_penalty.repeat(2)
    expected = np.minimum(dispatch(grid, is_on, net_load).price, penalty)
    assert np.minimum(2 * price, penalty) == pytest.approx(expected, abs=1e-3)
    assert np.ptp(expected, axis=0).max() > 1, "no congestion to check"


def test_an_impossible_fixing_has_no_solution_and_leaves_no_trace(solver):
    problem = problem_of(case_dict([50] * 3, [unit(min_downtime=2)]), solver=solver)
    is_on = np.array([[True, False, True]])
    assert problem.relax((is_on, is_on)).bound == math.inf
    outcome = problem.solve(0, (is_on, is_on))
    assert (outcome.found, outcome.bound) == (False, math.inf)
    assert problem.solve(0).objective == pytest.approx(1500)


@pytest.mark.parametrize("algorithm", ["ph", "cuts", "ef"])
def test_cbc_finds_the_oracles_optimum(cbc, algorithm):
    case = random_case(1, units=3, hours=4)
    net_load, probability = random_net_load(case, 1, 3), np.array([0.2, 0.7, 0.1])
    optimum, _ = oracle.suc_optimum(case, net_load, probability)
    result = solve_suc(
        case, net_load, probability, suc=algorithm, solver=cbc, gap=1e-5, time_limit=600
    )
    assert result.status == "optimal"
    assert result.upper_bound == pytest.approx(optimum, rel=1e-5)
    assert result.lower_bound <= optimum * (1 + 1e-7)
