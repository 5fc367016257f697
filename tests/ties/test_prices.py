"""The LMP is the cost of one more MW at that bus and time, also at a kink."""

import copy

import numpy as np
import pytest

import frp_decomp as frp
from tests.elements import markets
from tests.elements.seeds import seeds
from tests.elements.systems import storage
from tests.elements.worked import about, cheap, day, dear
from tests.systems import case_dict, line
from tests.ties.systems import HOURS, pocket, round_case, round_requirement

STEP = 1e-2  # MW


@pytest.mark.parametrize("buses", [2, 300])
def test_a_full_line_prices_the_pocket_on_any_size_of_system(buses):
    market, real_time, _ = day(pocket(buses))
    expected = about([10, 100, *[10] * (buses - 2)])
    assert market.lmp[:, 0] == expected
    assert real_time.lmp[0, :, 0] == expected


def test_it_does_so_with_another_mip_solver(cbc):
    market = frp.clear_day_ahead(frp.load_case(pocket(3)), frp.Settings(solver=cbc))
    assert market.lmp[:, 0] == about([10, 100, 10])


def test_more_load_at_other_buses_does_not_hide_a_full_line():
    # One more MW at b2 overloads b1-b2. One at b1 or b3 does not: b3's own unit serves it.
    lines = [line("b1", "b2", 20), line("b2", "b3"), line("b1", "b3")]
    units = [cheap(bus="b3"), dear(bus="b2")]
    market, real_time, _ = day(case_dict({"b1": [0], "b2": [60], "b3": [0]}, units, lines))
    assert [market.lmp[:, 0], real_time.lmp[0, :, 0]] == about([[10, 30, 10]] * 2)


def test_more_load_in_the_hour_before_does_not_hide_a_full_ramp():
    case = case_dict([50, 70], [cheap(ramp=20, initial_power=50), dear()])
    assert day(case)[0].lmp == about([[10, 30]])


def test_an_idle_battery_offers_the_next_mw_whichever_mode_the_solver_left_it_in():
    battery = storage(initial=50, charge_cost=1, discharge_cost=20, simultaneous=False)
    case = case_dict([100], [cheap(), dear(50)]) | {"Storage units": {"battery": battery}}
    assert day(case)[0].lmp == about([[20]])


def test_frp_that_takes_all_the_ramp_there_is_is_not_priced_at_its_penalty():
    market, _, _ = day(case_dict([50], [cheap(ramp=20, initial_power=50)]), up=[20], down=[20])
    assert market.frp_price == about([[0], [0]])


def test_frp_pays_what_a_unit_gives_up_at_the_lmp():
    # Cheap has just the room for its 15 MW, so the next MW is dear's.
    market, _, _ = day(case_dict([85], [cheap(), dear(ramp=15)]), up=[30], down=[0])
    assert (market.lmp, market.frp_price) == (about([[30]]), about([[20], [0]]))


@seeds(0, 1, 3)
def test_day_ahead_lmps_are_the_oracles_slopes_upwards(seed):
    case = round_case(seed)
    loaded, required = frp.load_case(case), round_requirement(seed)
    market = frp.clear_day_ahead(loaded, frp.Settings(), requirements=frp.Requirements(*required))

    def cost(case):
        return markets.day_ahead(case, required, market.commitment)[0].solve().fun

    least, slopes = cost(case), np.zeros_like(market.lmp)
    for bus, hour in np.ndindex(slopes.shape):
        more = copy.deepcopy(case)
        more["Buses"][loaded.bus_names[bus]]["Load (MW)"][hour] += STEP
        slopes[bus, hour] = (cost(more) - least) / STEP
    assert market.lmp == pytest.approx(slopes, abs=0.05)


@seeds(1, 2, 5)
def test_real_time_lmps_are_the_oracles_slopes_upwards(seed):
    case = round_case(seed)
    market, real_time, _ = day(case)

    def cost(hour, series):
        program, its = markets.window(case, market.commitment, series, hour, market.storage_level)
        if hour:
            program.fix(its.output[:, hour - 1], real_time.output[0, :, hour - 1])
            program.fix(its.level[:, hour - 1], real_time.storage_level[0, :, hour - 1])
        return program.solve().fun

    series, slopes = markets.forecast(case), np.zeros_like(market.lmp)
    least = [cost(hour, series) for hour in range(HOURS)]
    for bus, hour in np.ndindex(slopes.shape):
        more = series.astype(float)
        more[bus, hour] += STEP
        slopes[bus, hour] = (cost(hour, more) - least[hour]) / STEP
    assert real_time.lmp[0] == pytest.approx(slopes, abs=0.05)
