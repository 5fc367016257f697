"""Needs: how far the net load of the next hour's intervals is from this hour's schedule."""

from collections.abc import Iterator

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.formulation.frp.terms import SIGN, Deployment, following_hours, load_weights
from frp_decomp.grid.arrays import Grid
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.suc.state import SucResult
from frp_decomp.uncertainty.sample import Sample, cut_up

_TAIL = 0.1  # the share of the needs, from the largest, whose buses a deployment follows
_EDGE = 0.01  # MW over which the tail fades in, as many served needs tie but for rounding
_NO_SPREAD = 1e-6  # MW


class NetLoad:
    """Each bus's net load in the scenarios: load less what the renewables have available.

    With a stochastic pass `suc` it is the served net load: what thermal units and storage deliver
    for that bus, after curtailment, shed and price-sensitive loads. DC lines are no part of it.
    """

    def __init__(self, grid: Grid, scenarios: Sample, suc: SucResult | None = None) -> None:
        self._grid, self._scenarios, self._suc = grid, scenarios, suc
        self.probability = scenarios.probability

    def blocks(self) -> Iterator[tuple[range, Floats]]:
        """(Some scenarios, their net load [scenario, bus, interval] in MW), for all in order."""
        grid, sample = self._grid, self._scenarios
        for days in cut_up(len(sample), sample.days_in_a_block()):
            series = sample.series(days)
            if self._suc is None:
                yield days, bus_net_load(grid, series)
                continue
            operation, own = self._suc._operation, slice(days.start, days.stop)
            served = series[:, : grid.buses] - _of_injectors(grid) @ operation.injection[own]
            day, bus, interval = operation.slack_at.T
            among = (day >= days.start) & (day < days.stop)
            served[day[among] - days.start, bus[among], interval[among]] -= operation.slack[among]
            yield days, served

    def curtailable(self, groups: Floats) -> Floats:
        """[scenario, group, interval], MW by which the renewables in `groups` could still fall."""
        grid, sample, plants = self._grid, self._scenarios, self._grid.injectors.at["renewables"]
        parts = []
        for days in cut_up(len(sample), sample.days_in_a_block()):
            least, output = grid.injectors.bounds(sample.conditions(days))
            if self._suc is not None:
                output = self._suc._operation.injection[days.start : days.stop]
            above = np.maximum(output - least, 0)[:, plants]
            parts.append(groups @ grid.injectors.pattern[:, plants] @ above)
        return np.concatenate(parts)

    def totals(self, groups: Floats) -> Floats:
        """[scenario, group, interval], MW, of the buses in `groups` [group, bus]."""
        return np.concatenate([groups @ block for _, block in self.blocks()])


def bus_net_load(grid: Grid, series: Floats) -> Floats:
    """[..., bus, interval], MW: load less availability in `series`, or in conditions."""
    plants = grid.injectors.pattern[:, grid.injectors.at["renewables"]]
    available = series[..., grid.buses : grid.buses + plants.shape[1], :]
    return series[..., : grid.buses, :] - plants @ available


def scheduled_net_load(grid: Grid, conditions: Floats, market: DayAheadResult) -> Floats:
    """[bus, hour], MW: the served net load of a `market` that was cleared on those `conditions`."""
    injection, at = np.zeros((grid.injectors.size, grid.hours)), grid.injectors.at
    injection[at["renewables"]] = market.renewable_output
    injection[at["loads"]] = market.price_sensitive_load
    slack = market.shed - market.surplus
    return conditions[: grid.buses] - slack - grid.injectors.pattern @ injection


def _of_injectors(grid: Grid) -> Floats:
    """[bus, injector]: the pattern of those that are part of the served net load."""
    pattern = grid.injectors.pattern.copy()
    pattern[:, np.append(grid.injectors.dc_lines, grid.injectors.stores)] = 0
    return pattern


def next_hours_needs(totals: Floats, schedule: Floats) -> Floats:
    """[direction, group, hour, scenario, interval of the next hour], MW.

    `totals` are [scenario, group, interval], and the `schedule` is [group, hour].
    """
    rise = np.round(in_next_hour(totals, schedule.shape[1]) - schedule[:, :, None, None], 9)
    return SIGN[:, None, None, None, None] * rise + 0.0


def in_next_hour(values: Floats, hours: int) -> Floats:
    """[scenario, row, interval] as [row, hour, scenario, interval of the hour after it]."""
    by_hour = values.reshape(*values.shape[:2], hours, -1)
    return by_hour[:, :, following_hours(hours)].transpose(1, 2, 0, 3)


def deployment_of(net_load: NetLoad, needs: Floats, schedule: Floats, load: Floats) -> Deployment:
    """The forecast move from the `schedule` [bus, hour], and the shares of the tail beyond it.

    `needs` are the system's, [direction, hour, scenario, interval]. A bus's share is what its net
    load exceeds its mean by in their tail. Without any uncertainty, it is that of the bid `load`.
    """
    hours, per_hour = needs.shape[1], needs.shape[3]
    weight = np.broadcast_to(net_load.probability[:, None] / per_hour, needs.shape)
    below = upper_quantile(needs, weight, 1 - _TAIL)[..., None, None] - needs
    in_tail = np.clip(1 - below / _EDGE, 0, 1)
    tail = weight * in_tail / (weight * in_tail).sum(axis=(2, 3), keepdims=True)
    means = np.zeros((3, *schedule.shape))  # of the tail in each direction, and of all
    for days, block in net_load.blocks():
        weights = np.concatenate([tail, weight[:1]])[:, :, days.start : days.stop]
        means += np.einsum("whsk,nhsk->wnh", weights, in_next_hour(block, hours))
    beyond = np.maximum(SIGN[:, None, None] * (means[:2] - means[2]), 0)
    has_spread = beyond.sum(axis=1, keepdims=True) > _NO_SPREAD
    return Deployment.of(means[2] - schedule, np.where(has_spread, beyond, load_weights(load)))


def upper_quantile(needs: Floats, weight: Floats, share: float) -> Floats:
    """Over the last two axes: the least need that `share` of the `weight` does not exceed."""
    flat = needs.reshape(*needs.shape[:-2], -1)
    order = np.argsort(flat, axis=-1, kind="stable")
    weights = np.broadcast_to(weight, needs.shape).reshape(flat.shape)
    reached = np.take_along_axis(weights, order, axis=-1).cumsum(axis=-1)
    place = (reached < share * reached[..., -1:] - 1e-12).sum(axis=-1, keepdims=True)
    return np.take_along_axis(flat, np.take_along_axis(order, place, axis=-1), axis=-1)[..., 0]
