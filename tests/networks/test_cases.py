"""Networks that are refused or warned of, their initial conditions, and edits of them."""

import json
from dataclasses import replace
from math import inf

import pytest

import frp_decomp as frp
from frp_decomp.results.stored.conversion import write_case
from tests.editing.cases import told
from tests.elements.systems import with_outages
from tests.elements.worked import about
from tests.networks.angles import PENALTY
from tests.networks.systems import interface, network_case, one_way, shifter, softened, tie
from tests.networks.worked import two_buses
from tests.systems import case_dict, dc_line, line, unit

# The loop flow is 100 MW. Either line could keep its limit, but not both.
CIRCLING = [shifter("b1", "b2", 0.2, 30), line("b1", "b2", 30)]


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (two_buses([9], CIRCLING), "lines: in hour 1, no injections keep 'l.*140 MW.*--soft-lines"),
        (
            two_buses([9, 9], [line("b1", "b2", 30)], path=interface({"l1": 1}, lower=[30, 45])),
            "Interfaces: in hour 2, no injections keep 'path' .* 15 MW short",
        ),
        (
            two_buses([9], dc_lines=[one_way("b1", "b2", 9)], path=interface({"d1": 1}, upper=-2)),
            "no injections keep 'path' .* 2 MW short",
        ),
        (
            two_buses([9], [tie("b1", "b2") | {"Phase shift (rad)": 0.1}, tie("b1", "b2")]),
            "'l1', 'l2' form a loop without reactance whose phase shifts do not add up to 0",
        ),
        (
            two_buses(
                [9],
                [line("b1", "b2")],
                dc_lines={"l1": dc_line("b1", "b2", 5)},
                path=interface({"l1": 1}),
            ),
            "'l1' is in the interface 'path', but a DC line has that name too",
        ),
    ],
)
def test_a_network_without_any_dispatch_is_refused(case, message):
    with pytest.raises(frp.InputError, match=message):
        frp.load_case(case)


def test_soft_lines_take_a_loop_flow_that_no_hard_limits_can():
    case = frp.load_case(two_buses([0], CIRCLING), soft_lines=True)
    assert frp.clear_day_ahead(case, frp.Settings()).overload == about([[70], [70]])
    with pytest.raises(frp.InputError, match="no injections keep"):
        frp.load_case(case, soft_lines=False)


def test_a_loop_flow_beyond_a_limit_is_met_by_a_counterflow():
    # l2 has half of b1's export and 40 MW of loop flow, so the dear bus has to export 20 MW.
    lines = [shifter("b1", "b2", 0.08), line("b1", "b2", 30)]
    case = frp.load_case(two_buses([0], lines, at_b1=[50]))
    market = frp.clear_day_ahead(case, frp.Settings())
    assert (market.output, market.overload) == (about([[30], [20]]), about([[0], [0]]))
    assert told(case, "the limits of 'l2' exclude the flow that there is when no bus injects")


def test_an_interface_needs_a_weight_for_each_of_its_lines():
    case = frp.load_case(two_buses([9], [line("b1", "b2")], path=interface({"l1": 1})))
    wrong = (replace(case.system.interfaces[0], weights=(1.0, 2.0)),)
    with pytest.raises(frp.InputError, match="has 1 lines and 2 weights"):
        frp.load_case(replace(case, system=replace(case.system, interfaces=wrong)))


def test_flow_penalties_are_warned_of_for_as_long_as_the_limits_are_hard():
    content = two_buses(
        [9], [line("b1", "b2", 5) | {PENALTY: 70}, line("b1", "b2") | {PENALTY: -1}]
    )
    hard, unused = frp.load_case(content), "('l1'): the key 'Flow limit penalty ($/MW)' is not used"
    assert [w.endswith("without --soft-lines") for w in told(hard, unused)] == [True]
    for given in (content, hard):
        assert (soft := frp.load_case(given, soft_lines=True)).warnings == ()
    assert len(told(frp.load_case(soft, soft_lines=False), unused)) == 1


def test_a_bridge_of_any_island_is_no_contingency():
    load = {bus: [0] for bus in ("b1", "b2", "c1", "c2", "c3")}
    lines = [line("b1", "b2"), line("c1", "c2"), tie("c2", "c1"), tie("c2", "c3")]
    case = frp.load_case(with_outages(case_dict(load, [unit()], lines), ["l1", "l2", "l3", "l4"]))
    assert [outage.line for outage in case.system.contingencies] == ["l2", "l3"]
    assert told(case, "('no l1', 'no l4'): skipped: the outage would leave an island")


def derived_powers(content):
    """Of a cheap unit at b1 and a dear one at b2 that have no initial conditions."""
    for fields in content["Generators"].values():
        del fields["Initial status (h)"], fields["Initial power (MW)"], fields["Must run?"]
        fields["Production cost curve (MW)"][0] = 5
        fields["Production cost curve ($)"][0] = fields["Production cost curve ($)"][1] / 20
    return [each.initial_power for each in frp.load_case(content).system.units]


@pytest.mark.parametrize(
    ("network", "powers"),
    [
        ({}, [20, 60]),
        ({"dc_lines": [one_way("b1", "b2", 50, 0.8)]}, [70, 20]),
        ({"lines": [shifter("b1", "b2", -0.02, 25), line("b1", "b2")]}, [50, 30]),
        ({"lines": [tie("b1", "b2", 12), tie("b1", "b2"), line("b1", "b2")]}, [44, 36]),
        ({"lines": [line("b1", "b2")], "path": interface({"l1": -1}, lower=10)}, [10, 70]),
    ],
)
def test_derived_initial_conditions_suit_the_network(network, powers):
    assert derived_powers(two_buses([60], at_b1=[20], **network)) == about(powers)


def test_derived_initial_conditions_overload_a_soft_line_where_that_pays():
    content = softened(two_buses([60], [line("b1", "b2", 10)], at_b1=[20]), l1=3)
    assert derived_powers(content) == about([80, 0])


def test_the_frames_rebuild_every_line_and_interface():
    case = frp.load_case(network_case(3))
    content = case.to_dict()
    for section in ("Transmission lines", "DC lines", "Interfaces", "Contingencies"):
        del content[section]
    built = frp.load_case(content)
    for frame, more in ((case.lines, {}), (case.dc_lines, {"dc": True})):
        for name, fields in frame.to_dict("index").items():
            built = built.add_line(name, **fields, **more)
    for name, fields in case.interfaces.to_dict("index").items():
        built = built.add_interface(name, **fields)
    assert built.system == replace(case.system, contingencies=())
    assert told(built, "no line joins") == []


def test_a_line_becomes_a_tie_and_a_line_again():
    case = frp.load_case(two_buses([9], [line("b1", "b2")]))
    tied = case.change_line("l1", reactance=0)
    assert tied.lines.susceptance.tolist() == [inf]
    assert tied.change_line("l1", reactance=0.1).system == case.system


def test_a_removed_line_leaves_its_interfaces():
    both, one = interface({"l1": 1, "d1": 2}, upper=9), interface({"d1": 1}, upper=9)
    links = [dc_line("b1", "b2", 5)]
    case = frp.load_case(two_buses([9], [line("b1", "b2")], dc_lines=links, both=both, one=one))
    fewer = case.remove_line("d1")
    assert fewer.interfaces.lines.to_dict() == {"both": {"l1": 1}}
    assert told(fewer, "both: without the line 'd1', it keeps its limits")
    assert told(fewer, "one: without the line 'd1', it is removed too")
    assert case.change_interface("one", upper_limit=None).interfaces.upper_limit["one"] == inf
    assert case.remove_interface("both").interfaces.index.tolist() == ["one"]
    with pytest.raises(frp.InputError, match=r"unknown line 'l9'.*the keyword is lines"):
        case.add_interface("new", lines={"l9": 1})


def test_convert_keeps_the_network_and_says_what_unit_commitment_jl_would_not_read(tmp_path):
    case, path = frp.load_case(network_case(1)), tmp_path / "case.json"
    warnings = " ".join(write_case(case, path, overwrite=False))
    assert frp.load_case(json.loads(path.read_text())).system == case.system
    for lost in ("'DC lines'", "'Interfaces'", "Phase shift", "a tie", "each island", "Soft line"):
        assert lost in warnings
