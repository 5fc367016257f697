"""The ways in which a quick unit may go through a real-time window.

A *course* stands for a legal schedule for the rest of the day, which holds the unit's day-ahead
hours. Of those that look the same from within the window, it is the cheapest. The next window can
always go on with that schedule, so no start leaves it without a dispatch.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.case.records import ThermalUnit
from frp_decomp.errors import InputError
from frp_decomp.grid.fleet import Fleet

_RELUCTANCE = (
    1e-3  # $ for each added hour, so that a unit that costs nothing is not run for nothing
)


def is_quick(unit: ThermalUnit) -> bool:
    """Whether real time may start the `unit`."""
    if unit.quick_start is None:
        return max(unit.min_uptime, unit.min_downtime) <= 1
    return unit.quick_start


class Course(NamedTuple):
    """One unit's way through a window."""

    unit: int
    is_on: tuple[bool, ...]  # in the hour before the window, in its hours, and in the hour after
    cost: float  # $ of its starts, stops and minimum output until the day ends
    ceiling: list[float]  # [interval], most extra output from which it can keep to the course, MW
    headroom: list[float]  # [interval], most extra output and up reserves, MW
    most_before: float  # MW of extra output just before the window


class QuickFleet:
    """The quick units of a `fleet`, and their courses under the day-ahead commitment `is_on`."""

    def __init__(self, fleet: Fleet, is_on: Bools, per_hour: int) -> None:
        may_run, ceilings = fleet.status_bounds()[1], fleet.switching_ceilings(per_hour)
        quick = np.array([is_quick(unit) for unit in fleet.units])
        self.units = np.flatnonzero(quick & (may_run & ~is_on).any(axis=1))
        down = fleet.ramp_steps(per_hour)[1]
        self._units = [
            _QuickUnit(fleet, g, is_on[g], may_run[g], [own[g] for own in ceilings], down[g])
            for g in self.units.tolist()
        ]
        self.initial_status = tuple(unit.initial_status for unit in self._units)

    def courses(self, hours: range, status: tuple[int, ...]) -> list[Course]:
        """Through a window's `hours`, by unit. `status` is as `after` gives it."""
        pairs = zip(self._units, status, strict=True)
        return [course for unit, own in pairs for course in unit.courses(hours, own)]

    def after(self, status: tuple[int, ...], is_on: Bools) -> tuple[int, ...]:
        """Each quick unit's hours on or off, once an hour has passed with `is_on` [unit]."""
        return tuple(map(_QuickUnit.after, self._units, status, is_on[self.units].tolist()))


class _QuickUnit:
    """A `status` is its hours on if positive, or off, counted only as far as they matter."""

    def __init__(
        self, fleet: Fleet, g: int, must: Bools, may: Bools, ceilings: list[Floats], down: float
    ) -> None:
        self._fleet, self._g, self._unit = fleet, g, fleet.units[g]
        self._must, self._may, self._down = must.tolist(), may.tolist(), float(down)
        self._per_hour = per_hour = len(ceilings[0]) // fleet.hours
        self._starting, self._stopping = (own.tolist() for own in ceilings)
        self._span = fleet.span[g].repeat(per_hour).tolist()
        self._no_load_cost = fleet.no_load_cost[g].tolist()
        self._longest_on = max(self._unit.min_uptime, 1)
        self._longest_off = max(self._unit.min_downtime, *self._unit.startup_delays, 1)
        status = self._unit.initial_status
        self.initial_status = max(-self._longest_off, min(status, self._longest_on))
        self._known: dict[tuple[range, int], list[Course]] = {}
        self._to_go = self._costs_to_go()
        if self._to_go[0][self.initial_status] == math.inf:
            raise InputError(
                f"day_ahead: the commitment of {self._unit.name!r} breaks its minimum times or "
                "fixed statuses, so real time cannot add to it"
            )

    def after(self, status: int, on: bool) -> int:
        if on:
            return min(max(status, 0) + 1, self._longest_on)
        return max(min(status, 0) - 1, -self._longest_off)

    def courses(self, hours: range, status: int) -> list[Course]:
        """Without those that another one beats, with the same hours in the window."""
        if (hours, status) not in self._known:
            found = self._known[hours, status] = []
            for course in sorted(self._all_courses(hours, status), key=lambda own: own.cost):
                if course.cost < math.inf and not any(_covers(own, course) for own in found):
                    found.append(course)
        return self._known[hours, status]

    def _cost(self, hour: int, status: int, on: bool) -> float:
        """$ of being `on` or not in that hour, after that `status`; infinite if it may not."""
        unit, first = self._unit, hour * self._per_hour
        if not on:
            if self._must[hour] or 0 < status < unit.min_uptime:
                return math.inf
            if status < 0:
                return 0.0
            return math.inf if hour and self._stopping[first - 1] < -1e-9 else unit.shutdown_cost
        cost = self._no_load_cost[hour] + _RELUCTANCE * (not self._must[hour])
        if not self._may[hour] or 0 < -status < unit.min_downtime:
            return math.inf
        if status > 0:
            return float(cost)
        return math.inf if self._starting[first] < -1e-9 else cost + unit.startup_cost(-status)

    def _costs_to_go(self) -> list[dict[int, float]]:
        """The least cost from each hour on, by each status that the unit could begin it in."""
        to_go = [{self.initial_status: 0.0}]
        for _ in self._must:
            to_go.append({self.after(own, on): 0.0 for own in to_go[-1] for on in (False, True)})
        for hour in reversed(range(len(self._must))):
            for status in to_go[hour]:
                to_go[hour][status] = min(
                    self._cost(hour, status, on) + to_go[hour + 1][self.after(status, on)]
                    for on in (False, True)
                )
        return to_go

    def _all_courses(self, hours: range, before: int) -> Iterator[Course]:
        for pattern in itertools.product((False, True), repeat=len(hours)):
            cost, status, is_on = 0.0, before, (before > 0, *pattern)
            for hour, on in zip(hours, pattern, strict=True):
                cost, status = cost + self._cost(hour, status, on), self.after(status, on)
            if cost == math.inf:
                continue
            if not pattern[-1]:
                cost += self._to_go[hours.stop][status]
                yield self._course(hours, is_on, cost, hours.start + sum(pattern), stops=True)
                continue
            # A later stop lifts the ceiling in the window, until the unit can fall all the way.
            for end in itertools.count(hours.stop):
                fall = (end - hours.stop) * self._per_hour * self._down
                is_free = end > hours.stop and fall >= self._fleet.widest_span[self._g]
                if is_free or end == len(self._must):
                    cost += self._to_go[end][status]
                    yield self._course(hours, is_on, cost, end, stops=False)
                    break
                if (stop := self._cost(end, status, on=False)) < math.inf:
                    rest = stop + self._to_go[end + 1][-1]
                    yield self._course(hours, is_on, cost + rest, end, stops=True)
                cost, status = cost + self._cost(end, status, on=True), self.after(status, on=True)

    def _course(
        self, hours: range, is_on: tuple[bool, ...], cost: float, end: int, *, stops: bool
    ) -> Course:
        """The unit runs from its first hour on in the window until the hour `end`."""
        per_hour, size = self._per_hour, len(hours) * self._per_hour
        begin = hours.start + is_on[1:].index(True) if any(is_on[1:]) else end
        first, last = begin * per_hour, end * per_hour
        run = self._span[first:last]
        if run and not is_on[begin - hours.start]:
            run[:per_hour] = self._starting[first : first + per_hour]
        if run and stops:
            run[-per_hour:] = map(min, run[-per_hour:], self._stopping[last - per_hour : last])
        reach = [*itertools.accumulate(run[::-1], lambda later, own: min(own, later + self._down))]
        idle, most_before = [0.0] * size, math.inf
        ceiling, headroom = (
            (idle[: first - hours.start * per_hour] + own + idle)[:size]
            for own in (reach[::-1], run)
        )
        if is_on[0] and is_on[1]:
            allowance = 0 if hours.start else self._fleet.first_fall_allowance(per_hour)[self._g]
            most_before = ceiling[0] + self._down + allowance
        elif is_on[0] and hours.start:  # the day-ahead market has checked a stop in the first hour
            most_before = self._stopping[hours.start * per_hour - 1]
        return Course(self._g, (*is_on, end > hours.stop), cost, ceiling, headroom, most_before)


def _covers(one: Course, other: Course) -> bool:
    """Whether `one` allows every dispatch that the `other` does."""
    limits = zip(one.ceiling + one.headroom, other.ceiling + other.headroom, strict=True)
    return one.is_on[:-1] == other.is_on[:-1] and all(own >= its for own, its in limits)
