"""Daily energy budgets in one scenario."""

import numpy as np
import pyomo.core as pyo

from frp_decomp.grid.arrays import Grid


def add_budgets(block: pyo.Block, grid: Grid, per_hour: int) -> None:
    """Give a block that has `injection` a row for each plant and day."""
    budgets = grid.budgets
    day_of = budgets.day_of(grid.hours * per_hour)
    for j, by_day in zip(budgets.injector.tolist(), budgets.energy.tolist(), strict=True):
        for day, energy in enumerate(by_day):
            output = (block.injection[j, t] for t in np.flatnonzero(day_of == day).tolist())
            block.model().rows.add(pyo.quicksum(output) <= per_hour * energy)
