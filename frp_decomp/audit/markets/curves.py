"""The demand curve that a market stored, against its method's choice."""

import numpy as np

from frp_decomp.audit.ledger import POWER, PRICE, Ledger
from frp_decomp.audit.markets.needs import Needs, next_hour
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.audit.reading.choices import Choices


def check_curve(
    case: Case,
    choices: Choices,
    required: np.ndarray,
    needs: Needs | None,
    width: np.ndarray,
    price: np.ndarray,
    ledger: Ledger,
    *,
    is_opening: bool = False,
) -> None:
    """`required` is [direction, group, hour], MW. `width` and `price` are by step too.

    One that `is_opening` is of the day's first interval alone.
    """
    hours = required.shape[2]
    axes, whole = "direction group hour part", required.clip(0)[..., None]
    if choices.curve == "expected":
        assert needs is not None
        ledger.at_least("frp_curve", "a step's width is negative", axes, width, 0, POWER)
        due, counts = _mean_values(required, needs, width)
        penalty = case.balance_penalty[:1] if is_opening else next_hour(case.balance_penalty)
        due = np.minimum(due * penalty[:, None], _highest_expected_price(case)[:hours, None])
    else:
        shares, due = (
            (np.ones(1), case.frp_penalty[:hours, None])
            if choices.steps is None
            else choices.steps.T
        )
        counts = np.array(True)
        if width.shape[-1] != len(shares):
            ledger.require("frp_curve", "the curve has another number of steps", False)
            return
        cause = "a step's width differs from the method's"
        ledger.equal("frp_curve", cause, axes, width, whole * shares, POWER)
    cause = "a step's price differs from the method's"
    ledger.equal("frp_curve", cause, axes, price, np.minimum(due, choices.cap), PRICE, counts)


def _mean_values(
    required: np.ndarray, needs: Needs, width: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(The MWh that a MW of each step avoids, whether the step is wide enough to tell)."""
    ends = required[..., None] - (width[..., ::-1].cumsum(axis=-1)[..., ::-1] - width)
    unmet = [
        ((needs.mw - end[..., None]).clip(0) * needs.weight).sum(axis=-1)
        for end in np.moveaxis(ends, -1, 0)
    ]
    share = np.ones(width.shape) * needs.weight.sum(axis=1)[:, None]
    share[..., 1:] = -np.diff(np.stack(unmet, axis=-1)) / width[..., 1:]
    counts = width > 1e-2
    counts[..., 0] = True
    return share, counts


def _highest_expected_price(case: Case) -> np.ndarray:
    """[hour], $/MWh: the balance penalty less twice the dearest offer, and at least half of it."""
    return np.maximum(case.balance_penalty - 2 * _dearest_offer(case), case.balance_penalty / 2)


def _dearest_offer(case: Case) -> float:
    offers = [
        np.diff(cost)[np.diff(mw) > 0] / np.diff(mw)[np.diff(mw) > 0]
        for unit in case.units.values()
        for mw, cost in unit.curves
    ]
    offers += [stacked(kind, "cost") for kind in (case.renewables, case.dc_lines)]
    offers += [stacked(case.storage, f"{side}_cost") for side in ("charge", "discharge")]
    offers.append(stacked(case.loads, "value"))
    return max(float(np.abs(own).max(initial=0)) for own in offers)
