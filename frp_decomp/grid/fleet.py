"""The thermal units as arrays, and what a commitment implies for them."""

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import System


class Fleet:
    """The thermal units' offers and technical limits, as arrays.

    Output above the minimum is called `extra`. Ramp limits apply to it.
    """

    def __init__(self, system: System) -> None:
        self.units = units = system.units
        self.hours = system.hours
        self.size = len(units)
        position = {bus: index for index, bus in enumerate(system.buses)}
        segments = max(1, *(len(curve.power) - 1 for unit in units for curve in unit.curves))
        # [unit, hour, point]; a short curve repeats its last point.
        power, cost = (
            np.array([[_padded(getattr(c, axis), segments) for c in u.curves] for u in units])
            for axis in ("power", "cost")
        )
        # [unit, hour, segment]
        self.width = np.diff(power)  # MW
        self.slope = np.diff(cost) / np.where(self.width > 0, self.width, 1)  # $/MWh
        self.segment_start = np.cumsum(self.width, axis=2) - self.width  # MW above the minimum
        # [unit, hour]
        self.min_power = power[:, :, 0]  # MW
        self.span = power[:, :, -1] - self.min_power  # MW from the minimum to the maximum
        self.no_load_cost = cost[:, :, 0]  # $/h
        # The most extra output on starting in the hour, and on stopping after it, MW.
        self.start_room, self.stop_room = (
            np.minimum(np.array(limits)[:, None] - self.min_power, self.span)
            for limits in ([u.startup_limit for u in units], [u.shutdown_limit for u in units])
        )
        # [unit]
        self.bus = np.array([position[unit.bus] for unit in units])
        self.initially_on = np.array([unit.initial_status > 0 for unit in units])
        self.shutdown_cost = np.array([unit.shutdown_cost for unit in units])  # $
        self.initial_extra = np.array([unit.initial_extra for unit in units])  # MW
        # MW. A unit that begins above today's maximum has further to move.
        self.widest_span = np.maximum(self.span.max(axis=1), self.initial_extra)
        self._allowances: dict[int, Floats] = {}

    def first_fall_allowance(self, per_hour: int) -> Floats:
        """How much more than its ramp limit a unit may fall in the first interval, [unit], MW."""
        if per_hour not in self._allowances:
            allowances = [unit.first_fall_allowance(per_hour) for unit in self.units]
            self._allowances[per_hour] = np.array(allowances)
        return self._allowances[per_hour]

    @property
    def room_before_stop(self) -> Floats:
        """The most extra output before an hour in which the unit switches off, [unit, hour], MW.

        Above today's maximum, `status_bounds` alone says whether a unit may stop at once.
        """
        initial = self.initial_extra
        first = np.where(initial > self.span[:, 0], initial, self.stop_room[:, 0])
        return np.column_stack([first, self.stop_room[:, :-1]])

    def status_bounds(self) -> tuple[Bools, Bools]:
        """(must be on, may be on), each [unit, hour], from the initial state and fixed statuses."""
        hour = np.arange(self.hours)
        must = np.array([[s is True for s in unit.fixed_status] for unit in self.units])
        may = np.array([[s is not False for s in unit.fixed_status] for unit in self.units])
        for g, unit in enumerate(self.units):
            if unit.initial_status > 0:
                must[g] |= hour < unit.min_uptime - unit.initial_status
                must[g] |= hour < unit.hours_to_reach_shutdown_limit()
            else:
                may[g] &= hour >= unit.min_downtime + unit.initial_status
        return must, may

    def ramp_steps(self, per_hour: int) -> tuple[Floats, Floats]:
        """The most that a running unit moves (up, down) in one interval, MW, always finite."""
        return (
            np.minimum([unit.ramp_up / per_hour for unit in self.units], self.widest_span),
            np.minimum([unit.ramp_down / per_hour for unit in self.units], self.widest_span),
        )

    def switching_ceilings(self, per_hour: int, lag: int = 0) -> tuple[Floats, Floats]:
        """Most extra output in (the hour of a start, the hour before a stop), [unit, interval].

        With a `lag`, the start was that many hours earlier, and the stop is that many later.
        """
        up, down = (limit[:, None, None] for limit in self.ramp_steps(per_hour))
        step, span = lag * per_hour + np.arange(per_hour), self.span[:, :, None]
        start_room, stop_room = np.roll(self.start_room, lag, 1), np.roll(self.stop_room, -lag, 1)
        starting = np.minimum(start_room[:, :, None] + up * step, span)
        stopping = np.minimum(stop_room[:, :, None] + down * step[::-1], span)
        return starting.reshape(self.size, -1), stopping.reshape(self.size, -1)

    def minimum(self, is_on: Bools, per_hour: int) -> Floats:
        """Output at the minimum, [unit, interval], MW."""
        return np.repeat(self.min_power * is_on, per_hour, axis=1)

    def switches(self, is_on: Bools) -> tuple[Bools, Bools]:
        """(switch on, switch off), each [unit, hour]. A unit is off in the hour it switches off."""
        before = np.column_stack([self.initially_on, is_on[:, :-1]])
        return is_on & ~before, before & ~is_on

    def ceiling(self, is_on: Bools, per_hour: int) -> Floats:
        """Most extra output, [unit, interval], given the starts and stops that touch each hour."""
        switch_on, switch_off = self.switches(is_on)
        starting, stopping = self.switching_ceilings(per_hour)
        hour = np.arange(self.hours * per_hour) // per_hour
        ceiling = np.where(switch_on[:, hour], starting, (self.span * is_on)[:, hour])
        return np.where(next_hour(switch_off)[:, hour], np.minimum(ceiling, stopping), ceiling)

    def segment_room(self, ceiling: Floats, hour: Ints | None = None) -> Floats:
        """Each segment's width under a ceiling: [unit, interval] to [unit, interval, segment].

        `hour` is each interval's, unless they make up the whole day.
        """
        hour = hour_of(ceiling.shape[-1], self.hours) if hour is None else hour
        return np.clip(ceiling[..., None] - self.segment_start[:, hour], 0, self.width[:, hour])

    def commitment_cost(self, is_on: Bools) -> Floats:
        """Start-up, shutdown and no-load cost of each unit, $."""
        cost = (self.no_load_cost * is_on).sum(axis=1)
        cost += self.shutdown_cost * self.switches(is_on)[1].sum(axis=1)
        for g, unit in enumerate(self.units):
            hours_off = max(0, -unit.initial_status)
            for on in is_on[g]:
                if on and hours_off:
                    cost[g] += unit.startup_cost(hours_off)
                hours_off = 0 if on else hours_off + 1
        return cost

    def extra_cost(self, extra: Floats) -> Floats:
        """Cost rate of output above the minimum, $/h; both are [..., unit, interval]."""
        slope = self.slope[:, hour_of(extra.shape[-1], self.hours)]
        return (self.segment_room(extra) * slope).sum(axis=-1)


def _padded(points: tuple[float, ...], segments: int) -> tuple[float, ...]:
    return points + points[-1:] * (segments + 1 - len(points))


def hour_of(intervals: int, hours: int) -> Ints:
    """The hour of each of a day's intervals."""
    return np.arange(intervals) // (intervals // hours)


def next_hour(values: np.ndarray) -> np.ndarray:
    """Each hour's successor on the last axis; zero after the last hour."""
    following = np.zeros_like(values)
    following[..., :-1] = values[..., 1:]
    return following
