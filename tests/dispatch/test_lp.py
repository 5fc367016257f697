import numpy as np
import pytest

from frp_decomp.dispatch.lp import DispatchLP
from tests import oracle
from tests.models import day_lp, dispatch, grid_of
from tests.systems import case_dict, line, random_case, random_net_load, unit


def test_congestion_by_worked_example():
    # Two thirds of b1's output and one third of b2's cross the limited line, so one more MW at
    # b3 takes 2 more from b2 and 1 less from b1: 2 · 30 - 10.
    lines = [line("b1", "b2"), line("b2", "b3"), line("b1", "b3", 50)]
    case = case_dict({"b1": [0], "b2": [0], "b3": [90]}, [unit(), unit(bus="b2", price=30)], lines)
    day = dispatch(grid_of(case), [[1], [1]], [[0], [0], [90]])
    assert day.output[:, 0] == pytest.approx([60, 30])
    assert day.price[:, 0] == pytest.approx([10, 30, 50])
    assert (day.cost, day.flow[0, 0]) == pytest.approx((1500, 50))


@pytest.mark.parametrize("per_hour", [1, 4, 12])
def test_prices_and_cost_do_not_depend_on_the_intervals(per_hour):
    grid = grid_of(case_dict([150, 150], [unit(), unit(price=30)]))
    day = dispatch(grid, np.ones((2, 2)), np.full((1, 2 * per_hour), 150))
    assert day.price[0] == pytest.approx([30] * 2 * per_hour)
    assert day.cost == pytest.approx(2 * (1000 + 1500))


@pytest.mark.parametrize(("ramp", "output"), [(None, [100, 0]), (40, [20, 0]), (0, [0, 0])])
def test_a_missing_ramp_limit_is_unlimited_and_zero_is_zero(ramp, output):
    day = dispatch(grid_of(case_dict([50], [unit(ramp=ramp)])), [[1]], [[100, 0]])
    assert day.output[0] == pytest.approx(output)


def test_shed_and_surplus_are_priced_at_the_penalty():
    grid = grid_of(case_dict([0] * 4, [unit(power=[20, 100])], penalty=500))
    day = dispatch(grid, [[1, 1, 0, 0]], [[130, 5, -7, 9]])
    assert day.slack[0] == pytest.approx([30, -15, -7, 9])
    assert np.minimum(day.price[0], 500) == pytest.approx([500, -500, -500, 500])
    assert day.cost == pytest.approx(800 + 500 * 61)


def test_a_day_with_every_unit_off():
    day = dispatch(grid_of(case_dict([0, 0], [unit()])), [[0, 0]], [[3, -4]])
    assert (day.cost, day.output.tolist()) == (pytest.approx(7000), [[0, 0]])


def test_a_window_starts_from_the_output_before_it():
    grid = grid_of(case_dict([0, 0], [unit(power=[10, 100], ramp=20), unit(price=50)]))
    is_on = np.ones((2, 2), dtype=bool)
    lp = DispatchLP(grid, is_on, grid.fleet.ceiling(is_on, 2), range(2, 4))
    for before, output in ((30.0, [50, 60]), (5.0, [25, 35])):
        day = lp.solve(np.full((1, 2), 100.0), np.array([before, 0]))
        assert day.output[0] == pytest.approx(output)


@pytest.mark.parametrize("seed", range(12))
def test_warm_solves_cost_what_the_oracle_finds(seed):
    case, rng = random_case(seed, line_scale=0.3), np.random.default_rng(seed)
    grid, per_hour = grid_of(case), 1 + seed % 4
    for _ in range(2):
        is_on = oracle.random_commitment(case, rng)
        lp = day_lp(grid, is_on, per_hour)
        for net_load in random_net_load(case, seed, 3, per_hour):
            day = lp.solve(net_load, grid.fleet.initial_extra)
            assert day.cost == pytest.approx(oracle.dispatch_cost(case, is_on, net_load), rel=1e-8)
            penalties = grid.balance_penalty[0] * np.abs(day.slack).sum()
            fuel = grid.fleet.extra_cost(day.extra).sum()
            assert (fuel + penalties) / per_hour == pytest.approx(day.cost)
            assert np.allclose(day.output.sum(axis=0), (net_load - day.slack).sum(axis=0))
            assert (day.slack <= np.maximum(net_load, 0) + 1e-6).all()
            assert (np.abs(day.flow) <= grid.network.upper[:, :1] + 1e-5).all()


def test_a_copy_is_not_moved_by_what_other_copies_solve():
    case = random_case(4)
    grid, days = grid_of(case), random_net_load(case, 4, sigma=0.4)
    start = grid.fleet.initial_extra
    base = day_lp(grid, oracle.random_commitment(case, np.random.default_rng(4)), 2)
    base.solve(days[0], start)
    first = base.copy().solve(days[1], start)
    base.copy().solve(days[2], start)
    assert np.array_equal(base.copy().solve(days[1], start).price, first.price)


@pytest.mark.parametrize("seed", range(4))
def test_lmps_match_finite_differences(seed):
    case, step = random_case(seed, hours=4, line_scale=0.3), 1e-3
    grid, net_load = grid_of(case), random_net_load(case, seed)[0]
    lp, start = day_lp(grid, oracle.fullest_commitment(case), 2), grid.fleet.initial_extra
    day = lp.solve(net_load, start)
    slopes = np.zeros_like(net_load)
    for cell in np.ndindex(net_load.shape):
        more = net_load.copy()
        more[cell] += step
        slopes[cell] = 2 * (lp.solve(more, start).cost - day.cost) / step
    # Where net load is negative none can be shed, so there the price may pass the penalty.
    capped = np.minimum(day.price, grid.balance_penalty.repeat(2))
    assert np.where(net_load > 0, capped, day.price) == pytest.approx(slopes, abs=1e-3)
    assert np.ptp(slopes, axis=0).max() > 1, "no congestion to check"
