"""A good commitment, quickly: round the counts of large units one by one, then repair the rest."""

import math
from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Bools
from frp_decomp.mip.counts import Box, fractional
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.model import LazyModel
from frp_decomp.mip.policy import DIVING


def dive(
    model: LazyModel,
    gap: float,
    deadline: float = math.inf,
    near: Sequence[Bools] = (),
    up_from: float = 0.5,
    box: Box | None = None,
) -> Outcome:
    """The largest units go first: smaller ones can make up for their rounding.

    A count is rounded up from the fraction `up_from`. `gap` and `near` are as for a repair.
    """
    counts, outcome = model.counts, model.relax(box, deadline)
    limits = counts.within(box)
    while outcome.found:
        values = counts.of(outcome.values)
        open_counts = fractional(values) & counts.large
        if (open_counts & counts.leading).any():
            open_counts &= counts.leading
        if not open_counts.any():
            return model.repair(outcome.values, gap, deadline, near)
        size = counts.megawatts * open_counts
        largest = open_counts & (size >= DIVING.like_size * size.max())
        count = np.where(largest, np.abs(values % 1 - up_from), -1).argmax()
        cheap = outcome.objective + DIVING.dear_rounding * gap * abs(outcome.objective)
        best = Outcome(math.inf, math.inf), limits
        for side in (1, 0) if values[count] % 1 >= up_from else (0, 1):
            trial = limits[0].copy(), limits[1].copy()
            trial[1 - side][count] = math.floor(values[count]) + side
            counts.limit(model.lp, *trial)
            found = model.lp.solve(deadline, best[0].objective)
            best = (found, trial) if found.objective < best[0].objective else best
            if found.objective <= cheap:
                break
        outcome, limits = best
        counts.limit(model.lp, *limits)
        if outcome.found and model.add_broken_rows(outcome.values):
            outcome = model.lp.solve(deadline)
    return Outcome(math.inf, -math.inf)
