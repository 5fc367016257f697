"""The whole numbers of a commitment model, in the order in which a search decides them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.grid.like_units import UnitClasses, capacity
from frp_decomp.mip.lp import Row, WarmLP
from frp_decomp.mip.policy import COUNTING

WHOLE = 1e-6  # a count this near a whole number is one
Box = tuple[Floats, Floats]  # (least, most) share of each class that runs, [class, hour]


@dataclass(frozen=True)
class Statuses:
    """Where a model's commitment variables are: their columns, [class, hour], from 0 to 1."""

    is_on: Ints
    switch_on: Ints


class Counts:
    """The integer variables to branch on: how many units of a class or group run, or start.

    A count is a column times its `scale`. The `leading` ones are those of large like units.
    `columns`, `scale`, `megawatts`, `leading`, `large`, `lower` and `upper` are each [count].
    """

    def __init__(self, lp: WarmLP, classes: UnitClasses, statuses: Statuses, modes: Ints) -> None:
        self.classes, self.statuses = classes, statuses
        is_on, hours = statuses.is_on, statuses.is_on.shape[1]
        sizes = np.array([capacity(unit) for unit in classes.examples])
        large = sizes >= COUNTING.large_share * sizes.max()
        several = classes.size > 1  # a single unit's starts are whole wherever its statuses are
        groups = classes.like_groups()
        alone = np.isin(np.arange(len(sizes)), [group[0] for group in groups if len(group) == 1])
        like = [classes.size[group].sum() for group in groups if large[group[0]]]
        few = max(COUNTING.few_units, COUNTING.few_in_a_group * len(like))
        self.are_worth_branching_on = int(sum(like)) > few
        # (columns, scale, MW of a unit, is leading), by hour
        parts = [
            (is_on[c], classes.size[c], sizes[c], large[c] & alone[c]) for c in range(len(sizes))
        ]
        parts += [
            (statuses.switch_on[c], classes.size[c], sizes[c], False)
            for c in np.flatnonzero(several)
        ]
        parts.append((modes, 1, 0.0, False))
        self.own = sum(len(columns) for columns, *_ in parts)  # the rest follow from these
        for group in (group for group in groups if len(group) > 1):
            columns = lp.add_columns(np.zeros(hours), classes.size[group].sum())
            entries = np.append(classes.size[group], -1.0)
            lp.add_rows(
                [Row(0, 0, np.append(is_on[group, h], columns[h]), entries) for h in range(hours)]
            )
            parts.append((columns, 1, sizes[group[0]], large[group[0]]))
        self.columns = np.concatenate([columns for columns, *_ in parts])
        lengths = [len(columns) for columns, *_ in parts]
        self.scale, self.megawatts, self.leading = (
            np.repeat([part[i] for part in parts], lengths) for i in (1, 2, 3)
        )
        self.large = self.megawatts >= COUNTING.large_share * sizes.max()
        program = lp.highs.getLp()
        self.lower, self.upper = (
            np.rint(self.scale * np.array(side)[self.columns])
            for side in (program.col_lower_, program.col_upper_)
        )

    def of(self, values: Floats) -> Floats:
        """[count], from a solution's `values` [column]."""
        return values[self.columns] * self.scale

    def within(self, box: Box | None) -> tuple[Floats, Floats]:
        """The (least, most) of each count."""
        lower, upper = self.lower.copy(), self.upper.copy()
        if box is not None:
            own = slice(self.statuses.is_on.size)
            lower[own] = np.maximum(lower[own], np.floor(box[0].ravel() * self.scale[own] + WHOLE))
            upper[own] = np.minimum(upper[own], np.ceil(box[1].ravel() * self.scale[own] - WHOLE))
        return lower, upper

    def around(self, values: Floats, others: Sequence[Floats | Bools]) -> Box:
        """The smallest box that holds a solution and other statuses, each [unit, hour]."""
        voices = [values[self.statuses.is_on], *map(self.classes.share, others)]
        return np.min(voices, axis=0), np.max(voices, axis=0)

    def restrict(self, box: Box) -> None:
        """Keep all later solves within `box`."""
        self.lower, self.upper = self.within(box)

    def limit(self, lp: WarmLP, lower: Floats, upper: Floats) -> None:
        """Hold the counts in `lp` between `lower` and `upper` [count]."""
        lp.set_bounds(self.columns, lower / self.scale, upper / self.scale)

    def commitment(self, values: Floats) -> Bools:
        """Of the single units, [unit, hour], from a solution whose counts are whole."""
        running, starting = (
            np.rint(values[columns] * self.classes.size[:, None]).astype(np.int64)
            for columns in (self.statuses.is_on, self.statuses.switch_on)
        )
        return self.classes.spread(running, starting)

    def as_columns(self, lp: WarmLP) -> Ints:
        """Give `lp` a column for each own count that is not one already, for a MIP solver."""
        whole = self.columns[: self.own].copy()
        scaled = np.flatnonzero(self.scale[: self.own] > 1)
        whole[scaled] = lp.add_columns(self.lower[scaled], self.upper[scaled])
        lp.add_rows(
            [
                Row(0, 0, np.array([self.columns[i], whole[i]]), np.array([self.scale[i], -1.0]))
                for i in scaled
            ]
        )
        return whole


def fractional(counts: Floats) -> Bools:
    """Which of the `counts` are not whole numbers."""
    return np.abs(counts - np.rint(counts)) > WHOLE
