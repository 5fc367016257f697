"""Demand curves for FRP: a user's steps, or the shed that each MW is expected to avoid."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.formulation.frp.terms import DemandCurve
from frp_decomp.method_choices import Steps

STEPS = 10


def given_curve(required: Floats, steps: Steps) -> DemandCurve:
    """The user's `steps`, as shares of what is `required` [..., hour], MW."""
    shares, prices = np.transpose(steps)
    width = np.maximum(required, 0)[..., None] * shares
    return DemandCurve(width, np.broadcast_to(prices, width.shape).copy())


def expected_curve(required: Floats, needs: Floats, loss: Floats) -> DemandCurve:
    """Up to what is `required` [..., hour], MW, each MW at the loss that it avoids.

    `needs` are [..., hour, scenario, interval], MW. `loss`, which has or fits that shape, is what
    each MW of a need is expected to cost if it is not met, $.
    """
    width, price = np.zeros((2, *required.shape, STEPS))
    loss = np.broadcast_to(loss, needs.shape)
    for at in np.ndindex(required.shape):
        widths, prices = _steps(float(required[at]), needs[at].ravel(), loss[at].ravel())
        width[at][: len(widths)], price[at][: len(prices)] = widths, prices
        price[at][len(prices) :] = prices[-1]
    return DemandCurve(width, price)


def _steps(required: float, needs: Floats, loss: Floats) -> tuple[Floats, Floats]:
    """Each step's price is the mean over its width, so the expected loss is exact at its ends."""
    ends = np.append(np.unique(needs[(needs < required) & (loss > 0)]), required)
    if len(ends) > STEPS:
        # From step to step, the worth of a MW falls by about the same factor.
        order = np.argsort(needs, kind="stable")
        above = np.append(np.cumsum(loss[order][::-1])[::-1], 0)
        worth = above[np.searchsorted(needs[order], ends[:-1], side="right")]
        worth = worth[worth > 0]
        levels = np.geomspace(worth[0], worth[-1], STEPS - 1)
        places = (worth > levels[:, None] * (1 + 1e-9)).sum(axis=1)
        last = len(ends) - 2 if len(worth) < len(ends) - 1 else places[-1]
        ends = np.append(ends[np.unique(np.append(places[:-1], last))], required)
    widths = np.diff(ends)
    used = np.clip((needs - ends[:-1, None]) / widths[:, None], 0, 1)  # [step, need]
    prices = np.minimum.accumulate(np.append(loss.sum(), used @ loss))  # against rounding
    return np.append(max(ends[0], 0.0), widths), prices
