"""The true cost of a commitment: its dispatch in every scenario, in parallel."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.lp import DispatchLP
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.dispatch.tie_breaking import TieBreakingLP
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.flow_limits import NEARLY_LOADED
from frp_decomp.grid.operation import Operation
from frp_decomp.parallel import World
from frp_decomp.settings import Settings
from frp_decomp.suc.cuts.episodes import Episode, find_episodes
from frp_decomp.suc.cuts.price_cuts import Prices, cut_shape, price_cuts
from frp_decomp.suc.cuts.price_vectors import is_scarce, vectors_of
from frp_decomp.suc.cuts.staggered import span_cuts, span_starts
from frp_decomp.suc.cuts.storage import plant_bounds
from frp_decomp.suc.policy import PRICE_BOOK
from frp_decomp.suc.risk.groups import GroupCuts, Grouping, grouping_of
from frp_decomp.suc.risk.measures import measure_of
from frp_decomp.suc.state import ClusterCuts
from frp_decomp.uncertainty.reduction import cluster_features, cluster_labels, slices_by_level
from frp_decomp.uncertainty.sample import Sample, cut_up, take_pieces

# Scenarios solved in a row from one basis. Pieces do not depend on the number of ranks, so
# neither do the duals.
PIECE_SIZE = 5
_NEAR_PENALTY = 0.999  # a price above this share of the penalty may be the penalty


@dataclass(frozen=True)
class Findings:
    """What the duals of one commitment's dispatches offer to the price book and to episodes."""

    vectors: list[Floats]  # by hour, [vector, price], for the price book
    worth: Floats  # [scenario, store, interval], $/MWh of stored energy
    episodes: list[Episode]  # the strongest first


@dataclass(frozen=True)
class Evaluation:
    """A commitment's true cost on the sample, which is an upper bound, and its cuts."""

    cost: float  # $, expected under `weights`
    weights: Floats  # [scenario], the probabilities, or the risk measure's worst weighting
    cuts: ClusterCuts
    findings: Findings
    own_pieces: list[Operation | None]  # this rank's; None where the served net load may be a tie


class _Piece(NamedTuple):
    """The part of a piece's results that all ranks get."""

    costs: list[float]  # [scenario], $
    store_price: Floats  # [scenario, store, interval], $/MWh at its bus
    worth: Floats  # [scenario, store, interval], $/MWh of stored energy
    vectors: list[Floats]  # by hour, [vector, price]
    episodes: list[tuple[float, Episode]]  # each with its strength


class Evaluator:
    """The second stage: dispatches a commitment in every scenario of the `sample`.

    Each rank holds its share of the scenarios. They are grouped into at most `clusters` by k-means.
    Costs are the risk measure's that the `settings` name, and without any the mean.
    """

    def __init__(
        self,
        grid: Grid,
        sample: Sample,
        clusters: int,
        world: World,
        settings: Settings | None = None,
    ) -> None:
        self.grid, self.world, self.probability = grid, world, sample.probability
        self.sample = sample
        self.per_hour = sample.shape[2] // grid.hours
        self.pieces = world.share(cut_up(len(sample), PIECE_SIZE))
        self.conditions = take_pieces(sample, self.pieces)  # each [scenario, row, interval], MW
        pieces = world.collect([sample.system_net_load_of(piece) for piece in self.conditions])
        self.system_net_load = np.vstack(pieces)  # [scenario, interval], MW
        self.risk = measure_of(settings or Settings(), self.probability, self.system_net_load)
        # [(least, most), scenario, plant with a budget, interval], MW
        self.plant_bounds = np.zeros((2, len(sample), 0, sample.shape[2]))
        if grid.budgets.size:
            bounds = world.collect([plant_bounds(grid, piece) for piece in self.conditions])
            self.plant_bounds = np.concatenate(bounds, axis=1)
        features = cluster_features(self.system_net_load, grid.hours)
        self.labels: Ints = world.on_root(
            lambda: cluster_labels(features, self.probability, clusters)
        )
        self.cluster_probability = np.bincount(self.labels, self.probability).astype(float)
        shape = (grid.buses + 2 * grid.injectors.renewables, sample.shape[2])
        self._last_start: tuple[Bools, TieBreakingLP] | None = None
        self._centroid_of = (
            self.labels
            if clusters > 1
            else slices_by_level(self.system_net_load, PRICE_BOOK.slices)
        )
        self.centroids = self._means(self._centroid_of, self.conditions, shape)
        # Summed apart from the clusters, so that a commitment's dispatch does not depend on them.
        terms = [
            (0, self.probability[piece] @ load.reshape(len(piece), -1))
            for piece, load in zip(self.pieces, self.conditions, strict=True)
        ]
        self.mean_conditions = world.sum_by_group(terms, 1, shape[0] * shape[1]).reshape(shape)

    def evaluate(
        self, is_on: Bools, worth: Floats | None = None, least: float = math.inf
    ) -> Evaluation:
        """Episodes must be worth over `least` $, where stored energy is valued at `worth`."""
        grid, found, cuts, own_pieces = self.grid, [], [], []
        with self.world.working("evaluation"):
            base = self.warm_start(is_on)
            for piece, conditions in self._own_tasks():
                days = self._dispatch(base, conditions)
                prices = Prices(grid, is_on, conditions, days)
                cuts.append(price_cuts(prices))
                own_pieces.append(None if _may_tie(prices) else operation_of(days))
                episodes = []
                if worth is not None:
                    least_own = least / self.probability[piece]
                    episodes = find_episodes(prices, piece, worth[piece], least_own)
                costs, vectors = [day.cost for day in days], self._vectors(prices, piece)
                found.append(_Piece(costs, prices.store_price, prices.worth, vectors, episodes))
        pieces = self.world.collect(found)
        dispatch_costs = np.concatenate([each.costs for each in pieces])
        grouping = self._grouping(dispatch_costs)
        weights = grouping.worst if grouping else self.probability
        emphasis = weights / self.probability
        store_price = np.concatenate([each.store_price for each in pieces])
        by_hour = zip(*(each.vectors for each in pieces), strict=True)
        rated = [pair for each in pieces for pair in each.episodes]
        rated.sort(key=lambda pair: -pair[0] * emphasis[pair[1].scenario])
        return Evaluation(
            cost=self.cost_of(is_on, dispatch_costs, weights),
            weights=weights,
            cuts=self._pooled(cuts, store_price, grouping),
            findings=Findings(
                vectors=[np.vstack(hour) for hour in by_hour],
                worth=np.concatenate([each.worth for each in pieces]),
                episodes=[episode for _, episode in rated],
            ),
            own_pieces=own_pieces,
        )

    def cost_of(self, is_on: Bools, dispatch_costs: Floats, weights: Floats | None = None) -> float:
        """The commitment's own and the mean of `dispatch_costs` [scenario], $."""
        weights = self.probability if weights is None else weights
        return float(self.grid.fleet.commitment_cost(is_on).sum() + weights @ dispatch_costs)

    def rehearse(self, is_on: Bools) -> Findings:
        """Dispatch only the centroids. Each scenario gets the worth of stored energy of its own."""
        grid, found = self.grid, []
        with self.world.working("evaluation"):
            base = self.warm_start(is_on)
            for centroid in self.world.tasks.each(self.world.share(list(self.centroids))):
                prices = Prices(grid, is_on, centroid[None], self._dispatch(base, centroid[None]))
                found.append((vectors_of(prices), prices.worth[0]))
        vectors, worth = zip(*self.world.collect(found), strict=True)
        return Findings(list(np.hstack(vectors)), np.array(worth)[self._centroid_of], [])

    def staggered_cuts(self, is_on: Bools, grouping: Grouping | None = None) -> ClusterCuts:
        """By parity. They take a dispatch of their own."""
        grid, found = self.grid, []
        with self.world.working("evaluation"):
            base = self.warm_start(is_on)
            for piece, conditions in self._own_tasks():
                starts = span_starts(self.system_net_load[piece], grid.hours)
                found.append(span_cuts(grid, is_on, conditions, base.copy(), starts))
        store_price = np.concatenate(self.world.collect([price for _, price in found]))
        return self._pooled([cuts for cuts, _ in found], store_price, grouping)

    def _own_tasks(self) -> Iterator[tuple[range, Floats]]:
        return self.world.tasks.each(zip(self.pieces, self.conditions, strict=True))

    def _vectors(self, prices: Prices, piece: range) -> list[Floats]:
        """By hour, those that a piece offers to the price book."""
        stride = math.ceil(len(self.probability) / PRICE_BOOK.priced_scenarios)
        vectors = vectors_of(prices)
        kept = is_scarce(self.grid, vectors) | (piece.start // PIECE_SIZE % stride == 0)
        return [own[its] for own, its in zip(vectors, kept, strict=True)]

    def _dispatch(self, base: DispatchLP, conditions: Floats) -> list[Dispatch]:
        lp = base.copy()
        return [lp.solve(scenario, self.grid.fleet.initial_extra) for scenario in conditions]

    def warm_start(self, is_on: Bools) -> TieBreakingLP:
        """The LP solved at the mean conditions. It depends on nothing that was evaluated before."""
        if self._last_start and np.array_equal(self._last_start[0], is_on):
            return self._last_start[1]
        fleet = self.grid.fleet
        with self.world.repeating("evaluation"):
            ceiling = fleet.ceiling(is_on, self.per_hour)
            lp = TieBreakingLP(self.grid, is_on, ceiling, range(ceiling.shape[1]))
            at_mean = lp.solve(self.mean_conditions, fleet.initial_extra)
            lp.watch(at_mean, NEARLY_LOADED.at_the_mean)
            lp.solve(self.mean_conditions, fleet.initial_extra)
        self._last_start = is_on, lp
        return lp

    def _grouping(self, costs: Floats) -> Grouping | None:
        if not (risk := self.risk):
            return None
        size = math.prod(cut_shape(self.grid))
        return self.world.on_root(
            lambda: grouping_of(costs, risk.worst(costs), self.probability, size)
        )

    def _pooled(
        self, cuts: list[Floats], store_price: Floats, grouping: Grouping | None
    ) -> ClusterCuts:
        shape, by_group = cut_shape(self.grid), None
        if grouping:
            by_group = GroupCuts(grouping, self._means(grouping.group, cuts, shape, grouping.share))
        return ClusterCuts(self._means(self.labels, cuts, shape), store_price, by_group)

    def _means(
        self,
        labels: Ints,
        by_piece: list[Floats],
        shape: tuple[int, ...],
        weights: Floats | None = None,
    ) -> Floats:
        """[label, *shape]: the mean over the scenarios that have each label."""
        weights = self.probability if weights is None else weights
        totals = np.bincount(labels, weights)
        terms = [
            (int(labels[day]), weights[day] / totals[labels[day]] * values.ravel())
            for piece, piece_values in zip(self.pieces, by_piece, strict=True)
            for day, values in zip(piece, piece_values, strict=True)
        ]
        return self.world.sum_by_group(terms, len(totals), math.prod(shape)).reshape(-1, *shape)


def operation_of(days: list[Dispatch]) -> Operation:
    """The quantities of those dispatches, without their duals."""
    parts = [(d.output, d.injection, d.slack, d.reserve, d.level, d.overload) for d in days]
    return Operation.of(*zip(*parts, strict=True))


def _may_tie(prices: Prices) -> bool:
    """With only thermal units, and no price at the penalty, they serve all load in any optimum."""
    grid = prices.grid
    penalty = grid.by_interval(grid.balance_penalty, prices.price.shape[2])
    return bool(grid.injectors.size or (np.abs(prices.price) > _NEAR_PENALTY * penalty).any())
