"""The rolling real-time market: each hour, dispatch two hours and keep the first."""

import hashlib
from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp._version import RULES
from frp_decomp.dispatch.tie_breaking import TieBreakingLP
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import Fleet
from frp_decomp.grid.operation import Operation
from frp_decomp.grid.preferences import Preferences
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.parallel import World
from frp_decomp.progress import Progress
from frp_decomp.uncertainty.sample import Sample, cut_up, take_pieces

# Realizations solved in a row from one basis. Pieces do not depend on the number of ranks, so
# neither do the prices.
PIECE_SIZE = 5
_WINDOW_HOURS = 2


class PieceStore:
    """Keeps nothing. A run folder's version keeps each piece as it is finished."""

    def finished_pieces(self) -> dict[str, RealTimeResult]:
        return {}

    def save_piece(self, name: str, piece: RealTimeResult) -> None:
        pass


def simulate(
    grid: Grid,
    markets: Sequence[DayAheadResult],
    realizations: Sample,
    mean: Floats,
    world: World,
    progress: Progress,
    store: PieceStore,
) -> list[RealTimeResult]:
    """One result for each market. Those that hand real time the same are simulated once."""
    handed = [market.commitment.tobytes() + market.storage_level.tobytes() for market in markets]
    keys = [hashlib.sha256(data).hexdigest()[:16] for data in handed]
    distinct = dict(zip(keys, markets, strict=True))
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
    """Each hour's LP, solved once at the mean conditions so that every piece starts alike."""

    def __init__(self, grid: Grid, day_ahead: DayAheadResult, mean: Floats) -> None:
        self._grid, intervals, is_on = grid, mean.shape[1], day_ahead.commitment
        self._per_hour = per_hour = intervals // grid.hours
        ceiling = lookahead_ceiling(grid.fleet, is_on, per_hour)
        self._windows: list[tuple[slice, TieBreakingLP, Preferences]] = []
        state = grid.fleet.initial_extra, grid.stores.initial_level
        for start in range(0, intervals, per_hour):
            stop = min(start + _WINDOW_HOURS * per_hour, intervals)
            target = day_ahead.storage_level[:, stop // per_hour - 1]
            lp = TieBreakingLP(grid, is_on, ceiling, range(start, stop), target)
            preferences = Preferences(grid, stop - start)
            dispatch = lp.clear(mean[:, start:stop], state, preferences).dispatch
            state = dispatch.state_after(per_hour - 1)
            self._windows.append((slice(start, stop), lp, preferences))

    def run(self, conditions: Floats) -> RealTimeResult:
        """`conditions` are [realization, row, interval]."""
        grid, per_hour, (days, _, intervals) = self._grid, self._per_hour, conditions.shape
        sizes = {
            "output": (grid.fleet.size,),
            "injection": (grid.injectors.size,),
            "slack": (grid.buses,),
            "reserve": (grid.reserves.size, grid.fleet.size),
            "level": (grid.stores.size,),
        }
        kept = {name: np.empty((days, *size, intervals)) for name, size in sizes.items()}
        price, binding = (
            np.empty((days, grid.buses, intervals)),
            np.zeros((days, grid.network.size)),
        )
        states = [(grid.fleet.initial_extra, grid.stores.initial_level)] * days
        for window, base, preferences in self._windows:
            lp, hour = base.copy(), slice(window.start, window.start + per_hour)
            for day in range(days):
                cleared = lp.clear(conditions[day, :, window], states[day], preferences)
                states[day] = cleared.dispatch.state_after(per_hour - 1)
                for name, values in kept.items():
                    if values.size:
                        values[day, ..., hour] = getattr(cleared.dispatch, name)[..., :per_hour]
                price[day, :, hour] = cleared.lmp
                binding[day] += (np.abs(cleared.line_price) > 1e-6).sum(axis=1)
        operation = Operation.of(*kept.values())
        unused = np.maximum(grid.injectors.bounds(conditions)[1] - operation.injection, 0)
        return RealTimeResult(
            lmp=price,
            curtailed=unused[:, : grid.injectors.renewables].sum(axis=2) / per_hour,
            reserve_shortfall=grid.reserves.shortfall(operation.reserve),
            price_sensitive_load=operation.injection[:, grid.injectors.loads],
            _operation=operation,
            _binding_intervals=binding,
        )


def _name(key: str, days: range) -> str:
    return f"{key}-{days.start}-{days.stop}"


def _joined(pieces: Sequence[RealTimeResult]) -> RealTimeResult:
    arrays = {
        field.name: np.concatenate([getattr(piece, field.name) for piece in pieces])
        for field in fields(RealTimeResult)
        if field.name not in ("_operation", "_rules")
    }
    operation = Operation.joined([piece._operation for piece in pieces])
    return RealTimeResult(_operation=operation, _rules=RULES, **arrays)
