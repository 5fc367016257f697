"""The clusters' side of progressive hedging: a model of each, kept warm on its rank."""

import math
from typing import NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC

from frp_decomp._arrays import Floats
from frp_decomp.grid.fleet import Fleet
from frp_decomp.mip.lp import Outcome
from frp_decomp.parallel import World
from frp_decomp.suc.algorithms.mpisppy_adapter import Hedging, as_proposal
from frp_decomp.suc.cost_model import CostModel
from frp_decomp.suc.master import Lead, Master
from frp_decomp.suc.policy import HEDGING
from frp_decomp.suc.search import Search
from frp_decomp.suc.state import HedgingState


class _Answer(NamedTuple):
    """What one cluster's subproblem gave in a round."""

    bound: float  # $, with the weights
    proposal: Floats  # [unit, hour], statuses from 0 to 1
    weights: Floats  # [unit, hour], $


class Clusters:
    """The subproblems of progressive hedging on this rank, one for each of its clusters.

    `team` is the ranks that have any. Those beyond the number of clusters get None.
    """

    def __init__(self, search: Search, team: World | None) -> None:
        self._search, self._team = search, team
        self._ph: Hedging | None = None
        self._probability = search.evaluator.cluster_probability
        self._models: dict[int, Master] = {}

    def iterate(self, lead: Lead | None, *, free: bool) -> HedgingState:
        """Solve every cluster's LP, or in a free round its MIP without the proximal term."""
        search, last, answers = self._search, self._search.state.hedging, list[_Answer]()
        world = search.world

        def solve(cluster: int, weights: Floats, extra_costs: Floats) -> None:
            with world.tasks.task():
                model = self._updated(cluster, lead)
                model.add_status_costs(extra_costs)
                found = self._solve(model, free=free)
            if found.found:
                classes = model.counts.classes
                proposal = as_proposal(found.values[model.counts.statuses.is_on][classes.of])
            else:  # out of time
                proposal = last.proposals[cluster] if last else np.zeros_like(extra_costs)
            answers.append(_Answer(found.bound, proposal, weights))

        with world.working("ph_solves"):
            if self._team and not self._ph:
                with PauseGC():
                    self._ph = Hedging(self._probability, _rho(search.grid.fleet), self._team)
            if self._ph and last:
                self._ph.step(last.proposals, last.weights, solve, proximal=not free)
            elif self._ph:
                self._ph.solve_alone(solve)
        # mpi-sppy deals the clusters out in runs, so rank order is cluster order.
        bounds, proposals, weights = map(
            np.array, zip(*(a for share in world.gather(answers) for a in share), strict=True)
        )
        if free or last is None:
            search.raise_bound(self._lagrangian(bounds, weights))
        return HedgingState(proposals, weights)

    def _updated(self, cluster: int, lead: Lead | None) -> Master:
        search, model = self._search, self._models.get(cluster)
        if model and model.first is search.first_stage:
            model.refresh()
        else:
            costs = CostModel(search.knowledge, cluster)
            model = self._models[cluster] = Master(search.first_stage, costs, search.settings)
        if not model.has_cuts:
            model.follow(lead)
        return model

    def _solve(self, model: Master, *, free: bool) -> Outcome:
        search = self._search
        model.gap = search.gap if free else max(search.gap, HEDGING.cluster_gap)
        found = model.relax(deadline=search.deadline)
        if found.found:
            model.drop_slack_cuts()
        if free and found.found:
            gap = max(HEDGING.free_share * search.gap, HEDGING.least_free_gap)
            start = search.state.incumbent
            model.cut_near(search.state.candidates, start)
            whole = model.best_within(None, gap, search.deadline, start)
            found = (whole if whole.found else found)._replace(bound=max(found.bound, whole.bound))
        return found

    def _lagrangian(self, bounds: Floats, weights: Floats) -> float:
        """Without proximal terms, the clusters' bounds add up to one for the whole sample."""
        # The weights should average to zero. Allow for what rounding leaves.
        residue = np.maximum(np.einsum("c,cgh->gh", self._probability, weights), 0).sum()
        return math.fsum(self._probability * bounds) - float(residue)


def _rho(fleet: Fleet) -> Floats:
    cost = fleet.no_load_cost + fleet.extra_cost(fleet.span / 2)
    return np.maximum(HEDGING.rho * np.abs(cost), HEDGING.least_rho)
