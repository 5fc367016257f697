"""Zonal FRP: each zone holds what its net load may need beyond what its ties can carry."""

from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.formulation.balance import Balance
from frp_decomp.formulation.frp.awards import AwardLimits, spread
from frp_decomp.formulation.frp.shortfall import Shortfall
from frp_decomp.formulation.frp.terms import SIGN, ZoneNeeds, following_hours
from frp_decomp.grid.zones import membership, tie_capacity


class ZoneRequirements:
    """A row for each direction, zone and hour: awards + shortfall ≥ need − room on the ties.

    Upwards that room is the ties' capacity plus the zone's scheduled export, so the rows hold net
    injections and bear on the LMP. A zone with an unlimited tie has no row.
    """

    def __init__(self, balance: Balance, limits: AwardLimits, needs: ZoneNeeds) -> None:
        grid, self._balance, self._bus = balance.grid, balance, limits.bus
        self.members = membership(grid.system)  # [zone, bus]
        capacity = tie_capacity(grid.system)[..., following_hours(grid.hours)]
        self._beyond_ties = needs.need - capacity  # [direction, zone, hour], MW
        self.shortfall = Shortfall(balance.block, "zone_shortfall", needs.curve)
        self.rows: dict[tuple[int, int, int], Any] = {}
        load, dc_lines = self.members @ balance.net_load, grid.injectors.dc_lines
        over_dc = self.members @ grid.injectors.pattern[:, dc_lines]  # [zone, DC line]
        for direction, zone, h in np.argwhere(np.isfinite(capacity)).tolist():
            sign, key = float(SIGN[direction]), (direction, zone, h)
            supply = balance.weighted_injection(self.members[zone], h)
            for j, weight in zip(dc_lines.tolist(), over_dc[zone].tolist(), strict=True):
                supply -= weight * balance.block.injection[j, h] if weight else 0
            held = limits.total(
                direction, np.flatnonzero(self.members[zone, self._bus]).tolist(), h
            )
            least = float(self._beyond_ties[key] + sign * load[zone, h])
            row = held + self.shortfall.total(key) + sign * supply >= least
            self.rows[key] = balance.block.model().rows.add(row)

    def load_rows(self, h: int) -> tuple[list[Any], Floats]:
        """(The hour's rows, how far each one's bounds move with a MW of load [row, bus])."""
        keys = [key for key in self.rows if key[2] == h]
        factors = [SIGN[direction] * self.members[zone] for direction, zone, _ in keys]
        return [self.rows[key] for key in keys], np.reshape(
            factors, (len(keys), -1) if keys else (0, self.members.shape[1])
        )

    def award_rows(self, direction: int, h: int) -> tuple[list[Any], Floats]:
        """(The rows that count such awards, what a MW of them counts in each [row, bus])."""
        zones = [zone for zone in range(len(self.members)) if (direction, zone, h) in self.rows]
        return [self.rows[direction, zone, h] for zone in zones], self.members[zones]

    def required(self) -> Floats:
        """Of the solved model: [direction, zone, hour], MW; −inf where there is no row."""
        balance, injectors = self._balance, self._balance.grid.injectors
        injection = balance.injection()
        injection[injectors.dc_lines] = 0
        supply = balance.grid.by_bus(balance.output()) + injectors.pattern @ injection
        export = self.members @ (supply + balance.slack() - balance.net_load)
        return self._beyond_ties - SIGN[:, None, None] * export

    def met(self, awards: Floats, largest: Floats) -> Floats:
        """The `awards` [direction, unit, hour], raised towards `largest` as the zones require."""
        raised, required = awards.copy(), self.required()
        for zone, own in enumerate(self.members[:, self._bus] > 0):
            due = np.maximum(required[:, zone], awards[:, own].sum(axis=1))
            raised[:, own] = spread(due, awards[:, own], largest[:, own])
        return raised
