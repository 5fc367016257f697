"""What load pays, and the congestion rent."""

import numpy as np
import pytest

import frp_decomp as frp
from tests.elements.systems import bid, full_case
from tests.elements.worked import about, cheap
from tests.networks.systems import network_case, one_way, shifter
from tests.networks.worked import two_buses
from tests.results.networks import METHOD, study, triangle
from tests.systems import case_dict, line, random_case, random_series


def stages(content, actual, per_hour=1, **options):
    """(market, settlement) of the days `actual` [day, bus then renewable, interval]."""
    case, buses = frp.load_case(content), len(content["Buses"])
    settings, actual = frp.Settings(intervals_per_hour=per_hour, **options), np.array(actual, float)
    sample = frp.make_sample(
        case, settings, actual[:, :buses], actual[:, buses:] if case.renewable_names else None
    )
    market = frp.clear_day_ahead(case, settings)
    days = frp.simulate_real_time(case, market, sample, settings)
    return market, frp.settle(case, market, days, realizations=sample, settings=settings)


def test_the_triangle_by_hour():
    # Hour 1: 60 MW at 10 $/MWh. Hour 2: 120 MW at 50, of which the units get 60 · (10 + 30) $.
    # The rest is l3's 60 MW at its shadow price of 60.
    result = study(triangle())
    expected = about([[600, 600, 0], [6000, 2400, 3600]])
    assert result.day_ahead_rent(METHOD).to_numpy() == expected
    assert result.tables["day_ahead_rent"].iloc[:, 2:].to_numpy() == expected
    totals = result.comparison.loc[METHOD]
    assert [totals.day_ahead_demand_payment_usd, totals.total_congestion_rent_usd] == about(
        [6600, 3600]
    )


def test_real_time_settles_the_deviations_of_load_and_flow():
    # Day-ahead, 40 MW at 10 $/MWh and no congestion. With 70 MW the line fills to 50, and b2's
    # price is 30: load pays 400 + 30 · 30 $, and the line's 10 further MW earn 20 each.
    content = two_buses([40], [line("b1", "b2", 50)])
    _, paid = stages(content, [[[0], [70]], [[0], [30]]])
    assert (paid.demand_payment, paid.congestion_rent) == (about([1300, 300]), about([200, 0]))


@pytest.mark.parametrize(
    ("content", "payment", "rent"),
    [
        # 30 of 130 MW are shed and not paid for.
        (case_dict([130], [cheap()]), 100 * 1000, 0),
        # At −1,000 $/MWh the unit pays for all its 50 MW, and load gets that: 20 MW are surplus.
        (case_dict([30], [cheap(power=[50, 100])]), -50 * 1000, 0),
        # A bid takes the 20 MW that are left, and sets the price at its value.
        (case_dict([80], [cheap()]) | {"Price-sensitive loads": {"p": bid(50, 25)}}, 2500, 0),
        # Between two islands, 50 MW are bought at 10 and 45 sold at 30. Their cost is not deducted.
        (two_buses([80], dc_lines=[one_way("b1", "b2", 50, 0.9, 2)]), 80 * 30, 45 * 30 - 500),
        # The shifter pushes 5 MW round the loop, so the lines carry 30 and 20, for 20 $/MWh.
        (two_buses([80], [line("b1", "b2", 30), shifter("b1", "b2", 0.01)]), 80 * 30, 50 * 20),
    ],
    ids=["shed", "surplus", "bid", "dc line", "shifter"],
)
def test_each_element_by_hand(content, payment, rent):
    _, paid = stages(content, [[bus["Load (MW)"] for bus in content["Buses"].values()]])
    assert (paid.demand_payment, paid.congestion_rent) == (about([payment]), about([rent]))


@pytest.mark.parametrize("seed", [1, 2, 3, 6])
@pytest.mark.parametrize("system", [full_case, network_case])
def test_load_pays_the_units_revenue_and_the_rent(system, seed):
    content = system(seed)
    _, paid = stages(content, random_series(content, seed, 3, 2), 2, bid_factor=0.95)
    revenue = (paid.day_ahead_energy + paid.real_time).sum(axis=1)
    assert paid.demand_payment == pytest.approx(revenue + paid.congestion_rent, abs=1e-3)
    assert np.abs(paid.congestion_rent).max() > 1


@pytest.mark.parametrize("seed", [2, 4, 8])
def test_the_rent_is_the_shadow_prices_times_the_limits(seed):
    result = study(random_case(seed, line_scale=0.5))
    flows, market = result.tables["day_ahead_flows"], result.day_ahead[METHOD]
    worth = (flows.shadow_price_usd_per_mwh * flows.limit_mw).groupby(flows.hour).sum().to_numpy()
    is_plain = market.lmp.max(axis=0) < result.case.system.balance_penalties
    rent = result.day_ahead_rent(METHOD).congestion_rent_usd.to_numpy()
    assert rent[is_plain] == pytest.approx(worth[is_plain], abs=1e-3)
    assert rent[is_plain].max() > 1


def test_settle_refuses_what_is_not_the_markets():
    case, settings = frp.load_case(case_dict([50], [cheap()])), frp.Settings(intervals_per_hour=1)
    one, other, two = (
        frp.make_sample(case, settings, mw) for mw in ([[[60]]], [[[70]]], [[[60]]] * 2)
    )
    market = frp.clear_day_ahead(case, settings)
    days = frp.simulate_real_time(case, market, one, settings)
    assert frp.settle(case, market, days).demand_payment is None
    for given, cause in (
        ({"realizations": one}, "needs both"),
        ({"settings": settings}, "needs both"),
        ({"realizations": two, "settings": settings}, r"= \(2, 1, 1\), but real_time has"),
        ({"realizations": other, "settings": settings}, "differ by up to 10.00 MW"),
        ({"realizations": one, "settings": frp.Settings(bid_factor=0.9)}, "settings: .* 5.00 MW"),
    ):
        with pytest.raises(frp.InputError, match=cause):
            frp.settle(case, market, days, **given)
