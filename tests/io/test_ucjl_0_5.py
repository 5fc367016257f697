"""UnitCommitment.jl 0.5, and versions that are not known."""

import copy
import math

import numpy as np
import pytest

from frp_decomp import InputError, Settings, clear_day_ahead, load_case
from frp_decomp.io.ucjl.reader import read_ucjl
from tests.systems import case_dict, renewable, unit

STORE = {
    "Bus": "a",
    "Maximum level (MWh)": 50,
    "Charge cost ($/MW)": 0,
    "Discharge cost ($/MW)": 0,
    "Maximum charge rate (MW)": 10,
    "Maximum discharge rate (MW)": 8,
}
CANDIDATE = {"Investment cost ($)": 1e6}


def branch(reactance=0.1, **more):
    return {"Source bus": "a", "Target bus": "b", "Reactance (p.u.)": reactance, **more}


def two_buses(changes=None):
    """100 MW at b, which has a unit at 100 $/MWh and 40 MW of line from one at 10 $/MWh.

    `changes` are by a path of keys.
    """
    units = {"cheap": unit(bus="a"), "dear": unit(bus="b", price=100)}
    case = case_dict({"a": [0, 0], "b": [100, 100]}, units)
    del case["Transmission lines"]
    case["Parameters"] |= {"Version": "0.5", "Base MVA": 100}
    case["Branches"] = {"l1": branch() | {"Normal flow limit (MVA)": 40}}
    for (*path, key), value in (changes or {}).items():
        inner = case
        for step in path:
            inner = inner.setdefault(step, {})
        inner[key] = value
    return case


def records(case):
    return read_ucjl(case, "case", "case", ())


def cost(case):
    return clear_day_ahead(load_case(case), Settings()).cost


@pytest.mark.parametrize("version", ["0.5", 0.5, "0.5.2", None])
def test_a_branch_is_limited_by_its_rating_in_mva(version):
    case = two_buses({("Parameters", "Version"): version})
    before = copy.deepcopy(case)
    assert cost(case) == pytest.approx(2 * (40 * 10 + 60 * 100))
    assert load_case(case).warnings == ()
    assert case == before


def test_the_susceptance_is_that_of_the_series_impedance_behind_the_tap():
    rng = np.random.default_rng(0)
    data = rng.uniform([0, 0.01, 0.9, -0.3], [0.1, 0.5, 1.1, 0.3], (20, 4)).tolist()
    keys = ("Resistance (p.u.)", "Reactance (p.u.)", "Tap ratio (p.u.)", "Phase shift (rad)")
    branches = {f"l{n}": branch() | dict(zip(keys, row, strict=True)) for n, row in enumerate(data)}
    case = records(two_buses({("Branches",): branches, ("Parameters", "Base MVA"): 50}))
    for line, (r, x, tap, shift) in zip(case.system.lines, data, strict=True):
        assert line.susceptance == pytest.approx(-(1 / complex(r, x)).imag / tap)
        assert line.phase_shift == shift
    assert case.system.base_power == 50
    assert "UnitCommitment.jl's DC models leave them out" in " ".join(case.warnings)


def test_a_branch_without_reactance_is_a_tie():
    (line,) = records(two_buses({("Branches", "l1", "Reactance (p.u.)"): 0})).system.lines
    assert line.susceptance == math.inf


def test_contingencies_reserves_interfaces_and_shutdown_costs():
    case = records(
        two_buses(
            {
                ("Branches", "l2"): branch() | {"Emergency flow limit (MVA)": [70, 60]},
                ("Contingencies", "c"): {"Affected branches": ["l1"]},
                ("Interfaces", "i"): {"Branches": {"l1": 1, "l2": -2}},
                ("Interfaces", "i", "Net flow upper limit (MW)"): 9,
                ("Interfaces", "empty"): {"Branches": {}},
                ("Reserves", "r"): {"Type": "Spinning", "Amount (MW)": 5, "Parent": None},
                ("Generators", "dear", "Reserve eligibility"): ["r"],
                ("Generators", "dear", "Shutdown cost ($)"): 150,
                ("Generators", "dear", "Investment cost ($)"): 0.0,
                ("Parameters", "Investment cost weight"): 1,
            }
        )
    )
    system = case.system
    assert (system.contingencies[0].line, system.lines[1].emergency_limits) == ("l1", (70, 60))
    assert [(i.name, i.weights, i.upper_limits) for i in system.interfaces] == [
        ("i", (1, -2), (9, 9))
    ]
    assert (system.reserves[0].units, system.units[1].shutdown_cost) == (("dear",), 150)
    assert case.warnings == ("case: Interfaces ('empty'): no branches, so left out",)


@pytest.mark.parametrize("key", ["Maximum angle difference (rad)", "Angle difference max (rad)"])
@pytest.mark.parametrize(
    ("reactance", "angle", "bounds"),
    # 100 MVA · (0.04 − 0.01) rad / 0.1 p.u. are 30 MW, and the rating is 40.
    [(0.1, 0.04, [(-math.inf, 30)]), (-0.1, 0.04, [(-30, math.inf)]), (0.1, 0.06, [])],
)
def test_an_angle_limit_within_the_rating_limits_the_flow(key, reactance, angle, bounds):
    more = {key: angle, "Phase shift (rad)": 0.01, "Normal flow limit (MVA)": 40}
    held = records(two_buses({("Branches", "l1"): branch(reactance, **more)})).system.interfaces
    limits = [(each.lower_limits[0], each.upper_limits[0]) for each in held]
    assert limits == [pytest.approx(pair) for pair in bounds]
    assert all((each.lines, each.weights) == (("l1",), (1,)) for each in held)


def test_a_shunt_takes_power_while_it_is_on():
    shunt = {"Bus": "b", "Conductance (p.u.)": 0.05, "Status": [True, False]}
    case = load_case(two_buses({("Shunt devices", "s"): shunt, ("Parameters", "Base MVA"): 200}))
    assert case.load[1].tolist() == [110, 100]


def test_a_shunt_takes_power_in_each_scenario_of_its_bus():
    loads = {name: {"Load (MW)": mw, "Probability": 0.5} for name, mw in (("s1", 80), ("s2", 100))}
    shunt = {"Bus": "b", "Conductance (p.u.)": 0.05, "Status": [True, False]}
    content = two_buses({("Buses", "b"): loads, ("Shunt devices", "s"): shunt})
    assert load_case(content)._scenarios.values[:, 1].tolist() == [[85, 80], [105, 100]]
    assert content["Buses"]["b"]["s1"]["Load (MW)"] == 80


def test_ac_data_gets_one_warning_and_other_keys_their_own():
    ac = {
        ("Buses", "a", "Bus type"): "Slack",
        ("Buses", "b", "Load (MVAr)"): [3, 4],
        ("Generators", "dear", "Maximum reactive power (MVAr)"): 80,
        ("Branches", "l1", "Shunt susceptance (p.u.)"): 0.01,
        ("Shunt devices", "s"): {"Bus": "a", "Susceptance (p.u.)": 0.19},
    }
    case = load_case(two_buses(ac | {("Branches", "l1", "Length"): 3}))
    assert case.system == load_case(two_buses()).system
    first, second = case.warnings
    assert "the keys of an AC power flow ('Bus type', 'Load (MVAr)'" in first
    assert second == "case: Branches ('l1'): the key 'Length' is not used"


@pytest.mark.parametrize(
    ("path", "value", "message", "remedy"),
    [
        (("Reserves", "r"), {"Type": "Non-spinning"}, "r > Type: non-spinning res", "reserves"),
        (("Reserves", "r"), {"Parent": "q"}, "r > Parent: nested reserves", "reserves"),
        (("Virtual transactions", "v"), {"Type": "INC"}, "Virtual transactions: are not", None),
        (("Generators", "g"), unit(bus="a") | CANDIDATE, "g > Investment cost ($): invest", None),
        (("Generators", "w"), renewable(5, bus="a") | CANDIDATE, "w > Investment", "renewables"),
        (("Storage units", "s"), STORE | CANDIDATE, "s > Investment cost", "storage"),
        (("Storage units", "s"), STORE | {"Apparent power limit (MVA)": 9}, "Apparent", "storage"),
        (("Branches", "l2"), branch() | CANDIDATE, "Branches > l2 > Investment cost", None),
        (("Parameters", "Power balance penalty ($/MW)"), -1, "a hard power balance", None),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(path, value, message, remedy):
    case = two_buses({path: value})
    with pytest.raises(InputError, match="not modelled") as caught:
        load_case(case)
    assert message in str(caught.value)
    assert ("--ignore" in str(caught.value)) == bool(remedy)
    if remedy:
        assert f"--ignore {remedy}" in str(caught.value)
        assert load_case(case, ignore=remedy).ignored == (remedy,)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("Branches", "l1", "Normal flow limit (MVA)"), [1], "l1 > Normal flow limit (MVA): has 1"),
        (("Branches", "l1", "Normal flow limit (MW)"), 5, "(MVA): means the same as 'Normal"),
        (("Branches", "l1", "Reactance (p.u.)"), None, "l1 > Reactance (p.u.): is missing"),
        (("Branches", "l1", "Tap ratio (p.u.)"), 0, "l1 > Tap ratio (p.u.): must be positive"),
        (("Branches", "l1", "Target bus"), "z", "Branches > l1 > Target bus: unknown bus 'z'"),
        (("Contingencies", "c"), {"Affected branches": ["z"]}, "Affected branches: unknown line"),
        (("Shunt devices", "s"), {"Bus": "z"}, "Shunt devices > s > Bus: unknown bus 'z'"),
        (("Transmission lines", "l"), {"Source bus": "a"}, "is 'Branches' in version 0.5"),
        (("Branches",), {f"l{n}": {} for n in range(5001)}, "Branches: 5,001 entries are more"),
    ],
)
def test_an_error_has_the_files_own_keys(path, value, message):
    with pytest.raises(InputError) as caught:
        load_case(two_buses({path: value}))
    assert message in str(caught.value)


def test_an_unknown_version_is_named_before_any_other_error():
    case = two_buses({("Parameters", "Version"): "1.0"})
    assert "'1.0' is not a known version" in load_case(case).warnings[0]
    del case["Parameters"]["Time horizon (h)"]
    with pytest.raises(InputError, match=r"^case: Parameters > Version: '1.0' is not.*Time hor"):
        load_case(case)


def test_an_older_version_is_only_warned_of_the_keys_of_0_5():
    case = case_dict([5], [unit() | CANDIDATE]) | {"Virtual transactions": {"v": {}}}
    assert [text.endswith("is not used") for text in load_case(case).warnings] == [True, True]


def test_a_damaged_case_is_read_or_refused_but_never_crashes():
    whole = {
        ("Branches", "l2"): branch(**{"Tap ratio (p.u.)": 1.1, "Angle difference min (rad)": -1}),
        ("Shunt devices", "s"): {"Bus": "b", "Conductance (p.u.)": 0.05, "Status": True},
        ("Storage units", "s"): STORE | {"Apparent power limit (MVA)": 12},
        ("Interfaces", "i"): {"Branches": {"l1": 1}},
        ("Contingencies", "c"): {"Affected branches": ["l1"]},
        ("Reserves", "r"): {"Type": "Spinning", "Amount (MW)": 0},
    }

    def paths(content, path=()):
        for key, value in content.items():
            yield (*path, key)
            if isinstance(value, dict):
                yield from paths(value, (*path, key))

    refused, every = 0, list(paths(two_buses(whole)))
    for path in every:
        for value in (None, "x", -1, [], {"x": 1}, True):
            case = inner = copy.deepcopy(two_buses(whole))
            for step in path[:-1]:
                inner = inner[step]
            inner[path[-1]] = value
            try:
                assert np.isfinite(records(case).load).all()
            except InputError:
                refused += 1
    assert 3 * len(every) < refused < 6 * len(every)
