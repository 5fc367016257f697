"""Storage in a price cut.

Once stored energy has a *worth* in each scenario and interval, a store is two plain injectors that
buy and sell at that worth, and the hours come apart. Any worth gives a valid cut: the hours' costs
less the worth of what they store, plus the `holding_cost`, are at most the day's cost.
"""

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import hour_of, next_hour


def revaluation(grid: Grid, price: Floats, worth: Floats, hour: Ints | None = None) -> Floats:
    """What a cut gains when stored energy has `worth` in place of 0: [..., interval], $/h.

    `price`, at each store's bus, and `worth` are [..., store, interval]. `hour` is each
    interval's, unless they make up the whole day.
    """
    stores = grid.stores
    hour = hour_of(price.shape[-1], grid.hours) if hour is None else hour
    lost = np.zeros(np.broadcast_shapes(price.shape, worth.shape))
    for side, sign in enumerate((-1, 1)):
        margin = sign * price - stores.cost[side][:, hour]
        valued = margin + worth * stores.gain[side][:, hour]
        lost += stores.max_rate[side][:, hour] * (np.maximum(margin, 0) - np.maximum(valued, 0))
    return lost.sum(axis=-2)


def holding_cost(grid: Grid, worth: Floats, penalty: Floats | None = None) -> Floats:
    """The least that the levels can cost: [scenario, interval], $/h. Only the day's sum holds.

    `penalty` is the part of that on a level under its minimum which this term may count.
    """
    stores, intervals = grid.stores, worth.shape[2]
    per_hour = intervals // grid.hours
    carried, floor, cap = (
        worth * stores.keep(per_hour),
        stores.floor(per_hour),
        stores.cap(per_hour),
    )
    penalty = level_penalty(grid, intervals) if penalty is None else penalty
    costs = [
        (worth - next_hour(carried)) * level + penalty * np.maximum(floor - level, 0)
        for level in (0 * cap, np.minimum(floor, cap), cap)
    ]
    cost = np.min(costs, axis=0).sum(axis=1)
    cost[:, 0] -= carried[:, :, 0] @ stores.initial_level
    return per_hour * cost


def level_penalty(grid: Grid, intervals: int) -> Floats:
    """[interval], $ for each MWh under the minimum level."""
    return grid.by_interval(grid.balance_penalty, intervals)


def ordinary_worth(grid: Grid, worth: Floats) -> Floats:
    """`worth` [scenario, store, interval], with the median in place of what scarcity set.

    Scarcity goes with the commitment that caused it, so its worth would mislead at any other.
    """
    most = grid.dearest_ordinary_price
    return np.where(np.abs(worth) > most, np.clip(np.median(worth, axis=0), -most, most), worth)
