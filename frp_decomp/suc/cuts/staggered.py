"""Cuts on spans that reach across the hours' edges.

An hour's cut drops the ramp rows at its edges. Where one of those binds hard in any scenario, the
cut says little. So each scenario is also cut up at a calm step of its own in every hour. Span h
runs from that of hour h to the next, and the spans' expected costs add up to the day's.
"""

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.dispatch.lp import DispatchLP
from frp_decomp.grid.arrays import Grid
from frp_decomp.suc.cuts.price_cuts import Prices
from frp_decomp.suc.policy import LINKED_HOURS
from frp_decomp.uncertainty.profile import hourly_mean


def span_starts(system_net_load: Floats, hours: int) -> Bools:
    """[scenario, interval]: in each hour but the first, where the net load moves least."""
    steps = np.abs(np.diff(system_net_load, prepend=system_net_load[:, :1]))
    padded = np.pad(steps, ((0, 0), (1, 1)))
    unrest = steps + LINKED_HOURS.neighbour_weight * (padded[:, :-2] + padded[:, 2:])
    calmest = unrest.reshape(len(steps), hours, -1).argmin(axis=2)
    starts = calmest[:, :, None] == np.arange(steps.shape[1] // hours)
    starts[:, 0] = False
    return starts.reshape(steps.shape)


def span_cuts(
    grid: Grid, is_on: Bools, conditions: Floats, lp: DispatchLP, starts: Bools
) -> tuple[Floats, Floats]:
    """(cuts [scenario, parity, hour, term] in $, the prices at the stores, for `revaluation`).

    Span h's cut is the rows h and h + 1 of its parity. The prices are those without the ramp rows
    into `starts`, which leaves `lp` changed.
    """
    days = []
    for scenario, its_starts in zip(conditions, starts, strict=True):
        lp.drop_ramps(its_starts)
        days.append(lp.solve(scenario, grid.fleet.initial_extra))
    prices = Prices(grid, is_on, conditions, days)
    ramp_price, constant = prices.ramp * ~starts[:, None], prices.constant
    parity, cuts = np.cumsum(starts, axis=1) % 2, []
    for counted in (parity == 0, parity == 1):
        cuts.append(prices.units.cut(ramp_price, counted))
        cuts[-1][:, :, 0] += hourly_mean(constant * counted, grid.hours)
    return np.stack(cuts, axis=1), prices.store_price
