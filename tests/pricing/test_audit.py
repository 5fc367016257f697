"""The audit finds each kind of damage to the worked examples of tests/pricing/test_worked.py."""

import functools
import shutil

import numpy as np
import pytest

import frp_decomp as frp
from tests.audit.conftest import SavedRun
from tests.elements.systems import reserve, storage, with_outages, with_reserves
from tests.elements.worked import cheap, dear
from tests.networks.systems import interface, softened
from tests.pricing.studies import lumpy, slow, study, triangle, two_zones, with_frp
from tests.systems import case_dict, dc_line, unit

NODAL, NONE = {"location": "nodal"}, {"requirement": "none"}


def guarded():
    """The triangle with an interface for its limit, and 68 MW on b1-b3 once b1-b2 is lost."""
    case = with_outages(triangle(), ["l1"], l3=68)
    del case["Transmission lines"]["l3"]["Normal flow limit (MW)"]
    return case | {"Interfaces": {"out": interface({"l3": 1}, upper=52)}}


def islands():
    case = case_dict(
        {"b1": [20], "b2": [20]}, [cheap(), dear(bus="b2")], dc_lines=[dc_line("b1", "b2", 5)]
    )
    return with_frp(case | {"Storage units": {"s": storage(5)}}, 10)


def leaving():
    """A unit gives 30 MW in the first hour, and stops."""
    units = [unit(power=[30, 50], price=40, status=[True, False]), cheap()]
    return with_frp(case_dict([60, 60], units), 5)


STUDIES = {  # (case, method, options)
    "curve": (
        with_frp(case_dict([90], [cheap(), slow()]), 40),
        {"curve": [[0.5, 100], [0.25, 25], [0.25, 15]]},
        {},
    ),
    "zonal": (two_zones(), {"location": "zonal"}, {}),
    "nodal": (triangle(), NODAL, {}),
    "soft": (softened(triangle(), l3=30), NODAL, {}),
    "guarded": (guarded(), NODAL, {}),
    "islands": (islands(), NODAL, {}),
    "anywhere": (triangle(), {}, {}),
    "cap": (with_frp(case_dict([90], [cheap()], frp_penalty=300), 30), {}, {"price_cap": 100}),
    "elmp": (lumpy(), NONE, {"pricing": "elmp"}),
    "achp": (lumpy(), NONE, {"pricing": "achp"}),
    "firm": (leaving(), {"awards": "firm"}, {}),
    "low": (case_dict([100], [cheap(), dear()]), NONE, {"kink": "low"}),
}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    @functools.cache
    def folder(name):
        (case, method, options), out = STUDIES[name], tmp_path_factory.mktemp(name) / "run"
        study(case, {"m": method}, out, **options)
        assert frp.audit_run(out).violations == ()
        return out

    return folder


UP, B2 = (0, 0), (0, 1, 0)  # upwards in the hour, and there at the second bus, zone or unit


@pytest.mark.parametrize(
    ("name", "change", "check", "cause", "amount"),
    [
        # A 5 MW larger shortfall lies in the step at 25 $/MWh.
        ("curve", ("frp_shortfall", UP, 15), "day_ahead_cost", "differs", 125),
        ("curve", ("frp_price", UP, 26), "frp_price", "exceeds", 1),
        ("curve", ("frp_price", UP, 12), "frp_price", "below", 3),
        ("curve", ("frp_undeliverable", UP, 2), "frp_undeliverable", "more than", 2),
        ("zonal", ("zone_frp_requirement", B2, 12), "zone_requirement", "ties", 2),
        ("zonal", ("frp_award", B2, 7), "zone_cover", "miss", 3),
        ("zonal", ("zone_frp_shortfall", B2, 1), "day_ahead_cost", "differs", 300),
        ("zonal", ("zone_frp_price", (0, 0, 0), 4), "zone_price", "more than", 4),
        ("zonal", ("bus_frp_price", B2, 25), "zone_price", "zone's", 5),
        # 3 MW of award at b1 in place of b2 put 1 MW more on b1-b3.
        ("nodal", ("frp_award", (0, ..., 0), [8, 7]), "frp_deployment", "overloads", 1),
        ("nodal", ("frp_terms.overload", UP, 1), "day_ahead_cost", "differs", 100 * 300),
        ("nodal", ("frp_terms.overload", UP, -1), "frp_deployment", "negative", 1),
        ("nodal", ("frp_terms.unmoved", UP, 2), "frp_deployment", "left out", 2),
        ("nodal", ("bus_frp_price", B2, 23), "price_award", "shadow prices", 3),
        ("nodal", ("frp_price", UP, 35), "price_award", "mean", 5),
        ("nodal", ("bus_frp_price", (0, 0, 0), 2), "price_award", "larger award", 2),
        ("nodal", ("bus_frp_price", (0, 0, 0), -2), "price_award", "smaller award", 2),
        ("nodal", ("lmp", (2, 0), 45), "price_congestion", "differs", 5),
        ("nodal", ("deployment_price", (1, 0, 0), -7), "price_line", "down deployment", 7),
        # At 30 $/MW an overload is cheaper than slow: 75 MW from b1 and 10 from b2 make 53.3.
        ("soft", ("frp_terms.paid_overload", (2, 0), 4), "day_ahead_cost", "differs", 20),
        ("soft", ("frp_terms.paid_overload", (2, 0), -1), "frp_deployment", "less overload", 1),
        ("soft", ("frp_terms.paid_overload", (0, 0), 1), "day_ahead_cost", "differs", 5000),
        # The outage lets b1 give 68 MW. At 74 it passes that by 6, and the interface by 1.
        ("guarded", ("frp_award", (0, ..., 0), [11, 4]), "frp_deployment", "overloads", 6),
        ("guarded", ("frp_award", (0, ..., 0), [11, 4]), "frp_deployment", "overloads", 1),
        ("guarded", ("frp_terms.paid_overload", (2, 0), 1), "frp_deployment", "hard limit", 1),
        ("islands", ("frp_award", B2, 8), "frp_deployment", "island", 1.5),
        ("islands", ("storage_frp_award", (0, 0, 0), -7), "storage_frp", "other way", 2),
        ("anywhere", ("frp_undeliverable", UP, 0), "frp_undeliverable", "is 0", 1),
        ("anywhere", ("frp_undeliverable", UP, 16), "frp_undeliverable", "more than", 1),
        ("anywhere", ("frp_undeliverable", (1, 0), -1), "frp_undeliverable", "negative", 1),
        ("cap", ("lmp", UP, 310), "price_range", "pricing run", 210),
        ("cap", ("frp_price", UP, 300), "frp_price", "exceeds", 200),
        ("cap", ("pricing_run.shed", UP, 25), "balance", "pricing run", 5),
        ("cap", ("pricing_run.cost", (), 2600), "pricing_run", "differs", 100),
        ("cap", ("pricing_run.cost", (), 3000), "pricing_run", "more than the schedule", 100),
        ("cap", ("pricing_run.status", UP, 0.75), "pricing_run", "lmp allows", 0.25),
        ("elmp", ("pricing_run.status", (2, 0), 0.5), "pricing_run", "elmp allows", 0.5),
        ("elmp", ("pricing_run.status", (2, 0), 0.5), "pricing_run", "its commitment", 1),
        ("elmp", ("pricing_run.status", (1, 0), 0.1), "pricing_run", "its range", 5),
        ("elmp", ("pricing_run.cost", (), 1300), "pricing_run", "differs", 40),
        ("elmp", ("lmp", UP, 30), "price_commitment", "do not pay", 40),
        ("elmp", ("frp_undeliverable", UP, 1), "frp_unwanted", "undeliverable", 1),
        ("achp", ("lmp", UP, 36), "price_commitment", "idle", 100),
        ("firm", ("frp_award", (0, 0, 0), 0), "frp_capacity", "beyond", 30),
        ("low", ("lmp", UP, 30), "price_next_mw", "one MW less", 20),
    ],
)
def test_damage_is_found(sound, tmp_path, name, change, check, cause, amount):
    run = SavedRun(shutil.copytree(sound(name), tmp_path / "run"))
    with run.arrays("day_ahead/m") as arrays:
        array, at, value = change
        arrays[array][at] = value
    found = [v.amount for v in run.report.violations if v.check == check and cause in v.cause]
    assert pytest.approx(amount, abs=0.01) in found


def test_prices_of_another_kind_than_the_runs_are_found(sound, tmp_path):
    run = SavedRun(shutil.copytree(sound("zonal"), tmp_path / "run"))
    with run.arrays("day_ahead/m") as arrays:
        del arrays["zone_frp_requirement"]
    with pytest.raises(frp.InputError, match="zone_frp_requirement: the array is missing"):
        frp.audit_run(run.path)
    run = SavedRun(shutil.copytree(sound("nodal"), tmp_path / "nodal"))
    with run.arrays("day_ahead/m") as arrays:
        del arrays["bus_frp_price"]
        arrays["pricing_run.cost"] = np.array(1.0)
    assert run.caught("frp_price", method="m")
    assert run.caught("pricing_run", method="m")


def test_a_down_reserve_before_a_derate_takes_from_the_down_award(tmp_path):
    # From 70 MW the unit must fall 30 to its new maximum, and 10 of its ramp of 30 are reserve.
    falling = cheap(power=[0, [100, 40]], cost=[0, [1000, 400]], ramp_down=30, initial_power=70)
    case = with_reserves(case_dict([70, 40], [falling]), down=reserve([10, 0], "down"))
    market = study(with_frp(case, 0, [20, 0]), {"m": {}}, tmp_path / "run")["m"]
    assert market.frp_award[:, 0, 0] == pytest.approx([-30, 20])
    assert frp.audit_run(tmp_path / "run").violations == ()
