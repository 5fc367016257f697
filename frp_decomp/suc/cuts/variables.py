"""The variables that cuts are written in, numbered without regard to any one LP."""

from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.grid.fleet import Fleet

IS_ON, SWITCH_ON, SWITCH_OFF = range(3)


class Cut(NamedTuple):
    """An optimality cut: entries · point[variables] ≥ constant, in $.

    A variable may stand more than once.
    """

    constant: float
    variables: Ints
    entries: Floats


class Variables:
    """The numbering of the master's variables: the single units' statuses, then costs in $.

    A *point* is a vector of their values.
    """

    def __init__(self, fleet: Fleet, seats: int = 0) -> None:
        self._fleet, hours = fleet, fleet.hours
        # [kind, unit, hour]. The hour after the last is always 0.
        self.status = np.arange(3 * fleet.size * (hours + 1)).reshape(3, fleet.size, -1)
        self.day_cost = self.status.size  # of the dispatch
        self.hour_cost = self.day_cost + 1 + np.arange(hours)
        self.span_cost = self.hour_cost + hours
        # [seat, hour or span]: the costs under each weighting that a cautious master follows
        self.seat_cost = self.span_cost + hours * np.arange(1, seats + 1)[:, None]
        self.size = self.day_cost + 1 + (2 + seats) * hours  # one more follows for each hard hour
        on, start, stop = self.status
        self.terms = np.vstack([on[:, :-1], start[:, :-1], stop[:, 1:]]).T  # as `cuts.cut_terms`

    def point(self, is_on: Bools) -> Floats:
        """The commitment, with costs of 0."""
        point = np.zeros(self.size)
        point[self.status[:, :, :-1]] = is_on, *self._fleet.switches(is_on)
        return point
