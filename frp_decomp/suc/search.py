"""The bookkeeping that all three algorithms share. Every rank holds the same state."""

import functools
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from pyomo.common.gc_manager import PauseGC

from frp_decomp._arrays import Bools
from frp_decomp.errors import SolverError
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.grid.operation import Operation
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.solver import Report, uses_highs
from frp_decomp.mip.tree import enough
from frp_decomp.progress import Iteration
from frp_decomp.settings import Settings
from frp_decomp.suc.cuts.storage import ordinary_worth
from frp_decomp.suc.evaluation import Evaluator, Findings
from frp_decomp.suc.knowledge import Knowledge
from frp_decomp.suc.master import FirstStage, Master, Snapshot
from frp_decomp.suc.policy import LINKED_HOURS, MASTER, RISK, Tactics
from frp_decomp.suc.risk.model import sample_costs
from frp_decomp.suc.state import SearchState

Item = TypeVar("Item")
Value = TypeVar("Value")
SMALLEST_GAP = 1e-9  # below this, bounds differ by rounding
_BOUND_TOLERANCE = 1e-6


class Candidate(NamedTuple):
    """A commitment that the master proposes for evaluation."""

    estimate: float  # $, the master's; the true cost is at least this
    is_on: Bools  # [unit, hour]


def candidates_of(master: Master, *outcomes: Outcome) -> list[Candidate]:
    """The commitments of those `outcomes` of the master that have a solution."""
    return [Candidate(o.objective, master.counts.commitment(o.values)) for o in outcomes if o.found]


class Search:
    """One solve of the stochastic unit commitment: its bounds, its master and its evaluator.

    An algorithm drives it in rounds. `started` is a reading of `time.monotonic`, `on_round` gets
    the `state` after each round, and `report` the bounds as they move.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        settings: Settings,
        state: SearchState,
        started: float,
        on_round: Callable[[SearchState], None],
        report: Report = lambda *_: None,
    ) -> None:
        self.evaluator, self.settings, self.state = evaluator, settings, state
        self.grid, self.world = evaluator.grid, evaluator.world
        self.gap = max(settings.gap, SMALLEST_GAP)
        self._started = started - (state.history[-1].seconds if state.history else 0)
        self._on_round, self._report = on_round, report
        self.incumbent_pieces: list[Operation | None] = [None] * len(evaluator.pieces)
        self.tactics = Tactics()
        report(state.lower_bound, state.upper_bound)

    @property
    def proved(self) -> bool:
        """Whether the gap asked for is met."""
        return self.state.gap <= self.gap

    @property
    def enough(self) -> float:
        """The lower bound that would prove the gap, with a margin for rounding."""
        return enough(self.state.upper_bound, self.gap * (1 - 1e-4))

    @property
    def deadline(self) -> float:
        """The time limit holds once there is a commitment to go on with."""
        return self.time_limit_at if self.state.costs else math.inf

    @property
    def time_limit_at(self) -> float:
        """The reading of `time.monotonic` at which the time is out."""
        return self._started + (self.settings.time_limit or math.inf)

    def out_of_time(self) -> bool:
        """By rank 0's clock, so all ranks must ask together."""
        return self.world.on_root(lambda: time.monotonic() >= self.deadline)

    def is_over(self) -> bool:
        """Whether the gap is proved or the time is out."""
        return self.proved or self.out_of_time()

    @property
    def by_counts(self) -> bool:
        """Whether to branch on counts of like units, or leave the branching to the MIP solver."""
        suited = uses_highs(self.settings) and self.first_stage.counts.are_worth_branching_on
        return suited and self.state.by_counts is not False

    @property
    def is_stale(self) -> bool:
        """Whether dives have found nothing, and nothing has been learnt since."""
        return self.tactics.in_vain_after == len(self.state.costs)

    def adapt(self, **found_out: Any) -> None:
        """Go on with those fields of the `tactics` changed."""
        self.tactics = replace(self.tactics, **found_out)

    @functools.cached_property
    def knowledge(self) -> Knowledge:
        """The pool of cuts, which the extensive form may never need."""
        return Knowledge(self.evaluator, self.state.lessons)

    @functools.cached_property
    def first_stage(self) -> FirstStage:
        """With identical units merged, until `rule_out` tells them apart."""
        system = self.grid.system
        classes = UnitClasses(system) if self.state.merged else UnitClasses.singles(system)
        with PauseGC():
            return FirstStage(self.grid, classes, self.knowledge.variables)

    @functools.cached_property
    def _master(self) -> Master:
        return Master(self.first_stage, sample_costs(self.knowledge), self.settings)

    def ask_master(self, solve: Callable[[Master, Outcome], Value]) -> Value:
        """On rank 0, solve the master's LP with all that is known, and call `solve` with both."""
        self.first_stage  # noqa: B018 (the other ranks build theirs meanwhile)

        def answer() -> tuple[float, Value]:
            master = self._master
            master.refresh()
            relaxed = master.relax(deadline=self.deadline)
            if relaxed.found:
                master.drop_slack_cuts()
                master.lp.minimise()
            for index in self.state.excluded:
                master.exclude(self.state.candidates[index])
            return relaxed.bound, solve(master, relaxed)

        bound, value = self.world.on_root(answer)
        self.raise_master_bound(bound)
        return value

    def map_master(
        self,
        activity: str,
        task: Callable[[Master, Item], Value],
        items: Sequence[Item],
        snapshot: Snapshot,
    ) -> list[Value]:
        """Run each item's task on a master of its own, which starts from `snapshot`."""
        world, values, own = self.world, [], self.world.share(items)
        with world.working(activity):
            if own:
                with world.repeating(activity):
                    costs = sample_costs(self.knowledge, snapshot.seats)
                    base = Master(self.first_stage, costs, self.settings, snapshot)
                values = [task(base.fork(), item) for item in world.tasks.each(own)]
        return world.collect(values)

    def relearn(self) -> None:
        """A checkpoint of format 1 has commitments without their cuts. Go on from the best."""
        state, incumbent = self.state, self.state.incumbent
        if incumbent is not None and not state.lessons.cuts and not self.is_over():
            state.candidates, state.costs = [], []
            self.evaluate(incumbent)

    def is_new(self, is_on: Bools) -> bool:
        """Whether the commitment `is_on` [unit, hour] has not been evaluated."""
        return not any(np.array_equal(is_on, known) for known in self.state.candidates)

    def rule_out(self, is_on: Bools) -> None:
        """Keep the master from proposing an evaluated commitment at less than its cost.

        With identical units merged, its cut need not be tight. With single units it is, and only
        solver tolerances are at fault.
        """
        state = self.state
        if self.first_stage.counts.classes.are_single:
            state.excluded.append([np.array_equal(is_on, c) for c in state.candidates].index(True))
        else:
            state.merged, state.proof = False, None
            for name in ("first_stage", "_master"):
                vars(self).pop(name, None)

    def rehearse(self, candidate: Candidate) -> None:
        """Learn from the centroids' dispatch alone, which is much cheaper than an evaluation."""
        findings = self.evaluator.rehearse(candidate.is_on)
        self._learn(candidate.is_on, findings, candidate.estimate, revalue=True)

    def evaluate(self, is_on: Bools) -> None:
        """Dispatch `is_on` [unit, hour] in every scenario, and learn its cost and its cuts."""
        state, knowledge, staggered = self.state, self.knowledge, self._needs_staggered_cuts()
        scale = state.upper_bound if state.costs else state.lower_bound
        evaluation = self.evaluator.evaluate(is_on, knowledge.worth, self._fine_tolerance(scale))
        if staggered:
            grouping = by_group.grouping if (by_group := evaluation.cuts.by_group) else None
            state.lessons.staggered.append(self.evaluator.staggered_cuts(is_on, grouping))
        is_best = evaluation.cost < state.upper_bound
        if is_best:
            self.incumbent_pieces = evaluation.own_pieces
        state.candidates.append(is_on)
        state.costs.append(evaluation.cost)
        state.lessons.cuts.append(evaluation.cuts)
        self.raise_bound(state.lower_bound)
        if not self.proved:
            self._learn(is_on, evaluation.findings, state.upper_bound, revalue=is_best)
            knowledge.learn_episodes(is_on, evaluation, self._tolerance(state.upper_bound))

    def _learn(self, is_on: Bools, findings: Findings, cost: float, *, revalue: bool) -> None:
        knowledge, tolerance = self.knowledge, self._tolerance(cost)
        if revalue and self.grid.energy_limited:
            knowledge.revalue_if_better(is_on, ordinary_worth(self.grid, findings.worth), tolerance)
        knowledge.learn_prices(is_on, findings.vectors, self._fine_tolerance(cost))

    def _tolerance(self, cost: float) -> float:
        """$ that are not worth a cut."""
        return MASTER.cut_share * self.gap * max(abs(cost), 1)

    def _fine_tolerance(self, cost: float) -> float:
        """The same, for gains weighted by probability: a cautious pass counts some for more."""
        return self._tolerance(cost) / (RISK.emphasis if self.evaluator.risk else 1)

    def _needs_staggered_cuts(self) -> bool:
        """Whether the cuts on hours miss much of the gap, at the best or the last candidate."""
        state = self.state
        if not state.lessons.cuts or self.evaluator.per_hour == 1:
            return False

        def missed() -> float:
            costs = sample_costs(self.knowledge)
            pairs = [
                (state.candidates[i], state.costs[i]) for i in (int(np.argmin(state.costs)), -1)
            ]
            return max(cost - costs.estimate_by_hours(is_on) for is_on, cost in pairs)

        tolerated = LINKED_HOURS.missed_share * self.gap * abs(state.upper_bound)
        return self.world.on_root(missed) > tolerated

    def raise_master_bound(self, bound: float) -> None:
        """The master leaves out commitments that were evaluated, and cost no less than the best."""
        self.raise_bound(min(bound, self.state.upper_bound) if self.state.excluded else bound)

    def raise_bound(self, bound: float) -> None:
        """Take `bound`, $, as the lower bound if it is better."""
        upper = self.state.upper_bound
        if bound > upper + _BOUND_TOLERANCE * max(abs(upper), 1e3):
            raise SolverError(
                f"the lower bound {bound:.2f} passed the cost {upper:.2f} of a commitment, so a "
                "solve was numerically unsound; look for extreme costs, limits or penalties"
            )
        self.state.lower_bound = min(max(self.state.lower_bound, bound), upper)
        self._report(self.state.lower_bound, upper)

    def report(self, bound: float, _estimate: float) -> None:
        """Show a bound on the whole sample that a solve has reached so far."""
        upper = self.state.upper_bound
        self._report(min(max(bound, self.state.lower_bound), upper), upper)

    def end_round(self, phase: str) -> None:
        """Record the bounds under the name of that `phase`, and hand the state to `on_round`."""
        state = self.state
        seconds = self.world.on_root(lambda: time.monotonic() - self._started)
        number = len(state.history) + 1
        state.history.append(
            Iteration(phase, number, seconds, float(state.lower_bound), state.upper_bound)
        )
        self._on_round(state)
