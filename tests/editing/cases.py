"""Small cases to edit, and the comparisons of two cases."""

import json

import numpy as np

import frp_decomp as frp
from tests.io.case_samples import add_rts_reserves_and_storage, write_rts
from tests.systems import case_dict, renewable, unit

QUICK = frp.Settings(scenarios=1, realizations=1, methods="damc-wo", intervals_per_hour=1)


def small_rts(tmp_path, **options):
    """Its history has the errors 3, 1, -1 and 9, 3, -3 MW, at the buses 1 and 2 and the wind."""
    folder = add_rts_reserves_and_storage(write_rts(tmp_path / "grid"))
    return frp.load_case(folder, date="2020-03-02", **options)


def two_scenarios(tmp_path):
    """Loads of 40 or 60 MW, with sun of 2 or 6 and wind of 10 or 30, of 35 at most."""
    folder = tmp_path / "scenarios"
    folder.mkdir()
    for load, sun, wind in ((40, 2, 10), (60, 6, 30)):
        units = {"g": unit(), "sun": renewable(sun), "wind": renewable(wind, capacity=35)}
        (folder / f"{load}.json").write_text(json.dumps(case_dict([load], units)))
    return frp.load_case(folder)


def assert_same(one, other):
    assert one.system == other.system
    for series in ("load", "availability", "renewable_minimum", "bid", "given_frp"):
        np.testing.assert_array_equal(getattr(one, series), getattr(other, series))


def told(case, words):
    return [warning for warning in case.warnings if words in warning]
