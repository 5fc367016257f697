"""Searching one model, on one rank, until a gap is proved."""

import math
import time
from dataclasses import dataclass

from frp_decomp._arrays import Bools
from frp_decomp.mip.diving import dive
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.model import LazyModel
from frp_decomp.mip.node import Node
from frp_decomp.mip.policy import COUNTING, DIVING
from frp_decomp.mip.solver import Report
from frp_decomp.mip.tree import Tree, enough, no_gains


@dataclass
class Standing:
    """The incumbent of a search, its cost in $, and a lower bound on any commitment's."""

    is_on: Bools | None = None  # [unit, hour]
    cost: float = math.inf
    bound: float = -math.inf

    def proves(self, gap: float) -> bool:
        """Whether the bound is within the relative `gap` of the cost."""
        return self.bound >= enough(self.cost, gap)

    def take(self, model: LazyModel, found: Outcome) -> None:
        """Keep the bound and the solution that were `found` in `model`, each if it is better."""
        self.bound = max(self.bound, found.bound)
        if found.objective < self.cost:
            self.is_on, self.cost = model.counts.commitment(found.values), found.objective

    def reporting(self, report: Report) -> Report:
        """`report`, told the better of what a solve has reached and what was known."""
        report(self.bound, self.cost)
        return lambda bound, best: report(max(bound, self.bound), min(best, self.cost))


class Improvement:
    """The search for one model's best commitment: its LP, a dive, then branch and bound.

    It updates `standing`. The deadline holds once there is a commitment. Unless it goes
    `by_counts`, the MIP solver does the branching.
    """

    def __init__(
        self,
        model: LazyModel,
        standing: Standing,
        deadline: float,
        report: Report,
        *,
        by_counts: bool,
    ) -> None:
        self._model, self._standing, self._report = model, standing, report
        self._time_limit_at, self._by_counts = deadline, by_counts
        self._has_begun = False
        self._tree: Tree | None = None

    def prove(self, gap: float) -> None:
        """A later call, with a tighter gap, goes on from here."""
        model, standing = self._model, self._standing
        if not self._has_begun:
            self._has_begun = True
            self._begin(gap)
            is_narrow = standing.proves(COUNTING.narrow_gap)
            if self._by_counts and is_narrow and not standing.proves(gap):
                self._try_solver(gap)
        if standing.proves(gap):
            return
        if not self._by_counts:
            solve_whole(model, standing, gap, self._deadline, self._report)
            return
        tree = self._tree = self._tree or Tree(
            model, [Node(standing.bound)], no_gains(model), standing.cost, gap, standing.is_on
        )
        tree.gap = gap
        tree.explore(math.inf, self._deadline, standing.reporting(self._report))
        best = tree.solutions[-1] if tree.solutions else Outcome(math.inf, math.inf)
        standing.take(model, best._replace(bound=tree.bound))

    @property
    def _deadline(self) -> float:
        return math.inf if self._standing.is_on is None else self._time_limit_at

    def _begin(self, gap: float) -> None:
        model, standing = self._model, self._standing
        relaxed = model.relax(deadline=self._deadline)
        standing.take(model, Outcome(math.inf, relaxed.bound))
        self._report(standing.bound, standing.cost)
        if not relaxed.found or standing.is_on is not None:
            return
        basis, dive_gap = model.lp.highs.getBasis(), max(gap / DIVING.gap_divisor, DIVING.least_gap)
        if self._by_counts:
            standing.take(model, dive(model, dive_gap))
        if standing.is_on is None:
            standing.take(model, model.repair(relaxed.values, dive_gap))
        self._report(standing.bound, standing.cost)
        model.lp.restore(basis)

    def _try_solver(self, gap: float) -> None:
        model, standing = self._model, self._standing
        basis, report = model.lp.highs.getBasis(), standing.reporting(self._report)
        nodes = COUNTING.trial_nodes
        found = model.solve(
            gap, None, self._deadline, standing.is_on, hasty=True, nodes=nodes, report=report
        )
        standing.take(model, found)
        model.lp.restore(basis)


def solve_whole(
    model: LazyModel, standing: Standing, gap: float, deadline: float, report: Report
) -> None:
    """By the MIP solver. It runs again only if lazy rows spoil its solution by over the gap."""
    while not standing.proves(gap) and time.monotonic() < deadline:
        rows = model.lp.highs.getNumRow()
        found = model.solve(gap, None, deadline, standing.is_on, report=standing.reporting(report))
        standing.take(model, found)
        if model.lp.highs.getNumRow() == rows:
            return
