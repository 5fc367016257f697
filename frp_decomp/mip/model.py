"""A commitment model whose rows are added as solutions break them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.mip.counts import Box, Counts, fractional
from frp_decomp.mip.lp import Outcome, WarmLP
from frp_decomp.mip.policy import REPAIR
from frp_decomp.mip.solver import Mip, Report, Solver


class LazyModel(ABC):
    """A unit commitment MIP with lazy constraints: network rows, or cuts.

    Every bound holds without the rows that are still missing. Deadlines are readings of
    `time.monotonic`.
    """

    lp: WarmLP
    counts: Counts
    solver: Solver

    @abstractmethod
    def add_broken_rows(self, values: Floats) -> bool:
        """Add rows that the solution breaks, and say whether there were any."""

    def relax(self, box: Box | None = None, deadline: float = math.inf) -> Outcome:
        """The LP, in which counts may be fractional."""
        self.counts.limit(self.lp, *self.counts.within(box))
        return self.complete(deadline)

    def complete(self, deadline: float = math.inf, cutoff: float = math.inf) -> Outcome:
        """Solve the LP within the limits that its counts now have, until it breaks no row."""
        bound = -math.inf
        while True:
            outcome = self.lp.solve(deadline, cutoff)
            bound = max(bound, outcome.bound)
            if not outcome.found or bound >= cutoff or not self.add_broken_rows(outcome.values):
                return outcome._replace(bound=bound)

    def solve(
        self,
        gap: float,
        box: Box | None = None,
        deadline: float = math.inf,
        start: Bools | None = None,
        *,
        hasty: bool = False,
        nodes: float = math.inf,
        report: Report | None = None,
    ) -> Outcome:
        """One run of the MIP solver. Its solution is then completed at fixed counts."""
        counts, lp = self.counts, self.lp.copy()
        counts.limit(lp, *counts.within(box))
        whole, begin = counts.as_columns(lp), None
        if start is not None:
            running = counts.classes.total(start).ravel()
            begin = whole[: running.size], running
        found = self.solver.solve(
            Mip(lp, whole, gap, deadline, begin, hasty, box is not None, report, nodes)
        )
        if not found.found:
            return found
        return self.fixed(found.values)._replace(bound=found.bound)

    def fixed(self, values: Floats) -> Outcome:
        """The best solution with the counts of `values`."""
        whole = np.rint(self.counts.of(values))
        self.counts.limit(self.lp, whole, whole)
        return self.complete()

    def repair(
        self, values: Floats, gap: float, deadline: float = math.inf, near: Sequence[Bools] = ()
    ) -> Outcome:
        """A whole solution near a fractional one: keep its whole statuses, and solve for the rest.

        Statuses in which it differs from any commitment in `near` are left free too. A unit's
        minimum up and down rows have whole vertices, so there is always such a solution.
        """
        if not fractional(self.counts.of(values)).any():
            return self.fixed(values)._replace(bound=-math.inf)
        box = self.counts.around(values, near)
        best = self.best_within(box, gap, deadline, near[0] if near else None)
        return best._replace(bound=-math.inf)

    def best_within(
        self, box: Box | None, gap: float, deadline: float = math.inf, start: Bools | None = None
    ) -> Outcome:
        """A good solution, and a bound that holds in `box`.

        The MIP is solved again only if new rows spoil its solution.
        """
        best, bound = Outcome(math.inf, -math.inf), -math.inf
        for _ in range(REPAIR.most_solves):
            rows = self.lp.highs.getNumRow()
            found = self.solve(gap, box, deadline, start, hasty=True)
            best = min(best, found, key=lambda outcome: outcome.objective)
            bound = max(bound, found.bound)
            is_close = best.objective - bound <= REPAIR.tolerated_gaps * gap * abs(bound)
            if self.lp.highs.getNumRow() == rows or is_close:
                break
        return best._replace(bound=bound)
