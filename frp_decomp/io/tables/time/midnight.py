"""Rows whose times of day run on past midnight, though no date says so."""

from itertools import pairwise

import numpy as np

from frp_decomp.io.tables.time.stamps import DAY, HOUR

_NEAR = 3 * HOUR  # times on both sides of midnight that are this close are taken to follow on


def orders_of(clock: np.ndarray, groups: np.ndarray) -> list[list[int]]:
    """For each of the `groups` [row], its different times of `clock` [row] in the file's order."""
    first = np.sort(np.unique(groups * (2 * DAY) + clock, return_index=True)[1])
    first = first[np.argsort(groups[first], kind="stable")]
    ends = np.flatnonzero(np.diff(groups[first])) + 1
    return [part.tolist() for part in np.split(clock[first], ends)]


def past_midnight(clock: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """[row], whether its time of `clock` comes after a midnight within its one of the `groups`."""
    numbered = np.unique(groups, return_inverse=True)[1]
    starts = np.array([_start(order) for order in orders_of(clock, numbered)])
    return clock < starts[numbered]


def is_sorted(order: list[int]) -> bool:
    """Whether the times in `order` only rise, or only fall."""
    return sorted(order) in (order, order[::-1])


def _start(order: list[int]) -> int:
    """The time at which times that pass midnight once start, read down or up. Else 0."""
    for times in (order, order[::-1]):
        falls = [earlier - later for earlier, later in pairwise(times) if later < earlier]
        unseen = times[0] - times[-1]
        if len(falls) == 1 and unseen > 0 and DAY - falls[0] <= _NEAR:
            return times[0]
    return 0
