import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.results.penalties import prices_at_a_kink
from tests.systems import case_dict, line, unit


def day(case, net_load, per_hour, **market):
    case, settings = frp.load_case(case), frp.Settings(intervals_per_hour=per_hour, gap=0)
    day_ahead = frp.clear_day_ahead(case, settings, **market)
    sample = frp.make_sample(case, settings, [net_load])
    real_time = frp.simulate_real_time(case, day_ahead, sample, settings)
    return day_ahead, real_time, frp.settle(case, day_ahead, real_time)


@pytest.mark.parametrize("per_hour", [1, 4, 12])
def test_a_flat_case_has_the_same_prices_and_payments_at_any_resolution(per_hour):
    units = [unit(price=50), unit(bus="b2", price=60)]
    case = case_dict({"b1": [0, 0], "b2": [110, 110]}, units, [line("b1", "b2", 80)])
    load = np.repeat([[0], [120]], 2 * per_hour, axis=1)
    _, real_time, paid = day(case, load, per_hour)
    assert real_time.lmp[0] == pytest.approx(np.repeat([[50], [60]], 2 * per_hour, axis=1))
    assert paid.day_ahead_energy[0] == pytest.approx([2 * 80 * 50, 2 * 30 * 60])
    assert paid.real_time[0] == pytest.approx([0, 2 * 10 * 60])
    assert paid.system_cost == pytest.approx([2 * (80 * 50 + 40 * 60)])


def test_a_slow_unit_comes_down_for_a_shutdown_beyond_the_window():
    status = [True] * 5 + [False]
    slow = unit(power=[10, 100], ramp=20, shutdown_limit=10, initial_power=90, status=status)
    case = case_dict([100] * 6, [slow, unit(price=40, must_run=True)])
    _, real_time, _ = day(case, [[100] * 12], 2)
    assert real_time.output[0, 0] == pytest.approx([*range(100, 0, -10), 0, 0])
    assert not real_time.shed.any()


def test_a_window_sees_the_next_hour_and_no_further():
    slow = unit(price=30, ramp=10, must_run=True)
    case = case_dict([50] * 3, [unit(power=[0, 50]), slow])
    _, real_time, paid = day(case, [[50, 50, 90]], 1)
    assert real_time.output[0, 1] == pytest.approx([0, 10, 20])
    assert real_time.shed[0] == pytest.approx([0, 0, 20])
    assert real_time.lmp[0, 0, 1:] == pytest.approx([10, 1000])
    assert prices_at_a_kink(frp.load_case(case), {"damc": real_time}, frp.Settings()) == []
    assert paid.system_cost == pytest.approx([140 * 10 + 30 * 30 + 20 * 1000])


def test_after_ramping_just_enough_one_more_mw_costs_the_penalty():
    slow = unit(price=30, ramp=10, must_run=True)
    case = case_dict([40] * 2, [unit(power=[0, 50]), slow])
    _, real_time, _ = day(case, [[40, 65]], 1)
    assert real_time.output[0, 1] == pytest.approx([5, 15])
    assert real_time.lmp[0, 0] == pytest.approx([10, 1000])
    assert not real_time.shed.any()
    assert (
        "under damc (1)."
        in prices_at_a_kink(frp.load_case(case), {"damc": real_time}, frp.Settings())[0]
    )


def test_output_that_cannot_be_avoided_is_surplus():
    case = case_dict([50], [unit(power=[40, 100])])
    _, real_time, paid = day(case, [[30, -10]], 2)
    assert real_time.surplus[0] == pytest.approx([10, 50])
    assert real_time.lmp[0, 0] == pytest.approx([-1000, -1000])
    assert paid.surplus_mwh == pytest.approx([30])


def test_uplift_makes_a_unit_whole_over_the_day_and_not_hour_by_hour():
    peaker = unit(power=[20, 50], price=30, startup_costs=[100], initial_status=-1)
    dear = unit(price=35, must_run=True)
    case = case_dict([100, 160], [unit(), peaker, dear])
    _, _, paid = day(case, [[100, 160]], 1, must_run=[[0, 0], [1, 1], [0, 0]])
    # The peaker loses 20 × 20 in the first hour and 100 on its start, and gains 50 × 5 later.
    assert paid.cost[0] == pytest.approx([1800, 2200, 350])
    assert paid.uplift[0] == pytest.approx([0, 250, 0])
    assert paid.payment[0] == pytest.approx([800 + 3500, 2200, 350])


def test_ramp_awards_are_paid():
    case = case_dict([90], [unit(initial_power=90), unit(price=30, ramp=15)])
    wanted = frp.Requirements(np.array([30]), np.array([0]))
    _, _, paid = day(case, [[90]], 1, requirements=wanted)
    assert paid.frp[0] == pytest.approx([300, 300])
    assert paid.real_time[0] == pytest.approx([50, -50])
