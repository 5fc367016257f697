"""Cuts on the few runs of hours in which a scenario is short of ramp or of stored energy.

The price book drops the ramp rows and fixes the worth of stored energy. That misses little, except
where a scenario pays a penalty for want of either. Such an *episode* gets a cut of its own, on
variables of its own, so that the other scenarios and hours do not blur it.
"""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.grid.arrays import Grid
from frp_decomp.suc.cuts.price_cuts import Prices
from frp_decomp.suc.cuts.storage import holding_cost, level_penalty
from frp_decomp.uncertainty.profile import hourly_mean


@dataclass(frozen=True, eq=False)
class Episode:
    """A run of hours of one scenario that ramp limits or storage link, with its own cut."""

    scenario: int
    first_hour: int
    cut: Floats  # [hour, term], $; only the sum over its hours holds
    worth: Floats  # [store, interval], $/MWh, at which the cut values stored energy

    @property
    def hours(self) -> range:
        """Those of the day that it covers."""
        return range(self.first_hour, self.first_hour + len(self.cut))

    def correction(self, grid: Grid, worth: Floats) -> float:
        """$ to add to the cut where the model values stored energy at `worth`, the whole day's."""
        if not grid.energy_limited:
            return 0.0
        per_hour = worth.shape[1] // grid.hours
        own = slice(self.hours.start * per_hour, self.hours.stop * per_hour)
        difference, penalty = np.zeros(worth.shape), np.zeros(worth[: grid.stores.size].shape)
        difference[:, own] = self.worth - worth[:, own]
        penalty[:, own] = (level_penalty(grid, worth.shape[1]) - shared_penalty(grid, worth))[
            :, own
        ]
        return float(holding_cost(grid, difference[None], penalty).sum()) / per_hour


def shared_penalty(grid: Grid, worth: Floats) -> Floats:
    """The part of the penalty on a low level that the day's holding cost counts.

    It holds the level up against `worth` [..., store, interval]. Episodes get the rest.
    """
    enough = 2 * np.abs(worth[..., : grid.stores.size, :]).max(axis=-1, keepdims=True)
    return np.minimum(level_penalty(grid, worth.shape[-1]), enough)


def find_episodes(
    prices: Prices, scenarios: range, worth: Floats, least: Floats
) -> list[tuple[float, Episode]]:
    """The runs of hours whose links could be worth over `least` [scenario] $, each with that sum.

    `worth` [scenario, store, interval] is the model's.
    """
    grid, per_hour = prices.grid, prices.units.per_hour
    ramps = grid.fleet.widest_span @ prices.ramp.sum(axis=0) / per_hour  # [scenario, interval]
    stocks = [s.max(axis=1, initial=0) for s in (grid.stores.max_level, grid.budgets.energy)]
    stored = np.concatenate(stocks) @ np.abs(prices.worth - worth)
    edges = np.arange(per_hour, ramps.shape[1], per_hour)
    linked = ramps[:, edges] + np.minimum(stored[:, edges - 1], stored[:, edges]) > least[:, None]
    ramp_price = prices.ramp.copy()
    ramp_price[..., edges] *= linked[:, None]
    ramps[:, edges] *= linked
    strength = hourly_mean(per_hour * ramps + stored, grid.hours)
    if not (strength.sum(axis=1) > least).any():
        return []
    cuts, found = prices.units.cut(ramp_price), []
    cuts[..., 0] += hourly_mean(prices.constant_at_own_worth, grid.hours)
    for s, scenario in enumerate(scenarios):
        for hours in np.split(np.arange(grid.hours), 1 + np.flatnonzero(~linked[s])):
            if (total := float(strength[s, hours].sum())) > least[s]:
                own = prices.worth[s, :, hours[0] * per_hour : (hours[-1] + 1) * per_hour]
                found.append(
                    (total / least[s], Episode(scenario, int(hours[0]), cuts[s, hours], own.copy()))
                )
    return found
