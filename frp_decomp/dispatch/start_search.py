"""Which courses the quick units take in a window: a screen on prices, then branch and bound."""

import heapq
import math

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.menu import Menu
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.dispatch.starts_lp import StartsLP

NODES = 12  # after so many, no further dive begins; a count, so that no result depends on a clock
_WORTHWHILE = 0.01  # $
_FIRST_RELEASE = 4  # units; each further release doubles them
_WHOLE = 1e-6


def best_courses(
    lp: StartsLP, dispatch: Dispatch, menu: Menu, taken: Ints, allowed: Bools, extra: Floats
) -> Ints:
    """[quick unit]. The `lp` has just found the `dispatch` under the courses `taken`.

    The units come from their `extra` output [unit], which leaves them the `allowed` [course].
    """
    gains = menu.gains(dispatch, taken) * allowed
    if gains.max() <= _WORTHWHILE:
        return taken
    search = _Search(lp, menu, taken, allowed, extra, dispatch.cost)
    search.release(gains)
    return search.run()


class _Search:
    """A node is the courses that are allowed. Costs are in $, with the `taken` courses free."""

    def __init__(
        self, lp: StartsLP, menu: Menu, taken: Ints, allowed: Bools, extra: Floats, cost: float
    ) -> None:
        self._menu, self._taken, self._allowed = menu, taken, allowed
        self._course_cost = menu.cost - menu.cost[taken][menu.owner]
        self._lp = lp.relaxation(menu, self._course_cost, extra)
        self._is_released = np.zeros(len(taken), dtype=bool)
        self._best, self._least_cost, self._nodes = taken, cost, 0

    def run(self) -> Ints:
        """Dive from the open node with the lowest bound, until none is left or `NODES` are done."""
        waiting = [(-math.inf, 0, self._allowed)]
        while waiting and self._nodes < NODES:
            bound, _, allowed = heapq.heappop(waiting)
            while self._may_improve(bound):
                bound, shares = self._relax(allowed)
                if not self._may_improve(bound):
                    break
                if not (sides := self._branch(allowed, shares)):
                    self._best, self._least_cost = np.flatnonzero(shares > 0.5), bound
                    break
                allowed = sides[0]
                heapq.heappush(waiting, (bound, self._nodes, sides[1]))
        return self._best

    def release(self, gains: Floats) -> None:
        """The units whose `gains` [course] are largest for what they spend."""
        menu, spent = self._menu, np.maximum(self._course_cost, _WORTHWHILE)
        merit = np.maximum.reduceat(np.where(gains > _WORTHWHILE, gains / spent, 0), menu.first)
        count = min(max(_FIRST_RELEASE, self._is_released.sum()), np.count_nonzero(merit))
        is_new = np.zeros(len(merit), dtype=bool)
        is_new[np.argsort(-merit, kind="stable")[:count]] = True
        self._is_released |= is_new
        self._lp.release(np.flatnonzero(is_new[menu.owner] & self._allowed))

    def _may_improve(self, bound: float) -> bool:
        return bound < self._least_cost - _WORTHWHILE

    def _relax(self, allowed: Bools) -> tuple[float, Floats]:
        """(a bound on the node's cost, the shares [course]), with every unit that it calls for."""
        menu, self._nodes = self._menu, self._nodes + 1
        while True:
            dispatch, shares = self._lp.relax(allowed)
            if self._is_released.all():
                return dispatch.cost, shares
            shares[self._taken[~self._is_released]] = 1
            gains = menu.gains(dispatch, self._taken) * (allowed & ~self._is_released[menu.owner])
            if gains.max() <= _WORTHWHILE:
                return dispatch.cost, shares
            bound = dispatch.cost - np.maximum.reduceat(gains, menu.first).sum()
            if not self._may_improve(bound):
                return bound, shares
            self.release(gains)

    def _branch(self, allowed: Bools, shares: Floats) -> tuple[Bools, Bools] | None:
        """(the side to dive into, the other), or None if all shares are whole."""
        menu = self._menu
        for has in (*menu.is_on[:, 1:].T, None):
            share = shares if has is None else np.add.reduceat(shares * has, menu.first)
            share = np.where(share < 1 - _WHOLE, share, 0)
            if share[at := share.argmax()] > _WHOLE:
                own = menu.owner == (menu.owner[at] if has is None else at)
                kept = np.arange(len(shares)) == at if has is None else has
                return allowed & (kept | ~own), allowed & ~(kept & own)
        return None
