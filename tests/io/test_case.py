import gzip
import json
import math
import unicodedata

import numpy as np
import pytest

from frp_decomp.case.records import Curve, Line, ThermalUnit
from frp_decomp.errors import InputError
from frp_decomp.io.loading import load_case
from tests.systems import case_dict, line, unit

PROFILED = {"Bus": "b1", "Type": "Profiled", "Maximum power (MW)": 5, "Cost ($/MW)": 0}
SECTIONS = {
    "reserves": "Reserves",
    "contingencies": "Contingencies",
    "storage": "Storage units",
    "price-sensitive-loads": "Price-sensitive loads",
    "renewables": "Generators",
}


@pytest.fixture
def case():
    load = {"b1": [10, 20, 30], "Zürich": [1, -2, 3]}
    return case_dict(load, [unit(power=[10, 100])], [line("b1", "Zürich", 40)])


def test_every_field_arrives(case):
    case["Parameters"] |= {"Power balance penalty ($/MW)": 700, "FRP penalty ($/MW)": 90}
    case["Generators"]["g1"] = unit(
        bus="Zürich",
        power=[10, 50, 80],
        cost=[100, 500, 1100],
        startup_delays=[3, 6],
        startup_costs=[40, 70],
        min_uptime=2,
        min_downtime=3,
        ramp_up=21,
        ramp_down=22,
        startup_limit=23,
        shutdown_limit=24,
        initial_status=5,
        initial_power=25,
        status=[True, None, False],
    )
    read = load_case(case)
    assert read.system.units == (
        ThermalUnit(
            name="g1",
            bus="Zürich",
            curves=(Curve((10, 50, 80), (100, 500, 1100)),) * 3,
            startup_delays=(3, 6),
            startup_costs=(40, 70),
            min_uptime=2,
            min_downtime=3,
            ramp_up=21,
            ramp_down=22,
            startup_limit=23,
            shutdown_limit=24,
            initial_status=5,
            initial_power=25,
            fixed_status=(True, None, False),
        ),
    )
    assert read.system.lines == (
        Line(name="l1", source="b1", target="Zürich", susceptance=10, limits=(40,) * 3),
    )
    assert (read.system.balance_penalties, read.system.frp_penalties) == ((700,) * 3, (90,) * 3)
    assert read.load.tolist() == [[10, 20, 30], [1, -2, 3]]
    assert read.warnings == ()


def test_missing_limits_are_unlimited_and_penalties_have_defaults(case):
    del case["Parameters"]["Power balance penalty ($/MW)"]
    del case["Transmission lines"]["l1"]["Normal flow limit (MW)"]
    system = load_case(case).system
    read = system.units[0]
    limits = {read.ramp_up, read.ramp_down, read.startup_limit, read.shutdown_limit}
    assert limits == set(system.lines[0].limits) == {math.inf}
    assert (system.balance_penalties, system.frp_penalties) == ((1000,) * 3, (500,) * 3)


def test_a_sub_hourly_case_keeps_times_in_hours_and_ramps_per_step():
    fields = unit(ramp=5, initial_status=-2, min_downtime=3, min_uptime=0)
    read = load_case(case_dict(range(8), [fields], step_minutes=15))
    first = read.system.units[0]
    assert (read.hours, read.load.shape) == (2, (1, 8))
    assert (first.initial_status, first.min_downtime, first.min_uptime) == (-2, 3, 1)
    assert (first.ramp_up, first.ramp_down) == (20, 20)
    assert "ramp limits per step of 15 minutes" in read.warnings[0]


def test_a_non_convex_curve_is_repaired_with_a_warning():
    read = load_case(case_dict([5], [unit(power=[0, 10, 20, 30], cost=[0, 103, 200, 400])]))
    assert read.system.units[0].curves[0].power == (0, 20, 30)
    assert read.system.units[0].curves[0].cost == (0, 200, 400)
    (warning,) = read.warnings
    assert "g1 > Production cost curve ($): not convex" in warning
    assert "up to 3 $/h lower" in warning


def test_a_dictionary_may_hold_numpy_scalars():
    case = case_dict([5], [unit(power=list(np.array([0, 80])), ramp=np.float32(2.5))])
    read = load_case(case).system.units[0]
    assert (read.curves[0].power[-1], read.ramp_up) == (80, 2.5)


def test_an_accent_may_be_encoded_either_way(case):
    case["Generators"]["g1"]["Bus"] = unicodedata.normalize("NFD", "Zürich")
    assert load_case(case).system.units[0].bus == "Zürich"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["grid.json", "grid.json.gz"])
def test_files_are_read_in_any_unicode_encoding(case, tmp_path, encoding, name):
    data = json.dumps(case, indent=1, ensure_ascii=False).replace("\n", "\r\n").encode(encoding)
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    read = load_case(tmp_path / name)
    assert (read.name, read.bus_names) == ("grid", ("b1", "Zürich"))
    assert read.load.tolist() == [[10, 20, 30], [1, -2, 3]]


@pytest.mark.parametrize("element", SECTIONS)
def test_an_ignored_element_is_named_and_not_checked(case, element):
    case.setdefault(SECTIONS[element], {})["x1"] = PROFILED
    read = load_case(case, ignore=", ".join(SECTIONS))
    assert (read.ignored, read.unit_names) == ((element,), ("g1",))
    assert read.warnings == (f"case: {SECTIONS[element]} ('x1'): {element} ignored",)


def test_an_unknown_element_cannot_be_ignored(case):
    with pytest.raises(InputError, match="ignore: 'wind' is none of reserves, "):
        load_case(case, ignore="storage,wind")


def test_only_all_zero_frp_entries_stand_for_the_product(case):
    case["Reserves"] = {"Up-FRP (MW)": [0, 0, 0], "Down-FRP (MW)": 0}
    read = load_case(case)
    assert (read.warnings, read.given_frp, read.system.reserves) == ((), None, ())
    assert load_case(case, ignore="reserves").ignored == ()
    case["Reserves"]["Up-FRP (MW)"][1] = 5
    assert load_case(case).given_frp.tolist() == [[0, 5, 0], [0, 0, 0]]


def test_unknown_keys_are_warned_of_at_every_level(case):
    case["Notes"] = "mine"
    case["Parameters"]["Season"] = 0
    case["Buses"]["b1"]["Voltage"] = 230
    case["Generators"]["g1"]["Ramp limit (MW)"] = 5
    case["Transmission lines"]["l1"]["Length"] = 12
    assert set(load_case(case).warnings) == {
        "case: top level: the key 'Notes' is not used",
        "case: Parameters: the key 'Season' is not used",
        "case: Buses ('b1'): the key 'Voltage' is not used",
        "case: Generators ('g1'): the key 'Ramp limit (MW)' is not used",
        "case: Transmission lines ('l1'): the key 'Length' is not used",
    }


@pytest.mark.parametrize(
    ("name", "buses", "lines"), [("paper14", 14, 20), ("congested118", 118, 186)]
)
def test_the_reference_cases_are_read_without_warnings(shared, name, buses, lines):
    read = load_case(shared / "cases" / f"{name}.json")
    assert (read.load.shape, len(read.system.lines), read.warnings) == ((buses, 24), lines, ())
