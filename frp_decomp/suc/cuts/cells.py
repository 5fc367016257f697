"""The sample, cut into cells: one or more scenarios in one interval."""

from collections.abc import Iterable

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.grid.arrays import Grid
from frp_decomp.suc.policy import PRICE_BOOK
from frp_decomp.uncertainty.sample import Sample, cut_up


class Cells:
    """The sample, aggregated for the price book: groups of scenarios in each interval.

    A cell keeps the weighted sum of its members' `features`, which is all that a cut needs.
    A *hard* hour of a scenario has a group of its own, which follows the others of that hour.
    """

    def __init__(self, grid: Grid, sample: Sample, labels: Ints, net_load: Floats) -> None:
        self._grid, self._sample, self._labels = grid, sample, labels
        hours, self.per_hour = grid.hours, sample.shape[2] // grid.hours
        self._probability = sample.probability / self.per_hour
        group, cluster = _groups(labels, net_load)
        intervals = np.arange(sample.shape[2])
        sums = None
        for days in cut_up(len(sample), sample.days_in_a_block()):
            for day, values in zip(days, features(grid, sample.conditions(days)), strict=True):
                if sums is None:
                    sums = np.zeros((len(intervals), len(cluster), values.shape[1]))
                sums[intervals, group[day]] += self._probability[day] * values
        assert sums is not None
        self._fetched: dict[int, Floats] = {}
        # By hour:
        self.sums: list[Floats] = np.split(sums, hours)  # [interval, group, feature]
        self.group: list[Ints] = np.split(group.T, hours)  # [interval, scenario]
        self.cluster = [cluster] * hours  # [group]
        self.hard: list[list[int]] = [[] for _ in range(hours)]  # numbers of its hard hours
        self.hard_hours: dict[tuple[int, int], int] = {}  # (scenario, hour) to its number

    def weights(self, hour: int) -> Floats:
        """[interval, group]: the members' probability, times the interval's length in hours."""
        return self.sums[hour][:, :, 0]

    def total(self, hour: int, values: Floats) -> Floats:
        """The weighted sum of [interval, scenario, value] over each cell's members."""
        totals = np.zeros((*self.weights(hour).shape, values.shape[2]))
        for total, group, own in zip(totals, self.group[hour], values, strict=True):
            members = np.zeros((len(total), len(group)))
            members[group, np.arange(len(group))] = self._probability
            total[:] = members @ own
        return totals

    def fetch(self, scenarios: Iterable[int]) -> None:
        """Make just those ready for `of_scenario`. A sample's file is read once for all of them."""
        wanted = set(scenarios)
        self._fetched = {s: values for s, values in self._fetched.items() if s in wanted}
        if missing := sorted(wanted - set(self._fetched)):
            found = features(self._grid, self._sample.conditions(missing))
            self._fetched |= zip(missing, found, strict=True)

    def of_scenario(self, scenario: int) -> Floats:
        """Its weighted features, [hour, interval, feature]."""
        values = self._fetched[scenario]
        return self._probability[scenario] * values.reshape(self._grid.hours, self.per_hour, -1)

    def set_apart(self, scenario: int, hour: int) -> None:
        """Make that `hour` of a fetched `scenario` a hard one."""
        own, sums, group = self.of_scenario(scenario)[hour], self.sums[hour], self.group[hour]
        at = np.arange(self.per_hour), group[:, scenario].copy()
        group[:, scenario] = sums.shape[1]
        sums[at] = (sums[at] - own) * (group == at[1][:, None]).any(axis=1, keepdims=True)
        self.sums[hour] = np.concatenate([sums, own[:, None]], axis=1)
        self.cluster[hour] = np.append(self.cluster[hour], self._labels[scenario])
        self.hard[hour].append(len(self.hard_hours))
        self.hard_hours[scenario, hour] = len(self.hard_hours)


def features(grid: Grid, conditions: Floats) -> Floats:
    """[day, interval, feature]: 1, net load, its positive part, and the injectors' two bounds."""
    net_load = conditions[:, : grid.buses]
    ones = np.ones_like(net_load[:, :1])
    parts = [ones, net_load, np.maximum(net_load, 0), *grid.injectors.bounds(conditions)]
    return np.concatenate(parts, axis=1).swapaxes(1, 2)


def _groups(labels: Ints, net_load: Floats) -> tuple[Ints, Ints]:
    """(each scenario's group [scenario, interval], each group's cluster).

    Groups are smallest at the highest and lowest net loads, where the penalties are.
    """
    group, cluster = np.zeros(net_load.shape, dtype=np.int64), list[int]()
    for label in range(labels.max() + 1):
        members = np.flatnonzero(labels == label)
        by_rank = np.arange(len(members))
        if len(labels) > PRICE_BOOK.most_groups:
            share = np.arccos(1 - 2 * (by_rank + 0.5) / len(members)) / np.pi
            due = PRICE_BOOK.most_groups * len(members) / len(labels)
            count = max(due, PRICE_BOOK.least_groups)
            by_rank = np.unique((share * count).astype(int), return_inverse=True)[1]
        rank = net_load[members].argsort(axis=0, kind="stable").argsort(axis=0)
        group[members] = len(cluster) + by_rank[rank]
        cluster += [label] * (by_rank[-1] + 1)
    return group, np.array(cluster)
