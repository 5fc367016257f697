"""Starts in real time: the commitment that each window adds to the day-ahead market's."""

from collections.abc import Callable

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.clearing import Solved, WindowLP
from frp_decomp.dispatch.courses import QuickFleet
from frp_decomp.dispatch.menu import Menu
from frp_decomp.dispatch.start_search import best_courses
from frp_decomp.dispatch.starts_lp import StartsLP
from frp_decomp.grid.arrays import Grid


class Starts:
    """The commitment of so many `days`, which grows window by window from the day-ahead `is_on`.

    `ceiling` [unit, interval] is the units' most extra output under the day-ahead commitment, MW.
    """

    def __init__(
        self, grid: Grid, quick: QuickFleet, is_on: Bools, ceiling: Floats, days: int
    ) -> None:
        self._grid, self._quick, self._ahead, self._ceiling = grid, quick, is_on, ceiling
        self._per_hour = ceiling.shape[1] // grid.hours
        self._headroom = grid.fleet.ceiling(is_on, self._per_hour)
        self._was_on = np.column_stack([grid.fleet.initially_on, is_on])
        # [day, unit, hour]. From the present window on, it is only a plan.
        self.commitment = np.tile(is_on, (days, 1, 1))
        self._status = [quick.initial_status] * days

    def enter(self, window: slice, lp: StartsLP, level_target: Floats) -> None:
        """Go on to the next `window`, whose `lp` has the day-ahead commitment."""
        self._window, self._level_target = range(window.start, window.stop), level_target
        self._hours = range(window.start // self._per_hour, window.stop // self._per_hour)
        self._ahead_lp = lp
        self._menus: dict[tuple[int, ...], tuple[Menu, Bools]] = {}
        self._lps: dict[bytes, StartsLP] = {}

    def commit(
        self, day: int, extra: Floats, solve: Callable[[WindowLP], Solved]
    ) -> tuple[WindowLP, Solved]:
        """Settle a `day`'s first hour of the window, from each unit's `extra` output before it.

        Returns the LP at that commitment, just after `solve` has dispatched the day with it.
        """
        if not len(self._quick.units):
            return self._ahead_lp, solve(self._ahead_lp)
        plan, first, stop = self.commitment[day], self._hours.start, self._hours.stop
        menu, is_as_ahead = self._menu(self._status[day])
        allowed = menu.within_reach(extra)
        taken = menu.nearest(plan[:, first:stop], allowed)
        lp = self._lp(menu, taken[~is_as_ahead[taken]], self._ahead_lp)
        solved = solve(lp)
        best = best_courses(lp, solved[0], menu, taken, allowed, extra)
        if not np.array_equal(best, taken):
            lp = self._lp(menu, best[~is_as_ahead[best]], lp)
            solved = solve(lp)
        units, planned = self._quick.units, slice(first, stop + 1)
        ahead = self._ahead[units, planned]
        plan[units, planned] = ahead | menu.is_on[best, 1 : 1 + ahead.shape[1]]
        self._status[day] = self._quick.after(self._status[day], plan[:, first])
        return lp, solved

    def _menu(self, status: tuple[int, ...]) -> tuple[Menu, Bools]:
        """With, for each course, whether the window is then as under the day-ahead commitment."""
        if status not in self._menus:
            menu = Menu(self._grid, self._window, self._quick.courses(self._hours, status))
            at = menu.unit, slice(self._window.start, self._window.stop)
            ahead = self._was_on[menu.unit, self._hours.start : self._hours.stop + 1]
            differs = menu.is_on[:, :-1] != ahead
            differs[:, 0] &= menu.is_on[:, 1]  # the hour before matters only to a unit that runs
            same = (menu.ceiling == self._ceiling[at]) & (menu.headroom == self._headroom[at])
            self._menus[status] = menu, same.all(axis=1) & ~differs.any(axis=1)
        return self._menus[status]

    def _lp(self, menu: Menu, courses: Ints, like: StartsLP) -> StartsLP:
        """The window's, with those `courses` in place of their units' day-ahead hours."""
        if not len(courses):
            return self._ahead_lp
        units, statuses, ceilings = menu.unit[courses], menu.is_on[courses], menu.ceiling[courses]
        key = units.tobytes() + statuses.tobytes() + ceilings.tobytes()
        if key not in self._lps:
            is_on, ceiling = np.pad(self._ahead, ((0, 0), (1, 1))), self._ceiling.copy()
            is_on[units, self._hours.start : self._hours.stop + 2] = statuses
            ceiling[units, self._window.start : self._window.stop] = ceilings
            lp = StartsLP(self._grid, is_on[:, 1:-1], ceiling, self._window, self._level_target)
            lp.watch_as(like)
            self._lps[key] = lp
        return self._lps[key]
