import hashlib
from dataclasses import fields, replace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.grid.state import State
from frp_decomp.markets.day_ahead import Purchase, clear
from frp_decomp.markets.hand_over import HandOver
from frp_decomp.markets.real_time import PieceStore, simulate, states_after
from frp_decomp.markets.settlement import settle_units
from frp_decomp.parallel import World
from tests.elements.systems import storage
from tests.elements.worked import about, cheap, dear
from tests.models import grid_of, sample_of
from tests.systems import case_dict, unit


class Kept(PieceStore):
    def __init__(self, finished=()):
        self.finished, self.saved = dict(finished), {}

    def finished_pieces(self):
        return dict(self.finished)

    def save_piece(self, name, piece):
        self.saved[name] = piece


def market_of(case, start=None):
    grid = grid_of(case).starting_from(start)
    return clear(grid, frp.load_case(case).load, Purchase(), frp.Settings(gap=0))


def real_time(case, markets, loads, starts=None, store=None):
    """`loads` are [realization, interval], at the only bus."""
    series = np.array(loads, dtype=float)[:, None]
    sample, store = sample_of(case, series), store or PieceStore()
    return simulate(
        grid_of(case), markets, sample, series[0], World(), frp.Progress(), store, starts
    )


def state(status, output, level=()):
    return State(
        status=np.array(status),
        output=np.array(output, float),
        storage_level=np.array(level, float),
    )


def with_store(case, **fields):
    return case | {"Storage units": {"s1": storage(**fields)}}


def test_the_state_that_comes_out_by_worked_example():
    # The store gives its 20 MW to the second hour, in place of the dearest unit, and then recharges
    # the 10 MWh that it must end with. In the last half hour the cheap unit follows the load.
    units = [
        cheap(initial_status=5),
        unit(power=[10, 50], price=40, initial_status=-2, status=[False, True, True]),
        unit(price=60, initial_status=3, status=[True, True, False]),
        unit(initial_status=-4, status=[False] * 3),
    ]
    case = with_store(case_dict([100, 180, 100], units), initial=20, final_min=10, max_charge=10)
    market = market_of(case)
    loads = [[100, 100, 180, 180, 90, last] for last in (70, 95)]
    [days] = real_time(case, [market], loads)
    ends = states_after(grid_of(case), HandOver.of(grid_of(case), market), days)
    for end, cheap_output in zip(ends, (70, 95), strict=True):
        assert end.status.tolist() == [8, 2, -1, -7]
        assert end.output == about([cheap_output, 10, 0, 0])
        assert end.storage_level == about([10])
    earlier = states_after(grid_of(case), HandOver.of(grid_of(case), market), days, hours=2)[0]
    assert earlier.status.tolist() == [7, 1, 5, -6]
    assert earlier.output == about([100, 50, 10, 0])
    assert earlier.storage_level == about([0])
    with pytest.raises(frp.InputError, match="hours: must be from 1 to 3, not 0"):
        states_after(grid_of(case), HandOver.of(grid_of(case), market), days, hours=0)


def test_the_output_that_goes_in_binds_the_ramp_and_markets_with_other_states_share_nothing():
    case = case_dict([90, 90], [cheap(ramp=20, initial_power=90), dear()])
    market, starts = market_of(case), [None, state([2, 2], [30, 60])]
    own, low = real_time(case, [market, market], [[90] * 4], starts)
    assert own.output[0, 0] == about([90] * 4)
    assert low.output[0] == about([[40, 50, 60, 70], [50, 40, 30, 20]])
    [end] = states_after(grid_of(case), HandOver.of(grid_of(case), market, starts[1]), low)
    assert end.status.tolist() == [4, 4]


def test_the_level_that_goes_in_is_all_that_storage_has():
    case = with_store(case_dict([120], [cheap()]), initial=50, discharge_cost=15)
    [days] = real_time(case, [market_of(case)], [[120]], [state([9], [0], [5])])
    assert days.storage_output == about([[[5]]])
    assert days.shed == about([[15]])


def test_a_unit_that_goes_in_off_starts_under_its_limit_and_pays_for_it():
    starter = unit(power=[10, 100], startup_limit=30, startup_costs=[400], initial_power=90)
    case, off = case_dict([90], [starter, dear(50)]), state([-3, 9], [0, 0])
    market = market_of(case, off)
    [days] = real_time(case, [market], [[90]], [off])
    assert days.output[0] == about([[30], [60]])
    assert settle_units(grid_of(case).starting_from(off), market, days).cost == about([[700, 3000]])


def test_a_minimum_time_holds_over_midnight_and_a_market_that_ignores_it_is_refused():
    peaker = unit(power=[20, 50], price=40, min_uptime=3, initial_status=-9)
    first, second = (case_dict(load, [cheap(), peaker]) for load in ([60, 60, 130], [60] * 3))
    market = market_of(first)
    [days] = real_time(first, [market], [[60, 60, 130]])
    [midnight] = states_after(grid_of(first), HandOver.of(grid_of(first), market), days)
    [days] = real_time(second, [market_of(second, midnight)], [[60] * 3], [midnight])
    assert days.output[0] == about([[40, 40, 60], [20, 20, 0]])
    with pytest.raises(frp.InputError, match="'g2' cannot be off in hour 1"):
        real_time(second, [market_of(second)], [[60] * 3], [midnight])


def test_the_cases_own_state_changes_nothing():
    case = with_store(case_dict([90, 130], [cheap(ramp=20, initial_power=60), dear()]), initial=7)
    market, own = market_of(case), State.of(frp.load_case(case).system)
    default, given = real_time(case, [market] * 2, [[95, 80, 120, 140]], [None, own])
    assert np.array_equal(default.output, given.output)
    assert np.array_equal(default.storage_level, given.storage_level)


def test_pieces_that_earlier_releases_stored_are_found():
    case = with_store(case_dict([50, 130], [cheap(), dear()]))
    market, store = market_of(case), Kept()
    real_time(case, [market, market], [[50, 130]], store=store)
    digest = hashlib.sha256(market.commitment.tobytes() + market.storage_level.tobytes())
    assert list(store.saved) == [f"{digest.hexdigest()[:16]}-0-1"]
    resumed = Kept(store.saved)
    [days] = real_time(case, [market], [[50, 130]], store=resumed)
    assert not resumed.saved
    assert days.output[0] == about([[70, 100], [0, 10]])


def test_every_field_changes_the_key():
    start = state([1], [5], [3])
    whole = HandOver(commitment=np.ones((1, 2), bool), storage_level=np.ones((1, 2)), start=start)
    others = [replace(whole, commitment=~whole.commitment), replace(whole, start=None)]
    others.append(replace(whole, storage_level=2 * whole.storage_level))
    for field in fields(State):
        changed = replace(start, **{field.name: getattr(start, field.name) + 1})
        others.append(replace(whole, start=changed))
    assert len({each.key for each in (whole, *others)}) == 7
