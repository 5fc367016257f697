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

    In place of the segments of (16)-(17), output costs the first segment's slope, and a `surcharge`
    lifts that above each later segment's line: slope · extra + intercept · is_on.
    """
    model = block.model()
    units, intervals = range(fleet.size), range(fleet.hours * per_hour)
    spans = fleet.span.tolist()
    block.extra = pyo.Var(units, intervals, bounds=lambda _, g, t: (0, spans[g][t // per_hour]))
    block.surcharge = pyo.Var(pyo.Any, dense=False, bounds=(0, None))
    steeper = fleet.slope - fleet.slope[:, :, :1]
    rise = steeper * fleet.width
    intercept = np.cumsum(rise, axis=2) - rise - steeper * fleet.segment_start
    segments = np.stack([rise, steeper, intercept], axis=-1).tolist()
    first_slope = fleet.slope[:, :, 0].tolist()
    costs: list[list[Any]] = [[] for _ in intervals]
    for (g, t), extra in block.extra.items():
        h = t // per_hour
        costs[t].append(first_slope[g][h] * extra)
        if lines := [line for rises, *line in segments[g][h] if rises > 0]:
            costs[t].append(surcharge := block.surcharge[g, t])
            for slope, at_minimum in lines:
                model.rows.add(slope * extra + at_minimum * model.is_on[g, h] - surcharge <= 0)
    return [pyo.quicksum(terms) for terms in costs]


def add_ceilings(block: pyo.Block, fleet: Fleet, per_hour: int, held: Held) -> None:
    """(11): extra ≤ span · is_on, less what a recent start or a coming stop forbids.

    The minimum uptime lets only one of a row's switches happen, so their losses add up.
    The reserves up in `held` share the room that a switch at the hour's own edge leaves.
    """
    model = block.model()
    span = np.repeat(fleet.span, per_hour, axis=1)
    lags = range(min(fleet.hours, max(unit.min_uptime for unit in fleet.units)))
    losses = span - [fleet.switching_ceilings(per_hour, lag) for lag in lags]
    start_losses, stop_losses = losses.transpose(1, 2, 3, 0).tolist()  # [unit, interval, lag]
    for (g, t), extra in block.extra.items():
        h, uptime = t // per_hour, fleet.units[g].min_uptime
        on_start, on_stop = start_losses[g][t][: h + 1], stop_losses[g][t][: fleet.hours - h - 1]
        limited = []  # (what is limited, losses by lag on a start, and on a stop)
        if (g, t) in held:
            shared = extra + sum(held[g, t])
            limited += [(shared, *row) for row in _losses(on_start[:1], on_stop[:1], uptime)]
        if not limited or any(on_start[1 : uptime - 1] + on_stop[1 : uptime - 1]):
            limited += [(extra, *row) for row in _losses(on_start, on_stop, uptime)]
        for used, starts, stops in limited:
            lost = [mw * model.switch_on[g, h - lag] for lag, mw in enumerate(starts) if mw]
            lost += [mw * model.switch_off[g, h + 1 + lag] for lag, mw in enumerate(stops) if mw]
            model.rows.add(float(fleet.span[g, h]) * model.is_on[g, h] - used - sum(lost) >= 0)


def _losses(
    on_start: list[float], on_stop: list[float], uptime: int
) -> list[tuple[list[float], list[float]]]:
    """For each row, the losses by lag that cannot both happen."""
    if uptime == 1:
        # A unit that starts and stops within the hour loses only the larger of the two.
        start, stop = on_start[0], sum(on_stop[:1])
        overlap = min(start, stop)
        return [([start], [stop - overlap])] + [([start - overlap], [stop])] * (overlap > 0)
    rows = [(on_start[: uptime - 1], on_stop[:1])]
    return rows + [(on_start[:1], on_stop[: uptime - 1])] * any(on_stop[1 : uptime - 1])


def add_ramps(block: pyo.Block, fleet: Fleet, per_hour: int, held: tuple[Held, Held]) -> None:
    """(12)-(15): rise ≤ up · stays on + start room · switch_on, and likewise the fall.

    An interval's share of the reserve counts as part of the rise or the fall.
    """
    model = block.model()
    ups, downs = (step.tolist() for step in fleet.ramp_steps(per_hour))
    start_rooms, stop_rooms = fleet.start_room.tolist(), fleet.room_before_stop.tolist()
    initial, allowance = fleet.initial_extra.tolist(), fleet.first_fall_allowance(per_hour).tolist()
    for (g, t), extra in block.extra.items():
        h, k = divmod(t, per_hour)
        rise = extra - (block.extra[g, t - 1] if t else initial[g])
        switch_on, switch_off = (0, 0) if k else (model.switch_on[g, h], model.switch_off[g, h])
        stays_on = model.is_on[g, h] - switch_on
        up, down = (sum(side.get((g, t), ())) / per_hour for side in held)
        if ups[g] < fleet.widest_span[g]:
            model.rows.add(rise + up <= ups[g] * stays_on + start_rooms[g][h] * switch_on)
        if downs[g] < fleet.widest_span[g]:
            fall = -rise - (0 if t else allowance[g])
            model.rows.add(down + fall <= downs[g] * stays_on + stop_rooms[g][h] * switch_off)
