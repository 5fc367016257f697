import json
import math

import numpy as np
import pandas as pd
import pytest

import frp_decomp as frp
from tests.editing.cases import assert_same, small_rts, two_scenarios
from tests.elements.systems import full_case
from tests.io.case_samples import pglib_uc
from tests.systems import case_dict, renewable, unit

HOURS = pd.date_range("2030-01-01", periods=3, freq="h")


def with_load(load, **fields):
    content = case_dict([0, 0, 0], [unit(**fields)])
    content["Buses"]["b1"]["Load (MW)"] = load
    return content


def as_arrays(value):
    if isinstance(value, dict):
        return {np.str_(key): as_arrays(entry) for key, entry in value.items()}
    return np.array(value)[()] if np.ndim(value) < 2 else tuple(map(pd.Series, value))


@pytest.mark.parametrize("seed", range(8))
def test_a_random_system_comes_back_the_same_from_lists_and_from_arrays(seed):
    case = frp.load_case(content := full_case(seed))
    assert case.to_dict() == json.loads(json.dumps(case.to_dict()))
    assert_same(frp.load_case(case.to_dict()), case)
    assert_same(frp.load_case(as_arrays(content)), case)


def test_rts_gmlc_comes_back_the_same(shared):
    case = frp.load_case(shared / "cases/rts-gmlc", date="2020-07-06")
    assert_same(frp.load_case(case.to_dict()), case)


def test_a_dictionary_is_nobody_elses():
    load = np.array([1.0, 2, 3])
    case = frp.load_case(with_load(load))
    load[0] = case.to_dict()["Buses"]["b1"]["Load (MW)"][1] = 99
    case.to_dict()["Generators"]["g1"]["Startup costs ($)"].append(5)
    assert case.to_dict() == frp.load_case(with_load([1, 2, 3])).to_dict()


@pytest.mark.parametrize(
    "load",
    [
        (1, 2, 3),
        range(1, 4),
        np.arange(1, 4, dtype=np.uint8),
        np.array([1, 2.0, np.float32(3)], dtype=object),
        pd.Index([1, 2, 3]),
        pd.array([1, 2, 3], dtype="Int64"),
        pd.Series([1, 2, 3], dtype="Float64", index=[4, 9, 11]),
        pd.Series([1, 2, 3], dtype=object, index=["h9", "h10", "h11"]),
        pd.Series([1, 2, 3], index=HOURS),
        pd.Series([1, 2, 3], index=HOURS.to_period("h")),
        pd.Series([1, 2, 3], pd.date_range("2030-03-31", periods=3, freq="h", tz="Europe/Paris")),
    ],
)
def test_a_series_may_be_any_sequence_of_numbers(load):
    assert frp.load_case(with_load(load)).load.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("load", "cause"),
    [
        (np.array([1, np.nan, 3]), "entry 2 must be finite"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "entry 2 must be a number"),
        (np.ones(3, dtype=bool), "entry 1 must be a number, not true"),
        (np.ones((3, 1)), "entry 1 must be a number, not [1.0]"),
        (np.ones(3, dtype=complex), "entry 1 must be a number"),
        (np.arange(3).astype("timedelta64[ns]"), "must hold numbers, not timedelta64"),
        (pd.NA, "must be finite"),
        (pd.Series([1, None, 3], dtype="Int64"), "entry 2 must be a number, not null"),
        (pd.Series(["1", "2", "3"]), 'entry 1 must be a number, not "1"'),
        (pd.Series([3, 1, 2]).sort_values(), "its index does not rise"),
        (pd.Series([1, 2, 3], index=[0, 1, 1]), "its index does not rise"),
        (pd.Series([1, 2, 3], index=HOURS[::-1]), "its index does not rise"),
        (pd.Series([1, 2, 3], pd.to_timedelta([0, 1, 3], "h")), "its times are not evenly spaced"),
        (pd.Series([1, 2, 3], pd.to_timedelta([0, 5, 10], "min")), "has 3 steps of 5 minutes"),
        (pd.DataFrame({"mw": [1, 2, 3]}), "is a DataFrame"),
    ],
)
def test_a_doubtful_series_is_refused_with_its_field(load, cause):
    with pytest.raises(frp.InputError) as caught:
        frp.load_case(with_load(load))
    assert str(caught.value).startswith(f"case: Buses > b1 > Load (MW): {cause}")


def test_series_that_start_at_different_times_are_refused():
    content = with_load(pd.Series([1, 2, 3], index=HOURS))
    content["Generators"]["w"] = renewable(pd.Series([1, 2, 3], index=HOURS.shift(1)))
    with pytest.raises(frp.InputError, match=r"w > Maximum power \(MW\): starts at .* 01:00:00, "):
        frp.load_case(content)


@pytest.mark.parametrize("dtype", [object, "boolean"])
def test_a_gap_in_a_status_leaves_the_unit_free(dtype):
    status = pd.Series([np.True_, None, False], dtype=dtype)
    (read,) = frp.load_case(with_load(1, status=status)).system.units
    assert read.fixed_status == (True, None, False)


def test_a_row_of_a_frame_is_an_element_but_its_gaps_are_no_defaults():
    content = case_dict([5], {"g": pd.Series(unit(ramp=7))})
    assert frp.load_case(content).system.units[0].ramp_up == 7
    content["Generators"]["g"]["Ramp up limit (MW)"] = math.nan
    with pytest.raises(frp.InputError, match=r"g > Ramp up limit \(MW\): must be finite"):
        frp.load_case(content)


def test_pglib_ucs_dictionary_may_hold_arrays_too():
    content = pglib_uc() | {"demand": pd.Series([30, 45]), "time_periods": np.int64(2)}
    assert_same(frp.load_case(content), frp.load_case(pglib_uc()))


def test_what_is_no_case_is_refused():
    content = with_load(1)
    content["Buses"]["b1"]["self"] = content
    with pytest.raises(frp.InputError, match="levels of nesting"):
        frp.load_case(content)
    with pytest.raises(frp.InputError, match="a name, a path or a dictionary, not int"):
        frp.load_case(0)


def test_a_case_takes_the_options_as_its_source_would(tmp_path):
    (forecast := tmp_path / "forecast.csv").write_text(
        "hour,1,2,3,hydro\n" + "".join(f"{hour},50,60,70,9\n" for hour in range(1, 25))
    )
    case = small_rts(tmp_path)
    assert frp.load_case(case) is case
    for options in ({"forecast_file": forecast}, {"ignore": "reserves,renewables"}):
        again, direct = frp.load_case(case, **options), small_rts(tmp_path, **options)
        assert_same(again, direct)
        assert (again.name, again.ignored) == (direct.name, direct.ignored)
        assert again.history.series == direct.history.series
        assert np.array_equal(again.history.outcome, direct.history.outcome)
    with pytest.raises(frp.InputError, match="date: is for an RTS-GMLC folder"):
        frp.load_case(case, date="2020-03-01")


def test_scenarios_are_not_lost_in_silence(tmp_path, caplog):
    two_scenarios(tmp_path).to_dict()
    assert caplog.messages == ["scenarios: a dictionary holds the forecast, but not the scenarios"]
