"""The awards that each unit can hold, (50)-(53). They are free in sign."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.dispatch_block import DispatchBlock


class AwardLimits:
    """The largest award of each unit in an hourly `scenario`: thermal ones, then storage.

    `largest[direction][unit, hour]` is an expression, MW. The smallest award is minus the other
    direction's largest.

    The paper lets a unit that stops hold an up award of 0, so nobody has to replace its output.
    With `is_firm`, output, up reserves and up award add up to no more than the unit can deliver
    throughout the next hour.
    """

    def __init__(self, scenario: DispatchBlock, *, is_firm: bool = False) -> None:
        self._is_firm = is_firm
        block, grid, self._scenario = scenario.balance.block, scenario.balance.grid, scenario
        self.block, self.grid, rows = block, grid, block.model().rows
        self.bus = np.append(grid.fleet.bus, grid.stores.bus).astype(int)  # [unit]
        self._cells = [(g, h) for g in range(len(self.bus)) for h in range(grid.hours)]
        self._ups, self._downs = (step.tolist() for step in grid.fleet.ramp_steps(1))
        block.award = pyo.Var(pyo.Any, dense=False)
        block.given_up = pyo.Var(pyo.Any, dense=False, bounds=(0, None))
        # Or a unit that ramps down could hold more than its ramp, against a negative award.
        for held, steps in zip(scenario.reserves.held, (self._ups, self._downs), strict=True):
            for (g, h), reserves in held.items():
                if steps[g] < grid.fleet.widest_span[g]:
                    rows.add(sum(reserves) <= steps[g] * block.model().is_on[g, h])
        self.largest: list[dict[tuple[int, int], Any]] = [{}, {}]
        for g, h in self._cells:
            for direction, limits in enumerate(self._largest_awards(g, h, lambda v: v)):
                if len(limits) == 1:
                    self.largest[direction][g, h] = limits[0]
                    continue
                self.largest[direction][g, h] = award = block.award[direction, g, h]
                for limit in limits:
                    rows.add(award <= limit)

    def total(self, direction: int, units: list[int], h: int) -> Any:
        """The sum of the largest awards of those `units`."""
        return pyo.quicksum(self.largest[direction][g, h] for g in units)

    def least_total(self, direction: int, units: list[int], h: int) -> Any:
        """The sum of the smallest awards of those `units`."""
        return -self.total(1 - direction, units, h) - sum(self._given_up(g, h) for g in units)

    def _given_up(self, g: int, h: int) -> Any:
        """The reserves that a unit cannot keep, as its range shrinks in the next hour, MW.

        Both largest awards are less by them, so without this its limits could cross.
        """
        block, held, shrinks = self.block, self._held(g, h), self._shrinks(g, h, lambda v: v)
        if not held or isinstance(shrinks, int):
            return sum(held) if held and shrinks else 0
        if (g, h) not in block.given_up:
            block.model().rows.add(block.given_up[g, h] <= sum(held))
            most = float(self.grid.fleet.span[g, h])
            block.model().rows.add(block.given_up[g, h] <= most * shrinks)
        return block.given_up[g, h]

    def _held(self, g: int, h: int) -> list[Any]:
        return [
            reserve for side in self._scenario.reserves.held for reserve in side.get((g, h), ())
        ]

    def _shrinks(self, g: int, h: int, read: Callable[[Any], Any]) -> Any:
        """At least 1 before a derate or, with firm awards, a stop that narrows the range."""
        fleet, switch_off = self.grid.fleet, self.block.model().switch_off
        if g >= fleet.size or h + 1 == fleet.hours:
            return 0
        if (is_derated := fleet.span[g, h + 1] < fleet.span[g, h]) or not self._is_firm:
            return int(is_derated)
        is_narrowed = h + 2 < fleet.hours and fleet.stop_room[g, h + 1] < fleet.span[g, h + 1]
        return read(switch_off[g, h + 1]) + (read(switch_off[g, h + 2]) if is_narrowed else 0)

    def given_up(self) -> Floats:
        """Of the solved model: [unit, hour], MW of reserves that `least_total` gives up."""
        span, lost = self.grid.fleet.span, np.zeros((len(self.bus), self.grid.hours))
        for g, h in np.ndindex(span.shape):
            held = sum(map(_value, self._held(g, h)))
            lost[g, h] = min(held, span[g, h] * self._shrinks(g, h, _value))
        return lost

    def ranges(self) -> tuple[Floats, Floats]:
        """Of the solved model: the (smallest, largest) awards, [direction, unit, hour] in MW."""
        limits = [self._largest_awards(g, h, _value) for g, h in self._cells]
        largest = np.array([[min(up), min(down)] for up, down in limits]).T.reshape(
            2, -1, self.grid.hours
        )
        return np.minimum(-largest[::-1], largest), largest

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
        if self._is_firm:
            reach = next_span * stays_on - low * stops + start * starts - extra - up
            ups = [reach - lost for lost in self._lost_to_a_stop(g, h + 1, read)]
        # The ranges imply the ramp limits of a unit that can cross them in an hour.
        if self._ups[g] < fleet.widest_span[g] or stop_room > 0:
            ups.append(ramp)
            if (g, h) in self._scenario.reserves.held[0]:
                ups.append(ramp + self._ups[g] * stops - up)  # a unit that stops sells no ramp up
        downs = [extra + low * stops - next_low * starts - down]
        if self._downs[g] < fleet.widest_span[g]:
            fall = self._downs[g] * stays_on + (low + stop_room) * stops
            downs.append(fall - next_low * starts - down)
        if self._is_firm and next_low != low:  # the paper's awards count from the minimum
            shift = (next_low - low) * stays_on
            return [limit + shift for limit in ups], [limit - shift for limit in downs]
        return ups, downs

    def _lost_to_a_stop(self, g: int, h: int, read: Callable[[Any], Any]) -> list[Any]:
        """Lower bounds on the MW of its range that a unit loses if `h` is its last hour on."""
        model, fleet = self.block.model(), self.grid.fleet
        if h + 1 >= fleet.hours or not (loss := float(fleet.span[g, h] - fleet.stop_room[g, h])):
            return [0]
        stops, starts = read(model.switch_off[g, h + 1]), read(model.switch_on[g, h])
        # A unit that runs for one hour loses only the larger of what its start and its stop take.
        both = min(loss, float(fleet.span[g, h] - fleet.start_room[g, h]))
        if fleet.units[g].min_uptime > 1 or not both:
            return [loss * stops]
        return [(loss - both) * stops, loss * stops - both * starts]


def _value(variable: Any) -> float:
    return float(variable.value or 0.0)


def spread(total: Floats, start: Floats, end: Floats) -> Floats:
    """Awards [direction, unit, hour] that add up to `total` [direction, hour], if they can.

    Each goes the same share of its way from `start` to `end`.
    """
    room = end - start
    whole = room.sum(axis=1)
    share = (total - start.sum(axis=1)) / np.where(np.abs(whole) > 1e-9, whole, 1e-9)
    return start + np.clip(share, 0, 1)[:, None] * room
