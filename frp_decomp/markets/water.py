"""How real time shares a daily energy budget among its windows."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.grid.budgets import Budgets


def ration(
    budgets: Budgets, window: slice, output: Floats, least: Floats, planned: Floats
) -> Floats:
    """What a `window` may use: [(at most, without a penalty), plant, day], MWh.

    It must leave the `least` output of the later intervals, and should leave what was `planned` for
    them. Those and the `output` so far are [plant, interval], MW.
    """
    left = budgets.energy - budgets.by_day(output, slice(window.start))
    later = budgets.by_day(np.array([least, planned]), slice(window.stop, None))
    # Rounding in earlier windows must not leave this one short of its own minimum.
    return np.maximum(left - later, budgets.by_day(least, window))


def curtailed(budgets: Budgets, available: Floats, output: Floats) -> Floats:
    """What both the plants and their budgets could have given more: [..., plant], MWh.

    `available` and `output` are [..., plant, interval], MW.
    """
    possible = np.minimum(budgets.by_day(available), budgets.energy)
    return np.maximum(possible - budgets.by_day(output), 0).sum(axis=-1)
