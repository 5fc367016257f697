"""Units and lines by keywords, against dictionaries written by hand."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.case.records import Curve
from tests.editing.cases import assert_same, told
from tests.elements.systems import full_case, reserve, storage, with_outages, with_reserves
from tests.systems import case_dict, dc_line, line, renewable, unit

BENT = unit(power=[20, 60, 100], cost=[500, 1300, 2500], initial_power=50)  # 20 and 30 $/MWh
LOADS = {"b1": [30, 40], "b2": [10, 20], "b3": [0, 0]}
RING = [line("b1", "b2", 50), line("b2", "b3"), line("b3", "b1")]


def ring(units=None, lines=RING, **options):
    return case_dict(LOADS, {"g": BENT} | (units or {}), lines, **options)


@pytest.fixture
def case():
    return frp.load_case(ring())


def test_a_thermal_unit_gets_every_keyword(case):
    same = {"startup_limit": 23, "shutdown_limit": 24, "min_uptime": 2, "min_downtime": 3}
    same |= {"bus": "b2", "ramp_up": 21, "ramp_down": 22, "initial_status": 5, "initial_power": 11}
    added = case.add_unit(
        "new",
        min_power=10,
        max_power=np.array([80, 70]),
        cost=30,
        no_load_cost=7,
        startup_cost={3: 40, 6: 70},
        status=[1, None],
        **same,
    )
    curve = {"power": [10, [80, 70]], "cost": [307, [2407, 2107]]}
    by_hand = unit(**curve, **same, startup_delays=[3, 6], startup_costs=[40, 70])
    assert_same(added, frp.load_case(ring({"new": by_hand | {"Must run?": [True, False]}})))
    assert_same(added.remove_unit("new"), case)
    assert case.unit_names == ("g",)


def test_a_renewable_and_a_storage_unit_get_theirs(case):
    same = {"min_level": 1, "max_level": 90, "min_charge": 2, "min_discharge": 3, "loss": 0.01}
    same |= {"charge_cost": 4, "discharge_cost": 5, "simultaneous": False, "bus": "b3"}
    same |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}
    added = case.add_storage(
        "s", max_power=20, initial_level=30, final_min_level=31, final_max_level=32, **same
    ).add_renewable("w", bus="b2", forecast=(8, 9), min_power=1, capacity=12, cost=-2, kind="wind")
    wind = renewable([8, 9], bus="b2", minimum=1, capacity=12, cost=-2) | {"Renewable kind": "wind"}
    store = storage(20, initial=30, final_min=31, final_max=32, **same)
    assert_same(added, frp.load_case(ring({"w": wind}) | {"Storage units": {"s": store}}))
    assert_same(added.remove_unit("s", "w"), case)


def test_lines_get_theirs(case):
    edited = (
        case.add_line("l4", source="b1", target="b3", reactance=0.25, limit=[5, 6])
        .add_line("d1", source="b2", target="b3", limit=7, dc=True)
        .change_line("d1", limit=8)
        .change_line("l1", limit=math.inf, susceptance=3)
    )
    lines = [line("b1", "b2", None, 3), *RING[1:], line("b1", "b3", [5, 6], 4)]
    assert_same(edited, frp.load_case(ring(lines=lines, dc_lines=[dc_line("b2", "b3", 8)])))
    assert_same(edited.remove_line("l4", "d1").change_line("l1", limit=50, susceptance=10), case)


@pytest.mark.parametrize(
    ("fields", "power", "cost"),
    [
        ({"max_power": 80}, (20, 60, 80), (500, 1300, 1900)),
        ({"max_power": 50}, (20, 50), (500, 1100)),
        ({"min_power": 10, "max_power": 120}, (10, 60, 120), (300, 1300, 3100)),
        ({"min_power": 50, "max_power": 50}, (50,), (1100,)),
        ({"cost": 40}, (20, 100), (900, 4100)),
        ({"no_load_cost": 0}, (20, 60, 100), (400, 1200, 2400)),
        ({"cost_curve": [(5, 50), (70, 900)]}, (5, 70), (50, 900)),
        ({"cost_curve": {5: 50, 70: 900}}, (5, 70), (50, 900)),
    ],
)
def test_a_curve_is_cut_extended_or_replaced(case, fields, power, cost):
    assert case.change_unit("g", **fields).system.units[0].curves == (Curve(power, cost),) * 2


def test_an_hour_without_output_has_no_cost_to_extend():
    out = frp.make_case({"a": [60, 90]}, {"h": {"bus": "a", "max_power": [100, 0], "cost": 60}})
    for limits in ({"max_power": 100}, {"max_power": 100, "min_power": 10, "no_load_cost": 5}):
        with pytest.raises(frp.InputError, match=r"h > max_power: is 100 in hour 2.*give cost"):
            out.change_unit("h", **limits)
    back = out.change_unit("h", max_power=100, cost=60)
    assert back.system.units[0].curves == (Curve((0, 100), (0, 6000)),) * 2
    derated = out.change_unit("h", max_power=[50, 0])
    assert derated.system.units[0].curves == (Curve((0, 50), (0, 3000)), Curve((0,), (0,)))


def test_start_up_costs_by_hours_off_may_come_in_any_order(case):
    edited = case.change_unit("g", startup_cost={8: 500, 1: 200})
    in_order = BENT | {"Startup delays (h)": [1, 8], "Startup costs ($)": [200, 500]}
    assert edited.system == frp.load_case(ring({"g": in_order})).system
    assert edited.warnings == case.warnings


def test_keywords_are_by_the_hour_at_any_time_step():
    case = frp.load_case(case_dict([10] * 8, [unit(ramp=5)], step_minutes=15))
    edited = case.change_unit("g1", ramp_up=12, max_power=[70, 80], must_run=[False, True])
    edited = edited.add_storage("s", bus="b1", max_level=9, max_power=[1, 2], loss=0.1)
    edited = edited.add_renewable("w", bus="b1", forecast=range(8)).add_load("b1", [1, 2])
    assert edited.units.loc["g1", ["ramp_up", "ramp_down"]].tolist() == [12, 20]
    assert edited.units.loc["g1", ["max_power", "status"]].tolist() == [(70, 80), (None, True)]
    assert edited.storage.loc["s", ["loss", "max_charge"]].tolist() == [0.1, (1, 2)]
    assert edited.loads.b1.tolist() == [11] * 4 + [12] * 4
    assert edited.renewable_forecasts.w.loc[[0.25, 2]].tolist() == [0, 7]
    assert edited.warnings == case.warnings


def test_must_run_can_be_taken_back_but_an_outage_stays(case):
    held = case.change_unit("g", status=[True, False])
    assert held.change_unit("g", must_run=False).system.units[0].fixed_status == (None, False)
    assert_same(held.change_unit("g", status=None), case)


def test_a_final_level_follows_its_limit_unless_it_was_set(case):
    case = case.add_storage("s", bus="b1", max_level=10, max_power=5)
    assert case.change_unit("s", max_level=40).system.storage[0].final_max_level == 40
    case = case.change_unit("s", final_max_level=8)
    assert case.change_unit("s", max_level=40).system.storage[0].final_max_level == 8


def test_reserves_follow_their_units():
    content = with_reserves(ring({"h": unit()}), spin=reserve(5))
    case = frp.load_case(content).add_unit("new", bus="b1", max_power=9, cost=1, initial_status=1)
    assert case.system.reserves[0].units == ("g", "h")
    assert case.remove_unit("g").system.reserves[0].units == ("h",)
    bare = case.remove_unit("g", "h")
    assert len(told(bare, "('spin'): no thermal unit is eligible")) == 1
    mended = bare.change_unit("new", reserves="spin")
    assert (mended.system.reserves[0].units, told(mended, "eligible")) == (("new",), [])


def test_contingencies_follow_their_lines():
    lines = [*RING, line("b1", "b2")]
    case = frp.load_case(with_outages(ring(lines=lines), ["l1", "l2", "l4"], l3=99))
    fewer = case.remove_line("l4")
    assert ([c.line for c in fewer.system.contingencies], fewer.warnings) == (["l1", "l2"], ())
    radial = case.remove_line("l3")
    assert [c.line for c in radial.system.contingencies] == ["l1", "l4"]
    assert told(radial, "('no l2'): skipped: the outage would leave an island")
    assert told(radial.remove_line("l2"), "no line joins 'b3'")


def test_a_warning_lasts_as_long_as_it_holds(caplog):
    odd = unit(power=[0, 10, 20], cost=[0, 150, 200], min_uptime=1.5)
    case = frp.load_case(ring({"odd": odd}))
    assert len(case.warnings) == len(caplog.messages) == 2
    assert case.change_unit("odd", max_power=30).warnings == case.warnings
    assert case.change_unit("odd", min_uptime=2).warnings == tuple(told(case, "not convex"))
    assert case.change_unit("odd", cost=3).warnings == tuple(told(case, "1.5 is read"))
    assert case.remove_unit("odd").warnings == ()
    jumpy = case.change_unit("g", min_power=[20, 45], ramp=10).change_unit("g", cost=9)
    assert caplog.messages[2:] == told(jumpy, "the minimum rises by 25 MW in hour 2") != []
    assert jumpy.change_unit("g", ramp=None).warnings == case.warnings


def test_only_derived_initial_conditions_follow_the_edit():
    units = {"cheap": {"bus": "b", "max_power": 100, "cost": 10}}
    case = frp.make_case({"b": [60, 60]}, units)
    assert case.units.initial_power.cheap == 60
    assert case.scale(load=1.5).units.initial_power.cheap == 90
    assert case.change_unit("cheap", max_power=50).units.initial_power.cheap == 50
    given = case.change_unit("cheap", initial_power=60, initial_status=3)
    assert (len(told(case, "derived")), given.warnings) == (1, ())
    assert given.scale(load=1.5).units.initial_power.cheap == 60
    units["cheaper"] = {"bus": "b", "max_power": 40, "cost": 5}
    grown = case.add_unit("cheaper", **units["cheaper"])
    assert grown.units.initial_power.to_dict() == {"cheap": 20, "cheaper": 40}
    assert_same(grown, frp.make_case({"b": [60, 60]}, units))
    assert len(grown.warnings) == 1 and told(grown, "('cheap', 'cheaper')")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda c: c.change_unit("G", ramp=1), "has no unit 'G'"),
        (lambda c: c.remove_line("l11"), "has no line 'l11'; did you mean 'l1'?"),
        (lambda c: c.remove_unit(["g"]), "a unit's name must be text"),
        (lambda c: c.remove_unit("g"), "needs at least one thermal unit"),
        (lambda c: c.change_unit("g", rampup=1), "did you mean 'ramp_up'?"),
        (lambda c: c.change_unit("g", kind="wind"), "kind: is no keyword of a thermal unit"),
        (lambda c: c.change_unit("g", ramp=-1), "at least 0, not -1 (the keyword is ramp_up)"),
        (lambda c: c.change_unit("g", ramp=math.nan), "Ramp up limit (MW): must be finite"),
        (lambda c: c.change_unit("g", ramp=1, ramp_up=2), "ramp: also sets ramp_up"),
        (lambda c: c.change_unit("g", max_power=10), "is 20 in hour 1, above max_power of 10"),
        (lambda c: c.change_unit("g", initial_status=-4), "off (the keyword is initial_power)"),
        (lambda c: c.change_unit("g", cost=[1, 2, 3]), "g > cost: has 3 values"),
        (lambda c: c.change_unit("g", cost=1, cost_curve=[(1, 2)]), "cost_curve: also sets cost"),
        (lambda c: c.change_unit("g", cost_curve=[1, 2]), "cost_curve: must be pairs"),
        (lambda c: c.change_unit("g", startup_cost=[1, 2]), "or by hours off"),
        (lambda c: c.change_unit("g", must_run="yes"), "must_run: must be true, false"),
        (lambda c: c.change_unit("g", reserves=["spin"]), "unknown reserve 'spin'"),
        (lambda c: c.add_unit("u", bus="b1", cost=1), "u > max_power: is missing"),
        (lambda c: c.add_unit("u", max_power=1, cost=1), "Bus: is missing (the keyword is bus)"),
        (lambda c: c.add_unit(7, bus="b1"), "the name 7 must be text"),
        (lambda c: c.add_storage("g", bus="b1"), "'g' is the name of a thermal unit already"),
        (lambda c: c.add_renewable("w", bus="b1", forecast=90, capacity=70), "above the capacity"),
        (lambda c: c.add_line("l", source="b1", target="b2"), "(the keyword is susceptance)"),
        (lambda c: c.change_line("l1", susceptance=0), "must not be 0"),
        (lambda c: c.change_line("l1", target="b9"), "unknown bus 'b9'"),
        (lambda c: c.add_load("b9", 1), "has no bus 'b9'"),
        (lambda c: c.change_load("b1", [1, 2, 3]), "b1 > Load (MW): has 3 values"),
    ],
)
def test_a_bad_edit_is_refused_with_the_field_and_cause(case, edit, message):
    before = case.to_dict()
    with pytest.raises(frp.InputError, match=r"^case, as edited: ") as caught:
        edit(case)
    assert message in str(caught.value)
    assert case.to_dict() == before


def test_the_frames_show_the_case(case):
    assert case.units.loc["g"].to_dict() == {
        **{"bus": "b1", "min_power": 20, "max_power": 100, "cost": 25, "no_load_cost": 100},
        **dict.fromkeys(("ramp_up", "ramp_down", "startup_limit", "shutdown_limit"), math.inf),
        **{"min_uptime": 1, "min_downtime": 1, "initial_status": 24, "initial_power": 50},
        **{"startup_cost": 0, "shutdown_cost": 0, "status": None, "reserves": []},
        "cost_curve": [(20, 500), (60, 1300), (100, 2500)],
        "quick_start": None,
    }
    assert case.lines.limit.to_dict() == {"l1": 50, "l2": math.inf, "l3": math.inf}
    assert case.loads.to_dict("list") == LOADS and case.loads.index.tolist() == [1, 2]
    assert case.storage.empty and "max_level" in case.storage
    loads = case.loads
    loads.iloc[0, 0] = 99
    assert case.load[0, 0] == 30
    assert repr(case) == "Case('case', hours=2, buses=3, lines=3, units=1)"


@pytest.mark.parametrize("seed", range(4))
def test_a_row_of_a_frame_can_be_given_back_as_keywords(seed):
    case = edited = frp.load_case(full_case(seed))
    units = case.units.drop(columns=["min_power", "max_power", "cost", "no_load_cost"])
    for frame in (units, case.renewables, case.storage):
        for name, row in frame.iterrows():
            edited = edited.change_unit(name, **row)
    for frame in (case.lines, case.dc_lines):
        for name, row in frame.iterrows():
            edited = edited.change_line(name, **row)
    one, other = edited.to_dict(), case.to_dict()
    for content in (one, other):  # the first start-up cost also covers shorter stops
        for fields in content["Generators"].values():
            fields.get("Startup delays (h)", [0]).pop(0)
    assert one == other


def test_a_case_from_nothing_has_the_documented_defaults():
    units = {"g": {"bus": "b1", "max_power": 100, "cost": 10}}
    made = frp.make_case({"b1": 30, "b2": 0}, units, {"l1": {"source": "b1", "target": "b2"}})
    loads, lines = {"b1": [30] * 24, "b2": [0] * 24}, [line("b1", "b2", susceptance=1)]
    by_hand = case_dict(loads, {"g": unit(initial_power=30)}, lines, penalty=1e4, frp_penalty=3e3)
    assert_same(made, frp.load_case(by_hand))


def test_a_case_from_nothing_takes_a_frame_of_loads_and_every_element():
    times = pd.date_range("2030-01-01", periods=4, freq="30min")
    arguments = {
        "loads": pd.DataFrame({"b": [10, 20, 30, 40]}, index=times),
        "units": {"g": {"bus": "b", "max_power": 100, "cost": 10, "ramp": 60}},
        "renewables": {"w": {"bus": "b", "forecast": [5, 0]}},
        "storage": {"s": {"bus": "b", "max_level": 4, "max_power": 2}},
    }
    case = frp.make_case(**arguments, step_minutes=30, name="mine", balance_penalty=[80, 90])
    assert (case.name, case.system.frp_penalties) == ("mine", (40, 45))
    assert frp.clear_day_ahead(case, frp.Settings()).cost == approx(10 * (15 - 5 + 35))
    with pytest.raises(frp.InputError, match="4 steps of 30 minutes, but the case has 4 hours"):
        frp.make_case(**arguments | {"renewables": None})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"loads": [1, 2]}, "loads: must be a dictionary"),
        ({"loads": {1: 5}}, "a name must be printable text"),
        ({"loads": {"a": [1, 2], "b": [1]}}, r"b > Load \(MW\): has 1 values"),
        ({"units": {}}, "at least one thermal unit"),
        ({"units": ["g"]}, "Generators: must be an object"),
        ({"step_minutes": 7}, "divisor of 60"),
        ({"hours": 0}, "whole number of hours"),
        ({"name": 3}, "name: must be text"),
        (
            {"lines": {"l": {"source": "a", "target": "b"}, "m": {"reactance": 1}}},
            r"l > Susceptance \(S\): is missing",
        ),
    ],
)
def test_a_bad_case_from_nothing_is_refused(arguments, message):
    good = {
        "loads": {"a": 1, "b": 2},
        "units": {"g": {"bus": "a", "max_power": 9, "cost": 1}},
        "lines": {"l": {"source": "a", "target": "b"}},
    }
    with pytest.raises(frp.InputError, match=message):
        frp.make_case(**good | arguments)
