"""The layout of the paper's authors: scenarios under each bus, and `Spinning`."""

import numpy as np
import pytest

import frp_decomp as frp
from tests.command import saved
from tests.systems import case_dict, line, renewable, unit

HOURLY = {"intervals_per_hour": 1, "realizations": 1, "methods": "damc"}


def nested(loads, weights):
    """`loads` are [scenario, step]."""
    pairs = enumerate(zip(loads, weights, strict=True), start=1)
    return {f"s{n}": {"Load (MW)": load, "Probability": weight} for n, (load, weight) in pairs}


def two_scenarios(weights=(0.25, 0.75)):
    lines = [line("b1", "b2"), line("b2", "b3")]
    case = case_dict({"b1": [0, 0], "b2": [0, 0], "b3": [1, 1]}, [unit(), renewable([2, 3])], lines)
    case["Parameters"]["Scenario number"] = 2
    case["Buses"]["b1"] = nested([[10, 20], [30, 60]], weights)
    case["Buses"]["b2"] = dict(reversed(nested([4, [8, 0]], weights).items()))
    return case


def test_scenarios_are_matched_by_name_and_weighted():
    case = frp.load_case(two_scenarios())
    assert case.load.tolist() == [[25, 50], [7, 1], [1, 1]]
    assert case._scenarios.probability.tolist() == [0.25, 0.75]
    assert case._scenarios.values.tolist() == [
        [[10, 20], [4, 4], [1, 1], [2, 3]],
        [[30, 60], [8, 0], [1, 1], [2, 3]],
    ]
    assert case.warnings == ()


@pytest.mark.parametrize("from_file", [False, True])
def test_a_study_commits_for_the_cases_own_scenarios(from_file, tmp_path):
    case = case_dict([0], [unit(power=[0, 50, 100], cost=[0, 500, 2000])])
    case["Buses"]["b1"] = nested([[20], [80]], [0.25, 0.75])
    case = saved(case, tmp_path / "c.json") if from_file else case
    run = frp.run_study(case, frp.Settings(**HOURLY), out=tmp_path / "run")
    assert run.suc.upper_bound == pytest.approx(0.25 * 200 + 0.75 * (500 + 30 * 30))
    assert frp.audit_run(tmp_path / "run").passed


def test_the_forecast_is_the_weighted_mean_of_random_scenarios():
    rng = np.random.default_rng(0)
    loads, weights = rng.uniform(0, 90, (7, 3)), rng.uniform(1, 2, 7)
    content = case_dict([0, 0, 0], [unit()])
    content["Buses"]["b1"] = nested(loads, weights)
    case = frp.load_case(content)
    np.testing.assert_allclose(case.load[0], np.average(loads, axis=0, weights=weights))
    assert f"add up to {weights.sum():.8g}, and are scaled to 1" in case.warnings[0]


def test_a_single_scenario_is_the_forecast_to_draw_around():
    content = case_dict([0, 0], [unit()])
    content["Buses"]["b1"] = nested([[10, 20]], [1])
    case = frp.load_case(content)
    assert (case.load.tolist(), case._scenarios) == ([[10, 20]], None)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("Buses", "b2", "s1"), None, "b2: has other scenarios than 'b1': only one has 's1'"),
        (("Buses", "b2", "s1", "Probability"), 0.5, "Probability: is 0.5, but 0.25 at the bus"),
        (("Buses", "b1", "s1", "Probability"), 0, "b1 > s1 > Probability: must be positive"),
        (("Buses", "b1", "s2", "Probability"), None, "b1 > s2 > Probability: is missing"),
        (("Buses", "b1", "s2", "Load (MW)"), [1], "b1 > s2 > Load (MW): has 1 values"),
        (("Parameters", "Scenario number"), 3, "Scenario number: is 3, but the buses have 2"),
        (("Reserves",), {"Spinning": 1, "Spinning (MW)": 1}, "Spinning: means the same as"),
    ],
)
def test_contradictions_are_named(path, value, message):
    case = inner = two_scenarios()
    for step in path[:-1]:
        inner = inner[step]
    inner[path[-1]] = value
    with pytest.raises(frp.InputError) as caught:
        frp.load_case(case)
    assert message in str(caught.value)


def test_scenarios_that_would_not_fit_in_memory_are_refused():
    case = case_dict([0], [unit()])
    case["Parameters"]["Time horizon (h)"] = 744
    case["Buses"] = {f"b{n}": {"Load (MW)": 0} for n in range(2, 2001)}
    case["Buses"]["b1"] = nested([1] * 200, [0.005] * 200)
    with pytest.raises(frp.InputError, match="Buses: 297,600,000 values"):
        frp.load_case(case)


def test_spinning_is_the_reserve_of_version_0_2():
    case = frp.load_case(case_dict([5, 5], [unit()]) | {"Reserves": {"Spinning": [3, 4]}})
    assert [(r.name, r.amounts, r.units) for r in case.system.reserves] == [("r1", (3, 4), ("g1",))]
