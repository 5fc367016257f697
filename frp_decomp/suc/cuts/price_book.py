"""Prices that dispatches have shown, kept to cut with again.

Any prices bound the cost of any scenario at any commitment, with the ramp rows dropped. So each
cell takes the known prices that bound it best. That gives nearly the true cost of a commitment,
even a fractional one, in milliseconds and without an LP.

A *price vector* has each bus's price, each reserve's, what the interfaces' prices add to the margin
of each DC line in them, and the line rents in $/h.
"""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.grid.arrays import Grid
from frp_decomp.suc.cuts.cells import Cells
from frp_decomp.suc.cuts.storage import revaluation
from frp_decomp.suc.cuts.unit_terms import UnitTerms
from frp_decomp.suc.cuts.variables import Variables
from frp_decomp.suc.policy import PRICE_BOOK


@dataclass(frozen=True)
class _Entries:
    """Some price vectors, and what they make of one hour."""

    vectors: Floats  # [entry, price]
    duals: Floats  # [entry, feature], $/h for each of a cell's features
    terms: Floats  # [interval, entry, term], $/h for each of the units' terms


class PriceBook:
    """A pool of dual solutions for each hour, from which a cut is put together without an LP."""

    def __init__(
        self, grid: Grid, cells: Cells, variables: Variables, plant_bounds: Floats
    ) -> None:
        self._grid, self.cells, self._plant_bounds = grid, cells, plant_bounds
        self._units = UnitTerms(grid, cells.per_hour, variables)
        none = np.zeros((0, grid.buses + grid.reserves.size + len(grid.weighed_injectors) + 1))
        self._entries = [self._entries_of(hour, none) for hour in range(grid.hours)]
        self._constants: dict[int, Floats] = {}  # by hour, [interval, group, entry] in $
        self._worth = np.zeros(
            (len(cells.group[0][0]), grid.energy_limited, grid.hours * cells.per_hour)
        )

    def add(self, hour: int, vectors: Floats) -> None:
        """Keep those price `vectors` [vector, price] for that `hour`."""
        old, new = self._entries[hour], self._entries_of(hour, vectors)
        self._entries[hour] = _Entries(
            np.vstack([old.vectors, new.vectors]),
            np.vstack([old.duals, new.duals]),
            np.hstack([old.terms, new.terms]),
        )
        # Made anew, not extended: the rounding would depend on when this rank first needed them.
        self._constants.pop(hour, None)

    def set_apart(self, scenario: int, hour: int) -> None:
        """Let that `hour` of the `scenario` choose its vectors alone."""
        self.cells.set_apart(scenario, hour)
        self._constants.pop(hour, None)

    def revalue(self, worth: Floats) -> None:
        """Take stored energy to have that `worth`, [scenario, store, interval]."""
        self._worth, self._constants = worth, {}

    def best(self, hour: int, point: Floats, groups: Ints | slice) -> tuple[Ints, Floats, Floats]:
        """(best entry, its constant in $, its value in $), each [interval, one of `groups`]."""
        constants = self._constants_in(hour)[:, groups]
        weights = self.cells.weights(hour)[:, groups]
        profits = self.rates(hour, point)
        entry = (constants + weights[:, :, None] * profits[:, None]).argmax(axis=2)
        interval = np.arange(len(entry))[:, None]
        constant = constants[interval, np.arange(entry.shape[1]), entry]
        return entry, constant, constant + weights * profits[interval, entry]

    def duals(self, hour: int) -> Floats:
        """[entry, feature], $/h for each of a scenario's features."""
        return self._entries[hour].duals

    def rates(self, hour: int, point: Floats) -> Floats:
        """[interval, entry], $/h: what the units' statuses at `point` add to any scenario."""
        return self._entries[hour].terms @ self._units.values(hour, point)

    def revaluations(self, hour: int) -> Floats:
        """[interval, scenario, entry], $/h: what the worth of stored energy adds."""
        return self._revaluation(hour, self._entries[hour], slice(None))

    def status_terms(
        self, hour: int, point: Floats, entry: Ints, weights: Floats
    ) -> tuple[Ints, Floats]:
        """(variables, $ for each) in the cut of cells with those entries and weights."""
        terms = self._entries[hour].terms
        intervals, entries, _ = terms.shape
        at = entry + entries * np.arange(intervals)[:, None]
        totals = np.bincount(at.ravel(), weights.ravel(), intervals * entries)
        return self._units.variables(hour, point), totals @ terms.reshape(len(totals), -1)

    def value_of(self, scenario: int, point: Floats) -> Floats:
        """One scenario's weighted bound, [hour] in $."""
        values = []
        for hour, own in enumerate(self.cells.of_scenario(scenario)):
            entries = self._entries[hour]
            rates = entries.terms @ self._units.values(hour, point)
            rates += self._revaluation(hour, entries, [scenario])[:, 0]
            values.append((own @ entries.duals.T + own[:, :1] * rates).max(axis=1).sum())
        return np.array(values)

    def most_useful(self, hour: int, vectors: Floats, point: Floats, tolerance: float) -> Floats:
        """A few of `vectors` that each raise the bound near `point` by over `tolerance` $."""
        if not len(vectors):
            return vectors
        new, weights = self._entries_of(hour, vectors), self.cells.weights(hour)[:, :, None]
        constants, gains = self._constants_of(hour, new), []
        for probe in (point, PRICE_BOOK.less_capacity * point):
            values = constants + weights * (new.terms @ self._units.values(hour, probe))[:, None]
            gains.append(values - self.best(hour, probe, slice(None))[2][:, :, None])
        gain, chosen = np.maximum(gains, 0).reshape(-1, len(vectors)), list[int]()
        while len(chosen) < PRICE_BOOK.most_new:
            gain = gain[gain.any(axis=1)]
            total = gain.sum(axis=0)
            if total.max() <= tolerance:
                break
            chosen.append(int(total.argmax()))
            gain = np.maximum(gain - gain[:, chosen[-1:]], 0)
        return vectors[chosen]

    def _entries_of(self, hour: int, vectors: Floats) -> _Entries:
        grid = self._grid
        ends = [grid.buses, grid.buses + grid.reserves.size, -1]
        price, reserve_price, dc_price, rent = np.split(vectors, ends, axis=1)
        margin = price @ grid.injectors.pattern - grid.injectors.cost[:, hour]
        margin[:, grid.weighed_injectors] += dc_price
        duals = [  # in the order of `cells.features`
            reserve_price @ grid.reserves.amount[:, hour, None] - rent,
            price,
            -np.maximum(price - grid.balance_penalty[hour], 0),
            np.maximum(-margin, 0),
            -np.maximum(margin, 0),
        ]
        return _Entries(vectors, np.hstack(duals), self._units.at(hour, price, reserve_price))

    def _constants_in(self, hour: int) -> Floats:
        if hour not in self._constants:
            self._constants[hour] = self._constants_of(hour, self._entries[hour])
        return self._constants[hour]

    def _constants_of(self, hour: int, entries: _Entries) -> Floats:
        constants = self.cells.sums[hour] @ entries.duals.T
        if self._grid.energy_limited:
            constants += self.cells.total(hour, self._revaluation(hour, entries, slice(None)))
        return constants

    def _revaluation(self, hour: int, entries: _Entries, scenarios: list[int] | slice) -> Floats:
        """[interval, scenario, entry], $/h."""
        grid, per_hour = self._grid, self.cells.per_hour
        own = slice(hour * per_hour, (hour + 1) * per_hour)
        worth = self._worth[scenarios, :, own].transpose(2, 0, 1)
        bounds = self._plant_bounds[..., own][:, scenarios].transpose(0, 3, 1, 2)
        price = entries.vectors[:, grid.energy_limited_buses].T
        return revaluation(grid, price, worth[..., None], bounds[..., None], np.array([hour]))
