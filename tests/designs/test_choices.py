"""Methods as tables of choices: their spelling, their refusals, and the designs."""

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.method_names import choices_of
from frp_decomp.results.tables import csv_text

FOUR = ["damc-floor", "damc-value", "damc-nodal", "imbalance"]


def table(**choices):
    return frp.Settings(method={"mine": choices}, methods=["mine"]).method["mine"]


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"requirment": "band"}, "requirment: is none of .* did you mean 'requirement'"),
        ({"requirement": "capped"}, "requirement: 'capped' is none of"),
        ({"commitment": "always"}, "commitment: 'always' is none of free, at-least, fixed"),
        ({"requirement": "band", "level": 0.95}, "level: must be a number in percent"),
        ({"requirement": "band", "level": 100}, "level: must be a number in percent"),
        ({"requirement": "band", "level": True}, "level: must be a number in percent"),
        ({"requirement": "served", "level": 90}, "level: only the requirements band, quantile"),
        ({"location": "nodal"}, "location: the method buys no FRP"),
        ({"curve": "expected"}, "curve: the method buys no FRP"),
        ({"cap": 55}, "cap: the method buys no FRP"),
        ({"awards": "firm"}, "awards: the method buys no FRP"),
        ({"requirement": "suc", "cap": -1}, "cap: a price must be above 0"),
        ({"requirement": "suc", "cap": float("nan")}, "cap: a price must be above 0"),
        ({"requirement": "suc", "curve": [[0.5, 10], [0.5, 20]]}, "curve: rises from 10 to 20"),
        ({"requirement": "suc", "curve": [[0.5, 10], [0.3, 5]]}, "curve: the shares add up to 0.8"),
        ({"requirement": "suc", "curve": [[80, 10], [20, 5]]}, "curve: a share must be above 0"),
        ({"requirement": "suc", "curve": [0.5, 10]}, "curve: must be flat, expected, or"),
        ({"requirement": "suc", "curve": []}, "curve: must be flat, expected, or"),
        ({"description": "two\nlines"}, "description: must be one line"),
    ],
)
def test_a_choice_that_makes_no_sense_is_refused_by_name(choices, cause):
    with pytest.raises(frp.InputError, match=f"method: mine: {cause}"):
        table(**choices)


@pytest.mark.parametrize("name", ["damc", "DAMC-90", "imbalance", "Designs", "../up", "all"])
def test_a_table_cannot_take_a_name_that_means_something_else(name):
    with pytest.raises(frp.InputError, match="method: the name"):
        frp.Settings(method={name: {"requirement": "band"}})


def test_shares_are_widths_or_ends():
    widths = table(requirement="band", curve=[[0.7, 90], [0.2, 9], [0.1, 0]])
    assert widths == table(requirement="band", curve=[(0.7, 90), (0.9, 9), (1, 0)])
    assert widths["curve"] == [[0.7, 90], [0.2, 9], [0.1, 0]]


def test_a_design_is_its_choices():
    spelled = {
        "damc-floor": {"commitment": "at-least"},
        "damc-value": {"requirement": "served", "curve": "expected"},
        "damc-nodal": {"requirement": "served", "curve": "expected", "location": "nodal"},
        "imbalance": {
            "requirement": "quantile",
            "curve": "expected",
            "location": "nodal",
            "cap": 55,
        },
    }
    designs = frp.Settings(methods="designs").method
    assert list(designs) == FOUR
    for name, choices in spelled.items():
        assert designs[name] == table(**choices, description=designs[name]["description"])
    assert [choices_of(name, designs).needs_suc for name in FOUR] == [True, True, True, False]


@pytest.mark.parametrize("methods", ["designs", "damc-80,designs,suc", "all,imbalance", "damc"])
def test_settings_can_be_made_again_of_their_values(methods):
    settings = frp.Settings(methods=methods, method={"idle": {"requirement": "quantile"}})
    assert frp.Settings(**settings.model_dump(mode="json")).model_dump() == settings.model_dump()


def test_replications_cannot_bound_a_risk_measure():
    with pytest.raises(frp.InputError, match="replications: cannot be combined with --risk cvar"):
        frp.run_study("ieee14", frp.Settings(risk="cvar", replications=2))


def test_arrays_serve_as_lists_and_numbers():
    steps = np.array([[0.5, 90], [0.5, 9]])
    given = table(requirement="band", level=np.int64(90), curve=steps)
    assert given == table(requirement="band", level=90, curve=steps.tolist())
    assert list(frp.Settings(methods=np.array(["damc", "imbalance"])).method) == ["imbalance"]
    assert frp.Settings(price_cap="none").price_cap is None


def test_a_column_may_begin_with_a_number_and_have_gaps():
    assert csv_text({"a": [1.5, None], "b": [None, 2.5]}) == "a,b\n1.5,\n,2.5\n"
