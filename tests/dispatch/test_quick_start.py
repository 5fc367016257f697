"""Starts in real time: examples worked by hand, and each window against the oracle's MIP."""

from dataclasses import replace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.dispatch import start_search
from frp_decomp.dispatch.starts_lp import StartsLP
from frp_decomp.markets.hand_over import HandOver
from frp_decomp.markets.real_time import PieceStore, simulate, states_after
from frp_decomp.parallel import World
from tests import oracle
from tests.dispatch.rolling import quick_case, rolled, window_cost
from tests.elements.seeds import intervals_per_hour, seeds
from tests.elements.systems import reserve, with_reserves
from tests.elements.worked import about, cheap, dear
from tests.markets.test_hand_over import Kept, market_of, state
from tests.models import grid_of, sample_of
from tests.program import of_type, points
from tests.systems import case_dict, random_series, unit

QUICK = {"Quick start": True}
WITH_STARTS = 0, 1, 2  # seeds


def peaker(**fields):
    """10 to 50 MW at 30 $/MWh, long off, and 100 $ to start."""
    usual = {"power": [10, 50], "price": 30, "startup_costs": [100], "initial_status": -24}
    return unit(**usual | fields)


def started(units, actual, forecast=None, **options):
    """(whether the last unit is on by hour, real time, settlement). Day-ahead, 90 MW are bid."""
    case = case_dict(forecast or [90] * len(actual), units)
    _, real_time, paid = rolled(case, [actual], quick_start=True, **options)
    return real_time.commitment[0, -1].astype(int).tolist(), real_time, paid


def test_a_start_that_pays_sets_the_price_and_is_made_whole():
    is_on, real_time, paid = started([cheap(), peaker(**{"Shutdown cost ($)": 7})], [90, 130, 90])
    assert is_on == [0, 1, 0]
    assert real_time.output[0] == about([[90, 100, 90], [0, 30, 0]])
    assert real_time.lmp[0] == about([[10, 30, 10]])
    assert paid.cost[0] == about([2800, 100 + 30 * 30 + 7])
    assert paid.real_time[0] == about([10 * 30, 30 * 30])
    assert paid.uplift[0] == about([0, 107])


def test_without_the_option_that_load_is_shed():
    _, real_time, _ = rolled(case_dict([90] * 3, [cheap(), peaker()]), [[90, 130, 90]])
    assert real_time.commitment is None
    assert real_time.shed[0] == about([0, 30, 0])


@pytest.mark.parametrize(("load", "is_on", "price"), [(104, 0, 50), (109, 1, 10)])
def test_a_start_is_made_only_if_it_saves_more_than_it_costs(load, is_on, price):
    # At 50 $/MWh the peaker's average of 32 is passed. At its minimum it costs 100 + 300, and
    # saves 4 × 50 + 6 × 10 = 260, or 9 × 50 + 1 × 10 = 460.
    found, real_time, _ = started([cheap(), dear(50), peaker()], [load])
    assert (found, real_time.lmp[0, 0]) == ([is_on], about([price]))


def test_no_search_is_made_where_no_price_passes_a_units_average_cost(monkeypatch):
    searches, relaxation = [], StartsLP.relaxation
    monkeypatch.setattr(StartsLP, "relaxation", lambda *a: searches.append(a) or relaxation(*a))
    assert started([cheap(), dear(31.9), peaker()], [190])[0] == [0]
    assert not searches
    assert started([cheap(), dear(32.1), peaker()], [190])[0] == [1]
    assert len(searches) == 1


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"min_uptime": 3}, [0, 0, 0, 0, 0]),
        ({"Quick start": False}, [0, 0, 0, 0, 0]),
        # Of its three hours, the first window counts the energy of hour 1 but not of hour 4.
        ({"min_uptime": 3, **QUICK}, [1, 1, 1, 0, 0]),
        ({"min_uptime": 3, "status": [False] + [None] * 4, **QUICK}, [0, 1, 1, 1, 0]),
        ({"min_downtime": 3, "initial_status": -1, **QUICK}, [0, 0, 0, 0, 0]),
        ({"status": [None, False, None, None, None]}, [0, 0, 0, 0, 0]),
        # It could not keep its minimum time from hour 2, but can from hour 1.
        ({"min_uptime": 2, "status": [None, None, False, None, None], **QUICK}, [1, 1, 0, 0, 0]),
        # It could not be off for 3 hours before its day-ahead hour, so it stays on.
        ({"min_downtime": 3, "status": [None] * 4 + [True], **QUICK}, [0, 1, 1, 1, 1]),
        # It gives only its minimum in its first hour and in its last.
        ({"startup_limit": 10, "shutdown_limit": 10}, [1, 1, 1, 0, 0]),
        # From 30 MW it falls by 10 MW an hour to its shutdown limit.
        ({"ramp_down": 10, "shutdown_limit": 10}, [0, 1, 1, 1, 0]),
    ],
)
def test_a_start_keeps_to_the_units_limits(fields, expected):
    assert started([cheap(), peaker(**fields)], [90, 130, 90, 90, 90])[0] == expected


def test_a_start_costs_by_the_hours_off_since_real_time_last_ran_it():
    costs = {"startup_delays": [1, 4], "startup_costs": [100, 150]}
    is_on, _, paid = started([cheap(), peaker(**costs)], [130, 90, 90, 130])
    assert is_on == [1, 0, 0, 1]
    assert paid.cost[0, 1] == about(150 + 100 + 2 * 30 * 30)


def test_a_unit_that_the_day_ahead_market_has_on_stays_on():
    assert started([cheap(), peaker()], [130, 50, 50], forecast=[90, 130, 90])[0] == [1, 1, 0]


def test_a_unit_starts_for_the_reserve_that_it_can_hold():
    # 10 MW of reserve are short at 500 $/MWh. The peaker's own offer is above the energy price.
    units = [cheap(**{"Reserve eligibility": []}), peaker()]
    case = with_reserves(case_dict([90], units), spin=reserve(10))
    _, real_time, paid = rolled(case, [[90]], may_run=[[1], [0]], quick_start=True)
    assert real_time.output[0] == about([[80], [10]])
    assert (real_time.reserve_shortfall[0], real_time.lmp[0]) == (about([[0]]), about([[10]]))
    assert paid.uplift[0] == about([0, 100 + 300 - 10 * 10])


def test_a_unit_that_costs_nothing_is_not_run_for_nothing():
    free = peaker(power=[0, 50], startup_costs=[0])
    case = case_dict([90] * 3, [cheap(), free])
    _, real_time, _ = rolled(case, [[90, 130, 90]], may_run=[[1] * 3, [0] * 3], quick_start=True)
    assert real_time.commitment[0, 1].tolist() == [False, True, False]


def days_of(case, market, loads, start=None, store=None, **options):
    series = np.array(loads, dtype=float)[:, None]
    given = sample_of(case, series), np.full(series.shape[1:], 90.0), World(), frp.Progress()
    settings = frp.Settings(**options)
    return simulate(
        grid_of(case), [market], *given, store or PieceStore(), [start], settings=settings
    )[0]


def test_each_day_ends_in_its_own_state_and_begins_in_the_given_one():
    case = case_dict([90] * 3, [cheap(), peaker(min_downtime=2, **QUICK)])
    start = state([5, -1], [90, 0])
    market = market_of(case, start)
    days = days_of(case, market, [[130, 130, 130], [90, 90, 90]], start, quick_start=True)
    assert days.commitment[:, 1].tolist() == [[False, True, True], [False] * 3]
    ends = states_after(grid_of(case), HandOver.of(grid_of(case), market, start), days)
    assert [end.status.tolist() for end in ends] == [[8, 2], [8, -4]]


def test_pieces_stand_alone_and_are_kept_apart_by_the_options():
    case, store = case_dict([90] * 3, [cheap(), dear(50), peaker()]), Kept()
    market, loads = market_of(case), np.random.default_rng(0).uniform(70, 150, (7, 3))
    whole = days_of(case, market, loads, store=store, quick_start=True)
    resumed = Kept(list(store.saved.items())[:1])
    again = days_of(case, market, loads, store=resumed, quick_start=True)
    assert len(resumed.saved) == 1
    np.testing.assert_equal(
        [again.commitment[:, 2], again.lmp[:, 0]], [whole.commitment[:, 2], whole.lmp[:, 0]]
    )
    for options in ({}, {"kink": "low"}, {"price_cap": 40}, {"price_cap": 41}):
        days_of(case, market, loads, store=store, **options)
    assert len(store.saved) == 5 * 2


def test_a_commitment_that_breaks_a_minimum_time_is_refused():
    case = case_dict([90] * 3, [cheap(), peaker(min_downtime=2, initial_status=-1, **QUICK)])
    market = replace(market_of(case), commitment=np.array([[1, 1, 1], [1, 0, 0]], dtype=bool))
    with pytest.raises(frp.InputError, match="'g2' breaks its minimum times"):
        days_of(case, market, [[90] * 3], quick_start=True)


def options_from(case, hour, ahead, is_on, *, is_decided):
    """Each unit's schedules that go on from the real past, with what the window does not count."""
    options, decided = [], hour + is_decided
    for g, (fields, own) in enumerate(
        zip(of_type(case, "Thermal"), oracle.schedules(case), strict=True)
    ):
        no_load = [points(fields, "$", h)[0] * (h > hour + 1) for h in range(len(ahead[g]))]
        options.append(
            {
                schedule: cost + np.dot(no_load, schedule)
                for schedule, cost in own.items()
                if np.array_equal(schedule[:decided], is_on[g, :decided])
                and (schedule >= ahead[g] if fields["Quick start"] else schedule == ahead[g]).all()
            }
        )
    return options


@seeds(*WITH_STARTS)
def test_each_hours_commitment_is_that_of_the_windows_mip(seed, monkeypatch):
    monkeypatch.setattr(start_search, "NODES", 1000)
    case, per_hour = quick_case(seed), intervals_per_hour(seed)
    series = random_series(case, seed, 1, per_hour)[0]
    series[: len(case["Buses"])] *= (
        np.random.default_rng(seed).uniform(0.8, 1.8, 5).repeat(per_hour)
    )
    market, real_time, paid = rolled(case, series, quick_start=True)
    ahead, is_on = market.commitment, real_time.commitment[0]
    assert (is_on > ahead).any() or seed not in WITH_STARTS
    for hour in range(5):
        free, decided = (
            window_cost(case, own, series, hour, market, real_time)
            for own in (options_from(case, hour, ahead, is_on, is_decided=d) for d in (0, 1))
        )
        assert decided == pytest.approx(free, abs=0.05)
    production = sum(
        np.interp(mw, *(points(fields, axis, t // per_hour) for axis in ("MW", "$"))) / per_hour
        for fields, output, on in zip(
            of_type(case, "Thermal"), real_time.output[0], is_on, strict=True
        )
        for t, mw in enumerate(output)
        if on[t // per_hour]
    )
    switching = oracle.first_stage_cost(case, is_on) - oracle.cost_at_minimum(case, is_on)
    assert paid.cost[0, : len(is_on)].sum() == pytest.approx(production + switching)
