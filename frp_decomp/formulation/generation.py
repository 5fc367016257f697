"""The units' output in one scenario, (11)-(19) and (36)-(44), at any number of intervals an hour.

Each function adds to a block of a model that has a commitment.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp.grid.fleet import Fleet

Held = dict[tuple[int, int], list[Any]]  # by (unit, period), its reserves in one direction


def add_output(block: pyo.Block, fleet: Fleet, per_hour: int) -> list[Any]:
    """Give the block `extra[unit, interval]`; return each interval's cost rate, $/h.

    In place of the segments of (16)-(17), a convex cost lies above each segment's line:
    fuel ≥ slope · extra + intercept · is_on.
    """
    model = block.model()
    units, intervals = range(fleet.size), range(fleet.hours * per_hour)
    spans = fleet.span.tolist()
    block.extra = pyo.Var(units, intervals, bounds=lambda _, g, t: (0, spans[g][t // per_hour]))
    rise = fleet.slope * fleet.width
    least = np.minimum(rise, 0).sum(axis=2).tolist()
    block.fuel = pyo.Var(units, intervals, bounds=lambda _, g, t: (least[g][t // per_hour], None))
    intercept = np.cumsum(rise, axis=2) - rise - fleet.slope * fleet.segment_start
    segments = np.stack([fleet.width, fleet.slope, intercept], axis=-1).tolist()
    for (g, t), extra in block.extra.items():
        fuel, on = block.fuel[g, t], model.is_on[g, t // per_hour]
        for width, slope, at_minimum in segments[g][t // per_hour]:
            if width > 0:
                model.rows.add(slope * extra + at_minimum * on - fuel <= 0)
    return [pyo.quicksum(block.fuel[g, t] for g in units) for t in intervals]


def add_ceilings(block: pyo.Block, fleet: Fleet, per_hour: int, held: Held | None = None) -> None:
    """(11): extra ≤ span · is_on, less what a recent start or a coming stop forbids.

    The minimum uptime lets only one of a row's switches happen, so their losses add up.
    With `held`, the rows are for extra + reserve, which only a switch at the hour's edge limits.
    """
    model = block.model()
    span = np.repeat(fleet.span, per_hour, axis=1)
    lags = range(1 if held else min(fleet.hours, max(unit.min_uptime for unit in fleet.units)))
    losses = span - [fleet.switching_ceilings(per_hour, lag) for lag in lags]
    start_losses, stop_losses = losses.transpose(1, 2, 3, 0).tolist()  # [unit, interval, lag]
    for g, t in held or block.extra:
        extra = block.extra[g, t] + sum(held[g, t]) if held else block.extra[g, t]
        h, uptime = t // per_hour, fleet.units[g].min_uptime
        room = float(fleet.span[g, h]) * model.is_on[g, h] - extra
        on_start, on_stop = start_losses[g][t][: h + 1], stop_losses[g][t][: fleet.hours - h - 1]
        if uptime == 1:
            # A unit that starts and stops within the hour loses only the larger of the two.
            start, stop = on_start[0], sum(on_stop[:1])
            overlap = min(start, stop)
            rows = [([start], [stop - overlap])] + [([start - overlap], [stop])] * (overlap > 0)
        else:
            rows = [(on_start[: uptime - 1], on_stop[:1])]
            rows += [(on_start[:1], on_stop[: uptime - 1])] * any(on_stop[1 : uptime - 1])
        for starts, stops in rows:
            lost = [mw * model.switch_on[g, h - lag] for lag, mw in enumerate(starts) if mw]
            lost += [mw * model.switch_off[g, h + 1 + lag] for lag, mw in enumerate(stops) if mw]
            model.rows.add(room - sum(lost) >= 0)


def add_ramps(block: pyo.Block, fleet: Fleet, per_hour: int, held: tuple[Held, Held]) -> None:
    """(12)-(15): rise ≤ up · stays on + start room · switch_on, and likewise the fall.

    An interval's share of the reserve counts as part of the rise or the fall.
    """
    model = block.model()
    ups, downs = (step.tolist() for step in fleet.ramp_steps(per_hour))
    start_rooms, stop_rooms = fleet.start_room.tolist(), fleet.stop_room.tolist()
    for (g, t), extra in block.extra.items():
        h, k = divmod(t, per_hour)
        rise = extra - (block.extra[g, t - 1] if t else float(fleet.initial_extra[g]))
        switch_on, switch_off = (0, 0) if k else (model.switch_on[g, h], model.switch_off[g, h])
        stays_on = model.is_on[g, h] - switch_on
        up, down = (sum(side.get((g, t), ())) / per_hour for side in held)
        if ups[g] < fleet.widest_span[g]:
            model.rows.add(rise + up <= ups[g] * stays_on + start_rooms[g][h] * switch_on)
        if downs[g] < fleet.widest_span[g]:
            stop_room = stop_rooms[g][max(h - 1, 0)]
            model.rows.add(down - rise <= downs[g] * stays_on + stop_room * switch_off)
