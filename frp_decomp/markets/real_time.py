"""The rolling real-time market: each hour, dispatch two hours and keep the first."""

from collections.abc import Sequence
from dataclasses import fields
from functools import partial

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp._version import RULES
from frp_decomp.dispatch.clearing import Solved, WindowLP
from frp_decomp.dispatch.courses import QuickFleet
from frp_decomp.dispatch.solution import PriceRule
from frp_decomp.dispatch.starts_lp import StartsLP
from frp_decomp.errors import InputError
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import Fleet
from frp_decomp.grid.operation import Operation
from frp_decomp.grid.preferences import Preferences
from frp_decomp.grid.state import State
from frp_decomp.markets import water
from frp_decomp.markets.hand_over import HandOver
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.markets.quick_start import Starts
from frp_decomp.parallel import World
from frp_decomp.progress import Progress
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.sample import Sample, cut_up, take_pieces

# Realizations solved in a row from one basis. Pieces do not depend on the number of ranks, so
# neither do the prices.
PIECE_SIZE = 5
_WINDOW_HOURS = 2


class PieceStore:
    """Where finished pieces of real time are kept for a resumed run. This one keeps nothing."""

    def finished_pieces(self) -> dict[str, RealTimeResult]:
        """Those that earlier jobs saved, by name."""
        return {}

    def save_piece(self, name: str, piece: RealTimeResult) -> None:
        """Keep a `piece`, whose `name` is its hand-over's key and its range of realizations."""
        pass


def simulate(
    grid: Grid,
    markets: Sequence[DayAheadResult],
    realizations: Sample,
    mean: Floats,
    world: World,
    progress: Progress,
    store: PieceStore,
    starts: Sequence[State | None] | None = None,
    *,
    settings: Settings | None = None,
) -> list[RealTimeResult]:
    """One result for each market. Those that hand real time the same are simulated once.

    `mean` is the mean conditions, [row, interval]. `starts` has the state in which each market's
    day begins, if not the case's own; `states_after` gives those in which it ends.
    """
    starts = [None] * len(markets) if starts is None else starts
    handed = [
        HandOver.of(grid, market, start, settings)
        for market, start in zip(markets, starts, strict=True)
    ]
    for hand_over in handed:
        _require_reachable(grid, hand_over)
    keys = [hand_over.key for hand_over in handed]
    distinct = dict(zip(keys, handed, strict=True))
    pieces = cut_up(len(realizations), PIECE_SIZE)
    stored = world.on_root(store.finished_pieces)
    done = {name: piece for name, piece in stored.items() if piece._rules == RULES}
    tasks = [(key, days) for key in distinct for days in pieces if _name(key, days) not in done]
    own_tasks, own_results = world.share(tasks), {}
    total = len(markets) * len(realizations)
    with world.working("real_time"):
        own_pieces = [days for days in pieces if any(days == d for _, d in own_tasks)]
        conditions = dict(zip(own_pieces, take_pieces(realizations, own_pieces), strict=True))
        market, market_key = None, None
        for count, (key, days) in enumerate(world.tasks.each(own_tasks)):
            share_done = (len(done) + count * world.size) / (len(done) + len(tasks))
            progress.realizations(int(total * share_done), total)
            if market is None or key != market_key:
                with world.repeating("real_time", key):
                    market, market_key = _RollingMarket(grid, distinct[key], mean), key
            own_results[_name(key, days)] = piece = market.run(conditions[days])
            store.save_piece(_name(key, days), piece)
    progress.realizations(total, total)
    for results in world.gather(own_results):
        done |= results
    joined = {key: _joined([done[_name(key, days)] for days in pieces]) for key in distinct}
    return [joined[key] for key in keys]


def states_after(
    grid: Grid, hand_over: HandOver, real_time: RealTimeResult, hours: int | None = None
) -> list[State]:
    """Each realization's state at the end of the day, or after its first `hours`."""
    hours = grid.hours if hours is None else hours
    if not 1 <= hours <= grid.hours:
        raise InputError(f"hours: must be from 1 to {grid.hours}, not {hours}")
    start = hand_over.start or State.of(grid.system)
    is_on = real_time.commitment
    if is_on is None:
        is_on = np.tile(hand_over.commitment, (len(real_time.output), 1, 1))
    last = hours * real_time.output.shape[2] // grid.hours - 1
    return [
        State(
            status=start.status_after(on[:, :hours]),
            output=output[:, last].copy(),
            storage_level=level[:, last].copy(),
        )
        for on, output, level in zip(is_on, real_time.output, real_time.storage_level, strict=True)
    ]


def _require_reachable(grid: Grid, hand_over: HandOver) -> None:
    """Real time takes the commitment as it is, so it would break a minimum time unnoticed."""
    if hand_over.start is None:
        return
    must, may = grid.starting_from(hand_over.start).fleet.status_bounds()
    is_on = hand_over.commitment
    for g, hour in np.argwhere(np.where(is_on, ~may, must))[:1].tolist():
        raise InputError(
            f"starts: from that state, {grid.fleet.units[g].name!r} cannot be "
            f"{'on' if is_on[g, hour] else 'off'} in hour {hour + 1}, as the market has it; "
            "clear the market from the same state"
        )


def lookahead_ceiling(fleet: Fleet, is_on: Bools, per_hour: int) -> Floats:
    """Most extra output [unit, interval] from which a unit can still reach its later ceilings."""
    ceiling = fleet.ceiling(is_on, per_hour)
    on = np.repeat(is_on, per_hour, axis=1)
    _, down = fleet.ramp_steps(per_hour)
    for t in reversed(range(ceiling.shape[1] - 1)):
        reachable = np.where(on[:, t + 1], ceiling[:, t + 1] + down, np.inf)
        ceiling[:, t] = np.minimum(ceiling[:, t], reachable)
    return ceiling


class _RollingMarket:
    """The real-time market under one hand-over: an economic dispatch for each hour's window.

    Each LP is solved once at the `mean` conditions, so that every piece starts from the same basis.
    """

    def __init__(self, grid: Grid, hand_over: HandOver, mean: Floats) -> None:
        self._grid = grid = grid.starting_from(hand_over.start)
        intervals, is_on = mean.shape[1], hand_over.commitment
        self._per_hour = per_hour = intervals // grid.hours
        self._ceiling = ceiling = lookahead_ceiling(grid.fleet, is_on, per_hour)
        self._is_on = is_on
        self._quick = QuickFleet(grid.fleet, is_on, per_hour) if hand_over.quick_start else None
        self._windows: list[tuple[slice, StartsLP, Preferences, Floats]] = []
        self._rule = PriceRule(hand_over.price_cap, bool(hand_over.low_at_kink))
        planned = hand_over.planned_output
        self._planned = None if planned is None else planned.repeat(per_hour, axis=1)
        state = grid.fleet.initial_extra, grid.stores.initial_level
        for start in range(0, intervals, per_hour):
            stop = min(start + _WINDOW_HOURS * per_hour, intervals)
            target = hand_over.storage_level[:, stop // per_hour - 1]
            lp = StartsLP(grid, is_on, ceiling, range(start, stop), target)
            preferences = Preferences(grid, stop - start)
            dispatch = lp.clear(lp.open(mean[:, start:stop], state), preferences).dispatch
            state = dispatch.state_after(per_hour - 1)
            self._windows.append((slice(start, stop), lp, preferences, target))

    def run(self, conditions: Floats) -> RealTimeResult:
        """Clear every hour of the days whose `conditions` are [realization, row, interval]."""
        grid, per_hour, (days, _, intervals) = self._grid, self._per_hour, conditions.shape
        sizes = {
            "output": (grid.fleet.size,),
            "injection": (grid.injectors.size,),
            "slack": (grid.buses,),
            "reserve": (grid.reserves.size, grid.fleet.size),
            "level": (grid.stores.size,),
            "overload": (len(grid.network.penalty),),
        }
        kept = {name: np.empty((days, *size, intervals)) for name, size in sizes.items()}
        price, binding = (
            np.empty((days, grid.buses, intervals)),
            np.zeros((days, grid.network.size)),
        )
        states = [(grid.fleet.initial_extra, grid.stores.initial_level)] * days
        redispatched = np.zeros((days, grid.hours), dtype=bool)
        least, most = grid.injectors.bounds(conditions)
        plants = grid.budgets.injector
        starts = self._quick and Starts(grid, self._quick, self._is_on, self._ceiling, days)

        def solve(window: slice, day: int, lp: WindowLP) -> Solved:
            if self._planned is not None:
                so_far, minimum = kept["injection"][day, plants], least[day, plants]
                lp.ration(water.ration(grid.budgets, window, so_far, minimum, self._planned))
            return lp.open(conditions[day, :, window], states[day])

        for window, base, preferences, target in self._windows:
            ahead, hour = base.copy(), slice(window.start, window.start + per_hour)
            if starts:
                starts.enter(window, ahead, target)
            for day in range(days):
                if starts:
                    lp, solved = starts.commit(day, states[day][0], partial(solve, window, day))
                else:
                    lp, solved = ahead, solve(window, day, ahead)
                cleared = lp.clear(solved, preferences, self._rule)
                redispatched[day, window.start // per_hour] = cleared.is_redispatched
                states[day] = cleared.dispatch.state_after(per_hour - 1)
                for name, values in kept.items():
                    if values.size:
                        values[day, ..., hour] = getattr(cleared.dispatch, name)[..., :per_hour]
                price[day, :, hour] = cleared.lmp
                binding[day] += (np.abs(cleared.line_price) > 1e-6).sum(axis=1)
        operation = Operation.of(*kept.values())
        unused = np.maximum(most - operation.injection, 0)
        curtailed = unused[:, grid.injectors.at["renewables"]].sum(axis=2) / per_hour
        used = operation.injection[:, plants]
        curtailed[:, plants] = water.curtailed(grid.budgets, most[:, plants], used)
        return RealTimeResult(
            lmp=price,
            curtailed=curtailed,
            reserve_shortfall=grid.reserves.shortfall(operation.reserve),
            price_sensitive_load=operation.injection[:, grid.injectors.loads],
            _operation=operation,
            _binding_intervals=binding,
            commitment=starts.commitment if starts else None,
            _redispatched=None if self._rule.cap is None else redispatched,
        )


def _name(key: str, days: range) -> str:
    return f"{key}-{days.start}-{days.stop}"


def _joined(pieces: Sequence[RealTimeResult]) -> RealTimeResult:
    arrays = {
        field.name: np.concatenate([getattr(piece, field.name) for piece in pieces])
        for field in fields(RealTimeResult)
        if field.name not in ("_operation", "_rules") and getattr(pieces[0], field.name) is not None
    }
    operation = Operation.joined([piece._operation for piece in pieces])
    return RealTimeResult(_operation=operation, _rules=RULES, **arrays)
