import json

import numpy as np
import pytest

from frp_decomp import InputError, Settings, clear_day_ahead, load_case, make_scenarios
from frp_decomp.case.contradictions import unit_conflicts
from tests.command import frp_decomp, saved, summary_in
from tests.systems import case_dict, line, random_case, unit

UNKNOWN = {"initial_status": None, "initial_power": None}


def states(content, **options):
    return [(u.initial_status, u.initial_power) for u in load_case(content, **options).system.units]


def fleet(*prices, **fields):
    return [unit(power=[20, 100], price=price, **UNKNOWN, **fields) for price in prices]


def test_missing_initial_conditions_follow_the_merit_order():
    content = case_dict([150], fleet(30, 10, 20, min_downtime=30))
    assert states(content) == [(-30, 0), (24, 100), (24, 50)]
    (warning,) = load_case(content).warnings
    assert "('g1', 'g2', 'g3'): no initial status or power" in warning


def test_what_a_case_says_of_the_initial_state_is_kept():
    units = fleet(10, 20, 30, 40)
    units[0]["Initial status (h)"], units[2]["Initial power (MW)"] = -3, 35
    units[3]["Must run?"] = True
    assert states(case_dict([150], units)) == [(-3, 0), (-24, 0), (24, 35), (24, 100)]


def test_a_derived_state_lets_the_unit_stop_when_it_must():
    assert states(
        case_dict([90, 0], fleet(10, status=[None, False], shutdown_limit=20, ramp=5))
    ) == [(24, 20)]


def test_a_derived_state_respects_line_limits():
    units = fleet(10) + fleet(50, bus="b2")
    content = case_dict({"b1": [0], "b2": [80]}, units, [line("b1", "b2", 45)])
    assert states(content) == [(24, 45), (24, 35)]


def test_a_derived_state_suits_the_forecast_table(tmp_path):
    (tmp_path / "forecast.csv").write_text("hour,b1\n1,60\n")
    content = case_dict([150], fleet(10, 20))
    assert states(content, forecast_file=tmp_path / "forecast.csv") == [(24, 60), (-24, 0)]


@pytest.mark.parametrize("seed", range(12))
def test_derived_states_never_contradict_their_units(seed):
    content = random_case(seed, line_scale=0.3)
    for fields in content["Generators"].values():
        fields |= {"Initial status (h)": None, "Initial power (MW)": None}
    for derived in load_case(content).system.units:
        assert derived.initial_status
        assert not list(unit_conflicts(derived))


def test_times_of_a_sub_hourly_case_are_rounded_to_hours():
    fields = unit(min_uptime=1.5, initial_status=-0.5)
    case = load_case(case_dict([1, 1], [fields], step_minutes=30))
    assert (case.system.units[0].min_uptime, case.system.units[0].initial_status) == (2, -1)
    assert "Minimum uptime (h): 1.5 is read as 2 whole hours" in case.warnings[1]


def test_only_a_last_stray_brace_is_skipped(tmp_path):
    text, path = json.dumps(case_dict([5], [unit()])), tmp_path / "a.json"
    path.write_text(text + "\n}\n")
    assert load_case(path).warnings == (f"{path}: line 2: a stray closing brace is skipped",)
    path.write_text(text + ', "Reserves": {}}')
    with pytest.raises(InputError, match="broken JSON"):
        load_case(path)


@pytest.mark.parametrize(("version", "warnings"), [("0.2", 0), ("0.5.1", 0), ("0.6", 1)])
def test_an_unknown_version_is_warned_of(version, warnings):
    content = case_dict([5], [unit()])
    content["Parameters"]["Version"] = version
    assert len(load_case(content).warnings) == warnings


def scenario(load, wind, weight=None):
    plant = {"Bus": "b2", "Type": "Profiled", "Cost ($/MW)": 0, "Maximum power (MW)": wind}
    content = case_dict({"b1": load, "b2": [1, 1]}, [unit(**UNKNOWN), plant], [line("b1", "b2")])
    content["Parameters"]["Scenario weight"] = weight
    return content


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "weather").mkdir()
    saved(scenario([40, 80], 4, weight=3), folder / "s1.json")
    other = scenario([80, 40], [8, 0])
    other["Buses"] = dict(reversed(other["Buses"].items()))
    saved(other, folder / "s2.json")
    return folder


def test_a_folder_gives_weighted_scenarios_and_their_mean(folder):
    (folder / "notes.txt").touch()
    case = load_case(folder)
    assert (case.load.tolist(), case.availability.tolist()) == ([[50, 70], [1, 1]], [[5, 3]])
    assert case.system.units[0].initial_power == 50 + 1 - 5
    assert ["notes.txt" in warning for warning in case.warnings] == [False, True]
    sample = make_scenarios(case, Settings(intervals_per_hour=2, profile="step"))
    assert sample.probability.tolist() == [0.75, 0.25]
    assert sample.net_load[:, 0].tolist() == [[40, 40, 80, 80], [80, 80, 40, 40]]
    assert sample.availability[:, 0].tolist() == [[4, 4, 4, 4], [8, 8, 0, 0]]


def test_a_scenario_file_takes_the_place_of_the_folders(folder, tmp_path):
    np.savez(tmp_path / "own.npz", net_load=np.full((3, 2, 8), 9.0), buses=["b1", "b2"])
    assert len(make_scenarios(load_case(folder), Settings(scenario_file=tmp_path / "own.npz"))) == 3


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("Generators", "g1", "Ramp up limit (MW)"), 5, "differs from s1.json"),
        (("Generators", "g2", "Cost ($/MW)"), 1, "differs from s1.json"),
        (("Generators", "g1", "Initial power (MW)"), 30, "differs from s1.json"),
        (("Parameters", "Scenario weight"), 0, "must be positive"),
        (("Parameters", "Scenario name"), "s1.json", "s1.json is 's1.json' too"),
    ],
)
def test_scenarios_may_differ_only_in_loads_and_availability(folder, path, value, cause):
    place = content = scenario([1, 2], 3)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    saved(content, folder / "s3.json")
    with pytest.raises(InputError) as caught:
        load_case(folder)
    assert f"s3.json: {' > '.join(path)}: {cause}" in str(caught.value)


def test_a_run_folder_keeps_the_scenarios_of_its_case(folder, tmp_path):
    run, again = tmp_path / "run", tmp_path / "again"
    frp_decomp("suc", folder, "--out", run, "--suc", "ef", "--realizations", 2, "--methods", "damc")
    folder.rename(tmp_path / "gone")
    frp_decomp("clear", run)
    frp_decomp("evaluate", run)
    frp_decomp("run", run / "study.toml", "--out", again)
    # Each scenario has 122 MWh of load and 8 of wind, and the rest costs 10 $/MWh.
    costs = [summary_in(out)["suc"]["upper_bound"] for out in (run, again)]
    assert costs == pytest.approx([1140, 1140])
    manifests = [json.loads((out / "run.json").read_text()) for out in (run, again)]
    assert manifests[0]["sha256"] == manifests[1]["sha256"]


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("lmp_simple_test_1", [50, 50]),
        ("lmp_simple_test_2", [50, 60]),
        ("market_da_simple", [50, 56]),
    ],
)
def test_the_formats_own_examples_give_their_published_prices(shared, name, prices):
    case = load_case(shared / "cases" / "ucjl" / f"{name}.json.gz")
    assert clear_day_ahead(case, Settings()).lmp.ravel() == pytest.approx(prices)


def test_version_0_2_is_read_despite_its_stray_brace(shared):
    case = load_case(shared / "cases" / "ucjl" / "ucjl-0.2.json.gz")
    assert "line 414: a stray closing brace" in case.warnings[0]
    assert (len(case.bus_names), len(case.unit_names)) == (14, 6)
