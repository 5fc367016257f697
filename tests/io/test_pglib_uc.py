import pytest

from frp_decomp import InputError, load_case
from frp_decomp.case.records import Curve, ThermalUnit
from tests.io.case_samples import pglib_uc


def test_every_field_arrives():
    case = load_case(pglib_uc())
    off, on = case.system.units
    assert off == ThermalUnit(
        name="a",
        bus="system",
        curves=(Curve((10, 50), (100, 900)),) * 2,
        startup_delays=(3, 6),
        startup_costs=(40, 70),
        min_uptime=2,
        min_downtime=3,
        ramp_up=21,
        ramp_down=22,
        startup_limit=13,
        shutdown_limit=14,
        initial_status=-7,
        initial_power=0,
        fixed_status=(None, None),
    )
    assert (on.initial_status, on.initial_power, on.fixed_status) == (5, 25, (True, True))
    series = [case.load.tolist(), case.renewable_minimum.tolist(), case.availability.tolist()]
    assert (series, case.warnings) == ([[[30, 45]], [[1, 0]], [[4, 9]]], ())


def test_every_thermal_unit_holds_the_reserve_and_unknown_keys_are_named():
    content = pglib_uc() | {"reserves": [0, 3], "season": "dry"}
    content["thermal_generators"]["a"]["fuel"] = "oil"
    (reserve,) = load_case(content).system.reserves
    assert (reserve.amounts, reserve.units, reserve.penalty) == ((0, 3), ("a", "b"), 5000)
    assert load_case(pglib_uc()).system.reserves == ()
    assert load_case(content, ignore="reserves").warnings[:2] == (
        "case: top level: the key 'season' is not used",
        "case: thermal_generators ('a'): the key 'fuel' is not used",
    )


def test_a_renewable_may_have_the_name_of_a_thermal_unit():
    content = pglib_uc()
    content["renewable_generators"]["a"] = content["renewable_generators"].pop("w")
    case = load_case(content)
    assert (case.unit_names, case.renewable_names) == (("a", "b"), ("a (renewable)",))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("ramp_up_limit", -1, "must be at least 0"),
        ("power_output_maximum", 60, "is 60, but piecewise_production has 50"),
        ("power_output_t0", -7, "must be at least 0"),
        ("time_down_t0", 2, "must be 0, as unit_on_t0 is 1"),
        ("must_run", "yes", "must be 0 or 1"),
        ("startup", [{"lag": 1}], "entry 1 > cost: is missing"),
    ],
)
def test_an_error_names_the_formats_own_key(key, value, message):
    content = pglib_uc()
    content["thermal_generators"]["b"][key] = value
    with pytest.raises(InputError, match=rf"^case: thermal_generators > b\W+{key}\b.*{message}"):
        load_case(content)
