"""Lower bounds on the risk measure of the whole sample's dispatch cost."""

import copy
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.suc.cost_model import CostModel
from frp_decomp.suc.cuts.variables import Cut
from frp_decomp.suc.knowledge import Knowledge
from frp_decomp.suc.policy import RISK
from frp_decomp.suc.risk.bounds import HOURS, Bounds, Weighting


class Seat(NamedTuple):
    """A weighting of the scenarios that has variables of its own in the master."""

    way: int  # whether they are its hours or its spans
    weights: Floats  # [scenario]


def sample_costs(knowledge: Knowledge, seats: Mapping[int, Seat] | None = None) -> CostModel:
    """The model of what the pass minimises, on the whole sample."""
    return RiskModel(knowledge, seats) if knowledge.evaluator.risk else CostModel(knowledge)


class RiskModel(CostModel):
    """The cutting-plane model of the worst expectation.

    The day costs at least its expectation under every weighting that the measure admits. But one
    weighting holds for the whole day: an hour cannot have its own. So a weighting gets a *seat*, a
    variable for each hour or span that only its cuts bound, and the day costs at least each seat's
    sum. Seats are given out as solutions call for them. Without one, the cuts are summed.
    """

    def __init__(self, knowledge: Knowledge, seats: Mapping[int, Seat] | None = None) -> None:
        assert knowledge.evaluator.risk
        self._risk, self.seats = knowledge.evaluator.risk, dict(seats or {})
        super().__init__(knowledge)

    def refresh(self) -> None:
        """Take in the cuts that have been learnt since the last call."""
        self._episodes, self._tables = self._episode_cuts(), self.knowledge.group_tables()
        self._seated = {n: self._weighting(seat.weights) for n, seat in self.seats.items()}
        worst = list(self._tables[HOURS].worst) if self._tables else []
        self._evaluated = [self._weighting(weights) for weights in worst]

    def fork(self) -> "RiskModel":
        """One that gives out its free seats apart from this one."""
        twin = copy.copy(self)
        twin.seats, twin._seated = dict(self.seats), dict(self._seated)
        return twin

    def broken(self, point: Floats, tolerance: float) -> list[Cut]:
        """The cuts that `point` breaks by over `tolerance` $, of the weightings worst for it."""
        bounds, day = Bounds(self.knowledge, point), point[self.variables.day_cost]
        guess = self._weighting(self._risk.bad(bounds.estimates()))
        margin = max(tolerance, 0) * self.knowledge.grid.hours  # what the parts may miss in all
        cuts = self._of_hard_hours(bounds, point, guess, tolerance)
        cuts += self._of_the_day(bounds, guess, day + tolerance, margin)
        for way in bounds.ways:
            numbers = [number for number, seat in self.seats.items() if seat.way == way]
            weightings = [*(self._seated[n] for n in numbers), guess, *self._evaluated]
            parts, evaluations = bounds.parts(way, weightings)
            totals = self._totals(parts, weightings)
            best, seated = int(totals.argmax()), totals[: len(numbers)].max(initial=-math.inf)
            ranked = np.argsort(-totals[: len(numbers)], kind="stable")[: RISK.cut_seats].tolist()
            chosen = {numbers[place]: place for place in ranked if totals[place] > day + tolerance}
            needed = max(margin, RISK.new_seat_gain * (totals[best] - day))
            is_due = totals[best] > day + margin and totals[best] - seated > needed
            if is_due if math.isfinite(tolerance) else not numbers:  # or the point has no costs
                if (number := self._seat(way, weightings[best])) is None:
                    cuts.append(bounds.summed_cut(way, weightings[best], evaluations[best]))
                else:
                    chosen[number] = best
            for number, place in chosen.items():
                weighting, costs = weightings[place], self.variables.seat_cost[number]
                holding = float(weighting.weights @ self.knowledge.holding_cost)
                signs = np.append(-np.ones(len(costs)), 1)
                cuts.append(Cut(holding, np.append(costs, self.variables.day_cost), signs))
                cuts += [
                    bounds.part_cut(way, weighting, part, evaluations[place, part], costs[part])
                    for part in np.flatnonzero(parts[place] > point[costs] + tolerance).tolist()
                ]
        return cuts

    def estimate_by_hours(self, is_on: Bools) -> float:
        """About what the commitment costs by the cuts on hours and on episodes alone, $."""
        variables = self.variables
        point = np.pad(variables.point(is_on), (0, self.size - variables.size))
        point[variables.size :] = Bounds(self.knowledge, point).hard_cost
        for cut in self._episodes:
            point[cut.variables[-1]] += max(cut.constant - cut.entries @ point[cut.variables], 0)
        parts, _ = Bounds(self.knowledge, point).parts(HOURS, self._evaluated)
        first_stage = self.knowledge.grid.fleet.commitment_cost(is_on).sum()
        return float(first_stage + self._totals(parts, self._evaluated).max())

    def vacate(self, idle: list[int], point: Floats) -> list[int]:
        """Free some of the `idle` seats if many are taken: those that say least at `point`."""
        surplus = len(self.seats) - RISK.kept_seats
        if surplus <= 0:
            return []
        bounds = Bounds(self.knowledge, point)

        def total(number: int) -> float:
            own = [self._seated[number]]
            return self._totals(bounds.parts(self.seats[number].way, own)[0], own)[0]

        vacated = sorted(idle, key=total)[:surplus]
        for number in vacated:
            del self.seats[number], self._seated[number]
        return vacated

    def _of_hard_hours(
        self, bounds: Bounds, point: Floats, guess: Weighting, tolerance: float
    ) -> list[Cut]:
        """Their variables are weighted by probability, and may count for many times that."""
        emphasis = np.maximum(guess.weights / self._weights, 1)[bounds.hard_scenario]
        first = self.variables.size
        missed = emphasis * (bounds.hard_cost - point[first:])
        return [bounds.hard_cut(n) for n in np.flatnonzero(missed > tolerance).tolist()] + [
            cut
            for cut in self._episodes
            if (cut.constant - cut.entries @ point[cut.variables])
            * emphasis[cut.variables[-1] - first]
            > tolerance
        ]

    def _of_the_day(
        self, bounds: Bounds, guess: Weighting, least: float, margin: float
    ) -> list[Cut]:
        """The best of the evaluations' cuts on the day, if it gives over `least` $."""
        options = [(own, e, 0.0) for e, own in enumerate(self._evaluated)]
        options += [(guess, e, margin) for e in range(len(self._evaluated))]
        values = [bounds.day(weighting, e) - handicap for weighting, e, handicap in options]
        if not values or max(values) <= least:
            return []
        return [bounds.day_cut(*options[int(np.argmax(values))][:2])]

    def _totals(self, parts: Floats, weightings: list[Weighting]) -> Floats:
        return parts.sum(axis=1) + [w.weights @ self.knowledge.holding_cost for w in weightings]

    def _weighting(self, weights: Floats) -> Weighting:
        return Weighting(weights, {way: t.cover(weights) for way, t in self._tables.items()})

    def _seat(self, way: int, weighting: Weighting) -> int | None:
        free = (n for n in range(len(self.variables.seat_cost)) if n not in self.seats)
        if (number := next(free, None)) is not None:
            self.seats[number], self._seated[number] = Seat(way, weighting.weights), weighting
        return number
