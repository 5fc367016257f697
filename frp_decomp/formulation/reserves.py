"""Reserves in one scenario. A direction is 0 for up and 1 for down."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.generation import Held, add_ceilings
from frp_decomp.formulation.matrix import Matrix
from frp_decomp.grid.arrays import Grid


class ReserveProducts:
    """Gives a block that has `extra` its `reserve[reserve, unit, period]` and their shortfall.

    `held[direction]` lists each unit's reserves by period, for the rows that share its ramp.
    """

    def __init__(self, block: pyo.Block, grid: Grid, per_hour: int) -> None:
        reserves, rows = grid.reserves, block.model().rows
        self.block, self.grid = block, grid
        amount = grid.by_interval(reserves.amount, grid.hours * per_hour)
        self._shape = (reserves.size, grid.fleet.size, amount.shape[1])
        offered = np.argwhere((reserves.limit[:, :, None] > 0) & (amount[:, None] > 0)).tolist()
        limit = reserves.limit.tolist()
        block.reserve = pyo.Var([*map(tuple, offered)], bounds=lambda _, k, g, t: (0, limit[k][g]))
        block.reserve_shortfall = pyo.Var(*map(range, amount.shape), bounds=(0, None))
        self.held: tuple[Held, Held] = ({}, {})
        for (k, g, t), reserve in block.reserve.items():
            self.held[reserves.direction[k]].setdefault((g, t), []).append(reserve)
        # Σ held + shortfall = amount.
        self._requirements = [
            rows.add(sum(self._of([k], range(grid.fleet.size), t)) + short == float(amount[k, t]))
            for (k, t), short in block.reserve_shortfall.items()
        ]
        # A reserve and the faster ones ≤ the ramp in its response time.
        for k, g, t in offered:
            nested = self._of(np.flatnonzero(reserves.within[k]).tolist(), [g], t)
            if len(nested) > 1 and limit[k][g] < grid.fleet.widest_span[g]:
                rows.add(sum(nested) <= limit[k][g])
        if self.held[0]:
            add_ceilings(block, grid.fleet, per_hour, self.held[0])
        for (g, t), down in self.held[1].items():
            rows.add(sum(down) - block.extra[g, t] <= 0)

    def cost(self, t: int) -> Any:
        """The shortfalls' cost rate, $/h."""
        penalties = enumerate(self.grid.reserves.penalty.tolist())
        return sum(penalty * self.block.reserve_shortfall[k, t] for k, penalty in penalties)

    def awards(self) -> Floats:
        """Of the solved model: [reserve, unit, period], MW."""
        awards = np.zeros(self._shape)
        for index, reserve in self.block.reserve.items():
            awards[index] = max(reserve.value or 0.0, 0.0)
        return awards

    def prices(self, matrix: Matrix) -> Floats:
        """After a relaxation: [reserve, period], $/MWh; 0 where none is required."""
        prices = np.maximum(matrix.duals(self._requirements), 0).reshape(-1, self._shape[2])
        return prices * (self.grid.by_interval(self.grid.reserves.amount, self._shape[2]) > 0)

    def _of(self, reserves: list[int], units: range | list[int], t: int) -> list[Any]:
        held = self.block.reserve
        return [held[k, g, t] for k in reserves for g in units if (k, g, t) in held]
