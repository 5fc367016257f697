"""The audit of starts in real time, and of real-time prices under a cap and on a kink's low side.

One bus, four hours of two intervals. `base` gives up to 100 MW at 10 $/MWh, and the day-ahead
market needs no other. On day 1, hour 2 is at a kink. On days 2 and 3 `peak` (10 to 50 MW at
30 $/MWh, two hours up) runs in hours 3 and 4, and day 3 ends with `dear` too, at 300 $/MWh.
"""

import shutil
from dataclasses import asdict

import numpy as np
import pytest

import frp_decomp as frp
from tests.audit.conftest import SavedRun
from tests.dispatch.rolling import quick_case
from tests.elements.seeds import intervals_per_hour, seeds
from tests.elements.worked import about, cheap, dear
from tests.systems import case_dict, unit

DAYS, PAID = "real_time/damc-wo", "settlement/damc-wo"
BASE, PEAK, SLOW = 0, 2, 3
WITH_STARTS = 0, 5  # seeds


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    idle = {"power": [10, 50], "price": 30, "startup_costs": [100], "initial_status": -9}
    units = {
        "base": cheap(),
        "dear": dear(300, power=[0, 20]),
        "peak": unit(**idle, min_uptime=2, **{"Quick start": True}),
        "slow": unit(**idle, min_uptime=2),
    }
    case, folder = (
        frp.load_case(case_dict([90] * 4, units)),
        tmp_path_factory.mktemp("quick") / "run",
    )
    options = {"quick_start": True, "price_cap": 200, "kink": "low", "intervals_per_hour": 2}
    settings = frp.Settings(methods="damc-wo", scenarios=1, realizations=3, **options)
    load = np.repeat([[[90, 100, 90, 90]], [[5, 5, 130, 130]], [[5, 5, 130, 160]]], 2, axis=2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("frp_decomp.workflow.job.Job.report", lambda *_: None)
        sample = frp.make_sample(case, settings, load)
        days = frp.run_study(case, settings, out=folder, realizations=sample).real_time["damc-wo"]
    assert days.commitment[:, PEAK].tolist() == [[0, 0, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1]]
    assert days.lmp[:, 0, ::2] == about([[10, 10, 10, 10], [10, 10, 30, 30], [10, 10, 30, 200]])
    assert frp.audit_run(folder).violations == ()
    return folder


@pytest.fixture
def run(sound, tmp_path):
    return SavedRun(shutil.copytree(sound, tmp_path / "run"))


@pytest.mark.parametrize(
    ("at", "is_on", "check", "place"),
    [
        ((1, SLOW, slice(2, 4)), True, "quick_start", {"day": 2, "unit": "slow", "hour": 3}),
        ((0, BASE, 1), False, "quick_start", {"day": 1, "unit": "base", "hour": 2}),
        ((1, PEAK, 3), False, "min_uptime", {"day": 2, "unit": "peak", "hour": 4}),
        ((1, PEAK, slice(2, 4)), False, "capacity", {"day": 2, "unit": "peak", "hour": 3}),
        ((0, PEAK, 3), True, "real_time_cost", {"day": 1, "unit": "peak"}),
    ],
)
def test_a_changed_commitment_is_caught(run, at, is_on, check, place):
    with run.arrays(DAYS) as days:
        days["commitment"][at] = is_on
    assert run.caught(check, **place)


def test_a_start_that_is_not_paid_for_is_caught(run):
    with run.arrays(PAID) as paid:
        paid["cost"][1, PEAK] -= 100
    assert run.caught("real_time_cost", day=2, unit="peak") == about([100])


def test_starts_in_a_run_without_the_option_are_caught(run):
    with run.json("run.json") as manifest:
        manifest["settings"]["quick_start"] = False
    assert run.caught("quick_start", stage="real_time")


@pytest.mark.parametrize(
    ("day", "interval", "lmp", "check", "amount"),
    [
        (3, 7, 300, "price_range", 100),  # where the pricing run sheds in place of dear
        (2, 5, 201, "price_range", 1),
        (2, 5, 40, "price_marginal", 10),  # against the unit that was started
        (1, 3, 200, "price_next_mw", 190),  # the kink's other side
    ],
)
def test_a_changed_price_is_caught(run, day, interval, lmp, check, amount):
    with run.arrays(DAYS) as days:
        assert np.argwhere(days["redispatched"]).tolist() == [[2, 2], [2, 3]]
        days["lmp"][day - 1, 0, interval - 1] = lmp
    assert run.caught(check, day=day, interval=interval) == about([amount])


def test_frp_is_due_at_the_price_of_the_units_own_bus(run):
    with run.arrays("day_ahead/damc-wo") as market:
        market["frp_award"][0, BASE, 0] = 5
        market["bus_frp_price"] = np.full((2, 1, 4), 3.0)
    (run.path / "frp_bus_prices.csv").write_text("method,hour,direction,bus,price_usd_per_mwh\n")
    assert run.caught("payment", day=1, unit="base") == about([15])


@seeds(*WITH_STARTS)
def test_sound_runs_with_every_element_pass(seed, tmp_path, no_report):
    options = {"kink": ("high", "low")[seed % 2], "price_cap": (None, 70, 130)[seed // 2 % 3]}
    options |= {"methods": "damc-wo", "realizations": 6, "sigma": 0.4, "quick_start": True}
    settings = frp.Settings(scenarios=1, intervals_per_hour=intervals_per_hour(seed), **options)
    result = frp.run_study(frp.load_case(quick_case(seed)), settings, out=tmp_path)
    assert (report := frp.audit_run(tmp_path)).passed, str(report)
    made, stored = result.real_time["damc-wo"], frp.load_run(tmp_path).real_time["damc-wo"]
    np.testing.assert_equal(asdict(stored), asdict(made))
    assert (
        made.commitment > result.day_ahead["damc-wo"].commitment
    ).any() or seed not in WITH_STARTS
