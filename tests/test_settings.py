import pickle

import pytest

from frp_decomp.errors import InputError
from frp_decomp.method_names import band_level, needs_suc
from frp_decomp.settings import OptionError, Settings


def test_defaults_are_the_documented_ones():
    documented = {
        "scenarios": 100,
        "realizations": 50,
        "seed": 0,
        "sigma": 0.01,
        "autocorrelation": 0,
        "correlation": 0,
        "intervals_per_hour": 4,
        "profile": "linear",
        "bid_factor": 1,
        "suc": "ph",
        "close": True,
        "clusters": 10,
        "gap": 0.001,
        "time_limit": None,
        "methods": ("damc", "damc-nf", "damc-95", "damc-wo"),
        "solver": "highs",
    }
    assert Settings().model_dump(include=set(documented)) == documented


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("scenarios", 0, "greater than or equal to 1"),
        ("scenarios", 2.5, "integer"),
        ("scenarios", True, "cannot be true or false"),
        ("realizations", -1, "greater than or equal to 1"),
        ("seed", -1, "greater than or equal to 0"),
        ("sigma", -0.1, "greater than or equal to 0"),
        ("sigma", 5, "less than or equal to 1"),
        ("sigma", float("nan"), "nan"),
        ("autocorrelation", -1, "greater than -1"),
        ("correlation", 1.1, "less than or equal to 1"),
        ("intervals_per_hour", 7, "divisor of 60"),
        ("intervals_per_hour", 0, "greater than or equal to 1"),
        ("profile", "cubic", "'linear' or 'step'"),
        ("bid_factor", 0, "greater than 0"),
        ("suc", "benders", "'ph', 'cuts' or 'ef'"),
        ("clusters", 0, "greater than or equal to 1"),
        ("gap", 1, "less than 1"),
        ("time_limit", 0, "greater than 0"),
        ("time_limit", float("inf"), "finite"),
        ("methods", "damc,damc", "listed twice"),
        ("methods", "damc-100", "confidence level"),
        ("methods", "damc-0", "confidence level"),
        ("methods", "", "none of"),
        ("methods", [], "at least 1"),
        ("senarios", 5, "did you mean scenarios?"),
    ],
)
def test_a_bad_option_is_named_with_its_cause(option, value, cause):
    with pytest.raises(InputError) as refusal:
        Settings(**{option: value})
    assert str(refusal.value).startswith(f"{option}: ")
    assert cause in str(refusal.value)


def test_methods_are_split_at_commas():
    assert Settings(methods="damc-wo, damc-99.5").methods == ("damc-wo", "damc-99.5")


def test_a_method_name_gives_its_level_and_its_need_of_the_suc():
    methods = ["damc", "damc-nf", "damc-95", "damc-99.5", "damc-wo"]
    assert [band_level(method) for method in methods] == [None, None, 95, 99.5, None]
    assert [needs_suc(method) for method in methods] == [True, True, False, False, False]


def test_an_option_error_can_travel_between_ranks():
    assert str(pickle.loads(pickle.dumps(OptionError("gap", "too large")))) == "gap: too large"
