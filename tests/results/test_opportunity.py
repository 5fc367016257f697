"""Lost opportunity cost, by hand and against the oracle, which lists every commitment."""

import copy
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.grid.arrays import Grid
from frp_decomp.markets import opportunity
from frp_decomp.uncertainty.profile import day_ahead_conditions
from tests import oracle
from tests.elements import markets, rows
from tests.elements.seeds import seeds
from tests.elements.systems import full_case, random_requirement, storage
from tests.elements.worked import about, cheap, dear
from tests.program import BIG, Program, in_hour, of_type
from tests.systems import case_dict, renewable, unit, with_like_units

SETTINGS = frp.Settings(gap=0)


def cleared(content, **arguments):
    return frp.clear_day_ahead(frp.load_case(content), SETTINGS, **arguments)


def test_a_unit_that_runs_at_a_loss_would_rather_stay_off():
    # g2 has to give its minimum of 40 MW, and g1 sets the price at 10 $/MWh. g2 pays 100 $ to
    # start, and loses 40 · (30 − 10) $.
    peaker = unit(power=[40, 60], price=30, initial_status=-1, startup_costs=[100])
    market = cleared(case_dict([120], [cheap(), peaker]))
    assert market.lmp == about([[10]])
    assert market.lost_opportunity_cost == about([0, 900])


def test_a_unit_that_is_left_off_would_rather_run():
    # For 10 MW the market takes g2 at 50 $/MWh, since g3 costs 20 · 40 + 300 $ to run at all. At
    # that price g3 would make 60 · (50 − 20) − 300 $.
    lumpy = unit(power=[40, 60], price=20, initial_status=-1, startup_costs=[300])
    market = cleared(case_dict([110], [cheap(), dear(50), lumpy]))
    assert market.lmp == about([[50]])
    assert market.lost_opportunity_cost == about([0, 0, 1500])


def test_a_methods_floor_does_not_bind_the_unit_but_its_own_minimum_time_does():
    # Kept on at 20 MW, g2 loses 400 $ in each of three hours. Its uptime forces only the first.
    held = unit(power=[20, 60], price=30, initial_status=1, min_uptime=2)
    market = cleared(case_dict([50] * 3, [cheap(), held]), must_run=np.ones((2, 3), dtype=bool))
    assert market.lost_opportunity_cost == about([0, 800])


def test_a_store_would_trade_at_a_rate_that_the_market_cannot_take():
    # The prices are 10 and 30. Charging 50 MW would start g2 in hour 1, for 40 of them, and
    # discharging would save only 10 MW of g2 in hour 2. As a price taker it makes 50 · 20 $.
    lumpy = storage(50, min_charge=50, min_discharge=50)
    content = case_dict([90, 110], [cheap(), dear()]) | {"Storage units": {"s": lumpy}}
    market = cleared(content)
    assert (market.lmp, market.storage_charge) == (about([[10, 30]]), about([[0, 0]]))
    assert market.lost_opportunity_cost == about([0, 0, 1000])


def test_a_plant_moves_its_budget_to_the_best_hours():
    # Of 25 MWh, the minima take 6. The other 19 go to hour 2 (8 more) and hour 3 (8 more), and
    # hour 1 is under its cost: 2 · (3 − 5) + 10 · (45 + 15) $. With 15 MWh, hour 3 gets 1 more.
    for budget, best in ((25, 596), (15, -4 + 450 + 3 * 15)):
        plant = renewable([10] * 3, cost=5, minimum=2) | {"Daily energy budget (MWh)": budget}
        content = case_dict([50] * 3, {"g": cheap(), "water": plant})
        market = replace(cleared(content), lmp=np.array([[3.0, 50, 20]]))
        assert best_profit(content, market)[1] == about(best)


def best_profit(content, market):
    """With nothing known to be reached, so that no unit is passed over."""
    case = frp.load_case(content)
    unknown = np.full(len(market.lost_opportunity_cost), -np.inf)
    conditions = day_ahead_conditions(case, SETTINGS)
    return opportunity.best_profit(Grid(case.system), conditions, market, unknown)


def pay(program, columns, prices):
    for column, price in zip(np.ravel(columns), np.ravel(prices), strict=True):
        program.columns[column][0] -= price


def pay_awards(program, awards, prices):
    """`awards` are the largest. Any other lies between those of the two directions."""
    for (up, down), by_direction in zip(awards, prices.T, strict=True):
        for own, other, price in zip((up, down), (down, up), by_direction, strict=True):
            pay(program, own if price > 0 else other, abs(price))


def oracles_best(content, market):
    """Each unit alone, with the prices in its objective."""
    buses, hours, best = list(content["Buses"]), market.lmp.shape[1], []
    weights, has_frp = np.ones(hours), market.frp_requirement.any()
    for g, fields in enumerate(of_type(content, "Thermal")):
        program, bus, alone = Program(), buses.index(fields["Bus"]), copy.deepcopy(content)
        alone["Generators"] = {"g": fields}
        for reserve in alone["Reserves"].values():
            reserve |= {"Amount (MW)": BIG, "Shortfall penalty ($/MW)": 0}
        (on,) = oracle.add_commitment(program, oracle.schedules(content)[g : g + 1])
        held = rows.add_reserves(program, alone, weights, 1)[:, 0]
        output = oracle._add_unit(program, fields, on, weights, *rows.by_direction(alone, held))
        pay(program, output, market.lmp[bus])
        pay(program, held, market.reserve_price)
        if has_frp:
            awards = markets._thermal_awards(
                program, fields, on, output, *rows.by_direction(alone, held)
            )
            pay_awards(program, awards, market.bus_frp_price[:, bus])
        best.append(-program.solve().fun)
    for fields in of_type(content, "Profiled"):
        lmp, ends = market.lmp[buses.index(fields["Bus"])], ("Minimum", "Maximum")
        margins = [lmp[h] - in_hour(fields["Cost ($/MW)"], h) for h in range(hours)]
        limits = [[in_hour(fields[f"{end} power (MW)"], h) for end in ends] for h in range(hours)]
        best.append(
            sum(max(m * low, m * top) for m, (low, top) in zip(margins, limits, strict=True))
        )
    for fields in content["Storage units"].values():
        program, bus = Program(), buses.index(fields["Bus"])
        alone = content | {"Storage units": {"s": fields}}
        day = SimpleNamespace()
        day.charge, day.discharge, day.level = rows.add_storage(program, alone, weights, 1)
        markets._add_modes(program, alone, day, None)
        pay(program, [day.discharge, day.charge], [market.lmp[bus], -market.lmp[bus]])
        if has_frp:
            own = day.charge[0], day.discharge[0], day.level[0]
            awards = markets._storage_awards(program, fields, *own)
            pay_awards(program, awards, market.bus_frp_price[:, bus])
        best.append(-program.solve().fun)
    return np.array(best)


@seeds(0, 1, 2, 3, 7)
def test_the_best_profit_is_the_oracles_at_the_markets_prices_and_at_others(seed):
    content, rng = full_case(seed), np.random.default_rng(seed)
    required = frp.Requirements(*random_requirement(content, seed)) if seed % 7 else None
    market = cleared(content, requirements=required)
    profit = opportunity.scheduled_profit(Grid(frp.load_case(content).system), market)
    gain = oracles_best(content, market) - profit
    assert gain.min() > -1e-4
    assert market.lost_opportunity_cost == pytest.approx(gain, abs=1e-3)
    other = replace(
        market,
        lmp=rng.uniform(-10, 70, market.lmp.shape),
        reserve_price=np.maximum(rng.uniform(-10, 15, market.reserve_price.shape), 0),
        _bus_frp_price=rng.uniform(-8, 15, market.bus_frp_price.shape) * bool(required),
    )
    best = oracles_best(content, other)
    assert best_profit(content, other) == pytest.approx(best, abs=1e-3)
    bound = opportunity._thermal_bound(Grid(frp.load_case(content).system), other)
    assert (bound >= best[: len(bound)] - 1e-6).all()


def test_identical_units_share_a_solve_only_at_the_same_prices(monkeypatch):
    content = with_like_units(full_case(4, hours=3), 4)
    market = cleared(content)
    market = replace(market, lmp=np.random.default_rng(0).uniform(20, 70, market.lmp.shape))
    solved, solve = [], opportunity.best_of_thermal_unit
    monkeypatch.setattr(
        opportunity, "best_of_thermal_unit", lambda *given: solved.append(1) or solve(*given)
    )
    assert best_profit(content, market) == pytest.approx(oracles_best(content, market), abs=1e-3)
    places = {(name.partition(".")[0], own["Bus"]) for name, own in content["Generators"].items()}
    assert len(solved) == len(places) < len(content["Generators"])
