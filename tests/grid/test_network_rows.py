"""The models take any rows: hourly offsets, unequal and one-sided limits, and a balance."""

from dataclasses import replace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.grid.network_rows import NetworkRows, rows_of
from frp_decomp.grid.power_flow import PowerFlow
from frp_decomp.markets.day_ahead import Purchase, clear
from frp_decomp.markets.real_time import PieceStore, simulate
from frp_decomp.parallel import World
from frp_decomp.suc.cuts.price_cuts import DAILY, HOURLY, cut_terms
from frp_decomp.suc.evaluation import Evaluator
from frp_decomp.suc.search import Search
from frp_decomp.suc.solve import run_suc
from frp_decomp.suc.state import SearchState
from tests import oracle
from tests.elements.systems import with_outages
from tests.elements.worked import about, cheap, dear
from tests.models import bound_at, cuts_of, dispatch, model_of, sample_of
from tests.networks import angles
from tests.program import in_hour
from tests.systems import case_dict, dc_line, line, random_case, random_net_load, renewable

ALGORITHMS = ("ph", "cuts", "ef")


def one_row(factors, lower=-np.inf, upper=np.inf, offset=0, hours=1, label="row"):
    offset, lower, upper = (np.broadcast_to(mw, (1, hours)) for mw in (offset, lower, upper))
    return NetworkRows(
        labels=[label], factors=np.array([factors]), offset=offset, lower=lower, upper=upper
    )


def own_rows(case):
    return rows_of(PowerFlow(frp.load_case(case).system), np.zeros((0, 1)))


def grid_with(case, *rows):
    return Grid(frp.load_case(case).system, rows)


def solved(grid, sample, algorithm):
    settings = frp.Settings(suc=algorithm, gap=1e-7, clusters=2)
    return run_suc(grid, sample, settings, World(), lambda _: None)


def markets(case, grid, series):
    """(day-ahead, real time) of one day's `series` [series, hour]."""
    sample = sample_of(case, np.array([series], dtype=float))
    conditions = sample.conditions([0])[0]
    market = clear(grid, conditions, Purchase(), frp.Settings(gap=0))
    [days] = simulate(grid, [market], sample, conditions, World(), frp.Progress(), PieceStore())
    return market, days


def assert_every_stage_gives(case, grid, output, lmp, cost):
    load = frp.load_case(case).load
    market, days = markets(case, grid, load)
    for found in (market.output, days.output[0]):
        assert found == about(output)
    for found in (market.lmp, days.lmp[0]):
        assert found == about(lmp)
    assert market.cost == about(cost)
    for algorithm in ALGORITHMS:
        result = solved(grid, sample_of(case, load[None]), algorithm)
        assert [result.lower_bound, result.upper_bound] == pytest.approx([cost, cost]), algorithm


def two_buses(load, units=None, **more):
    return case_dict(load, units or [cheap(), dear(bus="b2")], [line("b1", "b2")], **more)


def test_a_phase_shifter_takes_up_a_lines_room_one_way_and_frees_it_the_other():
    # Each of two lines carries half of b1's export. The shifter drives 10 MW round them, and then
    # −10 MW, so the line of 30 MW lets b1 export 40 MW, and then 80 MW.
    lines = [line("b1", "b2", 30), line("b1", "b2")]
    case = case_dict({"b1": [0, 0], "b2": [90, 90]}, [cheap(), dear(bus="b2")], lines)
    intact, *_ = own_rows(case)
    grid = grid_with(case, replace(intact, offset=np.array([[10, -10]])))
    output, lmp = [[40, 80], [50, 10]], [[10, 10], [30, 30]]
    assert_every_stage_gives(case, grid, output, lmp, 120 * 10 + 60 * 30)
    assert dispatch(grid, np.ones((2, 2)), [[0, 0], [90, 90]]).flow == about([[30, 30]])


def test_an_interface_has_another_limit_each_way():
    # b1 may export 60 MW, and import 15 MW: in the second hour it sheds 5 of its 120 MW.
    case = two_buses({"b1": [0, 120], "b2": [90, 0]})
    grid = grid_with(case, one_row([1, 0], -15, 60, hours=2))
    output, lmp = [[60, 100], [30, 15]], [[10, 1000], [30, 30]]
    assert_every_stage_gives(case, grid, output, lmp, 160 * 10 + 45 * 30 + 5 * 1000)


def test_a_limit_may_force_a_flow():
    # The dear bus must export 20 MW, whatever the cheap one could make.
    case = two_buses({"b1": [70], "b2": [10]})
    grid = grid_with(case, one_row([0, 1], lower=20))
    assert_every_stage_gives(case, grid, [[50], [30]], [[10], [30]], 500 + 900)


def test_an_island_has_its_own_balance_and_price():
    # Only the DC line's 25 MW reach b2.
    case = two_buses({"b1": [40], "b2": [60]}, dc_lines=[dc_line("b1", "b2", 25)])
    grid = grid_with(case, one_row([0, 1], 0, 0))
    assert_every_stage_gives(case, grid, [[65], [35]], [[10], [30]], 650 + 1050)


def test_a_row_that_is_just_reached_prices_the_next_megawatt():
    # b2's 45 MW and the offset fill the row exactly, so no solution breaks it.
    case = two_buses({"b1": [0], "b2": [45]})
    grid = grid_with(case, one_row([0, 1], -50, 500, offset=-5))
    assert_every_stage_gives(case, grid, [[45], [0]], [[10], [30]], 450)


def test_a_tie_is_broken_within_the_rows():
    # Wind at b2 is as cheap as the unit at b1. Markets prefer the wind, and the gentlest served net
    # load would be a flat one. But b2 may export only 30 − 10 MW.
    units = {"g": cheap(), "wind": renewable([80, 80], bus="b2", cost=10)}
    case = two_buses({"b1": [30, 90], "b2": [0, 0]}, units)
    grid, series = grid_with(case, one_row([0, 1], -99, 30, 10, 2)), [[30, 90], [0, 0], [80, 80]]
    market, days = markets(case, grid, series)
    assert market.output == about([[10, 70]])
    assert days.output[0] == about([[10, 70]])
    result = solved(grid, sample_of(case, np.array([series], dtype=float)), "cuts")
    assert result.served_net_load == about([[30, 70]])


def test_prices_of_scarcity_are_not_carried_to_an_hour_with_another_offset():
    # b2 gets 20 MW and sheds 30, and then gets all its 50 MW.
    case = two_buses({"b1": [0, 0], "b2": [50, 50]}, [cheap()])
    grid = grid_with(case, one_row([1, 0], -60, 60, offset=[40, 0], hours=2))
    search = search_of(case, grid, np.array([[[0.0, 0], [50, 50]]]), np.ones(1))
    search.state.lower_bound, is_on = 0, np.ones((1, 2), dtype=bool)
    search.evaluate(is_on)
    assert bound_at(model_of(search), is_on) == pytest.approx(700 + 30_000)


def test_a_dual_with_the_sign_of_a_missing_limit_earns_next_to_no_rent():
    case = two_buses({"b1": [0], "b2": [0]})
    grid = grid_with(case, one_row([1, 0], upper=50, offset=10), one_row([1, 0], lower=-20))
    limits = FlowLimits(grid.network, np.zeros(2, dtype=int))
    assert limits.rent(np.array([[-3, 1e-9], [2, -1e-9]])) == about([3 * 40 + 2 * 20, 0])


def test_rows_have_their_labels_and_only_a_lines_outages_stand_in_for_each_other():
    lines = [line("b1", "b2", 50), line("b1", "b2")]
    case = with_outages(case_dict({"b1": [0], "b2": [0]}, [cheap()], lines), ["l2"], l1=70)
    others = one_row([1, 0], upper=5, label="north"), one_row([0, 1], lower=-5, label="south")
    network = grid_with(case, *own_rows(case), *others).network
    assert network.names == ("l1", "l1 after the loss of l2", "north", "south")
    limits, flow = FlowLimits(network, np.zeros(1, dtype=int)), np.array([[55], [110], [6], [-6]])
    assert limits.tightest(limits.broken(flow), flow).ravel().tolist() == [0, 1, 1, 1]


def search_of(case, grid, series, probability):
    evaluator = Evaluator(grid, sample_of(case, series, probability), 1, World())
    return Search(evaluator, frp.Settings(gap=0), SearchState(merged=False), 0, lambda _: None)


@pytest.fixture(params=range(6))
def shifted(request, monkeypatch):
    """(seed, case, grid) with a phase shifter, another rating each way, and an interface.

    The oracle gets them too, in voltage angles: flow = susceptance · (angle difference − shift).
    """
    seed = request.param
    case, rng = random_case(seed, hours=4, line_scale=0.6), np.random.default_rng([seed, 7])
    system, lines = frp.load_case(case).system, list(case["Transmission lines"].values())
    upper = np.array([[in_hour(f.get("Normal flow limit (MW)", np.inf), 0)] for f in lines])
    upper = upper * rng.uniform(0.7, 1.3, (len(lines), 4))
    lower, scale = -upper * rng.uniform(0.4, 1.6, upper.shape), upper.min()
    pushed = np.zeros(upper.shape)  # MW: susceptance · shift
    pushed[0] = scale * rng.uniform(-0.3, 0.3, 4)
    weights, most = np.append([1, -0.5], np.zeros(len(lines) - 2)), 0.6 * scale

    def add_lines(program, _case, hour, inflow, load, _weight):
        angle = {bus: program.column(lower=-np.inf) for bus in inflow}
        flows = [
            program.column(0, *ends) for ends in zip(lower[:, hour], upper[:, hour], strict=True)
        ]
        for fields, flow, mw in zip(lines, flows, pushed[:, hour], strict=True):
            source, target, b = (fields[k] for k in ("Source bus", "Target bus", "Susceptance (S)"))
            program.row([(flow, -1), (angle[source], b), (angle[target], -b)], mw, mw)
            inflow[source].append((flow, -1))
            inflow[target].append((flow, 1))
        program.row(list(zip(flows, weights, strict=True)), upper=most)
        for terms, demand in zip(inflow.values(), load, strict=True):
            program.row(terms, demand, demand)

    monkeypatch.setattr(angles, "add_lines", add_lines)
    factors, first = PowerFlow(system).factors, system.lines[0]
    across = factors[:, system.buses.index(first.source)]
    across = across - factors[:, system.buses.index(first.target)]
    offset = np.outer(across, pushed[0]) - pushed
    names = [each.name for each in system.lines]
    rows = NetworkRows(labels=names, factors=factors, offset=offset, lower=lower, upper=upper)
    interface = one_row(weights @ factors, upper=most, offset=weights @ offset, hours=4)
    return seed, case, grid_with(case, rows, interface)


def test_dispatch_costs_what_the_oracles_does_and_cuts_are_valid_and_tight(shifted):
    seed, case, grid = shifted
    rng, net_load = np.random.default_rng(seed), random_net_load(case, seed, 1, 1 + seed % 3)
    commitments = [oracle.random_commitment(case, rng) for _ in range(4)]
    commitments.append(oracle.fullest_commitment(case))
    for g, row in enumerate(commitments[0]):  # a cut is most easily wrong one unit from its own
        commitments.append(commitments[4].copy())
        commitments[-1][g] = row
    days = [dispatch(grid, is_on, net_load[0]) for is_on in commitments]
    costs = np.array([oracle.dispatch_cost(case, is_on, net_load[0]) for is_on in commitments])
    assert [day.cost for day in days] == pytest.approx(costs, rel=1e-8)
    duals = np.array([day.line_price for day in days])
    assert duals.min() < -1 and duals.max() > 1, "limits must bind both ways"
    pairs = list(zip(commitments, days, strict=True))
    hourly = np.array([oracle.hourly_costs(case, *pair) for pair in pairs])
    terms = np.array([cut_terms(grid.fleet, is_on) for is_on in commitments])
    for own, (is_on, day) in enumerate(pairs):
        values = np.einsum("kht,cht->kch", cuts_of(grid, is_on, net_load, day), terms)
        assert (values[HOURLY] <= hourly + 1e-5).all()
        assert (values[DAILY].sum(axis=1) <= costs + 1e-5).all()
        assert values[DAILY, own].sum() == pytest.approx(costs[own], abs=1e-5)


def test_the_master_stays_under_the_true_cost_and_meets_it_where_it_has_learnt(shifted):
    seed, case, grid = shifted
    rng, net_load = np.random.default_rng(seed), random_net_load(case, seed, 3)
    probability = rng.dirichlet(np.ones(3))
    search = search_of(case, grid, net_load, probability)
    commitments = [oracle.random_commitment(case, rng) for _ in range(4)]
    for is_on in commitments[:2]:
        search.evaluate(is_on)
    search.state.lessons.staggered.append(search.evaluator.staggered_cuts(commitments[0]))
    assert search.state.lessons.prices
    true = np.array([oracle.expected_cost(case, u, net_load, probability) for u in commitments])
    bounds = np.array([bound_at(model_of(search), is_on) for is_on in commitments])
    assert (bounds <= true * (1 + 1e-7)).all()
    assert bounds[:2] == pytest.approx(true[:2], rel=1e-7)


def test_the_algorithms_and_the_market_find_the_oracles_optimum(shifted):
    seed, case, grid = shifted
    net_load, probability = random_net_load(case, seed, 2), np.array([0.7, 0.3])
    optimum, _ = oracle.suc_optimum(case, net_load, probability)
    for algorithm in ALGORITHMS:
        result = solved(grid, sample_of(case, net_load, probability), algorithm)
        assert [result.lower_bound, result.upper_bound] == pytest.approx([optimum] * 2), algorithm
    load = frp.load_case(case).load
    market, _ = markets(case, grid, load)
    assert market.cost == pytest.approx(oracle.suc_optimum(case, load[None], [1])[0])
