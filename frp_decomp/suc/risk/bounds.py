"""All that is known of each scenario's cost at one point, and the cuts of any weighting there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.suc.cuts.price_cuts import DAILY, HOURLY
from frp_decomp.suc.cuts.variables import Cut
from frp_decomp.suc.knowledge import Knowledge

HOURS, SPANS = range(2)  # the ways to cut the day into parts, and their tables of groups
_LEAST_RATIO = 1e-3  # to a hard hour's own weight; the master would drop a far smaller entry


class Weighting(NamedTuple):
    """A distribution that the risk measure admits."""

    weights: Floats  # [scenario]
    cover: dict[int, Floats]  # for each way that has a table, [group]


class _Linear(NamedTuple):
    """A term of a cut: constant + entries · point[variables], in $."""

    constant: float
    variables: Ints
    entries: Floats


class Bounds:
    """Lower bounds at a `point` on each scenario's cost in each hour, each span and the day.

    Each bound holds for its scenario or group alone, so any weights of at least 0 may add them up.
    """

    def __init__(self, knowledge: Knowledge, point: Floats) -> None:
        assert knowledge.scenario_book
        self._knowledge, self._point, self._tables = knowledge, point, knowledge.group_tables()
        evaluator, variables = knowledge.evaluator, knowledge.variables
        self._probability, self._per_hour = evaluator.probability, evaluator.per_hour
        self._book = knowledge.scenario_book.look_up(point)
        hours = np.arange(knowledge.grid.hours)
        by_hour = self._book.value.mean(axis=1).T
        # Each [hard hour]:
        self.hard_scenario, self._hard_hour = np.reshape(
            np.array(list(knowledge.book.cells.hard_hours), dtype=np.int64), (-1, 2)
        ).T
        at = self.hard_scenario, self._hard_hour
        self.hard_cost = self._probability[self.hard_scenario] * by_hour[at]  # by the book, $
        held = point[variables.size :] / self._probability[self.hard_scenario]
        by_hour[at] = np.maximum(by_hour[at], held)
        self._own = {HOURS: by_hour}  # [scenario, part], $ without the evaluations' cuts
        self._day = by_hour.sum(axis=1) + knowledge.holding_cost
        self._gain: dict[int, Floats] = {}  # [group, part], $ that those cuts add
        terms = np.column_stack([np.ones(len(hours)), point[variables.terms]])
        if table := self._tables.get(HOURS):
            values = table.values(terms)
            self._gain[HOURS] = np.maximum(values[HOURLY] - table.means(by_hour), 0)
            self._day_gain = values[DAILY].sum(axis=1) - table.means(self._day[:, None])[:, 0]
        if table := self._tables.get(SPANS):
            early = (self._book.value * knowledge.before_span).mean(axis=1).T
            late = self._book.value.mean(axis=1).T - early
            self._own[SPANS] = late + np.pad(early[:, 1:], ((0, 0), (0, 1)))
            values = np.pad(table.values(terms), ((0, 0), (0, 0), (0, 1)))
            spans = (values[hours % 2, :, hours] + values[hours % 2, :, hours + 1]).T
            self._gain[SPANS] = np.maximum(spans - table.means(self._own[SPANS]), 0)

    @property
    def ways(self) -> list[int]:
        """Those in which the day can be cut up so far."""
        return list(self._own)

    def estimates(self) -> Floats:
        """[scenario], $: about its day's cost. It is no bound: a group's gain is spread evenly."""
        known = [self._day]
        for way, gain in self._gain.items():
            day = self._own[way].sum(axis=1) + self._knowledge.holding_cost
            known.append(day + gain.sum(axis=1)[self._tables[way].group].max(axis=0))
        if HOURS in self._gain:
            known.append(self._day + self._day_gain[self._tables[HOURS].group].max(axis=0))
        return np.max(known, axis=0)

    def parts(self, way: int, weightings: Sequence[Weighting]) -> tuple[Floats, Ints]:
        """(the bound in $, the evaluation that gives it), each [weighting, part]."""
        values = np.array([each.weights for each in weightings]) @ self._own[way]
        if way not in self._gain:
            return values, np.zeros(values.shape, dtype=np.int64)
        cover, gain = np.array([each.cover[way] for each in weightings]), self._gain[way]
        gains = np.array([cover[:, own] @ gain[own] for own in self._tables[way].of_evaluation])
        return values + gains.max(axis=0), gains.argmax(axis=0)

    def day(self, weighting: Weighting, evaluation: int) -> float:
        """The bound by that evaluation's cuts on the whole day, $."""
        own = self._tables[HOURS].of_evaluation[evaluation]
        gain = weighting.cover[HOURS][own] @ self._day_gain[own]
        return float(weighting.weights @ self._day + gain)

    def part_cut(
        self, way: int, weighting: Weighting, part: int, evaluation: int, cost: int
    ) -> Cut:
        """The variable `cost` is at least the weighted cost of that hour or span."""
        return _cut(cost, self._part(way, weighting, part, evaluation))

    def summed_cut(self, way: int, weighting: Weighting, evaluations: Ints) -> Cut:
        """The cuts of all parts as one on the day, which needs no variables of its own."""
        terms = [t for h, e in enumerate(evaluations) for t in self._part(way, weighting, h, e)]
        holding = float(weighting.weights @ self._knowledge.holding_cost)
        return _cut(self._knowledge.variables.day_cost, terms, holding)

    def day_cut(self, weighting: Weighting, evaluation: int) -> Cut:
        """That of `day`. With the evaluation's worst weighting, it is tight at its commitment."""
        table, hours = self._tables[HOURS], range(self._knowledge.grid.hours)
        own = table.of_evaluation[evaluation]
        taken = weighting.cover[HOURS][own]
        terms = [self._of_rows(table.cuts[:, :, DAILY, own] @ taken, slice(None))]
        rest = table.rest(weighting.weights, evaluation, taken)
        terms += [term for hour in hours for term in self._of_hour(hour, rest)]
        holding = float(rest @ self._knowledge.holding_cost)
        return _cut(self._knowledge.variables.day_cost, terms, holding)

    def hard_cut(self, number: int) -> Cut:
        """The book's on that hard hour, whose variable is weighted by its probability."""
        scenario, weights = self.hard_scenario[number], np.zeros(len(self._probability))
        weights[scenario] = self._probability[scenario]
        term = self._of_book(self._hard_hour[number], weights)
        return _cut(self._knowledge.variables.size + number, [term])

    def _part(self, way: int, weighting: Weighting, part: int, evaluation: int) -> list[_Linear]:
        """The groups whose cuts gain, and the book for the rest."""
        rest, terms = weighting.weights, []
        hours, kind = (slice(part, part + 2), part % 2) if way else (slice(part, part + 1), HOURLY)
        if table := self._tables.get(way):
            own = table.of_evaluation[evaluation]
            taken = weighting.cover[way][own] * (self._gain[way][own, part] > 0)
            terms.append(self._of_rows(table.cuts[hours, :, kind, own] @ taken, hours))
            rest = table.rest(rest, evaluation, taken)
        if way == HOURS:
            return terms + self._of_hour(part, rest)
        for hour, early in enumerate(self._knowledge.before_span[hours], part):
            terms.append(self._of_book(hour, rest * (~early if hour == part else early)))
        return terms

    def _of_hour(self, hour: int, weights: Floats) -> list[_Linear]:
        """Hard hours stand for themselves, so that their episodes count in every weighting."""
        hard = np.flatnonzero(self._hard_hour == hour)
        ratio = (weights / self._probability)[self.hard_scenario[hard]]
        hard, ratio, pooled = (
            hard[ratio > _LEAST_RATIO],
            ratio[ratio > _LEAST_RATIO],
            weights.copy(),
        )
        pooled[self.hard_scenario[hard]] = 0
        own = _Linear(0, self._knowledge.variables.size + hard, ratio)
        return [own, self._of_book(hour, pooled)]

    def _of_book(self, hour: int, weights: Floats) -> _Linear:
        """`weights` are [scenario], or [interval, scenario]."""
        entry = self._book.entry[hour]
        weights = np.broadcast_to(weights / self._per_hour, entry.shape)
        constant = float((weights * self._book.constant[hour]).sum())
        return _Linear(
            constant, *self._knowledge.book.status_terms(hour, self._point, entry, weights)
        )

    def _of_rows(self, rows: Floats, hours: slice) -> _Linear:
        statuses = self._knowledge.variables.terms[hours].ravel()
        return _Linear(float(rows[:, 0].sum()), statuses, rows[:, 1:].ravel())


def _cut(cost: int, terms: Sequence[_Linear], constant: float = 0) -> Cut:
    constants, variables, entries = zip(*terms, strict=True)
    return Cut(
        float(constant + sum(constants)),
        np.append(np.concatenate(variables), cost),
        np.append(-np.concatenate(entries), 1),
    )
