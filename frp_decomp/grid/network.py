"""The DC network as rows of data: lower ≤ factors · net injection + offset ≤ upper."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.contingencies import outage_rows

FLOW_TOLERANCE = 1e-6  # MW
_SMALLEST_FACTOR = 2e-9  # HiGHS drops smaller coefficients; the flow check must agree with it


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkRows:
    """Hard limits on weighted sums of the buses' net injections. Each sum is called a *flow*.

    A line's factors are its shift factors, and a phase shifter gives it an offset. An interface's
    are a weighted sum of its lines'. An island's balance has factors of 1 at its buses, and both
    limits at 0. If the offset is within the limits, every commitment can be dispatched, since all
    load can be shed and all output spilled.
    """

    labels: Sequence[str]  # [row], the name of what carries the flow
    factors: Floats  # [row, bus], MW of flow for each MW injected
    offset: Floats  # [row, hour], MW that flow when no bus injects
    lower: Floats  # [row, hour], MW; −inf if there is none
    upper: Floats  # [row, hour], MW; inf if there is none
    lines: Ints | None = None  # [row, (line, line that is out or −1)], if they are single lines'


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


def rows_of(system: System) -> list[NetworkRows]:
    """The system's lines that have a limit, then its lines after each outage."""
    factors = shift_factors(system)
    limited = [i for i, line in enumerate(system.lines) if math.isfinite(min(line.limits))]
    limits = np.reshape([system.lines[i].limits for i in limited], (-1, system.hours))
    intact = np.array([(i, -1) for i in limited], dtype=np.int64).reshape(-1, 2)
    return [
        _rated_alike_each_way(system, intact, factors[limited], limits),
        _rated_alike_each_way(system, *outage_rows(system, factors)),
    ]


def _rated_alike_each_way(
    system: System, lines: Ints, factors: Floats, rating: Floats
) -> NetworkRows:
    return NetworkRows(
        labels=[system.lines[line].name for line in lines[:, 0].tolist()],
        factors=factors,
        offset=np.zeros(rating.shape),
        lower=-rating,
        upper=rating,
        lines=lines,
    )


class Network:
    """All transmission constraints of a system, in one list. The arrays are as in `NetworkRows`.

    They are the system's own, unless `parts` are given in their place. The balance of the whole
    system is not among them: each model has it from the start.
    """

    def __init__(self, system: System, parts: Sequence[NetworkRows] | None = None) -> None:
        parts = parts or rows_of(system)
        self._lines, self._labels = system.lines, [part.labels for part in parts]
        self.factors = np.vstack([part.factors for part in parts], dtype=float)  # [row, bus]
        self.factors[np.abs(self.factors) < _SMALLEST_FACTOR] = 0
        # [row, hour], MW
        self.offset = np.vstack([part.offset for part in parts], dtype=float)
        self.lower = np.vstack([part.lower for part in parts], dtype=float)
        self.upper = np.vstack([part.upper for part in parts], dtype=float)
        # [row, (line, line that is out)], each −1 if there is none
        self.rows = np.vstack(
            [np.full((len(p.labels), 2), -1) if p.lines is None else p.lines for p in parts]
        )
        self.size = len(self.rows)
        self.has_outages = bool((self.rows[:, 1] >= 0).any())

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """Each row's label, with its outage."""
        labels = (label for own in self._labels for label in own)
        return tuple(
            label if out < 0 else f"{label} after the loss of {self._lines[out].name}"
            for label, out in zip(labels, self.rows[:, 1].tolist(), strict=True)
        )

    @functools.cached_property
    def limit(self) -> Floats:
        """[row, hour], MW, for code that knows only |factors · net injection| ≤ limit."""
        if self.offset.any() or not np.array_equal(self.lower, -self.upper):
            raise ValueError("rows with an offset or unequal limits need `FlowLimits`")
        return self.upper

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

    def most_loaded(self, marked: Bools, flow: Floats, limit: Floats) -> Bools:
        """`tightest`, from each [row, interval]'s `flow` and its `limit` either way."""
        return self.tightest(marked, limit[marked] - np.abs(flow[marked]))


def loaded_beyond(flow: Floats, limit: Floats, share: float = 1.0) -> Bools:
    """Where the flow passes that share of a limit that is the same either way."""
    return np.abs(flow) > share * limit + FLOW_TOLERANCE
