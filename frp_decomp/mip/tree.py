"""Branch and bound on counts of like units, on a warm LP.

A MIP solver that branches on single units gains nothing by forbidding one of them: a like unit
takes its place. The gap lies in how many of each size run, so this search may branch on those
counts. Once the large units' are whole, it repairs the small units' statuses, and branches on them
only where it must.
"""

import heapq
import itertools
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.mip.counts import fractional
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.model import LazyModel
from frp_decomp.mip.node import Node
from frp_decomp.mip.policy import BRANCHING, REPAIR
from frp_decomp.mip.solver import Report

_DOWN, _UP = range(2)


def no_gains(model: LazyModel) -> Floats:
    """What branching has gained: [(sum in $ per unit of a count, trials), (down, up), count]."""
    return np.zeros((2, 2, len(model.counts.columns)))


def enough(best: float, gap: float) -> float:
    """The bound that proves `gap` for a solution of the cost `best`."""
    return best - gap * max(abs(best), 1) if math.isfinite(best) else best


@dataclass(frozen=True)
class _Branch:
    """A branching decision, kept until its node is solved, to learn what it gained."""

    count: int
    side: int
    distance: float  # by which it moves the count


class Tree:
    """A branch-and-bound tree on counts, with pseudocosts (`gains`), grown from some `nodes`.

    What it leaves in `nodes` covers all their solutions that cost less than `upper`. `solutions`
    are those that it found, each better than the one before.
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
        self._heap: list[tuple[float, int, Node, object]] = []  # the last is a basis, or None
        self._repair_at, self._may_repair = model.lp.work, True
        self._deadline = math.inf
        for node in nodes:
            self._keep(node)

    @property
    def nodes(self) -> list[Node]:
        """Those that are still open, the lowest bound first."""
        return [node for _, _, node, _ in sorted(self._heap)]

    @property
    def bound(self) -> float:
        """No solution in the tree costs less, $."""
        return min(self._heap[0][0], self.upper) if self._heap else self.upper

    @property
    def is_done(self) -> bool:
        """Whether the bound proves the gap."""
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
            self._may_repair = True  # once in a plunge
            step: tuple[Node, _Branch | None] | None = start, None
            while step and lp.work < stop:
                if report:
                    report(min(self.bound, step[0].bound), self.best)
                step = self._visit(*step)
            if step:
                self._keep(step[0])

    def _visit(self, node: Node, branch: _Branch | None) -> tuple[Node, _Branch] | None:
        """Solve the node that `branch` led to. Keep one child, and return the other, if any."""
        counts, (lower, upper) = self.model.counts, self._limit(node)
        outcome = self._solve(node, branch)
        node = Node(max(node.bound, outcome.bound), node.limits)
        if not self._is_open(outcome):
            self._keep(node)
            return None
        values = counts.of(outcome.values)
        open_counts = fractional(values)
        if not open_counts.any():
            self._accept(outcome)
            self._keep(node)
            return None
        basis = self.model.lp.highs.getBasis()
        if (open_counts & counts.large).any():
            open_counts &= counts.large
        elif self._may_repair and self.model.lp.work >= self._repair_at:
            self._repair(outcome)
            self._restore(basis)
            if not self._is_open(outcome):
                self._keep(node, basis)
                return None
        chosen = self._choose(node, values, np.flatnonzero(open_counts))
        count, below = chosen.count, math.floor(values[chosen.count])
        children = (
            node.narrowed(count, lower[count], below),
            node.narrowed(count, below + 1, upper[count]),
        )
        self._keep(children[1 - chosen.side], basis)
        return children[chosen.side], chosen

    def _solve(self, node: Node, branch: _Branch | None) -> Outcome:
        """Lazy rows are looked for only at a plunge's start, and near its end."""
        model = self.model
        cutoff = enough(self.best, BRANCHING.cutoff_share * self.gap)
        outcome = model.lp.solve(self._deadline, cutoff)
        if branch:
            self._learn(branch, outcome.bound, node.bound)
        if not self._is_open(outcome):
            return outcome
        is_late = not (fractional(model.counts.of(outcome.values)) & model.counts.leading).any()
        if (is_late or not branch) and model.add_broken_rows(outcome.values):
            return model.complete(self._deadline, enough(self.best, self.gap))
        return outcome

    def _is_open(self, outcome: Outcome) -> bool:
        return outcome.found and outcome.bound < enough(self.best, self.gap)

    def _repair(self, outcome: Outcome) -> None:
        gap = REPAIR.gap_share * self.gap
        self._accept(self.model.repair(outcome.values, gap, self._deadline, self._near))
        self._repair_at, self._may_repair = self.model.lp.work + REPAIR.earned_after, False

    def _choose(self, node: Node, values: Floats, candidates: Ints) -> _Branch:
        """The count whose branches promise the most, and the side that should cost less.

        A count that has not been tried is expected to gain as the others did, for its size.
        """
        megawatts, (total, trials) = self.model.counts.megawatts.clip(1), self.gains
        typical = (total / megawatts).sum() / max(trials.sum(), 1) or 1.0
        known = total[:, candidates] / trials[:, candidates].clip(1)
        rate = np.where(trials[:, candidates], known, typical * megawatts[candidates])
        distance = np.array([values[candidates] % 1, 1 - values[candidates] % 1])
        gains = np.maximum(rate * distance, BRANCHING.least_gain * abs(node.bound))
        weight = np.where(self.model.counts.leading[candidates], BRANCHING.leading_weight, 1)
        best = int((weight * gains.prod(axis=0)).argmax())
        side = _UP if gains[_UP, best] <= gains[_DOWN, best] else _DOWN
        return _Branch(int(candidates[best]), side, distance[side, best])

    def _learn(self, branch: _Branch, bound: float, before: float) -> None:
        most = self.best - before if math.isfinite(self.best) else BRANCHING.most_gain * abs(before)
        gain = np.clip(bound - before, 0, max(most, 0))
        self.gains[:, branch.side, branch.count] += gain / branch.distance, 1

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
