"""The DC network as rows of data: lower ≤ factors · net injection + offset ≤ upper."""

import functools
from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.network_rows import NetworkRows, rows_of
from frp_decomp.grid.overloads import overload_penalties
from frp_decomp.grid.power_flow import SMALLEST_FACTOR, PowerFlow

FLOW_TOLERANCE = 1e-6  # MW


class Network:
    """All transmission constraints of a system, in one list. The arrays are as in `NetworkRows`.

    They are the system's own, unless hard `parts` are given in their place. The balance of the
    whole system is not among them: each model has it from the start.
    """

    def __init__(self, system: System, parts: Sequence[NetworkRows] | None = None) -> None:
        self.penalty = np.zeros((0, system.hours))  # [element, hour], $/MWh of overload
        if not parts:
            power_flow = PowerFlow(system)
            self.penalty = overload_penalties(power_flow)
            parts = rows_of(power_flow, self.penalty)
        self.has_soft_limits = bool(np.isfinite(self.penalty).any())
        self._lines, self._labels = system.lines, [part.labels for part in parts]
        self.factors = np.vstack([part.factors for part in parts], dtype=float)  # [row, bus]
        self.factors[np.abs(self.factors) < SMALLEST_FACTOR] = 0
        # [row, hour], MW
        self.offset = np.vstack([part.offset for part in parts], dtype=float)
        self.lower = np.vstack([part.lower for part in parts], dtype=float)
        self.upper = np.vstack([part.upper for part in parts], dtype=float)
        # [row, (element, line that is out)], each −1 if there is none
        self.rows = np.vstack(
            [np.full((len(p.labels), 2), -1) if p.elements is None else p.elements for p in parts]
        )
        self.size = len(self.rows)
        self.has_outages = bool((self.rows[:, 1] >= 0).any())
        # An island's balance always binds, so a model has it from the start.
        others = np.flatnonzero(self.rows[:, 0] < 0)
        self.balances = others[(self.lower[others] == self.upper[others]).all(axis=1)]
        # The DC lines whose own flow counts in a row, and their weights [row, one of those].
        self.weighed_dc_lines, self.dc_weights = _weighed_dc_lines(parts)

    def add_dc_flows(self, flow: Floats, dc_flow: Floats) -> None:
        """Add to `flow` [row, interval] what counts in it of `dc_flow` [DC line, interval], MW."""
        if len(self.weighed_dc_lines):
            flow += self.dc_weights @ dc_flow[self.weighed_dc_lines]

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """Each row's label, with its outage."""
        labels = (label for own in self._labels for label in own)
        return tuple(
            label if out < 0 else f"{label} after the loss of {self._lines[out].name}"
            for label, out in zip(labels, self.rows[:, 1].tolist(), strict=True)
        )

    def in_hours(self, hour: Ints) -> list[Floats]:
        """(offset, lower, upper) in each `hour` [interval]: [row, interval], or [row, 1] if steady.

        Outages make many rows, whose limits seldom vary, and every solve checks them all.
        """
        return [values if values.shape[1] == 1 else values[:, hour] for values in self._compact]

    @functools.cached_property
    def _compact(self) -> list[Floats]:
        return [
            values[:, :1].copy() if (values == values[:, :1]).all() else values
            for values in (self.offset, self.lower, self.upper)
        ]

    def tightest(self, marked: Bools, room: Floats) -> Bools:
        """Of the `marked` [row, interval], each line's with the least `room` [marked one], MW.

        That one mostly settles the line's rows for other outages too.
        """
        row, interval = np.nonzero(marked)
        line = np.where(self.rows[row, 0] < 0, -1 - row, self.rows[row, 0])  # others stand alone
        order = np.argsort(room, kind="stable")
        _, first = np.unique((line * marked.shape[1] + interval)[order], True)
        worst = np.zeros_like(marked)
        worst[row[order[first]], interval[order[first]]] = True
        return worst


def _weighed_dc_lines(parts: Sequence[NetworkRows]) -> tuple[Ints, Floats]:
    given = [part.dc_weights for part in parts if part.dc_weights is not None]
    lines = np.flatnonzero(np.vstack(given).any(axis=0) if given else ())
    return lines, np.vstack(
        [
            np.zeros((len(p.labels), len(lines)))
            if p.dc_weights is None
            else p.dc_weights[:, lines]
            for p in parts
        ]
    )
