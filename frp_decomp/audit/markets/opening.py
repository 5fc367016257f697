"""What a market with firm awards holds for the day's first interval."""

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.markets.steps import read_steps
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.files import Archive


def opening_cost(market: Archive, stored: Archive, cap: float) -> float:
    """$, of one dispatch's `stored` shortfall, on the curve of the `market` under a `cap`."""
    if not market.has("frp_terms.opening_need"):
        return 0.0
    curve = read_steps(market, "frp_terms.opening_", 1).capped(cap)
    return curve.cost(stored.numbers("frp_terms.opening_shortfall", 1))


def check_opening(case: Case, per_hour: int, archive: Archive, ledger: Ledger) -> None:
    """The shortfall is what the need exceeds the reach of the market's first commitment by."""
    is_on, reach = archive.array("commitment", "b", len(case.units), case.hours), 0.0
    for unit, status in zip(case.units.values(), is_on, strict=True):
        ramped = max(unit.initial_power, unit.least[0]) + unit.ramp_up / per_hour
        limits = [unit.most[0], ramped if unit.initial_status > 0 else unit.startup_limit[0]]
        if not status[:2].all():
            later_intervals = [unit.ramp_down / per_hour] * (per_hour - 1)
            limits.append(unit.shutdown_limit[0] + sum(later_intervals))
        reach += min(limits) * status[0]
    for store in case.storage.values():
        energy = store.initial_level * store.keep[0] - store.min_level[0]
        reach += np.clip(
            per_hour * energy * store.discharge_efficiency[0], 0, store.max_discharge[0]
        )
    reach -= sum(own.amount[0] for own in case.reserves.values() if own.is_up) / per_hour
    need, short = (archive.numbers(f"frp_terms.opening_{n}", 1) for n in ("need", "shortfall"))
    cause = "the first interval's shortfall differs from its need less the units' reach"
    ledger.equal("frp_cover", cause, "hour", short, np.maximum(need - reach, 0), POWER)
