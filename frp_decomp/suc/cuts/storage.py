"""Storage and energy budgets in a price cut.

Once stored energy has a *worth* in each scenario and interval, a store is two plain injectors that
buy and sell at that worth, and the hours come apart. Any worth gives a valid cut: the hours' costs
less the worth of what they store, plus the `holding_cost`, are at most the day's cost.

A plant with a budget is like a store that only discharges: its water has a worth too. In `worth`
and `price`, such plants follow the storage units, and count as stores.
"""

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import hour_of, next_hour


def plant_bounds(grid: Grid, conditions: Floats) -> Floats:
    """Of the plants with a budget: [(least, most), ..., plant, interval], MW."""
    return np.array(
        [bound[..., grid.budgets.injector, :] for bound in grid.injectors.bounds(conditions)]
    )


def revaluation(
    grid: Grid, price: Floats, worth: Floats, bounds: Floats, hour: Ints | None = None
) -> Floats:
    """What a cut gains when stored energy has `worth` in place of 0: [..., interval], $/h.

    `price`, at each store's bus, and `worth` are [..., store, interval]. `bounds` are the
    `plant_bounds`. `hour` is each interval's, unless they make up the whole day.
    """
    stores = grid.stores
    hour = hour_of(price.shape[-1], grid.hours) if hour is None else hour
    (price, at_plants), (worth, of_water) = (np.split(v, [stores.size], -2) for v in (price, worth))
    lost = np.zeros(np.broadcast_shapes(price.shape, worth.shape))
    for side, sign in enumerate((-1, 1)):
        margin = sign * price - stores.cost[side][:, hour]
        valued = margin + worth * stores.gain[side][:, hour]
        lost += stores.max_rate[side][:, hour] * (np.maximum(margin, 0) - np.maximum(valued, 0))
    if not grid.budgets.size:
        return lost.sum(axis=-2)
    margin = at_plants - grid.injectors.cost[grid.budgets.injector][:, hour]
    profits = [np.maximum(m * bounds[0], m * bounds[1]) for m in (margin, margin - of_water)]
    return lost.sum(axis=-2) + (profits[0] - profits[1]).sum(axis=-2)


def holding_cost(grid: Grid, worth: Floats, penalty: Floats | None = None) -> Floats:
    """The least that the levels can cost: [scenario, interval], $/h. Only the day's sum holds.

    `penalty` is the part of that on a storage unit's low level which this term may count.
    """
    stores, intervals = grid.stores, worth.shape[2]
    per_hour, budgets = intervals // grid.hours, grid.budgets
    worth, of_water = np.split(worth, [stores.size], axis=1)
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
    # At worst, a plant uses its whole budget when its water is worth most.
    firsts = np.flatnonzero(np.diff(budgets.day_of(intervals), prepend=-1))
    dearest = np.maximum(np.maximum.reduceat(of_water, firsts, axis=2), 0)
    cost[:, firsts] -= (dearest * budgets.energy).sum(axis=1)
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
