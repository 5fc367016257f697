"""Flexible ramping awards in the day-ahead market, (50)-(55). Direction 0 is up, 1 is down."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.commitment import values_of
from frp_decomp.formulation.dispatch_block import DispatchBlock


class RampingProducts:
    """The flexible ramping products of a day-ahead market: awards against a requirement.

    It gives the hourly block `award[direction, unit, hour]`, free in sign, and `shortfall`, in MW.
    The units are the thermal ones, then storage.
    """

    def __init__(self, scenario: DispatchBlock, required: Floats) -> None:
        block, grid, self._scenario = scenario.balance.block, scenario.balance.grid, scenario
        self.block, self.grid, self.required = block, grid, required  # [direction, hour], MW
        rows, hours = block.model().rows, range(grid.hours)
        units = range(grid.fleet.size + grid.stores.size)
        self._cells = [(g, h) for g in units for h in hours]
        self._ups, self._downs = (step.tolist() for step in grid.fleet.ramp_steps(1))
        block.award = pyo.Var(pyo.Any, dense=False)
        block.shortfall = pyo.Var(range(2), hours, bounds=(0, None))
        # Or a unit that ramps down could hold more than its ramp, against a negative award.
        for held, steps in zip(scenario.reserves.held, (self._ups, self._downs), strict=True):
            for (g, h), reserves in held.items():
                if steps[g] < grid.fleet.widest_span[g]:
                    rows.add(sum(reserves) <= steps[g] * block.model().is_on[g, h])
        awards: dict[tuple[int, int], list[Any]] = {key: [] for key in block.shortfall}
        for g, h in self._cells:
            for direction, limits in enumerate(self._largest_awards(g, h, lambda v: v)):
                if len(limits) == 1:  # more award never costs more, so it can stand at its limit
                    awards[direction, h] += limits
                    continue
                awards[direction, h].append(award := block.award[direction, g, h])
                for limit in limits:
                    rows.add(award <= limit)
        # (54)-(55): Σ awards + shortfall ≥ required.
        self.rows = [
            rows.add(pyo.quicksum(awards[key]) + short >= float(required[key]))
            for key, short in block.shortfall.items()
        ]

    def penalty(self) -> Any:
        """The cost of all shortfalls, $."""
        penalty = self.grid.frp_penalty.tolist()
        return pyo.quicksum(penalty[h] * short for (_, h), short in self.block.shortfall.items())

    def shortfall(self) -> Floats:
        """Of the solved model: [direction, hour], MW."""
        return np.maximum(values_of(self.block.shortfall, 2), 0)

    def awards(self) -> Floats:
        """Of the solved model: [direction, unit, hour], MW.

        Where ramp is plentiful its price is 0 and the solver's awards are arbitrary. So each unit
        gets the award nearest 0, and what is still required in proportion to its room. Where the
        price is positive that is all its room, as in the solver's solution.
        """
        limits = [self._largest_awards(g, h, lambda v: v.value or 0.0) for g, h in self._cells]
        largest = np.array([[min(up), min(down)] for up, down in limits]).T.reshape(
            2, -1, self.grid.hours
        )
        smallest = -largest[::-1]
        base = np.minimum(np.maximum(smallest, 0), largest)
        room = largest - base
        share = (self.required - base.sum(axis=1)) / np.maximum(room.sum(axis=1), 1e-9)
        return base + np.clip(share, 0, 1)[:, None] * room

    def _largest_awards(
        self, g: int, h: int, read: Callable[[Any], Any]
    ) -> tuple[list[Any], list[Any]]:
        """Upper limits on (r↑, r↓). `read` gives a variable itself, or its value.

        These equal the ramp limits (50)-(51) and the ranges (52)-(53) at any whole commitment,
        and are tighter at a fractional one. The lower limit of each award is minus the other's
        upper limit; it never binds, so it has no row. Reserves come off the limits.
        """
        model, fleet = self.block.model(), self.grid.fleet
        if g >= fleet.size:
            return self._scenario.storage.largest_awards(g - fleet.size, h, read)
        following = min(h + 1, fleet.hours - 1)
        low, next_low = float(fleet.min_power[g, h]), float(fleet.min_power[g, following])
        start = next_low + float(fleet.start_room[g, following])
        stop_room, next_span = float(fleet.stop_room[g, h]), float(fleet.span[g, following])
        extra, starts, stops = read(self.block.extra[g, h]), 0, 0
        if h + 1 < fleet.hours:
            starts, stops = read(model.switch_on[g, h + 1]), read(model.switch_off[g, h + 1])
        stays_on = read(model.is_on[g, h]) - stops
        up, down = (sum(map(read, held.get((g, h), ()))) for held in self._scenario.reserves.held)
        ramp = self._ups[g] * stays_on + start * starts
        ups = [next_span * stays_on + stop_room * stops + start * starts - extra - up]
        # The ranges imply the ramp limits of a unit that can cross them in an hour.
        if self._ups[g] < fleet.widest_span[g] or stop_room > 0:
            ups.append(ramp)
            if (g, h) in self._scenario.reserves.held[0]:
                ups.append(ramp + self._ups[g] * stops - up)  # a unit that stops sells no ramp up
        downs = [extra + low * stops - next_low * starts - down]
        if self._downs[g] < fleet.widest_span[g]:
            fall = self._downs[g] * stays_on + (low + stop_room) * stops
            downs.append(fall - next_low * starts - down)
        return ups, downs
