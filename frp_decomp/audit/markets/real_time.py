"""One method's real-time days, and their settlement."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import ENERGY, POWER, Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.next_megawatt import check_next_megawatt, has_no_ramp_limits
from frp_decomp.audit.markets.prices import check_bus_prices, check_dc_prices, check_unit_prices
from frp_decomp.audit.markets.settlement import Settlement, audit_settlement
from frp_decomp.audit.markets.storage import check_real_time_storage_prices
from frp_decomp.audit.reading.forecast import sample_conditions
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.budgets import unused_energy
from frp_decomp.audit.schedules.dispatch import audit_dispatch
from frp_decomp.audit.schedules.price_sensitive_loads import check_load_prices
from frp_decomp.audit.schedules.reserves import less_reserves, reserve_shortfall
from frp_decomp.audit.schedules.schedule import read_days
from frp_decomp.audit.schedules.thermal import room_to_move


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
    lmp = archive.numbers("lmp", *days.net_load.shape)
    recomputed = audit_dispatch(case, days, ledger)
    check_bus_prices(case, days, lmp, recomputed.room, ledger)
    # An hour's last interval ramps into a look-ahead that is not stored.
    room, looks_ahead = (
        less_reserves(case, days, room_to_move(case, days)),
        slice(days.per_hour - 1, -1, days.per_hour),
    )
    room[..., looks_ahead] = 0
    check_unit_prices(case, days, lmp, room, ledger)
    if not archive.is_of_first_rules:
        known = np.ones(lmp.shape[2], dtype=bool)
        known[looks_ahead] = has_no_ramp_limits(case)
        check_next_megawatt(case, days, recomputed.injection, lmp, known, ledger)
    check_dc_prices(case, days, lmp, recomputed.room, ledger)
    check_load_prices(case, days, lmp, ledger)
    check_real_time_storage_prices(case, days, lmp, ledger)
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
    settlement = audit_settlement(inputs, method, market, days, lmp, ledger)
    return Outcome(lmp.mean(axis=0), float(days.shed.sum()), curtailed, settlement, days.overload)
