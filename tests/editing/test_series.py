"""Loads and forecasts, with what a dictionary cannot hold: history, scenarios, bids and runs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from tests.editing.cases import QUICK, assert_same, small_rts, told, two_scenarios
from tests.elements.systems import full_case
from tests.io.case_samples import MATPOWER
from tests.systems import case_dict, renewable, unit


def errors(case):
    """By series with a history, its error on each day."""
    names, history = case.bus_names + case.renewable_names, case.history
    by_day = history.outcome[:, :, 0] - history.forecast[:, :, 0]
    return {names[series]: by_day[:, i].tolist() for i, series in enumerate(history.series)}


def scenarios(case):
    sample = frp.make_scenarios(case, QUICK)
    return np.hstack([sample.net_load, sample.availability])[:, :, 0].tolist()


@pytest.fixture
def rts(tmp_path):
    return small_rts(tmp_path)


def test_scaling_reaches_only_the_chosen_series_and_their_history(rts):
    case = rts.scale(load={"2": 2}, solar=3, wind=2, renewables={"hydro": 0.5, "wind": 2})
    assert case.loads.loc[4].to_dict() == {"1": 87, "2": 2 * 29, "3": 20}
    assert case.renewable_forecasts.loc[4].to_dict() == {"wind": 88, "hydro": 3.75, "csp": 12}
    assert case.renewables.capacity.tolist() == [320, 25, 60]
    assert case.renewables.min_power.tolist() == [0, 3.75, 0]
    assert errors(case) == {"1": [3, 9], "2": [2, 6], "wind": [-4, -12]}
    assert errors(rts) == {"1": [3, 9], "2": [1, 3], "wind": [-1, -3]}
    assert (case.name, case.source, case.warnings) == (rts.name, rts.source, rts.warnings)
    assert np.array_equal(case.given_frp, rts.given_frp)
    assert case.system.reserves == rts.system.reserves


@pytest.mark.parametrize("seed", range(4))
def test_scaling_by_a_power_of_two_can_be_undone(seed):
    case = frp.load_case(full_case(2 * seed + 1))
    assert_same(case.scale(load=4, renewables=0.5).scale(load=0.25, renewables=2), case)


def test_a_plant_without_a_capacity_can_be_scaled_to_nothing():
    case = frp.load_case(case_dict([9], [unit(), renewable(5)])).scale(renewables=0)
    assert (case.availability.tolist(), case.renewables.capacity.g2) == ([[0]], math.inf)


def test_a_kind_must_be_given_before_it_is_scaled():
    case = frp.load_case(case_dict([9], {"g": unit(), "wind": renewable(4), "x": renewable(2)}))
    with pytest.raises(frp.InputError, match=r"""'wind', 'x': no kind .*name, kind="wind"\)"""):
        case.scale(wind=1.5)
    windy = case.change_unit("x", kind="wind").scale(wind=1.5)
    assert windy.availability.tolist() == [[4], [3]]
    assert told(windy, "('wind'): no kind is given, so not scaled as wind")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs a factor"),
        ({"wind": -1}, "wind: must be at least 0"),
        ({"solar": math.nan}, "solar: must be finite"),
        ({"load": True}, "load: must be a number"),
        ({"load": [1, 2, 3]}, "load: must be one number, or a dictionary"),
        ({"load": {1: 2}}, "unknown bus 1; did you mean '1'"),
        ({"renewables": {"coal": 2}}, "unknown renewable 'coal'"),
        ({"renewables": {"wind": None}}, "wind: must be a number"),
    ],
)
def test_a_bad_factor_is_refused(rts, arguments, message):
    with pytest.raises(frp.InputError, match=f"^grid-2020-03-02: scale: .*{message}"):
        rts.scale(**arguments)


def test_the_history_follows_its_series_by_name(rts):
    assert errors(rts.remove_unit("wind")) == {"1": [3, 9], "2": [1, 3]}
    moved = replace(rts, history=replace(rts.history, series=(5, 1, 3))).remove_unit("hydro")
    assert errors(moved) == {"csp": [3, 9], "2": [1, 3], "wind": [-1, -3]}
    only = replace(rts, history=replace(rts.history, series=(5, 4, 3)))
    assert only.remove_unit("wind", "hydro", "csp").history is None
    assert errors(rts.remove_load("1")) == {"1": [0, 0], "2": [1, 3], "wind": [-1, -3]}


def test_what_the_history_cannot_follow_is_said(rts, caplog):
    caplog.clear()
    again = rts.remove_unit("wind").add_renewable("wind", bus="1", forecast=5, kind="wind")
    assert "wind" not in errors(again)
    assert caplog.messages == told(again, "Generators > wind: has no history") != []
    assert again.remove_unit("wind").warnings == rts.warnings
    for case in (rts.change_unit("wind", forecast=9), rts.add_load("2", 5)):
        assert errors(case) == errors(rts)
        assert len(told(case, "keeps its history's errors in MW")) == 1
    assert rts.add_load("3", 5).change_unit("wind", cost=1).warnings == rts.warnings


def test_an_added_unit_may_be_awarded_the_given_frp(rts):
    case = rts.add_unit("new", bus="1", max_power=9, cost=1, initial_status=-1, initial_power=0)
    assert case.warnings == rts.warnings


def test_bids_follow_the_load():
    content = case_dict([10, 30], [unit()], step_minutes=30)
    content["Buses"]["b1"]["Bid-in demand (MW)"] = 18
    case = frp.load_case(content)
    assert case.scale(load=2).bid.tolist() == [[36]]
    assert case.remove_load("b1").bid.tolist() == [[0]]
    assert case.add_load("b1", [2, 4]).bid.tolist() == [[21]]
    changed = case.change_load("b1", 50)
    assert (changed.load.tolist(), changed.bid.tolist()) == ([[50, 50]], [[48]])
    assert told(changed, "Buses > b1: its bid-in demand moves")


def test_a_cases_own_scenarios_follow_every_edit(tmp_path):
    case = two_scenarios(tmp_path)
    assert scenarios(case.scale(load=2, renewables={"wind": 3})) == [[80, 2, 30], [120, 6, 90]]
    assert scenarios(case.remove_unit("sun")) == [[40, 10], [60, 30]]
    moved = case.change_unit("wind", forecast=25).add_load("b1", 1)
    assert scenarios(moved) == [[41, 2, 15], [61, 6, 35]]
    assert len(told(moved, "own scenarios moves")) == 2
    added = case.add_renewable("new", bus="b1", forecast=7)
    assert scenarios(added) == [[40, 2, 10, 7], [60, 6, 30, 7]] and told(added, "in each of")
    with pytest.raises(frp.InputError, match="'wind' has 30 MW in step 1 of scenario 2; it must"):
        case.change_unit("wind", capacity=25)


def test_what_was_ignored_stays_on_record(tmp_path):
    case = small_rts(tmp_path, ignore="storage").scale(load=0.9)
    assert case.ignored == ("storage",) and told(case, "storage ignored")


def test_an_edited_case_is_stored_audited_and_resumed_only_as_it_was(rts, tmp_path):
    def edited(wind=1.5, ramp=45):
        case = rts.scale(wind=wind).change_unit("coal", ramp=ramp).remove_unit("hydro")
        return case.add_renewable("sun", bus="1", forecast=range(24), kind="solar")

    settings, out = QUICK.model_copy(update={"errors": "history"}), tmp_path / "run"
    first = frp.run_study(edited(), settings, out=out)
    assert_same(frp.load_run(out).case, edited())
    assert any("sun: has no history" in warning for warning in first.summary["warnings"])
    (out / "summary.json").unlink()
    for other in (rts, edited(wind=1.4), edited(ramp=44)):
        with pytest.raises(frp.InputError, match="cannot resume: the case has changed"):
            frp.run_study(other, settings, out=out, resume=True)
    resumed = frp.run_study(edited(), settings, out=out, resume=True)
    assert resumed.summary["methods"] == first.summary["methods"]
    assert frp.audit_run(out).passed


def test_a_run_of_format_1_does_not_take_an_edit_for_a_corrected_reading(tmp_path):
    (tmp_path / "three.m").write_text(MATPOWER)
    case, out = frp.load_case(tmp_path / "three.m"), tmp_path / "run"
    frp.run_study(replace(case, _earlier_format=1), QUICK, out=out)
    with pytest.raises(frp.InputError, match="the case has changed"):
        frp.run_study(case.change_unit("g1", cost=99), QUICK, out=out, resume=True)


def test_rts_gmlc_takes_every_edit(shared):
    rts = frp.load_case(shared / "cases/rts-gmlc", date="2020-07-06")
    case = (
        rts.scale(wind=1.5, load=1.1)
        .remove_unit("101_PV_1", "309_WIND_1", "101_CT_1", "313_STORAGE_1")
        .add_storage("battery", bus="101", max_level=400, max_power=100)
        .change_line("A1", limit=100)
    )
    for name in ("317_WIND_1", "303_WIND_1", "122_WIND_1"):
        assert errors(case)[name] == approx(1.5 * np.array(errors(rts)[name]))
        assert case.renewables.capacity[name] == 1.5 * rts.renewables.capacity[name]
    assert len(errors(case)) == 3 and case.load.sum() == approx(1.1 * rts.load.sum())
    assert not any("101_CT_1" in reserve.units for reserve in case.system.reserves)
    assert_same(frp.load_case(case.to_dict()), case)
