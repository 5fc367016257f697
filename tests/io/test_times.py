"""Times that are not whole hours, and a minimum that changes."""

import json
from fractions import Fraction

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.grid.fleet import Fleet
from frp_decomp.io.ucjl.writer import ucjl_text
from tests.io.case_samples import pglib_uc, write_rts
from tests.systems import case_dict, unit

HOURS = 8


def read(hours=HOURS, per_hour=1, **fields):
    loads = [1] * hours * per_hour
    return frp.load_case(case_dict(loads, [unit(**fields)], step_minutes=60 // per_hour))


@pytest.mark.parametrize("per_hour", [1, 4])
def test_a_unit_that_has_just_started_serves_out_its_uptime(per_hour):
    # On for half an hour of three: 3 h at 600 $, then 1 h of the other unit at 200 $.
    dear = unit(power=[20, 40], price=30, initial_status=0.5, min_uptime=3)
    content = case_dict([20] * 4 * per_hour, [dear, unit()], step_minutes=60 // per_hour)
    market = frp.clear_day_ahead(frp.load_case(content), frp.Settings())
    assert (market.cost, market.commitment[0].tolist()) == (pytest.approx(2000), [1, 1, 1, 0])


def test_holds_and_startup_costs_are_those_of_the_exact_times():
    rng, exact_starts = np.random.default_rng(0), 0
    for _ in range(300):
        on, (status, minimum) = rng.random() < 0.3, rng.integers(1, 45, 2) * Fraction(1, 10)
        delays = np.sort(rng.choice(60, 3, replace=False)) * Fraction(1, 10)
        case = read(
            initial_status=float(status if on else -status),
            **{"min_uptime" if on else "min_downtime": float(minimum)},
            startup_delays=[float(delay) for delay in delays],
            startup_costs=[10, 30, 70],
        )
        assert frp.load_case(json.loads(ucjl_text(case))).system == case.system
        (own,), (must, may) = case.system.units, Fleet(case.system).status_bounds()
        held = [status + hour < minimum for hour in range(HOURS)]
        assert (must[0] if on else ~may[0]).tolist() == held

        def cost(off, delays=delays):
            return 70 if off >= delays[2] else 30 if off >= delays[1] else 10

        assert all(own.startup_cost(off) == cost(off) for off in range(1, HOURS))
        free = [] if on else [hour for hour in range(HOURS) if not held[hour]]
        errors = [abs(own.startup_cost(h - own.initial_status) - cost(h + status)) for h in free]
        worst, said = max(errors, default=0), " ".join(case.warnings)
        assert f"costs ${worst:.2f} too" in said if worst else "first start" not in said
        exact_starts += not worst
    assert 200 < exact_starts < 300


def test_a_whole_delay_counts_only_the_hours_that_have_passed():
    (own,) = read(initial_status=-2.5, startup_delays=[1, 3], startup_costs=[5, 50]).system.units
    assert [own.startup_cost(hour - own.initial_status) for hour in (0, 1)] == [5, 50]


def test_a_fixed_status_within_what_remains_is_refused():
    with pytest.raises(frp.InputError, match="off in hour 2, but its minimum uptime keeps it on"):
        read(hours=2, initial_status=0.25, min_uptime=2, status=[None, False])


def test_a_status_for_part_of_an_hour_says_how_much_more_it_fixes():
    case = read(hours=2, per_hour=4, must_run=[True] * 5 + [False] * 3)
    assert "first in hour 2; that fixes 45 minutes more" in case.warnings[-1]
    assert len(read(hours=2, per_hour=4, must_run=[True] * 4 + [False] * 4).warnings) == 1


def test_a_series_that_varies_within_an_hour_says_by_how_much():
    case = read(hours=1, per_hour=2, cost=[0, [1000, 1300]])
    assert case.warnings[-1].endswith("its mean there is used, which is up to 150 off")


def test_other_formats_name_their_own_rounded_times(tmp_path):
    content = pglib_uc()
    content["thermal_generators"]["b"] |= {"time_up_t0": 0.5, "time_up_minimum": 1.5}
    rounded, remaining = frp.load_case(content).warnings
    assert rounded.endswith("b: time_up_minimum: 1.5 is read as 2 whole hours")
    assert "time_up_t0: 0.5 is not whole" in remaining and remaining.endswith("up to 1 h")
    day = frp.load_case(write_rts(tmp_path), date="2020-03-02")
    assert "('coal'): minimum times and start times are rounded up" in " ".join(day.warnings)


@pytest.mark.parametrize(
    ("minimum", "fields", "message"),
    [
        ([10, 10, 45], {"ramp": 5}, "the minimum rises by 35 MW in hour 3. Ramp limits"),
        ([50, 10, 15], {"ramp_down": 5}, "falls by 40 MW in hour 2 (and changes in hour 3)"),
        ([10, 10, 45], {}, None),
        ([10, 10, 10], {"ramp": 5}, None),
        ([10, 0, 10], {"ramp": 5, "status": [None, False, None]}, None),
    ],
)
def test_a_minimum_that_moves_a_ramp_limited_unit_is_named(minimum, fields, message):
    case = read(hours=3, power=[minimum, 100], cost=[0, 900], initial_power=minimum[0], **fields)
    assert [message in text and "> g1 >" in text for text in case.warnings] == [True] * bool(
        message
    )
