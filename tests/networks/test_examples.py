"""Each feature of a network, worked by hand. docs/network.md has some of these."""

from math import inf

import pytest

from tests.elements.systems import with_outages
from tests.elements.worked import about, cheap, dear
from tests.networks.systems import interface, one_way, shifter, softened, tie
from tests.networks.worked import METHOD, every_stage_gives, told, two_buses, values
from tests.systems import case_dict, dc_line, line, unit

pytestmark = pytest.mark.usefixtures("no_report")
APART = [[10], [30]]  # the LMPs where b2's own unit makes its next MW


def test_islands_that_a_dc_line_joins(tmp_path):
    units = [cheap(), dear(50, bus="b2")]
    case = two_buses([50], at_b1=[50], units=units, dc_lines=[dc_line("b1", "b2", 30)])
    result = every_stage_gives(case, tmp_path, output=[[80], [20]], lmp=[[10], [50]], cost=1800)
    assert values(result, "day_ahead_flows") == about([[30, 30, 40]])
    assert result.summary["warnings"] == []


def test_a_bus_alone_sheds_its_load_and_a_surplus_stays_on_its_island(tmp_path):
    units = [cheap(), dear(bus="b3", power=[20, 100])]
    load = {"b1": [10], "b2": [5], "b3": [12], "b4": [30]}
    case = case_dict(load, units, [line("b1", "b4")])
    lmp, cost = [[10], [1000], [-1000], [10]], 400 + 600 + (5 + 8) * 1000
    result = every_stage_gives(case, tmp_path, output=[[40], [20]], lmp=lmp, cost=cost)
    assert told(result, "no line joins 'b2', 'b3' to the rest")


def test_a_phase_shifter_moves_flow_to_the_stronger_line(tmp_path):
    # 0.04 radians drive 20 MW round the loop, so l1 carries half of b1's export less 20 MW.
    lines = [shifter("b1", "b2", 0.04, 30), line("b1", "b2", 100)]
    units = [cheap(power=[0, 200]), dear(50, bus="b2")]
    case = two_buses([90, 120], lines, units=units)
    output, lmp = [[90, 100], [0, 20]], [[10, 10], [10, 50]]
    result = every_stage_gives(case, tmp_path, output=output, lmp=lmp, cost=900 + 1000 + 1000)
    flows = [[25, 30, 0], [65, 100, 0], [30, 30, 80], [70, 100, 0]]
    assert values(result, "day_ahead_flows") == about(flows)
    assert result.real_time_flows(METHOD, 1).to_numpy() == about([[25, 65], [30, 70]])


@pytest.mark.parametrize(
    ("lost", "base", "export"), [("l3", 100, 60), ("l3", 200, 30), ("l1", 100, 90)]
)
def test_a_phase_shifter_after_an_outage(tmp_path, lost, base, export):
    # Without l3, l2 has half of the export and 15 MW of loop flow for each 100 MVA of base. Without
    # the shifter it has only the half.
    lines = [shifter("b1", "b2", 0.03), line("b1", "b2"), line("b1", "b2")]
    case = with_outages(two_buses([100], lines), [lost], l2=45)
    case["Parameters"]["Base MVA"] = base
    output, cost = [[export], [100 - export]], 3000 - 20 * export
    every_stage_gives(case, tmp_path, output=output, lmp=APART, cost=cost)


def test_a_dc_line_has_hourly_limits_each_way(tmp_path):
    link = dc_line("b2", "b1", [5, 5, 15]) | {"Reverse flow limit (MW)": [20, 40, 40]}
    case = two_buses([60, 60, 0], at_b1=[0, 0, 120], dc_lines=[link])
    output, lmp = [[20, 40, 100], [40, 20, 15]], [[10, 10, 1000], [30, 30, 30]]
    result = every_stage_gives(case, tmp_path, output=output, lmp=lmp, cost=1600 + 2250 + 5000)
    flows = [[-20, 20, 20], [-40, 40, 20], [15, 15, 970]]
    assert values(result, "day_ahead_flows") == about(flows)


def test_a_one_way_line_with_losses_and_a_cost(tmp_path):
    # A MW that arrives costs (10 + 2) / 0.8. One more of limit saves 0.8 · 30 − 12.
    links = [one_way("b1", "b2", [100, 25], 0.8, 2), one_way("b2", "b1", 50, 0.8, 2)]
    output, lmp = [[50, 25], [0, 20]], [[10, 10], [15, 30]]
    case = two_buses([40, 40], dc_lines=links)
    result = every_stage_gives(case, tmp_path, output=output, lmp=lmp, cost=75 * 12 + 600)
    flows = [[50, 100, 0], [0, 50, 0], [25, 25, 12], [0, 50, 0]]
    assert values(result, "day_ahead_flows") == about(flows)
    assert result.suc.served_net_load == about([[50, 45]])
    assert result.comparison.loc[METHOD, "dc_line_cost_usd"] == about(150)


def test_a_tie_takes_all_of_the_flow_from_a_line_beside_it(tmp_path):
    case = two_buses([90], [tie("b1", "b2", 40), line("b1", "b2", 0)])
    result = every_stage_gives(case, tmp_path, output=[[40], [50]], lmp=APART, cost=1900)
    assert values(result, "day_ahead_flows") == about([[40, 40, 20], [0, 0, 0]])
    assert result.summary["warnings"] == []


def test_ties_on_a_loop_share_as_equal_lines_do(tmp_path):
    # A third of the export goes round by b3.
    ties = [tie("b1", "b2"), tie("b1", "b3", 20), tie("b3", "b2")]
    case = case_dict({"b1": [0], "b2": [90], "b3": [0]}, [cheap(), dear(bus="b2")], ties)
    lmp = [[10], [30], [50]]
    result = every_stage_gives(case, tmp_path, output=[[60], [30]], lmp=lmp, cost=1500)
    assert values(result, "day_ahead_flows") == about([[40, inf, 0], [20, 20, 60], [20, inf, 0]])
    assert told(result, "'l1', 'l2', 'l3' have no reactance and lie in parallel or on a loop")


@pytest.mark.parametrize("other", [line("b1", "b2"), tie("b2", "b1")])
def test_what_is_beside_a_tie_takes_its_flow_when_it_is_lost(tmp_path, other):
    case = with_outages(two_buses([90], [tie("b1", "b2"), other]), ["l1"], l2=25)
    every_stage_gives(case, tmp_path, output=[[25], [65]], lmp=APART, cost=2200)


def test_an_interface_over_an_ac_and_a_dc_line(tmp_path):
    # The DC line counts half, so it is full, and leaves the AC line 40 − 15 MW. One more MW of its
    # limit takes half a MW from that.
    path = interface({"l1": 1, "d1": 0.5}, upper=40)
    case = two_buses([90], [line("b1", "b2")], dc_lines=[dc_line("b1", "b2", 30)], path=path)
    result = every_stage_gives(case, tmp_path, output=[[55], [35]], lmp=APART, cost=1600)
    assert values(result, "day_ahead_interfaces") == about([[40, -inf, 40, 20]])
    assert values(result, "day_ahead_flows") == about([[25, inf, 0], [30, 30, 10]])
    assert result.real_time_interface_flows(METHOD, 1)["path"].tolist() == about([40])


def test_a_positive_lower_limit_starts_a_unit_and_yields_only_where_none_can_run(tmp_path):
    # b2 must export 20 MW. In the second hour it has nothing, and sheds its load not to import.
    off = unit(bus="b2", price=30, initial_status=-5, startup_costs=[70], status=[None, False])
    path = interface({"l1": -1}, lower=20)
    case = two_buses([10, 10], [line("b1", "b2")], at_b1=[70, 70], units=[cheap(), off], path=path)
    output, lmp = [[50, 70], [30, 0]], [[10, 10], [30, 1000]]
    cost = 1200 + 970 + 10 * 1000 + 20 * 10_000
    result = every_stage_gives(case, tmp_path, output=output, lmp=lmp, cost=cost)
    assert told(result, "the limits of 'path' exclude the flow")
    assert told(result, "day-ahead market overloads interface 'path' by up to 20 MW")


def test_an_interface_without_any_flow_does_no_harm(tmp_path):
    case = two_buses([90], [line("b1", "b2")], idle=interface({"l1": 0}, lower=0))
    every_stage_gives(case, tmp_path, output=[[90], [0]], lmp=[[10], [10]], cost=900)


def test_a_soft_line_is_overloaded_where_its_penalty_is_below_the_saving(tmp_path):
    case = softened(two_buses([90] * 4, [line("b2", "b1", 30)]), l1=[5, 50, -1, 0])
    output, lmp = [[90, 30, 30, 90], [0, 60, 60, 0]], [[10] * 4, [15, 30, 30, 10]]
    result = every_stage_gives(case, tmp_path, output=output, lmp=lmp, cost=2400 + 3600 + 300)
    flows = [[-90, 30, 5], [-30, 30, 20], [-30, 30, 20], [-90, 30, 0]]
    assert values(result, "day_ahead_flows") == about(flows)
    assert result.day_ahead[METHOD].overload == about([[60, 0, 0, 60]])
    assert result.real_time[METHOD].overload == about([[60, 0, 0, 60]])


def test_a_line_without_a_penalty_has_the_usual_one(tmp_path):
    case = softened(two_buses([90], [line("b1", "b2", 30)], units=[cheap()]))
    case["Parameters"]["Power balance penalty ($/MW)"] = 10_000
    every_stage_gives(case, tmp_path, output=[[90]], lmp=[[10], [5010]], cost=900 + 60 * 5000)


def test_a_soft_line_pays_once_for_its_worst_outage(tmp_path):
    # l1 is 10 MW over with all three lines, and 15 MW over without either of the others.
    lines = [line("b1", "b2", 20), line("b1", "b2"), line("b1", "b2")]
    case = softened(with_outages(two_buses([90], lines), ["l2", "l3"], l1=30), l1=8)
    every_stage_gives(case, tmp_path, output=[[90], [0]], lmp=[[10], [14]], cost=900 + 15 * 8)


def test_a_soft_lines_limit_does_not_vouch_for_the_others_after_its_loss(tmp_path):
    # Within both normal limits l2 would carry at most 60 MW without l1. But l1 is overloaded.
    lines = [line("b1", "b2", 10), line("b1", "b2", 50)]
    case = softened(with_outages(two_buses([90], lines), ["l1"], l2=70), l1=2, l2=-1)
    every_stage_gives(case, tmp_path, output=[[70], [20]], lmp=APART, cost=1300 + 25 * 2)


def test_a_soft_interchange_that_is_fixed_has_the_price_of_the_side_that_binds(tmp_path):
    path = interface({"l1": 1}, lower=[40, 40], upper=[40, 40])
    case = softened(two_buses([90, 30], [line("b1", "b2")], path=path), path=100)
    output, lmp = [[40, 30], [50, 0]], [[10, 10], [30, -90]]
    result = every_stage_gives(case, tmp_path, output=output, lmp=lmp, cost=1900 + 300 + 1000)
    assert values(result, "day_ahead_interfaces") == about([[40, 40, 40, 20], [30, 40, 40, 100]])
