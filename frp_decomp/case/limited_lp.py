"""A small LP of one time step that keeps the network's limits, to check or complete a case."""

import highspy
import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp._highs import new_highs, thread_pool
from frp_decomp.errors import SolverError
from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.grid.network import Network


class LimitedLP:
    """The LP `highs`, whose `columns` inject into the AC lines, with an `hour`'s lazy rows.

    `pattern` is [bus, column], MW for each of a column's. `dc_columns` are the DC lines' flows.
    """

    def __init__(
        self,
        highs: highspy.Highs,
        network: Network,
        hour: int,
        injecting: tuple[Ints, Floats],  # (columns, pattern)
        dc_columns: Ints,
    ) -> None:
        self._highs, self._network, self._dc_columns = highs, network, dc_columns
        self._columns, self._pattern = injecting
        self.limits = FlowLimits(network, np.array([hour]))
        self._overload_columns: dict[int, int] = {}  # by element
        self.overload = np.zeros(len(network.penalty))  # [element], MW in the last solution

    def solve(self, waiting: Bools, penalty: Floats, failure: str) -> Floats:
        """The columns' values, once they break none of the rows that are `waiting` [row, 1].

        `penalty` [element] is the cost of a soft limit's overload, and `failure` an error's text.
        """
        network, watched = self._network, np.zeros_like(waiting)
        while True:
            with thread_pool(1):
                self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                raise SolverError(failure)
            values = np.array(self._highs.getSolution().col_value)
            flow = network.factors @ (self._pattern @ values[self._columns, None])
            flow += self.limits.offset
            network.add_dc_flows(flow, values[self._dc_columns, None])
            broken = self.limits.widened(flow, watched).broken(flow) & waiting & ~watched
            if not broken.any():
                self.overload = self.limits.overload(flow)[:, 0]
                return values
            watched |= (new := self.limits.tightest(broken, flow))
            for row, _, least, most, relief in zip(*self.limits.sides(new), strict=True):
                self._add_row(row, (least, most), relief, penalty)

    def _add_row(
        self, row: int, bounds: tuple[float, float], relief: float, penalty: Floats
    ) -> None:
        network, terms = self._network, np.zeros(self._highs.getNumCol() + 1)
        terms[self._columns] = network.factors[row] @ self._pattern
        terms[self._dc_columns[network.weighed_dc_lines]] += network.dc_weights[row]
        if relief:
            if (element := int(network.rows[row, 0])) not in self._overload_columns:
                self._overload_columns[element] = self._highs.addVariable(
                    obj=penalty[element]
                ).index
            terms[self._overload_columns[element]] = relief
        columns = np.flatnonzero(terms).astype(np.int32)
        self._highs.addRow(*bounds, len(columns), columns, terms[columns])


def least_overloads(network: Network, hour: int, dc_limits: Floats, weight: Floats) -> Floats:
    """[element], MW: the least overloads of those whose `weight` is 1, whatever is injected.

    `dc_limits` are [DC line, (least, most)] in MW.
    """
    highs, buses = new_highs({}), np.arange(network.factors.shape[1])
    highs.addVars(len(buses), np.full(len(buses), -np.inf), np.full(len(buses), np.inf))
    highs.addVars(len(dc_limits), *dc_limits.T.copy())
    highs.addRow(0, 0, len(buses), buses, np.ones(len(buses)))
    dc_columns = len(buses) + np.arange(len(dc_limits))
    lp = LimitedLP(highs, network, hour, (buses, np.eye(len(buses))), dc_columns)
    lp.solve(np.ones((network.size, 1), dtype=bool), weight, "the limits could not be checked")
    return weight * lp.overload
