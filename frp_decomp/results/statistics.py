"""The `statistics` of summary.json, on the methods' days, and its `replications`."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.markets.outcomes import Settlement
from frp_decomp.results import findings
from frp_decomp.results.confidence import CONFIDENCE, mean_interval
from frp_decomp.settings import Settings
from frp_decomp.suc.state import Replication

PAYMENT_PARTS = ("day_ahead_energy", "frp", "reserve", "real_time", "uplift")


def of_settlements(
    settlements: Mapping[str, Settlement],
    settings: Settings,
    hours: int,
    added: Mapping[str, Mapping[str, Floats]] | None = None,
) -> dict[str, Any]:
    """`added` has further measures, by method and name: [realization]."""
    days = {
        m: daily_values(own) | dict(added[m] if added else {}) for m, own in settlements.items()
    }
    statistics = of_days(days)
    statistics["payment_split"] = {
        method: {
            f"{part}_usd": float(getattr(settlement, part).sum(axis=1).mean())
            for part in PAYMENT_PARTS
        }
        for method, settlement in settlements.items()
    }
    statistics["findings"] = findings.comparisons(statistics, hours)
    statistics["cautions"] = findings.cautions(statistics, settings, hours)
    return statistics


def daily_values(settlement: Settlement) -> dict[str, Floats]:
    """By measure: [realization]."""
    return {
        "payment_usd": settlement.payment.sum(axis=1),
        "cost_usd": settlement.system_cost,
        "uplift_usd": settlement.uplift.sum(axis=1),
        "shed_mwh": settlement.shed_mwh,
        **of_load(settlement),
    }


def of_load(settlement: Settlement) -> dict[str, Floats]:
    """Those of the measures that an earlier release's `settlement` lacks."""
    if settlement.demand_payment is None or settlement.congestion_rent is None:
        return {}
    return {
        "demand_payment_usd": settlement.demand_payment,
        "congestion_rent_usd": settlement.congestion_rent,
    }


def of_days(days: Mapping[str, Mapping[str, Floats]]) -> dict[str, Any]:
    """`days` is by method and measure: [realization], the same realizations for all."""
    measures, pairs = next(iter(days.values())), list(itertools.combinations(days, 2))
    # Bonferroni: a measure's intervals hold together, so its winner may be picked by looking.
    pair_confidence = 1 - (1 - CONFIDENCE) / max(len(pairs), 1)
    return {
        "confidence": CONFIDENCE,
        "pair_confidence": pair_confidence,
        "realizations": len(next(iter(measures.values()))),
        "per_day": {
            method: {measure: _describe(values) for measure, values in own.items()}
            for method, own in days.items()
        },
        "differences": [
            {"measure": measure, "method": method, "baseline": baseline}
            | _difference(days[method][measure], days[baseline][measure], pair_confidence)
            for measure in measures
            for method, baseline in pairs
        ],
    }


def of_replications(replications: Sequence[Replication]) -> dict[str, Any] | None:
    """A one-sided interval, from 0 to `gap_limit_usd`, on the commitment's true gap."""
    if not replications:
        return None
    cost, best, bound = np.array([(r.cost, r.best_cost, r.lower_bound) for r in replications]).T
    gaps = cost - bound
    _, limit = mean_interval(gaps, 2 * CONFIDENCE - 1) or (0.0, float(gaps[0]))
    about = {
        "count": len(replications),
        "confidence": CONFIDENCE,
        "expected_cost_usd": float(cost.mean()),
        "mean_gap_usd": float(gaps.mean()),
        "mean_unproved_usd": float((best - bound).mean()),
        "gap_limit_usd": limit,
        "gap_limit": limit / max(abs(float(cost.mean())), 1.0),
        "costs_usd": cost.tolist(),
        "best_costs_usd": best.tolist(),
        "lower_bounds_usd": bound.tolist(),
    }
    return about | {"finding": findings.true_gap(about)}


def _describe(values: Floats) -> dict[str, Any]:
    rounding = _rounding(values)
    estimate = _estimate(values, CONFIDENCE, rounding)
    if estimate["low"] is not None and values.min() >= 0:
        estimate["low"] = max(estimate["low"], 0.0)
    return estimate | {
        "p95": float(np.quantile(values, 0.95)),
        "worst": float(values.max()),
        "nonzero_days": int((np.abs(values) > rounding).sum()),
    }


def _difference(own: Floats, baseline: Floats, confidence: float) -> dict[str, Any]:
    excess, rounding = own - baseline, _rounding(np.append(own, baseline))
    estimate = _estimate(excess, confidence, rounding)
    if np.abs(excess).max() <= rounding:
        verdict = "identical"
    elif len(excess) == 1:
        verdict = "unknown"
    elif estimate["low"] is not None and estimate["low"] <= 0 <= estimate["high"]:
        verdict = "within noise"
    else:
        verdict = "higher" if estimate["mean"] > 0 else "lower"
    return estimate | {
        "days_lower": int((excess < -rounding).sum()),
        "days_higher": int((excess > rounding).sum()),
        "verdict": verdict,
    }


def _estimate(values: Floats, confidence: float, rounding: float) -> dict[str, Any]:
    """Days that are all alike say nothing of how far another could stray: they get no interval."""
    interval = mean_interval(values, confidence) if np.ptp(values) > rounding else None
    low, high = interval or (None, None)
    return {"mean": float(values.mean()), "low": low, "high": high}


def _rounding(values: Floats) -> float:
    """Below this, two values differ by the solver's tolerances."""
    return max(1e-6, 1e-9 * float(np.abs(values).max()))
