"""What the models ask of the network's rows: which are broken, their bounds, and their rent."""

import copy
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.grid.network import FLOW_TOLERANCE, Network
from frp_decomp.grid.overloads import LEAST_OVERLOAD

_REACHED = 1e-3  # MW from a limit, within which it may bear on the cost of a little more load


@dataclass(frozen=True)
class NearlyLoaded:
    """The share of its limit from which a row joins a model before it is broken.

    A row too many slows each solve a little, and one too few costs another solve. So the more the
    next solution may differ from this one, the lower the share.
    """

    in_dispatch: float = 0.97  # the same LP is solved again, with a few more rows
    in_commitment: float = 0.95  # the next solution may run other units
    at_the_mean: float = 0.9  # every scenario starts from the rows of the mean's dispatch


NEARLY_LOADED = NearlyLoaded()


class Sides(NamedTuple):
    """Rows of an LP, each [side]: least ≤ factors · net injection + relief · overload ≤ most.

    The overload is that of the row's element in the interval. It widens the limits both ways, so a
    soft network row takes a side for each limit. A hard one takes one side for both.
    """

    row: Ints  # of the network
    interval: Ints
    least: Floats  # MW
    most: Floats  # MW
    relief: Floats  # 1 at a lower limit, −1 at an upper one, 0 if it is hard


class FlowLimits:
    """The limits of the network's rows in some intervals, whose hours are `hour` [interval].

    A `flow` is [row, interval] in MW, and includes the `offset`.
    """

    def __init__(self, network: Network, hour: Ints) -> None:
        self._network, self._hour = network, hour
        self.offset, self._lower, self._upper = network.in_hours(hour)
        self.penalty = network.penalty[:, hour]  # [element, interval], $/MWh; infinite if hard

    def overload(self, flow: Floats, among: Bools | bool = True) -> Floats:
        """[element, interval], MW: the most by which the rows `among` pass its soft limits."""
        overload = np.zeros(self.penalty.shape)
        if self._network.has_soft_limits:
            excess = np.maximum(flow - self._upper, self._lower - flow)
            row, interval = np.nonzero((excess > LEAST_OVERLOAD) & among)
            soft = self._is_soft(row, interval)
            row, interval = row[soft], interval[soft]
            np.maximum.at(overload, (self._network.rows[row, 0], interval), excess[row, interval])
        return overload

    def widened(self, flow: Floats, watched: Bools) -> Self:
        """The limits, with the overloads that a model with the `watched` rows has paid for."""
        return self.paid_for(self.overload(flow, watched))

    def paid_for(self, overload: Floats) -> Self:
        """The limits, with that `overload` [element, interval]."""
        if not overload.any():
            return self
        element = self._network.rows[:, 0]
        return self.wider_by(overload[element] * (element[:, None] >= 0))

    def wider_by(self, margin: Floats) -> Self:
        """The limits, moved outwards by a `margin` that fits [row, interval], MW."""
        wider = copy.copy(self)
        wider._lower, wider._upper = self._lower - margin, self._upper + margin
        return wider

    def room(self, flow: Floats) -> Floats:
        """[(down, up), row, interval], MW by which the flow may move."""
        return np.maximum([flow - self._lower, self._upper - flow], 0)

    def _is_soft(self, row: Ints, interval: Ints) -> Bools:
        element = self._network.rows[row, 0]
        return (element >= 0) & np.isfinite(self.penalty[element, interval])

    def broken(self, flow: Floats) -> Bools:
        """Where the flow passes a limit."""
        return (flow < self._lower - FLOW_TOLERANCE) | (flow > self._upper + FLOW_TOLERANCE)

    def reached(self, flow: Floats) -> Bools:
        """Where a limit may bear on the cost of a little more load."""
        return (flow < self._lower + _REACHED) | (flow > self._upper - _REACHED)

    def loaded(self, flow: Floats, share: float) -> Bools:
        """Where the flow passes a limit that is drawn inwards by 1 − `share` of its size."""
        lower = self._lower * np.where(self._lower < 0, share, 2 - share)
        upper = self._upper * np.where(self._upper > 0, share, 2 - share)
        return (flow < lower - FLOW_TOLERANCE) | (flow > upper + FLOW_TOLERANCE)

    def tightest(self, marked: Bools, flow: Floats) -> Bools:
        """Of the `marked` [row, interval], each line's worst over its outages."""
        network = self._network
        if not network.has_outages:
            return marked
        row, interval = np.nonzero(marked)
        at, own = (row, self._hour[interval]), flow[row, interval]
        room = np.minimum(network.upper[at] - own, own - network.lower[at])
        return network.tightest(marked, room)

    def sides(self, marked: Bools) -> Sides:
        """What an LP needs to keep the limits that are `marked` [row, interval]."""
        row, interval = np.nonzero(marked)
        least, most = self.bounds(row, interval)
        if not self._network.has_soft_limits:
            return Sides(row, interval, least, most, np.zeros(len(row)))
        soft = self._is_soft(row, interval)
        needed = np.column_stack([soft & np.isfinite(most), ~soft, soft & np.isfinite(least)])
        pair, kind = np.nonzero(needed)
        relief = np.array([-1.0, 0.0, 1.0])[kind]
        least = np.where(relief < 0, -np.inf, least[pair])
        most = np.where(relief > 0, np.inf, most[pair])
        return Sides(row[pair], interval[pair], least, most, relief)

    def bounds(self, row: Ints, interval: Ints) -> tuple[Floats, Floats]:
        """(least, most) of factors · net injection for those pairs, MW: limits less offset."""
        network, at = self._network, (row, self._hour[interval])
        offset = network.offset[at]
        return network.lower[at] - offset, network.upper[at] - offset

    def rent(self, price: Floats) -> Floats:
        """Congestion rent, [interval] in $/h, at the rows' duals `price` [row, interval].

        A dual is negative at an upper limit, and positive at a lower one.
        """
        row, interval = np.nonzero(price)
        if not len(row):
            return np.zeros(len(self._hour))
        (least, most), dual = self.bounds(row, interval), price[row, interval]
        # Within the solver's tolerance a dual may have the sign of a limit that its row lacks.
        at_upper = np.isfinite(most) & ((dual < 0) | np.isinf(least))
        rents = -dual * np.where(at_upper, most, least)
        return np.bincount(interval, rents, len(self._hour)).astype(float)
