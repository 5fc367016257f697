"""The parts of `summary.json` that come from the stages' results."""

import math
from collections.abc import Mapping
from typing import Any

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.markets.rent import HourlyAccount
from frp_decomp.markets.requirements import from_served_net_load
from frp_decomp.progress import Iteration
from frp_decomp.results.designs import ADDED
from frp_decomp.suc.state import SucResult


def of_suc(case: Case, suc: SucResult | None) -> dict[str, Any]:
    """The keys on the stochastic pass `suc` of the `case`; null without one."""
    if suc is None:
        return {"suc": None, "requirements": None}
    requirements = from_served_net_load(suc.served_net_load, case.hours)
    commitment = suc.commitment.astype(int).tolist()
    return {
        "suc": {
            "algorithm": suc.algorithm,
            "status": suc.status,
            **_bounds(suc),
            "expected_cost": suc.upper_bound if suc.expected_cost is None else suc.expected_cost,
            "phases": _phases(suc.history),
            "commitment": dict(zip(case.unit_names, commitment, strict=True)),
        },
        "requirements": {"up": requirements.up.tolist(), "down": requirements.down.tolist()},
    }


def of_market(market: DayAheadResult, account: HourlyAccount) -> dict[str, Any]:
    """A method's keys on its day-ahead `market`, which has that `account`."""
    up, down = market.frp_requirement.tolist()
    return {
        "day_ahead_cost": float(market.cost),
        "day_ahead_gap": float(market.gap),
        "committed_unit_hours": int(market.commitment.sum()),
        "frp_shortfall_mwh": float(market.frp_shortfall.sum()),
        **of_slacks(market),
        "requirements": {"up": up, "down": down},
        "lost_opportunity_cost": _total(market.lost_opportunity_cost),
        "frp_undeliverable_mwh": _total(market.frp_undeliverable),
        "zone_frp_shortfall_mwh": _total(market.zone_frp_shortfall) or 0.0,
        "day_ahead_demand_payment": _total(account.demand_payment),
        "day_ahead_congestion_rent": _total(account.congestion_rent),
    }


def of_slacks(market: DayAheadResult) -> dict[str, float]:
    """What the day-ahead `market` sheds, dumps and overloads, MWh."""
    return {
        "day_ahead_shed_mwh": float(market.shed.sum()),
        "day_ahead_surplus_mwh": float(market.surplus.sum()),
        "day_ahead_overload_mwh": float(market.overload.sum()),
    }


def of_days(
    days: RealTimeResult, settlement: Settlement, added: Mapping[str, Floats]
) -> dict[str, Any]:
    """A method's totals over its real-time `days`, their `settlement` and what they `added`."""
    return {
        "total_payment": float(settlement.payment.sum()),
        "total_uplift": float(settlement.uplift.sum()),
        "total_cost": float(settlement.system_cost.sum()),
        "shed_mwh": float(settlement.shed_mwh.sum()),
        "shed_mw_summed": float(days.shed.sum()),
        "surplus_mwh": float(settlement.surplus_mwh.sum()),
        "curtailed_mwh": float(days.curtailed.sum()),
        "total_reserve_payment": float(settlement.reserve.sum()),
        "reserve_shortfall_mwh": float(settlement.reserve_shortfall_mwh.sum()),
        "storage_shortfall_mwh": float(settlement.storage_shortfall_mwh.sum()),
        "price_sensitive_value": float(settlement.load_value.sum()),
        "price_sensitive_payment": float(settlement.load_payment.sum()),
        "price_sensitive_mwh": float(settlement.load_mwh.sum()),
        "overload_mwh": float(settlement.overload_mwh.sum()),
        "dc_line_cost": float(settlement.dc_line_cost.sum()),
        "total_demand_payment": _total(settlement.demand_payment),
        "total_congestion_rent": _total(settlement.congestion_rent),
        **{key: int(added[key].sum()) if added else 0 for key in ADDED},
    }


def of_added(added: Mapping[str, Mapping[str, Floats]]) -> dict[str, Any]:
    """The key on what real time `added`, by method, to each realization; none without that."""
    counts = {m: {key: own[key].astype(int).tolist() for key in own} for m, own in added.items()}
    return {"added_in_real_time": counts} if any(counts.values()) else {}


def _total(values: Floats | None) -> float | None:
    """None for what an earlier release did not work out."""
    return None if values is None else float(values.sum()) + 0.0


def _phases(history: tuple[Iteration, ...]) -> dict[str, Any]:
    """For each phase: its rounds, its seconds, and the bounds at its end."""
    phases: dict[str, Any] = {}
    for step, before in zip(history, (None, *history), strict=False):
        phase = phases.setdefault(step.phase, {"iterations": 0, "seconds": 0.0})
        phase["iterations"] += 1
        phase["seconds"] += step.seconds - (before.seconds if before else 0)
        phase |= _bounds(step)
    return phases


def _bounds(at: SucResult | Iteration) -> dict[str, float | None]:
    """None where there is no bound yet: JSON has no infinity."""
    values = {"lower_bound": at.lower_bound, "upper_bound": at.upper_bound, "gap": at.gap}
    return {name: value if math.isfinite(value) else None for name, value in values.items()}
