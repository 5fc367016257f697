"""The limit on the commitment's gap to the true optimum, against the replications' files."""

from typing import Any

import numpy as np

from frp_decomp.audit.ledger import MONEY, Ledger
from frp_decomp.audit.reading.fields import whole
from frp_decomp.audit.reading.files import read_object
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.results.confidence import CONFIDENCE, mean_interval

_FIELDS = ("cost", "best_cost", "lower_bound")


def audit_replications(inputs: Inputs, ledger: Ledger) -> dict[str, Any] | None:
    """Returns what the summaries must say of them."""
    count = whole(inputs.settings, "replications", least=0)
    if not count:
        return None
    rows = []
    for number in range(1, count + 1):
        file = f"replications/{number}.json"
        fields, here = read_object(inputs.folder / file), ledger.at(file)
        own, found, proved = map(fields.number, _FIELDS)
        cause = "the best cost exceeds that of the study's commitment"
        here.at_most("replication", cause, "", found, own, MONEY)
        cause = "the lower bound exceeds the best cost"
        here.at_most("replication", cause, "", proved, found, MONEY)
        rows.append((own, found, proved))
    cost, best, bound = np.transpose(rows)
    gaps = cost - bound
    one_sided = 1 - 2 * (1 - CONFIDENCE)
    limit = mean_interval(gaps, one_sided)[1] if np.ptp(gaps) else gaps[0]
    return {
        "count": count,
        "confidence": CONFIDENCE,
        "expected_cost_usd": cost.mean(),
        "mean_gap_usd": gaps.mean(),
        "mean_unproved_usd": best.mean() - bound.mean(),
        "gap_limit_usd": limit,
        "gap_limit": limit / max(abs(cost.mean()), 1),
        "costs_usd": cost.tolist(),
        "best_costs_usd": best.tolist(),
        "lower_bounds_usd": bound.tolist(),
    }
