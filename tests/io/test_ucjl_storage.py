"""Storage and price-sensitive loads, and the round trip of a case with every element."""

import json

import numpy as np
import pytest

from frp_decomp import InputError, load_case
from frp_decomp.case.records import PriceSensitiveLoad, Storage
from frp_decomp.io.ucjl.writer import ucjl_text
from tests.command import saved
from tests.systems import case_dict, line, unit

REQUIRED = {
    "Bus": "b1",
    "Maximum level (MWh)": 100,
    "Charge cost ($/MW)": -2,
    "Discharge cost ($/MW)": 3,
    "Maximum charge rate (MW)": 10,
    "Maximum discharge rate (MW)": 8,
}
SIMULTANEOUS = "Allow simultaneous charging and discharging"


def with_store(fields, name="s", per_hour=1):
    case = case_dict([5] * 2 * per_hour, [unit()], step_minutes=60 // per_hour)
    return case | {"Storage units": {name: REQUIRED | fields}}


def test_every_field_arrives():
    fields = {
        "Minimum level (MWh)": [4, 5],
        "Minimum charge rate (MW)": 1,
        "Minimum discharge rate (MW)": 2,
        "Charge efficiency": 0.9,
        "Discharge efficiency": [0.8, 0.7],
        "Loss factor": 0.01,
        SIMULTANEOUS: [False, True],
        "Initial level (MWh)": 20,
        "Last period minimum level (MWh)": 21,
        "Last period maximum level (MWh)": 22,
    }
    case = load_case(with_store(fields))
    expected = Storage(
        name="s",
        bus="b1",
        min_levels=(4, 5),
        max_levels=(100, 100),
        min_charge_rates=(1, 1),
        max_charge_rates=(10, 10),
        min_discharge_rates=(2, 2),
        max_discharge_rates=(8, 8),
        charge_costs=(-2, -2),
        discharge_costs=(3, 3),
        charge_efficiencies=(0.9, 0.9),
        discharge_efficiencies=(0.8, 0.7),
        losses=(0.01, 0.01),
        simultaneous=(False, True),
        initial_level=20,
        final_min_level=21,
        final_max_level=22,
    )
    assert (case.system.storage, case.warnings) == ((expected,), ())


def test_defaults():
    fields = {"Minimum level (MWh)": [0, 5], "Maximum level (MWh)": [50, 60]}
    (store,) = load_case(with_store(fields)).system.storage
    assert (store.initial_level, store.final_min_level, store.final_max_level) == (0, 5, 60)
    assert store.charge_efficiencies == store.discharge_efficiencies == store.simultaneous == (1, 1)
    assert store.losses == store.min_charge_rates == store.min_discharge_rates == (0, 0)


def test_shorter_steps_compound_losses_and_keep_the_tightest_limit():
    fields = {
        "Loss factor": [0.1, 0.2, 0.5, 0.5],
        "Minimum level (MWh)": [1, 2, 4, 3],
        "Maximum level (MWh)": [50, 60, 80, 70],
        SIMULTANEOUS: [True, False, True, True],
    }
    (store,) = load_case(with_store(fields, per_hour=2)).system.storage
    assert store.losses == pytest.approx((1 - 0.9 * 0.8, 0.75))
    assert (store.min_levels, store.max_levels) == ((2, 4), (50, 70))
    assert store.simultaneous == (False, True)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("Charge efficiency", 0, "must be a share"),
        ("Discharge efficiency", [1, 85], "must be a share"),
        ("Loss factor", 1, "must be a share below 1"),
        ("Loss factor", -0.1, "must be at least 0"),
        ("Minimum level (MWh)", [0, 101], "is 101 in hour 2, above the maximum of 100"),
        ("Minimum charge rate (MW)", 11, "is 11 in hour 1, above the maximum of 10"),
        ("Minimum discharge rate (MW)", 9, "is 9 in hour 1, above the maximum of 8"),
        ("Initial level (MWh)", 101, "is 101, above the maximum of 100"),
        ("Initial level (MWh)", 57, "is 57, and it cannot discharge"),  # 57 − 2 · 8 > 40
        ("Last period minimum level (MWh)", 41, "is 41, above the last hour's maximum of 40"),
        ("Last period maximum level (MWh)", 0.5, "is 0.5, below the last hour's minimum of 1"),
        ("Charge cost ($/MW)", None, "is missing"),
        (SIMULTANEOUS, "no", "must be true, false or null"),
        ("Bus", "b9", "unknown bus"),
    ],
)
def test_contradictions_are_refused_by_field(key, value, cause):
    fields = {"Minimum level (MWh)": 1, "Last period maximum level (MWh)": 40, key: value}
    with pytest.raises(InputError) as caught:
        load_case(with_store(fields))
    assert f"case: Storage units > s > {key}: {cause}" in str(caught.value)


def test_a_minimum_out_of_reach_is_warned_of():
    assert load_case(with_store({"Last period minimum level (MWh)": 20})).warnings == ()
    (warning,) = load_case(with_store({"Last period minimum level (MWh)": 21})).warnings
    assert "can hold at most 20 MWh after hour 2" in warning


def test_a_storage_unit_cannot_have_a_generators_name():
    with pytest.raises(InputError, match="Storage units > g1: a generator has this name too"):
        load_case(with_store({}, "g1"))


def test_a_price_sensitive_load():
    fields = {"Bus": "b1", "Demand (MW)": [5, 6], "Revenue ($/MW)": 40}
    case = case_dict([1, 2], [unit()]) | {"Price-sensitive loads": {"p": fields}}
    expected = PriceSensitiveLoad(name="p", bus="b1", demands=(5, 6), values=(40, 40))
    assert load_case(case).system.price_sensitive_loads == (expected,)
    fields["Revenue ($/MW)"] = 1e7
    assert "is above the power balance penalty" in load_case(case).warnings[0]
    fields["Demand (MW)"] = -1
    with pytest.raises(InputError, match=r"p > Demand \(MW\): must be at least 0"):
        load_case(case)


def with_everything(seed, per_hour):
    rng = np.random.default_rng(seed)

    def series(low, high):
        return rng.uniform(low, high, 2 * per_hour).tolist()

    lines = [
        line("b1", "b2", 40) | {"Emergency flow limit (MW)": series(40, 50)},
        line("b1", "b2", 9),
    ]
    load = {"b1": series(0, 9), "b2": series(0, 9)}
    case = case_dict(load, [unit(), unit()], lines, step_minutes=60 // per_hour)
    case["Generators"]["g2"]["Reserve eligibility"] = ["FRP", "down"]
    store = {"Loss factor": series(0, 0.02), "Charge efficiency": series(0.7, 1)}
    down = {"Direction": "down", "Response time (min)": 7.5, "Shortfall penalty ($/MW)": 0.1}
    return case | {
        "Contingencies": {"c": {"Affected lines": ["l2"]}},
        "Reserves": {
            "FRP": {"Type": "spinning", "Amount (MW)": series(0, 9)},
            "down": {"Type": "spinning", "Amount (MW)": 3, **down},
            "f": {"Type": "flexiramp", "Amount (MW)": series(0, 9), "Down amount (MW)": 2},
        },
        "Storage units": {"s": REQUIRED | store | {SIMULTANEOUS: False}},
        "Price-sensitive loads": {
            "p": {"Bus": "b2", "Demand (MW)": series(0, 9), "Revenue ($/MW)": series(0, 90)}
        },
    }


@pytest.mark.parametrize("per_hour", [1, 2, 3, 12])
def test_every_element_is_written_and_read_back_exactly(per_hour):
    case = load_case(with_everything(per_hour, per_hour))
    stored = load_case(json.loads(ucjl_text(case)))
    assert stored.system == case.system
    assert stored.given_frp.tolist() == case.given_frp.tolist()
    assert [w for w in stored.warnings if "Time step" not in w] == []


def test_scenarios_must_agree_on_every_element(tmp_path):
    case = with_everything(0, 1)
    saved(case, tmp_path / "a.json")
    case["Buses"]["b1"]["Load (MW)"] = 7
    saved(case, tmp_path / "b.json")
    read, one = load_case(tmp_path), load_case(case)
    assert (read.system, read.given_frp.tolist()) == (one.system, one.given_frp.tolist())
    case["Reserves"]["down"]["Amount (MW)"] = 4
    saved(case, tmp_path / "b.json")
    with pytest.raises(InputError, match=r"b\.json: Reserves > down > Amount \(MW\): differs"):
        load_case(tmp_path)
