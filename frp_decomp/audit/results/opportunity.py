"""Lost opportunity cost. The audit solves nothing, so it bounds each unit's best profit.

The bounds meet for a renewable, and for a thermal unit that no hour would pay to run.
"""

from functools import partial

import numpy as np

from frp_decomp.audit.ledger import MONEY, Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.reading.case import Case, Unit, indices, stacked
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.results.accounts import energy_revenue
from frp_decomp.audit.results.designs import bus_frp_price
from frp_decomp.audit.schedules.commitment import following
from frp_decomp.audit.schedules.renewables import renewable_cost, renewable_limits
from frp_decomp.audit.schedules.storage import storage_cost, storage_shortfall
from frp_decomp.audit.schedules.thermal import unit_cost

NAME = "lost_opportunity_cost"
_DAY_HOURS = 24


def stored_opportunity_cost(inputs: Inputs, method: str) -> np.ndarray | None:
    """[thermal unit, renewable, then storage], $. None for an earlier release's market."""
    case, archive = inputs.case, inputs.archive(f"day_ahead/{method}")
    if not archive.has(NAME) and not archive.has("frp_undeliverable"):
        return None
    return archive.numbers(NAME, len(case.units) + len(case.renewables) + len(case.storage))


def audit_opportunity(
    inputs: Inputs, method: str, market: Market, lost: np.ndarray, ledger: Ledger
) -> np.ndarray:
    """Check what the units have `lost`, and return their profit on the `market`'s schedule, $."""
    case, here = inputs.case, ledger.at("day_ahead", method)
    frp_price = bus_frp_price(inputs, method, market)
    profit, renewable = (
        _scheduled_profit(case, market, frp_price),
        _best_of_renewables(case, market),
    )
    idle = [_profit_when_off(unit) for unit in case.units.values()]
    least = np.hstack([idle, renewable, np.full(len(case.storage), -np.inf)])
    of_units, of_stores = (most(case, market, frp_price) for most in (_of_units, _of_stores))
    most = np.hstack([of_units, renewable, of_stores])
    here.at_least(NAME, "the lost opportunity cost is negative", "generator", lost, 0, MONEY)
    cause = "a simple schedule gains more than the lost opportunity cost"
    here.at_least(NAME, cause, "generator", profit + lost, least, MONEY)
    cause = "no schedule gains as much as the lost opportunity cost"
    here.at_most(NAME, cause, "generator", profit + lost, most, MONEY)
    return profit


def _scheduled_profit(case: Case, market: Market, frp_price: np.ndarray) -> np.ndarray:
    day, frp = market.day, market.frp
    thermal = (frp_price[:, case.unit_bus] * frp.award).sum(axis=(0, 2)) - unit_cost(case, day)[0]
    thermal += (market.reserves.price[:, None] * day.reserve[0]).sum(axis=(0, 2))
    stored = (frp_price[:, indices(case.storage, "bus")] * frp.storage_award).sum(axis=(0, 2))
    stored -= storage_cost(case, day)[0] + storage_shortfall(case, day)[0] @ case.balance_penalty
    others = np.hstack([thermal, -renewable_cost(case, day)[0], stored])
    return energy_revenue(case, market).sum(axis=1) + others


def _profit_when_off(unit: Unit) -> float:
    """All day long; −inf unless it surely may be."""
    if any(unit.fixed_status):
        return -np.inf
    if unit.initial_status < 0:
        return 0.0
    is_low = unit.initial_power <= unit.shutdown_limit[0] - np.ptp(unit.least)
    return -unit.shutdown_cost if is_low and unit.initial_status >= unit.min_uptime else -np.inf


def _of_units(case: Case, market: Market, frp_price: np.ndarray) -> np.ndarray:
    """[unit], $ at most: every hour on its own, with all capacity sold as each product."""
    most = np.zeros(len(case.units))
    for g, unit in enumerate(case.units.values()):
        lmp, frp = market.lmp[unit.bus], abs(frp_price[:, unit.bus]).sum(axis=0)
        hourly = np.array([max(lmp[h] * mw - usd) for h, (mw, usd) in enumerate(unit.curves)])
        eligible = np.array([own.eligible[g] for own in case.reserves.values()], dtype=bool)
        reserve = np.maximum(market.reserves.price[eligible], 0).sum(axis=0)
        # An award needs the unit on in its hour or in the next.
        hourly += unit.most.max() * (reserve + frp + np.append(0, frp[:-1]))
        rebate = max(-unit.startup_costs.min(), 0) + max(-unit.shutdown_cost, 0)
        most[g] = np.maximum(hourly, 0).sum() + rebate * case.hours
    return most


def _of_stores(case: Case, market: Market, frp_price: np.ndarray) -> np.ndarray:
    """[storage], $ at most: as if its level had no limits."""
    if not case.storage:
        return np.zeros(0)
    of, bus = partial(stacked, case.storage), indices(case.storage, "bus")
    hourly = of("max_discharge") * np.maximum(market.lmp[bus] - of("discharge_cost"), 0)
    hourly += of("max_charge") * np.maximum(-market.lmp[bus] - of("charge_cost"), 0)
    swing = np.maximum(of("max_charge"), following(of("max_charge")))
    swing += np.maximum(of("max_discharge"), following(of("max_discharge")))
    return (hourly + swing * abs(frp_price[:, bus]).sum(axis=0)).sum(axis=1)


def _best_of_renewables(case: Case, market: Market) -> np.ndarray:
    """[renewable], $. Under a budget it is the dual's optimum, at the best value of water."""
    least, most = (side[0] for side in renewable_limits(market.day))
    best = np.zeros(len(case.renewables))
    for j, plant in enumerate(case.renewables.values()):
        for day, budget in enumerate(plant.energy_budget):
            hours = slice(day * _DAY_HOURS, (day + 1) * _DAY_HOURS)
            margin = (market.lmp[plant.bus] - plant.cost)[hours]
            water = np.append(0, np.maximum(margin, 0)) if np.isfinite(budget) else np.zeros(1)
            net = margin - water[:, None]
            earned = np.maximum(net * least[j, hours], net * most[j, hours]).sum(axis=1)
            best[j] += (earned + water * np.nan_to_num(budget, posinf=0)).min()
    return best
