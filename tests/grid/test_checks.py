import numpy as np
import pytest

from frp_decomp.case.contradictions import convex_hull
from frp_decomp.errors import InputError
from frp_decomp.io.loading import load_case
from tests import oracle
from tests.systems import case_dict, line, unit


def test_convex_hull_drops_points_above_it():
    assert convex_hull([0, 1, 2, 3, 4], [0, 3, 5, 3, 9]) == ([0, 3, 4], [0, 3, 9])


@pytest.mark.parametrize(
    ("fields", "conflict"),
    [
        (
            {"must_run": True, "initial_status": -1, "min_downtime": 3},
            "on in hour 1, but its minimum downtime of 3 h",
        ),
        (
            {"status": [False, True, None, False], "min_uptime": 3},
            "off in hour 4, but its minimum uptime of 3 h",
        ),
        (
            {"status": [None, False, None, None], "initial_power": 90, "ramp": 30},
            "off in hour 2, but it cannot ramp from its initial 90 MW",
        ),
        ({"must_run": True, "status": [None, None, False, None]}, "both on and off in hour 3"),
    ],
)
def test_a_conflict_names_the_unit_and_the_hour(fields, conflict):
    with pytest.raises(InputError, match=f"Generators > coal > .*{conflict}"):
        load_case(case_dict([0] * 4, {"coal": unit(shutdown_limit=20, **fields)}))


def test_fixed_statuses_are_refused_exactly_when_no_schedule_meets_them():
    rng, refusals = np.random.default_rng(0), 0
    for _ in range(400):
        on = rng.random() < 0.5
        fields = unit(
            status=rng.choice([None, None, None, True, False], 6).tolist(),
            min_uptime=int(rng.integers(4)),
            min_downtime=int(rng.integers(4)),
            initial_status=int(rng.integers(1, 4)) * (1 if on else -1),
            initial_power=10 * int(rng.integers(10)) * on,
            ramp=20 * int(rng.integers(4)),
            shutdown_limit=30,
        )
        case = case_dict([0] * 6, [fields])
        if oracle.schedules(case)[0]:
            load_case(case)
            continue
        refusals += 1
        with pytest.raises(InputError, match=r"g1 > .* in hour \d"):
            load_case(case)
    assert 50 < refusals < 350


def test_an_island_is_named():
    load = {bus: [0] for bus in ("isle", "b1", "b2", "b3", "rock")}
    lines = [line("b1", "b2"), line("b3", "b2"), line("rock", "isle")]
    (warning,) = load_case(case_dict(load, [unit()], lines)).warnings
    assert "no line joins 'isle', 'rock' to the rest" in warning


def test_susceptances_that_cancel_are_refused():
    lines = [line("b1", "b2", susceptance=5), line("b1", "b2", susceptance=-5)]
    with pytest.raises(InputError, match="Transmission lines: the susceptances cancel"):
        load_case(case_dict({"b1": [0], "b2": [0]}, [unit()], lines))
