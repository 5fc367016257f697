"""One method's real-time days, and their settlement."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import ENERGY, POWER, Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.real_time_prices import RealTimePrices
from frp_decomp.audit.markets.settlement import Settlement, audit_settlement
from frp_decomp.audit.reading.forecast import sample_conditions
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.budgets import unused_energy
from frp_decomp.audit.schedules.dispatch import audit_dispatch
from frp_decomp.audit.schedules.quick_starts import by_commitment, check_added_hours
from frp_decomp.audit.schedules.reserves import reserve_shortfall
from frp_decomp.audit.schedules.schedule import Schedule, read_days
from frp_decomp.audit.schedules.thermal import unit_cost


@dataclass(frozen=True, eq=False)
class Outcome:
    """One method's stored real-time results, as far as the tables and summaries repeat them."""

    mean_lmp: np.ndarray  # [bus, interval], $/MWh
    shed_mw_summed: float
    curtailed: np.ndarray  # [realization, renewable], MWh
    settlement: Settlement
    overload: np.ndarray  # [realization, AC line then interface, interval], MW


def audit_real_time(inputs: Inputs, method: str, market: Market, ledger: Ledger) -> Outcome:
    case, archive = inputs.case, inputs.archive(f"real_time/{method}")
    ledger = ledger.at("real_time", method, inputs.per_hour)
    days = read_days(
        archive, case, sample_conditions(inputs, inputs.realizations), market.day.commitment
    )
    prices, ahead = RealTimePrices(inputs, archive, days.commitment), days.commitment
    lmp, thermal_cost = prices.lmp, np.zeros(days.output.shape[:2])
    parts: Iterable[tuple[np.ndarray, Schedule]] = [(np.arange(len(lmp)), days)]
    if has_starts := inputs.settings.flag("quick_start"):
        parts = by_commitment(case, days, archive.array("commitment", "b", len(lmp), *ahead.shape))
    elif archive.has("commitment"):
        cause = "real time has a commitment of its own, yet the run is without quick starts"
        ledger.require("quick_start", cause, holds=False)
    for at, own in parts:
        here = ledger.of_days(at.tolist()) if has_starts else ledger
        if has_starts:
            check_added_hours(case, own.commitment, ahead, here)
        prices.check(at, own, audit_dispatch(case, own, here), here)
        thermal_cost[at] = unit_cost(case, own)
    for check, name, axes, expected in (
        ("reserve_cover", "reserve_shortfall", "day reserve step", reserve_shortfall(case, days)),
        ("consumption", "price_sensitive_load", "day load step", days.consumption),
    ):
        cause, stored = (
            f"{name} differs from the dispatch's",
            archive.numbers(name, *expected.shape),
        )
        ledger.equal(check, cause, axes, stored, expected, POWER)
    unused = unused_energy(case, days)
    curtailed = archive.numbers("curtailed", *unused.shape)
    cause = "the curtailed energy differs from availability − output"
    ledger.equal("curtailment", cause, "day renewable", curtailed, unused, ENERGY)
    settlement = audit_settlement(inputs, method, market, days, lmp, thermal_cost, ledger)
    return Outcome(lmp.mean(axis=0), float(days.shed.sum()), curtailed, settlement, days.overload)
