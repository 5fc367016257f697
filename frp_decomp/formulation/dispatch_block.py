"""One scenario's dispatch, assembled from the blocks of every kind of resource."""

from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.balance import Balance
from frp_decomp.formulation.budgets import add_budgets
from frp_decomp.formulation.generation import add_ceilings, add_output, add_ramps
from frp_decomp.formulation.reserves import ReserveProducts
from frp_decomp.formulation.storage import StorageLevels
from frp_decomp.grid.arrays import Grid


@dataclass(frozen=True)
class DispatchBlock:
    """The Pyomo expressions and blocks of one dispatch: a scenario's, or the market's."""

    fuel: list[Any]  # [interval], $/h for output above the minimum
    balance: Balance
    reserves: ReserveProducts
    storage: StorageLevels

    def cost(self, t: int) -> Any:
        """A period's cost rate above the commitment's own, $/h."""
        return self.fuel[t] + self.balance.cost(t) + self.reserves.cost(t) + self.storage.cost(t)


def add_dispatch(block: pyo.Block, grid: Grid, conditions: Floats) -> DispatchBlock:
    """Give the block the dispatch of one day's `conditions` [row, interval], MW."""
    per_hour = conditions.shape[1] // grid.hours
    fuel = add_output(block, grid.fleet, per_hour)
    reserves = ReserveProducts(block, grid, per_hour)
    add_ceilings(block, grid.fleet, per_hour, reserves.held[0])
    add_ramps(block, grid.fleet, per_hour, reserves.held)
    balance = Balance(block, grid, conditions)
    add_budgets(block, grid, per_hour)
    return DispatchBlock(fuel, balance, reserves, StorageLevels(block, grid, per_hour))
