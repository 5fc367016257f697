"""Real-time prices under a cap, and on the low side of a kink."""

import numpy as np
import pytest

from frp_decomp.dispatch.clearing import WindowLP
from tests import oracle
from tests.dispatch.rolling import rolled, window_cost
from tests.elements import markets
from tests.elements.seeds import seeds
from tests.elements.systems import reserve, storage, with_reserves
from tests.elements.worked import about, cheap, dear
from tests.systems import case_dict, line, renewable
from tests.ties.systems import pocket, round_case

STEP = 1e-2  # MW


def lmp(case, actual, **options):
    return rolled(case, actual, **options)[1].lmp[0]


def test_both_sides_of_a_kink():
    # At 100 MW the cheap unit is full. At 200 both are, and at 0 one MW less would be dumped.
    case, load = case_dict([100] * 4, [cheap(), dear()]), [[100, 200, 0, 150]]
    assert lmp(case, load) == about([[30, 1000, 10, 30]])
    assert lmp(case, load, kink="low") == about([[10, 30, -1000, 30]])
    assert lmp(case, load, price_cap=200) == about([[30, 200, 10, 30]])
    assert lmp(case, load, price_cap=200, kink="low") == about([[10, 30, -200, 30]])


def test_one_mw_less_behind_a_full_line_saves_what_it_costs_outside():
    assert lmp(pocket(2), [[10], [40]], kink="low") == about([[10], [10]])


def test_a_cap_lowers_the_prices_of_shed_and_surplus_and_not_their_cost():
    case = case_dict([50, 50], [cheap(power=[40, 100])])
    _, real_time, paid = rolled(case, [[110, 30]], price_cap=200)
    assert real_time.lmp[0] == about([[200, -200]])
    assert paid.real_time[0] == about([50 * 200 + 10 * 200])
    assert paid.penalty_cost == about([20 * 1000])


def test_a_unit_that_is_dearer_than_the_cap_still_runs():
    case = case_dict([50], [cheap(), dear(300)])
    _, real_time, paid = rolled(case, [[120]], price_cap=200)
    assert real_time.output[0] == about([[100], [20]])
    assert real_time.lmp[0] == about([[200]])
    assert paid.uplift[0] == about([0, 20 * (300 - 200)])


def test_a_cap_reaches_a_price_that_is_far_below_it():
    # The line b1-b3 is full and b3 sheds. A MW at b4 is half b1's unit's, and half more shed at b3.
    lines = [line("b1", "b4"), line("b4", "b3"), line("b1", "b3", 40)]
    case = case_dict({"b1": [0], "b3": [30], "b4": [0]}, [cheap()], lines)
    load = [[0], [90], [0]]
    assert lmp(case, load) == about([[10], [1000], [505]])
    assert lmp(case, load, price_cap=600) == about([[10], [600], [305]])


def test_a_cap_lowers_the_penalty_on_reserves():
    # The unit offers at −50, and each further MW comes out of its reserve.
    case = with_reserves(case_dict([50], [cheap(price=-50)]), spin=reserve(30, penalty=220))
    assert lmp(case, [[90]]) == about([[-50 + 220]])
    assert lmp(case, [[90]], price_cap=200) == about([[-50 + 200]])


def test_a_cap_lowers_the_penalty_on_stored_energy():
    # The store covers 10 MW and ends below its day-ahead level, at half the penalty for each MWh.
    store = storage(initial=50, discharge_cost=40, max_charge=0)
    case = case_dict([50], [cheap()]) | {"Storage units": {"s": store}}
    assert lmp(case, [[110, 110]]) == about([[540, 540]])
    assert lmp(case, [[110, 110]], price_cap=600) == about([[540, 540]])
    assert lmp(case, [[110, 110]], price_cap=300) == about([[300, 300]])


def test_a_cap_lowers_the_penalty_on_overloads():
    # The wind is paid 50 to run, and each further MW of it overloads the line.
    wind = renewable(100, cost=-50)
    case = case_dict({"b1": [0], "b2": [20]}, [wind, cheap(power=[0, 0])], [line("b1", "b2", 40)])
    case["Parameters"]["Soft line limits?"] = True
    case["Transmission lines"]["l1"]["Flow limit penalty ($/MW)"] = 220
    assert lmp(case, [[0], [60], [100]]) == about([[-50], [170]])
    assert lmp(case, [[0], [60], [100]], price_cap=200) == about([[-50], [150]])


def test_a_window_whose_prices_are_within_the_cap_has_no_pricing_run(monkeypatch):
    runs, capped = [], WindowLP._capped
    monkeypatch.setattr(WindowLP, "_capped", lambda *own: runs.append(own) or capped(*own))
    case = case_dict([50] * 4, [cheap(), dear()])
    assert lmp(case, [[210, 150, 50, 150]], price_cap=200) == about([[200, 30, 10, 30]])
    assert len(runs) == 1


@seeds(1, 2)
@pytest.mark.parametrize(("kink", "cap"), [("low", None), ("high", 45), ("low", 70)])
def test_lmps_are_the_slopes_of_the_oracles_capped_window(seed, kink, cap):
    case, step = round_case(seed), STEP if kink == "high" else -STEP
    series = markets.forecast(case).astype(float)
    series[:3] += 10 * np.random.default_rng(seed).integers(0, 3, series[:3].shape)
    market, real_time, _ = rolled(case, series, kink=kink, price_cap=cap)
    plain = rolled(case, series)[1]
    assert real_time.output == about(plain.output)
    assert real_time.shed == about(plain.shed)

    def cost(hour, series):
        options = oracle.only(market.commitment)
        return window_cost(case, options, series, hour, market, real_time, cap or np.inf)

    slopes, least = np.zeros_like(market.lmp), [cost(hour, series) for hour in range(3)]
    for bus, hour in np.ndindex(slopes.shape):
        moved = series.copy()
        moved[bus, hour] += step
        slopes[bus, hour] = (cost(hour, moved) - least[hour]) / step
    assert real_time.lmp[0] == pytest.approx(np.minimum(slopes, cap or 200), abs=0.05)
