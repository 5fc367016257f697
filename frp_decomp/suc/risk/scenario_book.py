"""The price book for each scenario apart. The book's own cells pool them at their probabilities."""

from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.suc.cuts.cells import features
from frp_decomp.suc.cuts.price_book import PriceBook
from frp_decomp.suc.evaluation import Evaluator


class Lookup(NamedTuple):
    """The best entries at a point. Each array is [hour, interval, scenario]."""

    entry: Ints
    constant: Floats  # $/h
    value: Floats  # $/h


class ScenarioBook:
    """What each of the `book`'s entries makes of each scenario. No rank needs all conditions."""

    def __init__(self, book: PriceBook, evaluator: Evaluator) -> None:
        self._book, self._evaluator = book, evaluator
        none = np.zeros((evaluator.per_hour, len(evaluator.probability), 0))
        self._plain = [none] * evaluator.grid.hours  # by hour, [interval, scenario, entry] in $/h
        self._revalued: dict[int, Floats] = {}  # the same, at the worth of stored energy

    def update(self) -> None:
        """Take in the book's new entries. All ranks call it together."""
        evaluator, grid = self._evaluator, self._evaluator.grid
        duals = [self._book.duals(h)[known.shape[2] :] for h, known in enumerate(self._plain)]

        def priced(conditions: Floats) -> list[Floats]:
            by_hour = np.split(features(grid, conditions).swapaxes(0, 1), grid.hours)
            return [own @ new.T for own, new in zip(by_hour, duals, strict=True)]

        with evaluator.world.working("prices"):
            own = [priced(piece) for piece in evaluator.world.tasks.each(evaluator.conditions)]
        for hour, pieces in enumerate(zip(*evaluator.world.collect(own), strict=True)):
            self._plain[hour] = np.dstack([self._plain[hour], np.hstack(pieces)])
        self.revalue()

    def revalue(self) -> None:
        """Call it when the book has a new worth of stored energy."""
        self._revalued = {}

    def look_up(self, point: Floats) -> Lookup:
        """Each scenario's best bound in each interval."""
        found = []
        for hour in range(len(self._plain)):
            constants, rates = self._constants(hour), self._book.rates(hour, point)
            entry = (constants + rates[:, None]).argmax(axis=2)
            interval = np.arange(len(entry))[:, None]
            constant = constants[interval, np.arange(entry.shape[1]), entry]
            found.append((entry, constant, constant + rates[interval, entry]))
        return Lookup(*map(np.array, zip(*found, strict=True)))

    def _constants(self, hour: int) -> Floats:
        if not self._evaluator.grid.energy_limited:
            return self._plain[hour]
        if hour not in self._revalued:
            self._revalued[hour] = self._plain[hour] + self._book.revaluations(hour)
        return self._revalued[hour]
