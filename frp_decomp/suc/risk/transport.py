"""The worst distribution on the sample within a type-1 Wasserstein distance of its own.

Moving probability to a costlier scenario gains the difference in cost, and spends the distance.
Each scenario's best gain is concave in what it spends, so the steepest moves of all are taken
until the radius is used up. That solves the transport LP exactly, without its square matrix.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.suc.policy import RISK

_BLOCK_VALUES = 1_000_000  # distances that are held at a time


class _Stops(NamedTuple):
    """The scenarios that each source's probability would move through, from the source itself."""

    source: Ints  # [stop], in rising order
    place: Ints  # [stop], a scenario
    distance: Floats  # [stop], MW from the source


class WassersteinBall:
    """The distributions on the sample within `radius` MW of its `probability` [scenario].

    Two scenarios are as far apart as the root mean square, over the intervals, of the difference
    in their `system_net_load` [scenario, interval].
    """

    def __init__(self, probability: Floats, system_net_load: Floats, radius: float) -> None:
        self.probability, self.radius = probability, radius
        self._points = system_net_load / np.sqrt(system_net_load.shape[1])
        self._destinations = max(RISK.pairs // len(probability), RISK.destinations)
        self._from = functools.lru_cache(4 * self._destinations)(self.distances_from)

    def distances_from(self, scenario: int) -> Floats:
        """[scenario], MW."""
        return self._between(slice(scenario, scenario + 1), self._points)[0]

    def worst(self, costs: Floats) -> Floats:
        """The weighting [scenario] under which the `costs` [scenario] have the highest mean."""
        order = np.argsort(-costs, kind="stable")
        points = self._points[order]
        return self._moved(costs, order, lambda sources: self._between(sources, points))

    def bad(self, costs: Floats) -> Floats:
        """As `worst`, but quickly: probability moves only to the costliest scenarios."""
        order = np.argsort(-costs, kind="stable")[: self._destinations]
        distances = np.array([self._from(scenario) for scenario in order.tolist()]).T
        return self._moved(costs, order, lambda sources: distances[sources])

    def _between(self, sources: slice, points: Floats) -> Floats:
        from scipy.spatial.distance import cdist  # slow to import

        return cdist(self._points[sources], points)

    def _moved(self, costs: Floats, order: Ints, distances: Callable[[slice], Floats]) -> Floats:
        """`distances` gives [source, destination], for the destinations in `order`."""
        rows = max(_BLOCK_VALUES // len(order), 1)
        blocks = [
            _stops(costs, first, order, distances(slice(first, first + rows)))
            for first in range(0, len(costs), rows)
        ]
        stops = _Stops(*map(np.concatenate, zip(*blocks, strict=True)))
        slope, mass = _slopes(costs, stops), self.probability[stops.source]
        moves = np.flatnonzero(~np.isnan(slope))
        moves = moves[np.argsort(-slope[moves], kind="stable")]
        spent = mass[moves] * (stops.distance[moves] - stops.distance[moves - 1])
        left = self.radius - np.append(0, np.cumsum(spent))[:-1]
        reached = np.ones(len(mass))  # the share of the source's probability, by stop
        with np.errstate(divide="ignore", over="ignore"):
            reached[moves] = np.clip(left / spent, 0, 1)
        goes_on = np.append(np.where(np.isnan(slope), 0, reached)[1:], 0)
        return np.bincount(stops.place, mass * (reached - goes_on), len(costs)).astype(float)


def _stops(costs: Floats, first: int, order: Ints, distances: Floats) -> _Stops:
    """Of the sources from `first` on: the corners of each one's concave gain."""
    sources = first + np.arange(len(distances))
    # A destination is of use only if it is nearer than all costlier ones.
    useful = costs[order] > costs[sources, None]
    useful[:, 1:] &= distances[:, 1:] < np.minimum.accumulate(distances, axis=1)[:, :-1]
    row, column = np.nonzero(np.column_stack([np.ones(len(sources), dtype=bool), useful[:, ::-1]]))
    at = np.where(column, len(order) - column, 0)
    stops = _Stops(
        sources[row],
        np.where(column, order[at], sources[row]),
        np.where(column, distances[row, at], 0),
    )
    while True:
        slope = _slopes(costs, stops)
        passed = (slope <= np.append(slope[1:], np.nan)) | (slope <= 0)
        if not passed.any():
            return stops
        stops = _Stops(stops.source[~passed], stops.place[~passed], stops.distance[~passed])


def _slopes(costs: Floats, stops: _Stops) -> Floats:
    """[stop], $/MW of the move to it; NaN at a source itself."""
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = np.diff(costs[stops.place]) / np.diff(stops.distance)
    return np.append(np.nan, np.where(np.diff(stops.source), np.nan, slope))
