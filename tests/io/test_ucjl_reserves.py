import math

import pytest

from frp_decomp import InputError, load_case
from frp_decomp.case.records import Reserve
from tests.systems import case_dict, unit

AMOUNT, PENALTY, ELIGIBLE = "Amount (MW)", "Shortfall penalty ($/MW)", "Reserve eligibility"


def with_reserves(reserves, eligibility=(["r"], ["r"])):
    case = case_dict([10, 20], [unit(), unit()])
    case["Parameters"] = {"Time horizon (h)": 2, "Power balance penalty ($/MW)": [900, 600]}
    case["Reserves"] = {name: {"Type": "spinning", AMOUNT: 5} | r for name, r in reserves.items()}
    for fields, names in zip(case["Generators"].values(), eligibility, strict=True):
        fields[ELIGIBLE] = names
    return case


def test_every_field_arrives():
    fields = {AMOUNT: [3, 4], PENALTY: 70, "Direction": "Down", "Response time (min)": 5}
    case = load_case(with_reserves({"r": fields}, ([], ["r"])))
    assert case.system.reserves == (
        Reserve(
            name="r", is_up=False, amounts=(3, 4), penalty=70, units=("g2",), response_minutes=5
        ),
    )
    assert (case.given_frp, case.warnings) == (None, ())


@pytest.mark.parametrize(("given", "used"), [(None, 300), (-1, 300), (0, 0), ([10, 30], 20)])
def test_a_hard_reserve_yields_at_half_the_least_balance_penalty(given, used):
    (reserve,) = load_case(with_reserves({"r": {PENALTY: given}})).system.reserves
    assert (reserve.penalty, reserve.is_up, reserve.response_minutes) == (used, True, math.inf)


@pytest.mark.parametrize(
    ("switch", "units"), [(None, 2), (True, 2), (False, 1), ([True, False], 1)]
)
def test_in_version_0_2_a_unit_provides_reserve_unless_it_says_not(switch, units):
    case = with_reserves({}, (None, None)) | {"Reserves": {"Spinning (MW)": [3, 4]}}
    case["Generators"]["g2"]["Provides spinning reserves?"] = switch
    case["Parameters"]["Reserve shortfall penalty ($/MW)"] = 55
    read = load_case(case)
    (reserve,) = read.system.reserves
    assert (reserve.amounts, reserve.penalty, reserve.units) == ((3, 4), 55, ("g1", "g2")[:units])
    assert len(read.warnings) == isinstance(switch, list)


def test_flexiramp_is_the_given_requirement_and_goes_with_the_reserves():
    case = with_reserves({"r": {"Type": "flexiramp", AMOUNT: [3, 4], PENALTY: 80}})
    read = load_case(case)
    assert (read.given_frp.tolist(), read.system.reserves) == ([[3, 4], [3, 4]], ())
    assert (read.system.frp_penalties, read.warnings) == ((80, 80), ())
    case["Reserves"]["more"] = {"Type": "flexiramp", AMOUNT: 1, "Down amount (MW)": [10, 20]}
    assert load_case(case).given_frp.tolist() == [[4, 5], [13, 24]]
    assert load_case(case, ignore="reserves").given_frp is None


def test_the_cases_frp_penalty_comes_before_flexiramps():
    case = with_reserves({"r": {"Type": "flexiramp", PENALTY: 80}})
    case["Parameters"]["FRP penalty ($/MW)"] = 90
    read = load_case(case)
    assert read.system.frp_penalties == (90, 90)
    assert f"r > {PENALTY}: not used" in read.warnings[0]


@pytest.mark.parametrize(
    ("fields", "eligibility", "message"),
    [
        ({"Type": "flexiramp"}, (["r"], []), "every unit can be awarded FRP, also those"),
        ({}, ([], []), "no thermal unit is eligible"),
        ({PENALTY: 700}, (["r"], []), "is above the power balance penalty"),
        ({PENALTY: [1, 2]}, (["r"], []), "varies; its mean of 1.5 is used"),
        ({"Down amount (MW)": 1}, (["r"], []), "the key 'Down amount (MW)' is not used"),
    ],
)
def test_what_may_surprise_is_warned_of(fields, eligibility, message):
    (warning,) = load_case(with_reserves({"r": fields}, eligibility)).warnings
    assert message in warning


@pytest.mark.parametrize(
    ("fields", "names", "message"),
    [
        ({"Type": "regulation"}, [], "r > Type: must be spinning or flexiramp"),
        ({AMOUNT: [1, -1]}, [], "r > Amount (MW): entry 2 must be at least 0"),
        ({AMOUNT: None}, [], "r > Amount (MW): is missing"),
        ({"Direction": "both"}, [], "r > Direction: must be up or down"),
        ({"Response time (min)": 0}, [], "r > Response time (min): must be positive"),
        ({}, ["q"], "g1 > Reserve eligibility: unknown reserve 'q'"),
        ({}, "r", "g1 > Reserve eligibility: must be a list of names"),
    ],
)
def test_a_bad_reserve_is_refused_by_field(fields, names, message):
    with pytest.raises(InputError) as caught:
        load_case(with_reserves({"r": fields}, (names, [])))
    assert message in str(caught.value)
