"""An evaluation's cuts in groups of scenarios, so that they can be weighted in other ways later.

Each scenario's own cut would take too much memory. A weighting takes a group's cut as far as it
*covers* all of the group's members, and leaves the rest of its weight to the price book.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.suc.policy import RISK


class Grouping(NamedTuple):
    """A commitment's dispatch costs, their worst weighting, and the groups that follow from it."""

    costs: Floats  # [scenario], $
    worst: Floats  # [scenario], probability
    group: Ints  # [scenario], from 0 without gaps
    share: Floats  # [scenario], of its group


class GroupCuts(NamedTuple):
    """The optimality cuts from one commitment's dispatches, averaged over each group."""

    grouping: Grouping
    cuts: Floats  # [group, kind or parity, hour, term], $


def grouping_of(costs: Floats, worst: Floats, probability: Floats, cut_size: int) -> Grouping:
    """Groups of like cost, the smallest for the costliest scenarios. `worst` covers them fully."""
    count = np.clip(RISK.cut_values // cut_size, RISK.least_groups, RISK.most_groups)
    group = rank = np.argsort(-costs, kind="stable").argsort()
    if len(costs) > count:
        band = (count * np.sqrt(rank / len(costs))).astype(np.int64)
        side = (worst > 0).astype(np.int64) + (worst > probability)
        group = np.unique(3 * band + side, return_inverse=True)[1]
    weight = np.where(worst > 0, worst, probability)
    return Grouping(costs, worst, group, weight / np.bincount(group, weight)[group])


class GroupTable:
    """The groups of several evaluations, side by side.

    `constants`, for each evaluation [kind, scenario, hour] in $, are added to the members' cuts.
    """

    def __init__(self, found: Sequence[GroupCuts], constants: Sequence[Floats]) -> None:
        ends = np.cumsum([0, *(len(each.cuts) for each in found)])
        self.of_evaluation = [*map(slice, ends, ends[1:])]
        self.worst = np.array([each.grouping.worst for each in found])  # [evaluation, scenario]
        self.group = np.array([each.grouping.group for each in found]) + ends[:-1, None]
        self._share = np.array([each.grouping.share for each in found])
        order = np.argsort(self.group.ravel(), kind="stable")
        self._members, self._member_share = order % self.group.shape[1], self._share.ravel()[order]
        self._firsts = np.searchsorted(self.group.ravel()[order], np.arange(ends[-1]))
        self.cuts = np.empty((*found[0].cuts.shape[2:], 2, ends[-1]))  # [hour, term, kind, group]
        for each, own, added in zip(found, self.of_evaluation, constants, strict=True):
            self.cuts[..., own] = each.cuts.transpose(2, 3, 1, 0)
            _, _, group, share = each.grouping
            by_group = self.cuts[:, 0, :, own].transpose(2, 1, 0)
            np.add.at(by_group, group, share[:, None, None] * added.swapaxes(0, 1))

    def values(self, terms: Floats) -> Floats:
        """[kind, group, hour], $ at `terms` [hour, term], most of which are 0."""
        flat = self.cuts.reshape(*terms.shape, -1)
        values = [own[own != 0] @ cuts[own != 0] for own, cuts in zip(terms, flat, strict=True)]
        return np.transpose(values).reshape(2, -1, len(terms))

    def means(self, values: Floats) -> Floats:
        """[group, part], of `values` [scenario, part]."""
        return np.add.reduceat(self._member_share[:, None] * values[self._members], self._firsts)

    def cover(self, weights: Floats) -> Floats:
        """[group]: the most weight that it can take, where no member may pass its `weights`."""
        return np.minimum.reduceat(weights[self._members] / self._member_share, self._firsts)

    def rest(self, weights: Floats, evaluation: int, taken: Floats) -> Floats:
        """[scenario]: the `weights` that are left once that evaluation's groups have `taken`."""
        group = self.group[evaluation] - self.of_evaluation[evaluation].start
        return np.maximum(weights - taken[group] * self._share[evaluation], 0)
