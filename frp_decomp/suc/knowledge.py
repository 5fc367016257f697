"""The lessons of all dispatches so far, in the form that the models use. Each rank has a copy."""

import functools

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.suc.cuts.cells import Cells
from frp_decomp.suc.cuts.episodes import Episode, shared_penalty
from frp_decomp.suc.cuts.price_book import PriceBook
from frp_decomp.suc.cuts.price_cuts import cut_terms
from frp_decomp.suc.cuts.price_vectors import distinct, first_guesses, with_scarcity_shared
from frp_decomp.suc.cuts.staggered import span_starts
from frp_decomp.suc.cuts.storage import holding_cost, revaluation
from frp_decomp.suc.cuts.variables import Variables
from frp_decomp.suc.evaluation import Evaluation, Evaluator
from frp_decomp.suc.policy import LINKED_HOURS, PRICE_BOOK, RISK
from frp_decomp.suc.risk.groups import GroupTable
from frp_decomp.suc.risk.scenario_book import ScenarioBook
from frp_decomp.suc.state import ClusterCuts, Lessons
from frp_decomp.uncertainty.profile import hourly_mean


class Knowledge:
    """The pool of cuts: the price book, and the `lessons` from which it can be rebuilt.

    Each rank has a copy, which the master and the clusters draw their cuts from.
    """

    def __init__(self, evaluator: Evaluator, lessons: Lessons) -> None:
        self.evaluator, self.lessons, self.grid = evaluator, lessons, evaluator.grid
        grid, sample = self.grid, evaluator.sample
        self.variables = Variables(grid.fleet, RISK.seats if evaluator.risk else 0)
        cells = Cells(grid, sample, evaluator.labels, evaluator.system_net_load)
        self.book = PriceBook(grid, cells, self.variables, evaluator.plant_bounds)
        self.scenario_book = ScenarioBook(self.book, evaluator) if evaluator.risk else None
        self._tables: dict[int, GroupTable] = {}
        self.revaluations = 0  # cuts in an LP hold only until the next one
        # [scenario, store, interval], $/MWh of stored energy
        self.worth = np.zeros((len(sample), grid.energy_limited, sample.shape[2]))
        self.holding_cost = np.zeros(len(sample))  # [scenario], $
        for hour in range(grid.hours):
            self.book.add(hour, first_guesses(grid, hour))
        for hour, vectors in lessons.prices:
            self.book.add(hour, vectors)
        if self.scenario_book:
            self.scenario_book.update()
        self._set_apart(lessons.episodes)
        self.revalue(self.worth if lessons.worth is None else lessons.worth)

    def revalue(self, worth: Floats) -> None:
        """From now on, value stored energy at `worth` [scenario, store, interval]."""
        if self.grid.energy_limited:
            self.worth = self.lessons.worth = worth
            self.holding_cost = self._holding_cost(worth)
            self.book.revalue(worth)
            self.revaluations += 1
            if self.scenario_book:
                self.scenario_book.revalue()
                self._tables = {}

    @functools.cached_property
    def before_span(self) -> Bools:
        """[hour, interval, scenario]: whether the hour's own span has yet to begin."""
        hours = self.grid.hours
        span = np.cumsum(span_starts(self.evaluator.system_net_load, hours), axis=1)
        return span.T.reshape(hours, self.evaluator.per_hour, -1) < np.arange(hours)[:, None, None]

    def group_tables(self) -> dict[int, GroupTable]:
        """Of a cautious pass: 0 has the evaluations' cuts and 1 the staggered ones, if any."""
        for way, found in enumerate((self.lessons.cuts, self.lessons.staggered)):
            if len(found) > (len(self._tables[way].worst) if way in self._tables else 0):
                by_group = [each.by_group for each in found if each.by_group]
                constants = [self._revaluation(each, staggered=bool(way)) for each in found]
                self._tables = self._tables | {way: GroupTable(by_group, constants)}
        return self._tables

    def counted_intervals(self, *, staggered: bool) -> Bools:
        """[kind or parity, scenario, interval]: where those cuts take on the present worth."""
        if not staggered:
            return np.array([True, False]).reshape(2, 1, 1)  # the DAILY cut has its own worth
        span = np.cumsum(span_starts(self.evaluator.system_net_load, self.grid.hours), axis=1)
        return span % 2 == np.arange(2).reshape(2, 1, 1)

    def _revaluation(self, cuts: ClusterCuts, *, staggered: bool) -> Floats:
        """[kind or parity, scenario, hour], $."""
        if not self.grid.energy_limited:
            return np.zeros((2, len(self.worth), self.grid.hours))
        rates = revaluation(self.grid, cuts.store_price, self.worth, self.evaluator.plant_bounds)
        return hourly_mean(rates * self.counted_intervals(staggered=staggered), self.grid.hours)

    def revalue_if_better(self, is_on: Bools, worth: Floats, tolerance: float) -> None:
        """Only for a gain of over `tolerance` $ at that commitment: the LPs then start anew."""
        before, known, count = self.value_at(is_on), self.worth, self.revaluations
        self.revalue(worth)
        if not self.evaluator.world.on_root(lambda: self.value_at(is_on) > before + tolerance):
            self.revalue(known)
            self.revaluations = count

    def value_at(self, is_on: Bools) -> float:
        """The book's bound on the expected dispatch cost, $."""
        point, hours = self.variables.point(is_on), range(self.grid.hours)
        cells = sum(self.book.best(hour, point, slice(None))[2].sum() for hour in hours)
        return float(cells + self.evaluator.probability @ self.holding_cost)

    def learn_prices(self, is_on: Bools, vectors: list[Floats], tolerance: float) -> None:
        """Keep the price vectors, a set for each hour, that gain most near that commitment."""
        point, hours = self.variables.point(is_on), range(self.grid.hours)
        vectors = with_scarcity_shared(self.grid, vectors)

        def choose(hour: int) -> Floats:
            return self.book.most_useful(
                hour, distinct(vectors[hour]), point, PRICE_BOOK.least_gain * tolerance / len(hours)
            )

        for hour, chosen in enumerate(self.evaluator.world.map("prices", choose, hours)):
            if len(chosen):
                self.lessons.prices.append((hour, chosen))
                self.book.add(hour, chosen)
        if self.scenario_book:
            self.scenario_book.update()

    def learn_episodes(self, is_on: Bools, evaluation: Evaluation, tolerance: float) -> None:
        """Keep those in which the book misses most, and over `tolerance` $, at that commitment.

        If it misses a little of the true cost everywhere, they would only slow the models down.
        """
        episodes = evaluation.findings.episodes[: LINKED_HOURS.episodes_tried]
        world = self.evaluator.world
        chosen = world.on_root(lambda: self._choose(is_on, evaluation, episodes, tolerance))
        self.lessons.episodes += [episodes[index] for index in chosen]
        self._set_apart([episodes[index] for index in chosen])

    def _choose(
        self, is_on: Bools, evaluation: Evaluation, episodes: list[Episode], tolerance: float
    ) -> list[int]:
        point, terms = self.variables.point(is_on), cut_terms(self.grid.fleet, is_on)
        self.book.cells.fetch(episode.scenario for episode in episodes)
        known = {s: self.book.value_of(s, point) for s in {e.scenario for e in episodes}}
        weights, probability = evaluation.weights, self.evaluator.probability
        missed = [
            weights[e.scenario]
            * ((e.cut * terms[e.hours]).sum() + e.correction(self.grid, self.worth[e.scenario]))
            - weights[e.scenario] / probability[e.scenario] * known[e.scenario][e.hours].sum()
            for e in episodes
        ]
        hard, chosen = set(self.book.cells.hard_hours), []
        most = LINKED_HOURS.hard_statuses // self.grid.fleet.size
        most = min(most, len(hard) + most // LINKED_HOURS.hard_instalments)
        for index in sorted(range(len(episodes)), key=lambda i: -missed[i] / len(episodes[i].cut)):
            own = {(episodes[index].scenario, hour) for hour in episodes[index].hours}
            if missed[index] > tolerance and len(hard | own) <= most:
                hard |= own
                chosen.append(index)
        in_all = evaluation.cost - self.grid.fleet.commitment_cost(is_on).sum()
        if self.scenario_book:
            days = self.scenario_book.look_up(point).value.mean(axis=1).sum(axis=0)
            in_all -= weights @ (days + self.holding_cost)
        else:
            in_all -= self.value_at(is_on)
        in_a_few = sum(sorted(missed)[-LINKED_HOURS.few_episodes :])
        return chosen if in_a_few > LINKED_HOURS.episodes_hold * in_all else []

    def _set_apart(self, episodes: list[Episode]) -> None:
        self.book.cells.fetch(episode.scenario for episode in episodes)
        for episode in episodes:
            for hour in episode.hours:
                if (episode.scenario, hour) not in self.book.cells.hard_hours:
                    self.book.set_apart(episode.scenario, hour)

    def _holding_cost(self, worth: Floats) -> Floats:
        rates = holding_cost(self.grid, worth, shared_penalty(self.grid, worth))
        return rates.sum(axis=1) / self.evaluator.per_hour
