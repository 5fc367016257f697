"""Lower bounds on the expected dispatch cost of the whole sample, or of one cluster."""

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.suc.cuts.price_cuts import DAILY, HOURLY, cut_terms
from frp_decomp.suc.cuts.storage import revaluation
from frp_decomp.suc.cuts.variables import Cut
from frp_decomp.suc.knowledge import Knowledge
from frp_decomp.suc.state import ClusterCuts
from frp_decomp.uncertainty.profile import hourly_mean


class CostModel:
    """The cutting-plane model of the expected dispatch cost of the sample, or of a `cluster`.

    It finds the cuts that a point breaks. Call `refresh` when the knowledge has grown.

    The day costs at least its hours, and those at least their spans. An hour's variable includes
    its hard hours. All but the day's are net of the worth of the energy that they store.
    """

    def __init__(self, knowledge: Knowledge, cluster: int | None = None) -> None:
        self.knowledge, self.variables, self._cluster = knowledge, knowledge.variables, cluster
        evaluator = knowledge.evaluator
        labels = np.arange(len(evaluator.cluster_probability))
        chosen = np.ones(len(labels), dtype=bool) if cluster is None else labels == cluster
        self._scale = 1 / evaluator.cluster_probability[chosen].sum()
        self._cluster_weights = self._scale * evaluator.cluster_probability * chosen
        self._weights = self._scale * evaluator.probability * chosen[evaluator.labels]
        self.refresh()

    @property
    def size(self) -> int:
        """How many variables a point has."""
        return self.variables.size + len(self.knowledge.book.cells.hard_hours)

    def refresh(self) -> None:
        """Take in the cuts that have been learnt since the last call."""
        knowledge, grid, lessons = self.knowledge, self.knowledge.grid, self.knowledge.lessons
        shape = (-1, 2, grid.hours, 1 + 3 * grid.fleet.size)
        counted = knowledge.counted_intervals(staggered=False)
        self._cuts = np.reshape([self._mean(cuts, counted) for cuts in lessons.cuts], shape)
        counted = knowledge.counted_intervals(staggered=bool(lessons.staggered))
        self._spans = np.reshape([self._mean(cuts, counted) for cuts in lessons.staggered], shape)
        self._episodes = self._episode_cuts()

    def _episode_cuts(self) -> list[Cut]:
        knowledge, grid, cuts = self.knowledge, self.knowledge.grid, []
        for episode in knowledge.lessons.episodes:
            if weight := self._weights[episode.scenario]:
                cut = weight * episode.cut
                cut[0, 0] += weight * episode.correction(grid, knowledge.worth[episode.scenario])
                hard = [knowledge.book.cells.hard_hours[episode.scenario, h] for h in episode.hours]
                cuts.append(
                    self._cut(cut, np.array(episode.hours), self.variables.size + np.array(hard))
                )
        return cuts

    def broken(self, point: Floats, tolerance: float) -> list[Cut]:
        """Of each kind, the cuts that `point` breaks most, and by over `tolerance` $."""
        variables, hours = self.variables, np.arange(self.knowledge.grid.hours)
        terms = np.column_stack([np.ones(len(hours)), point[variables.terms]])
        holding = float(self._weights @ self.knowledge.holding_cost)
        ones = np.ones(len(hours))
        cuts = [
            Cut(holding, np.append(variables.hour_cost, variables.day_cost), np.append(-ones, 1)),
            *self._episodes,
        ]
        if len(self._cuts):
            values = np.einsum("ekht,ht->keh", self._cuts, terms)
            daily = self._cuts[values[DAILY].sum(axis=1).argmax(), DAILY]
            cuts.append(self._cut(daily, hours, np.array([variables.day_cost])))
            for h in np.flatnonzero(
                values[HOURLY].max(axis=0) > point[variables.hour_cost] + tolerance
            ):
                best = self._cuts[values[HOURLY, :, h].argmax(), HOURLY, h : h + 1]
                cuts.append(self._cut(best, hours[h : h + 1], variables.hour_cost[h : h + 1]))
        if len(self._spans):
            cuts.append(
                Cut(0, np.append(variables.hour_cost, variables.span_cost), np.append(ones, -ones))
            )
            values = np.einsum("epht,ht->peh", self._spans, terms)
            for h in hours:
                span = slice(h, h + 2)
                best = self._spans[values[h % 2, :, span].sum(axis=1).argmax(), h % 2, span]
                cuts.append(self._cut(best, hours[span], variables.span_cost[h : h + 1]))
        cuts = [
            cut for cut in cuts if cut.constant - cut.entries @ point[cut.variables] > tolerance
        ]
        for hour in hours.tolist():
            cuts += self._from_the_book(hour, point, tolerance)
        return cuts

    def estimate_by_hours(self, is_on: Bools) -> float:
        """About what the commitment costs by the cuts on hours and on episodes alone, $."""
        variables, fleet = self.variables, self.knowledge.grid.fleet
        point = np.pad(variables.point(is_on), (0, self.size - variables.size))

        def meet(cut: Cut) -> None:  # by raising its last variable
            point[cut.variables[-1]] += cut.constant - cut.entries @ point[cut.variables]

        book = [self._from_the_book(hour, point, -np.inf) for hour in range(fleet.hours)]
        for cut in (cut for cuts in book for cut in cuts[:-1]):
            meet(cut)
        for cut in self._episodes:
            if cut.constant > cut.entries @ point[cut.variables]:
                meet(cut)
        for cuts in book:
            meet(cuts[-1])
        hourly = np.einsum("eht,ht->eh", self._cuts[:, HOURLY], cut_terms(fleet, is_on))
        hours = np.vstack([hourly, point[variables.hour_cost]]).max(axis=0).sum()
        return float(
            fleet.commitment_cost(is_on).sum() + hours + self._weights @ self.knowledge.holding_cost
        )

    def _from_the_book(self, hour: int, point: Floats, tolerance: float) -> list[Cut]:
        book, cells, scale = self.knowledge.book, self.knowledge.book.cells, self._scale
        hard = self.variables.size + np.array(cells.hard[hour], dtype=np.int64)
        groups: Ints | slice = slice(None)
        if self._cluster is not None:
            ours = cells.cluster[hour] == self._cluster
            groups, hard = np.flatnonzero(ours), hard[ours[len(ours) - len(hard) :]]
        entry, constant, value = book.best(hour, point, groups)
        weights, value = cells.weights(hour)[:, groups], scale * value.sum(axis=0)
        pooled = len(value) - len(hard)

        def cut(at: slice, costs: Ints, signs: Floats) -> Cut:
            statuses, entries = book.status_terms(hour, point, entry[:, at], weights[:, at])
            return Cut(
                scale * constant[:, at].sum(),
                np.append(statuses, costs),
                np.append(-scale * entries, signs),
            )

        cuts = [
            cut(slice(pooled + i, pooled + i + 1), hard[i : i + 1], np.ones(1))
            for i in np.flatnonzero(value[pooled:] > point[hard] + tolerance)
        ]
        own = self.variables.hour_cost[hour]
        if value[:pooled].sum() > point[own] - point[hard].sum() + tolerance:
            cuts.append(cut(slice(pooled), np.append(hard, own), np.append(-np.ones(len(hard)), 1)))
        return cuts

    def _mean(self, cuts: ClusterCuts, revalued: np.ndarray) -> Floats:
        """[kind, hour, term]. `revalued` [kind, scenario, interval] marks what each kind counts."""
        grid = self.knowledge.grid
        mean = np.tensordot(self._cluster_weights, cuts.cuts, 1)
        if grid.energy_limited:
            worth, bounds = self.knowledge.worth, self.knowledge.evaluator.plant_bounds
            rates = revaluation(grid, cuts.store_price, worth, bounds) * revalued
            mean[:, :, 0] += hourly_mean(self._weights @ rates, grid.hours)
        return mean

    def _cut(self, rows: Floats, hours: Ints, costs: Ints) -> Cut:
        """Those `costs` add up to at least the `rows` [hour, term]."""
        statuses = self.variables.terms[hours].ravel()
        entries = np.append(-rows[:, 1:].ravel(), np.ones(len(costs)))
        return Cut(float(rows[:, 0].sum()), np.append(statuses, costs), entries)
