"""A running unit's best profit from its output and its reserves together."""

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.grid.arrays import Grid

_CHUNK = 8192  # cells at a time, which stay in the processor's cache
Steps = tuple[Floats, Floats, Floats]  # (start in MW, width in MW, price), each [step, cell]


def best_profits(
    grid: Grid,
    unit: Ints,
    hour: Ints,
    earned: Floats,
    margin: Floats,
    ceilings: Floats,
    most: Floats | None = None,
) -> Floats:
    """[ceiling, cell], $/h above the minimum output. A cell is one unit in one interval.

    `earned` [cell] is the price of its output, `margin` [reserve, cell] that of its reserves, and
    `ceilings` [ceiling, cell] limit its output and its reserves up together. `most` [cell] limits
    its output alone.
    """
    profits, most = np.empty(ceilings.shape), ceilings.max(axis=0) if most is None else most
    for first in range(0, len(unit), _CHUNK):
        at = slice(first, first + _CHUNK)
        profits[:, at] = _best(
            grid, unit[at], hour[at], earned[at], margin[:, at], ceilings[:, at], most[at]
        )
    return profits


def _best(
    grid: Grid,
    unit: Ints,
    hour: Ints,
    earned: Floats,
    margin: Floats,
    ceilings: Floats,
    most: Floats,
) -> Floats:
    """Output rises while its next MW, with the reserve down that it allows, beats reserve up."""
    fleet, reserves = grid.fleet, grid.reserves
    segments = (
        np.flatnonzero(fleet.width[unit.min() : unit.max() + 1].any(axis=(0, 1))).max(initial=0) + 1
    )
    start, width, slope = (
        np.ascontiguousarray(values[unit, hour, :segments].T)
        for values in (fleet.segment_start, fleet.width, fleet.slope)
    )
    output = start, width, earned - slope
    up, down = (
        _merit_order(margin[ours], reserves.limit[ours][:, unit])
        for ours in (reserves.direction == 0, reserves.direction == 1)
    )
    extra, ends = np.zeros(ceilings.shape), np.minimum((start + width) * (width > 0), most)
    for down_end, down_price in [*zip(down[0] + down[1], down[2], strict=True), (np.inf, 0.0)]:
        worth = output[2] + down_price
        reach = np.minimum(ends, down_end) * (worth > 0)  # [segment, cell]
        held_up = sum(mw * (price > worth) for mw, price in zip(*up[1:], strict=True))
        extra = np.maximum(extra, np.minimum(reach, ceilings[:, None] - held_up).max(axis=1))
    return _revenue(extra, output) + _revenue(ceilings - extra, up) + _revenue(extra, down)


def _merit_order(price: Floats, limit: Floats) -> Steps:
    """Dearest first. The limits are nested, so reserves together reach their widest one."""
    price = np.maximum(price, 0) * (limit > 0)
    order = np.argsort(-price, axis=0, kind="stable")[: (price > 0).sum(axis=0).max(initial=0)]
    end = np.maximum.accumulate(np.take_along_axis(limit, order, axis=0), axis=0)
    width = np.diff(end, axis=0, prepend=0)
    return end - width, width, np.take_along_axis(price, order, axis=0)


def _revenue(mw: Floats, steps: Steps) -> Floats:
    total = np.zeros_like(mw)
    for start, width, price in zip(*steps, strict=True):
        total += price * np.minimum(np.maximum(mw - start, 0), width)
    return total
