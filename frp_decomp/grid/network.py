"""The DC network as a list of monitorable rows: |factors · injection| ≤ limit."""

import functools
import math

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.case.records import System
from frp_decomp.grid.contingencies import outage_rows

FLOW_TOLERANCE = 1e-6  # MW
_SMALLEST_FACTOR = 2e-9  # HiGHS drops smaller coefficients; the flow check must agree with it


def shift_factors(system: System) -> Floats:
    """[line, bus]: the flow from one MW injected at the bus and taken out at the first bus."""
    position = {bus: index for index, bus in enumerate(system.buses)}
    incidence = np.zeros((len(system.lines), len(system.buses)))
    for index, line in enumerate(system.lines):
        incidence[index, [position[line.source], position[line.target]]] = 1, -1
    weighted = np.array([line.susceptance for line in system.lines])[:, None] * incidence[:, 1:]
    factors = np.zeros_like(incidence)
    factors[:, 1:] = np.linalg.solve(incidence[:, 1:].T @ weighted, weighted.T).T
    factors[np.abs(factors) < _SMALLEST_FACTOR] = 0
    return factors


class Network:
    """The lines that have a limit, then the lines after each outage."""

    def __init__(self, system: System) -> None:
        self._lines, factors = system.lines, shift_factors(system)
        limited = [i for i, line in enumerate(system.lines) if math.isfinite(min(line.limits))]
        limits = np.reshape([system.lines[i].limits for i in limited], (-1, system.hours))
        outages, outage_factors, outage_limits = outage_rows(system, factors)
        outage_factors[np.abs(outage_factors) < _SMALLEST_FACTOR] = 0
        self._has_outages = len(outages) > 0
        intact = np.array([(i, -1) for i in limited], dtype=np.int64).reshape(-1, 2)
        self.rows = np.vstack([intact, outages])  # [row, (line, line that is out or −1)]
        self.factors = np.vstack([factors[limited], outage_factors])  # [row, bus]
        self.limit = np.vstack([limits, outage_limits])  # [row, hour], MW
        self.size = len(self.rows)

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        name = [line.name for line in self._lines]
        return tuple(
            name[line] if out < 0 else f"{name[line]} after the loss of {name[out]}"
            for line, out in self.rows.tolist()
        )

    def most_loaded(self, marked: Bools, flow: Floats, limit: Floats) -> Bools:
        """Of the marked [row, interval], each line's worst: it mostly settles the line's others."""
        if not self._has_outages:
            return marked
        row, interval = np.nonzero(marked)
        order = np.argsort(limit[marked] - np.abs(flow[marked]), kind="stable")
        _, first = np.unique((self.rows[row, 0] * flow.shape[1] + interval)[order], True)
        worst = np.zeros_like(marked)
        worst[row[order[first]], interval[order[first]]] = True
        return worst


def loaded_beyond(flow: Floats, limit: Floats, share: float = 1.0) -> Bools:
    """Where the flow passes that share of the limit."""
    return np.abs(flow) > share * limit + FLOW_TOLERANCE


def at_limit(flow: Floats, limit: Floats) -> Bools:
    """Where the limit may bear on the cost of a little more load."""
    return np.abs(flow) > limit - 1e-3
