"""Examples worked by hand. `cheap` costs 10 $/MWh and `dear` 30, and each has 100 MW."""

import numpy as np
import pytest

import frp_decomp as frp
from tests.elements.systems import reserve, storage, with_reserves
from tests.elements.worked import about, cheap, dear
from tests.networks.systems import softened
from tests.pricing.studies import lumpy, slow, study, triangle, two_zones, with_frp
from tests.systems import case_dict, line, unit


def cleared(case, up=None, must_run=None, **options):
    required = None if up is None else frp.Requirements(np.array([up]), np.zeros(1))
    settings = frp.Settings(market_gap=0, **options)
    return frp.clear_day_ahead(
        frp.load_case(case), settings, requirements=required, must_run=must_run
    )


def test_a_curve_buys_the_steps_that_are_worth_their_cost():
    # Of 40 MW, 20 are free: cheap's idle 10 and slow's 10. Each further one moves a MW from cheap
    # to slow, for 20 $. So the step at 25 is bought, and those at 15 are not.
    case = with_frp(case_dict([90], [cheap(), slow()]), 40)
    curves = {"three": [[0.5, 100], [0.25, 25], [0.25, 15]], "two": [[0.25, 100], [0.75, 15]]}
    three, two = study(case, {name: {"curve": own} for name, own in curves.items()}).values()
    assert (three.cost, three.frp_shortfall[0, 0]) == about([80 * 10 + 10 * 30 + 10 * 15, 10])
    assert (three.lmp[0, 0], three.frp_price[0, 0]) == about([30, 20])
    # Here the curve sets the price, and a MW of load takes one of cheap's award.
    assert (two.cost, two.frp_shortfall[0, 0]) == about([90 * 10 + 20 * 15, 20])
    assert (two.lmp[0, 0], two.frp_price[0, 0]) == about([10 + 15, 15])


def test_a_step_that_is_worth_nothing_is_bought_as_far_as_it_is_free():
    case = with_frp(case_dict([90], [cheap(), slow()]), 40)
    market = study(case, {"m": {"curve": [[0.25, 100], [0.75, 0]]}})["m"]
    assert (market.cost, market.frp_shortfall[0, 0], market.frp_price[0, 0]) == about([900, 20, 0])


def test_a_zone_keeps_room_on_its_tie():
    # The east needs 25 MW and holds 10, so the tie of 50 MW may carry 35. It is not full, yet a
    # MW of load or of need in the east is slow's, and saves one of cheap's.
    market = study(two_zones(), {"m": {"location": "zonal"}})["m"]
    assert market.output[:, 0] == about([35, 25])
    assert (market.cost, market.zone_frp_requirement[0, 1, 0]) == about([350 + 750, 10])
    assert market.lmp[:, 0] == about([10, 30])
    assert market.frp_price == about([[0], [0]])
    assert market.zone_frp_price[..., 0] == about([[0, 20], [0, 0]])
    assert market.bus_frp_price[..., 0] == about([[0, 20], [0, 0]])


def test_a_deployment_prices_energy_and_frp_at_each_bus():
    # Deployed, b3 takes 85 MW, of which b1 may give 65. Slow's award is 10, so it runs at 10 too.
    # A MW more on b1-b3 would let 3 MW move to cheap and save 60 $.
    anywhere, nodal = study(triangle(), {"anywhere": {}, "nodal": {"location": "nodal"}}).values()
    assert (nodal.cost, *nodal.output[:, 0], *nodal.frp_award[0, :, 0]) == about(
        [900, 60, 10, 5, 10]
    )
    assert nodal.lmp[:, 0] == about([10, 10 + 60 / 3, 10 + 60 * 2 / 3])
    assert nodal.bus_frp_price[..., 0] == about([[0, 60 / 3, 60 * 2 / 3], [0, 0, 0]])
    assert nodal.frp_price[:, 0] == about([40, 0])
    assert (nodal._deployment_price.ravel(), nodal._line_price) == (about([-60, 0]), about([[0]]))
    assert nodal.frp_undeliverable == about([[0], [0]])
    # Without it cheap runs at 70, and the awards follow the room of 30 and 10 MW.
    flow = (70 + 11.25) * 2 / 3 + 3.75 / 3
    assert (anywhere.cost, anywhere.frp_undeliverable[0, 0]) == about([700, (flow - 50) * 3 / 2])


def test_a_deployment_that_just_fills_a_line_prices_the_next_mw():
    # With 10 MW of FRP, all slow's, cheap's 70 MW and the deployment just fill b1-b3.
    high, low = (
        study(with_frp(triangle(), 10), {"m": {"location": "nodal"}}, kink=kink)["m"]
        for kink in ("high", "low")
    )
    assert (high.cost, *high.lmp[:, 0], *high.bus_frp_price[0, :, 0]) == about(
        [700, 10, 30, 50, 0, 20, 40]
    )
    assert (low.cost, *low.lmp[:, 0], *low.bus_frp_price[0, :, 0]) == about(
        [700, 10, 10, 10, 0, 0, 0]
    )


@pytest.mark.parametrize(("pricing", "lmp"), [("lmp", 10), ("elmp", 30 + 200 / 50), ("achp", 20)])
def test_a_rule_changes_the_price_and_not_the_schedule(pricing, lmp):
    # At its minimum peak sets no price. A fifth of it would, and so would a twentieth of large.
    market = cleared(lumpy(), pricing=pricing)
    assert (market.cost, *market.output[:, 0]) == about([900 + 600 + 200, 90, 20, 0])
    assert market.lmp == about([[lmp]])


def test_a_methods_floor_is_relaxed_and_a_units_fixed_status_is_not():
    assert cleared(lumpy(), must_run=[[1], [1], [0]], pricing="elmp").lmp == about([[34]])
    case = lumpy()
    case["Generators"]["large"]["Commitment status"] = [False]
    assert cleared(case, pricing="achp").lmp == about([[34]])
    case["Generators"]["peak"]["Must run?"] = True
    assert cleared(case, pricing="achp").lmp == about([[10]])


def test_a_users_constraint_holds_in_the_pricing_run(tmp_path, no_report):
    # With at most 2% of large, which is 4 MW, peak gives the other 6 and sets the price.
    def constraints(_, model):
        return model.commitment["large", 0] <= 0.02

    settings = frp.Settings(scenarios=2, realizations=1, pricing="achp")
    methods = [frp.Method("mine", constraints=constraints)]
    result = frp.run_study(frp.load_case(lumpy()), settings, methods=methods, out=tmp_path / "run")
    assert result.day_ahead["mine"].lmp == about([[34]])
    assert frp.audit_run(tmp_path / "run").violations == ()


@pytest.mark.parametrize(("pricing", "lmp"), [("lmp", 10), ("elmp", 25), ("achp", 25)])
def test_storage_at_its_minimum_rate_sets_a_relaxed_price(pricing, lmp):
    battery = storage(initial=50, min_discharge=15, discharge_cost=25, simultaneous=False)
    market = cleared(
        case_dict([105], [cheap()]) | {"Storage units": {"s": battery}}, pricing=pricing
    )
    assert (market.storage_discharge[0, 0], market.lmp[0, 0]) == about([15, lmp])


# Scarf's economy in Hogan and Ring, "On Minimum-Uplift Pricing for Electricity Markets" (2003).
# The data and the rows of its table are as the tests of Marcelo Matus's gtopt quote them.
@pytest.mark.parametrize(
    ("demand", "cost", "lmp", "minimum_uplift_price"),
    [(10, 65, 7, 6.286), (22, 142, 3, 6.286), (61, 388, 3, 6.312), (145, 924, 7, 7.0)],
)
def test_achp_gives_the_published_convex_hull_price(demand, cost, lmp, minimum_uplift_price):
    smokestack, high_tech = unit(power=[0, 16], cost=[53, 101]), unit(power=[0, 7], cost=[30, 44])
    case = case_dict(
        [demand], [smokestack] * 6 + [high_tech] * 5 + [unit(power=[2, 6], price=7)] * 5
    )
    fixed, relaxed = (cleared(case, pricing=pricing) for pricing in ("lmp", "achp"))
    assert (fixed.cost, relaxed.cost, fixed.lmp[0, 0]) == about([cost, cost, lmp])
    assert relaxed.lmp[0, 0] == pytest.approx(minimum_uplift_price, abs=1e-3)


def test_a_share_of_a_unit_has_that_share_of_each_cost_segment():
    # Its least average cost is at full output: (6000 + 4000 + 9000) / 200. With its whole first
    # segment for half its fixed cost, the price would be 40 + 6000 / 200.
    case = case_dict([50], [unit(power=[0, 100, 200], cost=[6000, 10_000, 19_000])])
    assert cleared(case, pricing="achp").lmp == about([[95]])


@pytest.mark.parametrize(
    ("cap", "lmp", "price"),
    [(None, 310, 300), (400, 310, 300), (305, 305, 295), (100, 100, 90), (4, 4, 0)],
)
def test_under_a_cap_frp_still_pays_what_the_unit_gives_up(cap, lmp, price):
    # 20 of the 30 MW are short, at 300. Under a cap below 310 the pricing run sheds load to hold
    # them, which costs the cap less the fuel.
    market = cleared(case_dict([90], [cheap()], frp_penalty=300), up=30, price_cap=cap)
    assert (market.cost, market.frp_shortfall[0, 0], market.shed[0, 0]) == about([6900, 20, 0])
    assert (market.lmp[0, 0], market.frp_price[0, 0]) == about([lmp, price])


def test_a_cap_lowers_the_penalties_on_reserve_overload_and_surplus():
    held = cleared(with_reserves(case_dict([90], [cheap()]), spin=reserve(30)), price_cap=100)
    assert (held.cost, held.lmp[0, 0], held.reserve_price[0, 0]) == about([900 + 20 * 500, 100, 90])
    # Each MW to b3 overloads b1-b3 by 2/3 MW, at 120 for the 900 that the cost has.
    case = softened(
        case_dict({"b1": [0], "b2": [0], "b3": [90]}, [cheap()], triangle()["Transmission lines"]),
        l3=900,
    )
    soft = cleared(case, price_cap=120)
    assert (soft.cost, *soft.lmp[:, 0]) == about([900 + 10 * 900, 10, 50, 90])
    dumped = cleared(case_dict([10], [cheap(power=[30, 50])]), price_cap=100)
    assert (dumped.cost, dumped.lmp[0, 0]) == about([300 + 20 * 1000, -100])


@pytest.mark.parametrize(("kink", "lmp", "price"), [("high", 30, 20), ("low", 10, 0)])
def test_either_side_of_a_kink_has_the_frp_price_that_suits_its_lmp(kink, lmp, price):
    # Cheap has just the room for its 15 MW. The next MW is dear's, and the last was cheap's.
    market = cleared(case_dict([85], [cheap(), dear(ramp=15)]), up=30, kink=kink)
    assert (market.lmp[0, 0], market.frp_price[0, 0]) == about([lmp, price])


def test_the_low_side_of_a_full_line_has_one_price():
    case = case_dict({"b1": [0], "b2": [40]}, [cheap(), dear(bus="b2")], [line("b1", "b2", 40)])
    assert cleared(case).lmp[:, 0] == about([10, 30])
    assert cleared(case, kink="low").lmp[:, 0] == about([10, 10])
