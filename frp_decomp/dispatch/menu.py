"""The quick units' courses through one window, as arrays, and what each could gain."""

from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.courses import Course
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.grid.arrays import Grid

_ROUNDING = 5e-8  # MW, within the solver's tolerance


class Menu:
    """Each field of the `courses` through the intervals `window`, with a first axis of courses.

    A unit's courses follow each other, the cheapest first.
    """

    def __init__(self, grid: Grid, window: range, courses: Sequence[Course]) -> None:
        fleet, self._grid = grid.fleet, grid
        self.unit, self.is_on, self.cost, self.ceiling, self.headroom, self._most_before = map(
            np.array, zip(*courses, strict=True)
        )
        self.per_hour = per_hour = len(window) // (self.is_on.shape[1] - 2)
        self.hour = hour = np.array(window) // per_hour
        # [quick unit], its first course; and [course], its place among the quick units
        _, self.first, self.owner = np.unique(self.unit, return_index=True, return_inverse=True)
        self.runs = self.is_on[:, 1:-1].repeat(per_hour, axis=1)  # [course, interval]
        at = self.unit[:, None], hour
        self._minimum, self._slope = fleet.min_power[at] * self.runs, fleet.slope[at]
        self._segments = fleet.segment_start[at], fleet.width[at]
        self._room = self._by_segment(self.ceiling)
        self._bus = fleet.bus[self.unit]
        if grid.reserves.size:
            limit = grid.reserves.limit[:, self.unit, None]
            self._most_held = np.minimum(limit, self.headroom)  # [reserve, course, interval], MW
            self._wider_room = self._by_segment(self.headroom)

    def within_reach(self, extra: Floats) -> Bools:
        """[course]: whether the unit can take it from its `extra` output [unit] before, MW."""
        return extra[self.unit] <= self._most_before + _ROUNDING

    def nearest(self, is_on: Bools, allowed: Bools) -> Ints:
        """[quick unit]: the cheapest `allowed` course that is nearest to `is_on` [unit, hour]."""
        departs = self.is_on[:, 1:-1] != is_on[self.unit]
        return np.lexsort((*departs.T[::-1], ~allowed, self.owner))[self.first]

    def gains(self, dispatch: Dispatch, taken: Ints) -> Floats:
        """[course], $: at least what it would earn at the dispatch's duals over the one `taken`.

        By duality, no change of courses saves more than the sum of their gains.
        """
        price, units = dispatch.price[self._bus], self.unit[taken]
        margin = price[:, :, None] - self._slope
        most = (np.maximum(margin, 0) * self._room).sum(axis=2)
        earned = (margin[taken] * self._by_segment(dispatch.extra[units], taken)).sum(axis=2)
        if self._grid.reserves.size:
            most = self._with_reserves(most, margin, np.maximum(dispatch.reserve_price, 0))
            earned += (dispatch.reserve_price[:, None] * dispatch.reserve[:, units]).sum(axis=0)
        fixed = (price * self._minimum).sum(axis=1) / self.per_hour - self.cost
        now = fixed[taken] + earned.sum(axis=1) / self.per_hour
        gains = fixed + most.sum(axis=1) / self.per_hour - now[self.owner]
        gains[taken] = 0
        return np.asarray(gains)

    def _with_reserves(self, from_energy: Floats, margin: Floats, price: Floats) -> Floats:
        """[course, interval], $/h: a bound on what output and reserves earn together."""
        is_up = self._grid.reserves.direction == 0
        earned = price[:, None] * self._most_held
        best_up = (price[is_up, None] * (self._most_held[is_up] > 0)).max(axis=0, initial=0)
        either = (np.maximum(margin, best_up[:, :, None]) * self._wider_room).sum(axis=2)
        both = from_energy + earned[is_up].sum(axis=0)
        return np.asarray(np.minimum(either, both) + earned[~is_up].sum(axis=0))

    def _by_segment(self, extra: Floats, courses: Ints | slice = slice(None)) -> Floats:
        start, width = (own[courses] for own in self._segments)
        return np.asarray(np.minimum(np.maximum(extra[:, :, None] - start, 0), width))
