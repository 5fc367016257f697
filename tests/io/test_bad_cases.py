import gzip
import json

import pytest

from frp_decomp.errors import InputError
from frp_decomp.io.loading import load_case
from tests.systems import case_dict, line, unit

NAN = float("nan")
G1, L1, LOAD = "Generators > g1 > ", "Transmission lines > l1 > ", "Buses > b2 > Load (MW)"


def refusal(path):
    with pytest.raises(InputError) as caught:
        load_case(path)
    return str(caught.value)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("Parameters", None, "is missing"),
        ("Parameters > Time horizon (h)", None, "is missing"),
        ("Parameters > Time horizon (h)", 2.5, "whole number of hours, not 2.5"),
        ("Parameters > Time horizon (h)", "3", 'must be a number, not "3"'),
        ("Parameters > Time step (min)", 7, "divisor of 60"),
        ("Parameters > Power balance penalty ($/MW)", 0, "must be positive"),
        ("Parameters > Power balance penalty ($/MW)", [1, 0, 3], "must be positive"),
        ("Buses", {}, "at least one bus"),
        ("Buses", [1], "must be an object"),
        (LOAD, [1, 2], "has 2 values, but the horizon has 3"),
        (LOAD, [1, NAN, 3], "entry 2 must be finite"),
        (LOAD, [1, 2, float("inf")], "entry 3 must be finite"),
        (LOAD, [1, None, 3], "entry 2 must be a number, not null"),
        (LOAD, [True, 2, 3], "entry 1 must be a number, not true"),
        ("Generators", {}, "at least one thermal unit"),
        (G1 + "Bus", "b9", "unknown bus 'b9'"),
        (G1 + "Bus", 1, "must be text"),
        (G1 + "Type", "Hydro", "must be Thermal or Profiled"),
        (G1 + "Production cost curve (MW)", [100, 10], "must rise"),
        (G1 + "Production cost curve (MW)", [10, 10], "must rise"),
        (G1 + "Production cost curve (MW)", [10, [90, 5, 99]], "must rise"),
        (G1 + "Production cost curve (MW)", [], "at least one entry"),
        (G1 + "Production cost curve ($)", [1, 2, 3], "has 3 values, but"),
        (G1 + "Production cost curve ($)", [1, NAN], "not NaN"),
        (G1 + "Startup costs ($)", [1], "has 1 values, but"),
        (G1 + "Minimum uptime (h)", -1.5, "at least 0"),
        (G1 + "Ramp up limit (MW)", -1, "at least 0"),
        (G1 + "Ramp down limit (MW)", NAN, "not NaN"),
        (G1 + "Initial status (h)", 0, "must be positive (hours on) or negative"),
        (G1 + "Initial power (MW)", -1, "must be at least 0"),
        ("Generators > g2 > Initial power (MW)", 30, "says that the unit is off"),
        (G1 + "Must run?", "yes", "must be true, false or null"),
        (G1 + "Commitment status", [True], "has 1 values, but the horizon has 3"),
        (L1 + "Source bus", "b9", "unknown bus 'b9'"),
        (L1 + "Target bus", "b1", "is the source bus"),
        (L1 + "Susceptance (S)", 0, "must not be 0"),
        (L1 + "Normal flow limit (MW)", -5, "at least 0"),
    ],
)
def test_a_bad_value_is_named_by_file_field_and_cause(tmp_path, field, value, cause):
    units = [
        unit(power=[10, 100], startup_delays=[1, 2], startup_costs=[5, 6]),
        unit(initial_status=-1),
    ]
    case = owner = case_dict({"b1": [1, 2, 3], "b2": [1, 2, 3]}, units, [line("b1", "b2")])
    *parents, key = field.split(" > ")
    for parent in parents:
        owner = owner[parent]
    owner[key] = value
    path = tmp_path / "grid.json"
    path.write_text(json.dumps(case))
    assert refusal(path).startswith(f"{path}: {field}: ")
    assert cause in refusal(path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "the file is empty"),
        (b'{\n "Buses": {}\n "Generators": {}}', "line 3, column 2: broken JSON"),
        (b"{}\n]", "line 2, column 1: broken JSON"),
        (b"[]", "must be an object"),
        (b'{"Buses": {"b1": 1, "b1": 2}}', "the key 'b1' appears twice"),
        (b'\xef\xbb\xbf{\n"Z\xfcrich": 1}', "line 2: byte 0xfc is not UTF-8"),
        (gzip.compress(b'{"Buses": {}}', mtime=0)[:-6], "a damaged gzip file"),
    ],
)
def test_a_broken_file_is_named_with_the_cause(tmp_path, data, cause):
    path = tmp_path / "grid.json"
    path.write_bytes(data)
    assert refusal(path).startswith(f"{path}: {cause}")


def test_a_path_that_is_no_file(tmp_path):
    assert refusal(tmp_path / "none.json").startswith(f"{tmp_path}/none.json: no such file")
    assert refusal(tmp_path).startswith(f"{tmp_path}: holds neither")


def test_a_misspelt_required_key_is_pointed_out():
    case = case_dict([1], [unit(initial_power=None, **{"Initial Power (MW)": 0})])
    assert refusal(case).endswith("is missing (there is 'Initial Power (MW)')")
