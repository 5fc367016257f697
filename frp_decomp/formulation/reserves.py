"""Reserves in one scenario. A direction is 0 for up and 1 for down."""

import math
from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats, Ints
from frp_decomp.formulation.generation import Held
from frp_decomp.grid.arrays import Grid

_FEW = 4  # units. Rounding gains little where a requirement takes more.
_DIVISORS = 3
_LEAST_REST = 0.01  # of the divisor


class ReserveProducts:
    """The operating reserves of one scenario: who holds them, and their requirements.

    It gives a block that has `extra` its `reserve[reserve, unit, period]` and their shortfall, MW.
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
        self.requirements = [
            rows.add(sum(self._of([k], range(grid.fleet.size), t)) + short == float(amount[k, t]))
            for (k, t), short in block.reserve_shortfall.items()
        ]
        for k, g, t in offered:
            if limit[k][g] < grid.fleet.widest_span[g]:
                nested = self._of(np.flatnonzero(reserves.within[k]).tolist(), [g], t)
                rows.add(sum(nested) <= self._response(limit[k][g], g, t, per_hour))
        for (g, t), down in self.held[1].items():
            rows.add(sum(down) - block.extra[g, t] <= 0)

    def add_rounding_rows(self, sizes: Ints) -> None:
        """For an hourly block: a requirement takes a whole number of units, or is short.

        Each unit stands for `sizes` identical ones. Without these rows, the relaxation runs just
        the fraction of a unit that the requirement needs. They are mixed-integer roundings of
        Σ limit · units that run + shortfall ≥ amount, one for each size of limit.
        """
        reserves, rows = self.grid.reserves, self.block.model().rows
        for (k, h), short in self.block.reserve_shortfall.items():
            amount, units = float(reserves.amount[k, h]), np.flatnonzero(reserves.limit[k])
            limits = reserves.limit[k, units] / sizes[units]
            divisors = np.unique(limits[limits * _FEW >= amount])[::-1][:_DIVISORS]
            for divisor in divisors.tolist():
                rest = amount % divisor
                if rest > _LEAST_REST * divisor:
                    shares = rest * (limits // divisor) + np.minimum(limits % divisor, rest)
                    most = zip(units.tolist(), (sizes[units] * shares).tolist(), strict=True)
                    held = pyo.quicksum(self._holding(mw, k, g, h) for g, mw in most)
                    rows.add(held + short >= rest * math.ceil(amount / divisor))

    def _holding(self, mw: float, k: int, g: int, h: int) -> Any:
        """`mw` if the unit runs in the hour, unless a start or a stop leaves it no room at all."""
        model, fleet = self.block.model(), self.grid.fleet
        able = model.is_on[g, h]
        if fleet.start_room[g, h] <= 0:
            able = able - model.switch_on[g, h]
        if fleet.stop_room[g, h] <= 0 and h + 1 < fleet.hours and fleet.units[g].min_uptime > 1:
            able = able - model.switch_off[g, h + 1]
        return mw * able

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

    def _response(self, limit: float, g: int, t: int, per_hour: int) -> Any:
        """The most of a reserve and the faster ones: the ramp in its response time, while on.

        The ceilings imply the rest at any whole commitment, but not at a fractional one.
        """
        model, fleet, (h, k) = self.block.model(), self.grid.fleet, divmod(t, per_hour)
        start = max(limit - float(fleet.start_room[g, h]), 0) * (k == 0)
        stop = max(limit - float(fleet.stop_room[g, h]), 0) * (
            k + 1 == per_hour and h + 1 < fleet.hours
        )
        most = limit * model.is_on[g, h] - start * model.switch_on[g, h]
        if stop and fleet.units[g].min_uptime > 1:  # or it could lose both
            most -= stop * model.switch_off[g, h + 1]
        return most

    def _of(self, reserves: list[int], units: range | list[int], t: int) -> list[Any]:
        held = self.block.reserve
        return [held[k, g, t] for k in reserves for g in units if (k, g, t) in held]
