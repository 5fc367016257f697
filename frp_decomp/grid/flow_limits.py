"""What the models ask of the network's rows: which are broken, their bounds, and their rent."""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.grid.network import FLOW_TOLERANCE, Network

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


class FlowLimits:
    """The limits of the network's rows in some intervals, whose hours are `hour` [interval].

    A `flow` is [row, interval] in MW, and includes the `offset`.
    """

    def __init__(self, network: Network, hour: Ints) -> None:
        self._network, self._hour = network, hour
        self.offset, self._lower, self._upper = network.in_hours(hour)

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

    def bounds(self, row: Ints | int, interval: Ints | int) -> tuple[Floats, Floats]:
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
