"""Branch and bound on counts of like units, on a warm LP.

A MIP solver that branches on single units gains nothing by forbidding one of them: a like unit
takes its place. The gap lies in how many of each size run, so this search decides those counts
first. Then it repairs the single statuses, and branches on them only where it must.
"""

import heapq
import itertools
import math
import os
import time
from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.mip.counts import fractional
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.model import LazyModel
from frp_decomp.mip.node import Node
from frp_decomp.mip.solver import Report

_TRIALS = int(
    os.environ.get("TR", 0)
)  # counts at a node whose two branches are solved, to learn what branching on them gains
_TRIAL_WORK = int(os.environ.get("TW", 50))  # simplex iterations of each
LEAD = os.environ.get("LEAD", "1")
_REPAIR_WORK = 2000  # simplex iterations of branching that earn another repair
_REPAIR_GAP = 0.1  # as a share of the gap to prove


def no_gains(model: LazyModel) -> Floats:
    """What branching has gained: [(sum in $ per unit of a count, trials), (down, up), count]."""
    return np.zeros((2, 2, len(model.counts.columns)))


def enough(best: float, gap: float) -> float:
    """The bound that proves `gap` for a solution of the cost `best`."""
    return best - gap * max(abs(best), 1) if math.isfinite(best) else best


class Tree:
    """Explores some nodes. What it leaves in `nodes` covers all their solutions below `upper`.

    `solutions` are those that it found, each better than the one before.
    """

    def __init__(
        self,
        model: LazyModel,
        nodes: Sequence[Node],
        gains: Floats,
        upper: float,
        gap: float,
        incumbent: Bools | None = None,
    ) -> None:
        self.model, self.gains, self.upper, self.gap = model, gains.copy(), upper, gap
        self.best, self._near = upper, [] if incumbent is None else [incumbent]
        self.solutions: list[Outcome] = []
        self._order = itertools.count()
        self._heap: list[tuple[float, int, Node, object]] = []
        self._repair_at = model.lp.work
        self._deadline = math.inf
        for node in nodes:
            self._keep(node)

    @property
    def nodes(self) -> list[Node]:
        return [node for _, _, node, _ in sorted(self._heap)]

    @property
    def bound(self) -> float:
        return min(self._heap[0][0], self.upper) if self._heap else self.upper

    @property
    def is_done(self) -> bool:
        return self.bound >= enough(self.best, self.gap)

    def explore(
        self, work: float, deadline: float = math.inf, report: Report | None = None
    ) -> None:
        """Plunge from the lowest node, again and again, for about `work` simplex iterations."""
        lp, self._deadline = self.model.lp, deadline
        stop = lp.work + work
        while not self.is_done and lp.work < stop and time.monotonic() < deadline:
            *_, start, basis = heapq.heappop(self._heap)
            self._restore(basis)
            node: Node | None = start
            branch, is_new = None, True
            while node and lp.work < stop:
                if report:
                    report(min(self.bound, node.bound), self.best)
                node, branch, is_new = self._visit(node, branch, is_new)
            if node:
                self._keep(node)

    def _visit(
        self, node: Node, branch: tuple[int, int, float] | None, unrepaired: bool
    ) -> tuple[Node | None, tuple[int, int, float] | None, bool]:
        model, counts = self.model, self.model.counts
        lower, upper = self._limit(node)
        outcome = model.lp.solve(self._deadline, self._cutoff)
        if branch:
            self._learn(*branch, outcome.bound - node.bound, node.bound)
        if self._is_open(outcome):
            open_counts = fractional(counts.of(outcome.values))
            if (not branch or not (open_counts & counts.leading).any()) and model.add_broken_rows(
                outcome.values
            ):
                outcome = model.complete(self._deadline, enough(self.best, self.gap))
        node = Node(max(node.bound, outcome.bound), node.limits)
        if not self._is_open(outcome):
            self._keep(node)
            return None, None, False
        values = counts.of(outcome.values)
        open_counts = fractional(values)
        if not open_counts.any():
            self._accept(outcome)
            self._keep(Node(max(node.bound, outcome.objective), node.limits))
            return None, None, False
        basis = model.lp.highs.getBasis()
        if LEAD != "0" and (open_counts & counts.leading).any():
            open_counts &= counts.leading
        elif (open_counts & counts.large).any():
            open_counts &= counts.large if LEAD == "1" else counts.large | counts.group
        elif unrepaired and model.lp.work >= self._repair_at:
            self._accept(
                model.repair(outcome.values, _REPAIR_GAP * self.gap, self._deadline, self._near)
            )
            self._repair_at, unrepaired = model.lp.work + _REPAIR_WORK, False
            self._restore(basis)
            if not self._is_open(outcome):
                self._keep(node, basis)
                return None, None, False
            basis = model.lp.highs.getBasis()
        count, side = self._choose(node, values, np.flatnonzero(open_counts), lower, upper, basis)
        below = math.floor(values[count])
        children = (
            node.narrowed(node.bound, count, lower[count], below),
            node.narrowed(node.bound, count, below + 1, upper[count]),
        )
        self._keep(children[1 - side], basis)
        return children[side], (count, side, abs(below + side - values[count])), unrepaired

    @property
    def _cutoff(self) -> float:
        """An LP ends here. A little past what is enough, so that rounding does not reopen its node."""
        return enough(self.best, 0.9 * self.gap)

    def _is_open(self, outcome: Outcome) -> bool:
        return outcome.found and outcome.bound < enough(self.best, self.gap)

    def _choose(
        self,
        node: Node,
        values: Floats,
        candidates: Ints,
        lower: Floats,
        upper: Floats,
        basis: object,
    ) -> tuple[int, int]:
        """(the count whose branches promise the most, the side that should cost less)."""
        counts, lp = self.model.counts, self.model.lp
        down = values[candidates] % 1
        distance = np.array([down, 1 - down])

        def expected() -> Floats:
            total, trials = self.gains
            typical = (total / counts.megawatts.clip(1e-9)).sum() / max(trials.sum(), 1) or 1.0
            known = total[:, candidates] / trials[:, candidates].clip(1)
            rate = np.where(
                trials[:, candidates],
                known,
                typical
                * counts.megawatts[candidates]
                * (1 + (LEAD != "1") * counts.group[candidates]),
            )
            return np.maximum(rate * distance, 1e-7 * abs(node.bound))

        ranked = np.argsort(-expected().prod(axis=0), kind="stable")
        for i in ranked[~self.gains[1][:, candidates[ranked]].all(axis=0)][:_TRIALS]:
            count = candidates[i]
            for side in range(2):
                limits = lower.copy(), upper.copy()
                limits[1 - side][count] = math.floor(values[count]) + side
                counts.limit(lp, *limits)
                bound = lp.estimate(_TRIAL_WORK, self._cutoff)
                self._learn(count, side, distance[side, i], bound - node.bound, node.bound)
                self._restore(basis)
        gains = expected()
        best = int(gains.prod(axis=0).argmax())
        return int(candidates[best]), int(gains[1, best] <= gains[0, best])

    def _learn(self, count: int, side: int, distance: float, gain: float, bound: float) -> None:
        most = self.best - bound if math.isfinite(self.best) else 0.1 * abs(bound)
        self.gains[:, side, count] += np.clip(gain, 0, max(most, 0)) / distance, 1

    def _limit(self, node: Node) -> tuple[Floats, Floats]:
        lower, upper = self.model.counts.within(None)
        count, least, most = node.limits.T
        np.maximum.at(lower, count, least)
        np.minimum.at(upper, count, most)
        self.model.counts.limit(self.model.lp, lower, upper)
        return lower, upper

    def _restore(self, basis: object) -> None:
        if basis is not None:
            self.model.lp.restore(basis)

    def _accept(self, solution: Outcome) -> None:
        if solution.objective < self.best:
            self.best = solution.objective
            self.solutions.append(solution)
            self._near = [self.model.counts.commitment(solution.values)]

    def _keep(self, node: Node, basis: object = None) -> None:
        if node.bound < self.upper:
            heapq.heappush(self._heap, (node.bound, next(self._order), node, basis))
