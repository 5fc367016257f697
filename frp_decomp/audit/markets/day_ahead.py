"""One method's day-ahead market."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import HOURS, MONEY, POWER, Ledger
from frp_decomp.audit.markets import frp as product
from frp_decomp.audit.markets import storage as storage_market
from frp_decomp.audit.markets.constraints import Constrained
from frp_decomp.audit.markets.next_megawatt import check_next_megawatt
from frp_decomp.audit.markets.prices import check_bus_prices, check_dc_prices, check_unit_prices
from frp_decomp.audit.markets.requirements import check_demand
from frp_decomp.audit.markets.reserves import ReserveMarket, audit_reserve_market
from frp_decomp.audit.reading.forecast import day_ahead_conditions
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.reading.plan import Plan, read_plan
from frp_decomp.audit.schedules.commitment import check_commitment
from frp_decomp.audit.schedules.dispatch import audit_dispatch
from frp_decomp.audit.schedules.price_sensitive_loads import check_load_prices
from frp_decomp.audit.schedules.reserves import less_reserves
from frp_decomp.audit.schedules.schedule import Schedule, read_market_day
from frp_decomp.audit.schedules.thermal import room_to_move
from frp_decomp.audit.stochastic.suc import StochasticPass


@dataclass(frozen=True, eq=False)
class Market:
    """One method's day-ahead market, as stored."""

    cost: float  # $
    gap: float
    day: Schedule
    injection: np.ndarray  # [bus, hour], MW into the AC lines
    lmp: np.ndarray  # [bus, hour], $/MWh
    frp: product.Frp
    reserves: ReserveMarket
    constrained: Constrained | None = None  # under a user's constraints


def audit_market(inputs: Inputs, method: str, suc: StochasticPass | None, ledger: Ledger) -> Market:
    """Check the market of `method` against `inputs` and the pass `suc`, into the `ledger`."""
    case, archive = inputs.case, inputs.archive(f"day_ahead/{method}")
    ledger = ledger.at("day_ahead", method)
    day = read_market_day(archive, case, day_ahead_conditions(inputs))
    cost, lmp = float(archive.numbers("cost")), archive.numbers("lmp", len(case.buses), case.hours)
    frp = product.read_frp(archive, case)

    check_commitment(case, day.commitment, ledger)
    choices = inputs.choices.get(method)
    if suc and choices:
        _check_against_suc(choices.commitment, day.commitment * 1, suc, ledger)
    recomputed = audit_dispatch(case, day, ledger)
    storage_market.check_modes(case, day, ledger)

    buys_frp, constrained = not choices or choices.requirement != "none", None
    if method in inputs.own_methods:
        plan = read_plan(inputs, method)
        _check_against_plan(plan, day.commitment * 1, frp.requirement, suc, ledger)
        buys_frp = plan.buys_frp
        if rows := len(plan.rows.lower):
            constrained = Constrained(
                case, day, plan.rows, archive.numbers("constraint_price", rows)
            )
    check_demand(inputs, method, suc, archive, ledger)
    room, for_reserves = room_to_move(case, day), np.array(np.inf)
    if not buys_frp:
        product.check_none_bought(frp, ledger)
    else:
        for_output, for_reserves = product.check_awards(case, day, frp, ledger)
        room = np.minimum(room, for_output[:, None])
        storage_market.check_storage_awards(case, day, frp, ledger)
        product.check_procurement(case, frp, ledger)
    reserves = audit_reserve_market(archive, case, day, for_reserves, ledger)

    check_bus_prices(case, day, lmp[None], recomputed.room, ledger)
    room, movable, surcharge = less_reserves(case, day, room), day, None
    if constrained:
        constrained.check(lmp, room, ledger)
        room, movable = np.minimum(room, constrained.thermal_room), constrained.narrowed_day
        surcharge = constrained.surcharge
    check_unit_prices(case, movable, lmp[None], room, ledger, is_day_ahead=True)
    if not archive.is_of_first_rules:
        is_met = frp.shortfall.max(axis=0) <= 0
        check_next_megawatt(case, day, recomputed.injection, lmp[None], is_met, ledger, surcharge)
    check_dc_prices(case, day, lmp[None], recomputed.room, ledger)
    check_load_prices(case, day, lmp[None], ledger)
    storage_market.check_market_storage_prices(case, day, lmp[None], frp, ledger)
    expected = recomputed.cost[0] + (case.frp_penalty * frp.shortfall).sum()
    cause = "the cost differs from that of the schedule"
    ledger.equal("day_ahead_cost", cause, "", cost, expected, MONEY)
    gap = float(archive.numbers("gap"))
    ledger.require("status", f"{gap} is not a gap", 0 <= gap < np.inf)
    return Market(cost, gap, day, recomputed.injection[0], lmp, frp, reserves, constrained)


def _check_against_plan(
    plan: Plan,
    is_on: np.ndarray,
    requirement: np.ndarray,
    suc: StochasticPass | None,
    ledger: Ledger,
) -> None:
    cause = "the plan rests on a stochastic pass that the run does not have"
    ledger.require("status", cause, suc is not None or not plan.uses_suc)
    cause = "the requirement differs from the plan's"
    ledger.equal("requirement", cause, "direction hour", requirement, plan.requirement, POWER)
    cause = "is on for less than the plan's must_run"
    ledger.at_least("plan_commitment", cause, "unit hour", is_on, plan.must_run * 1, HOURS)
    cause = "is on for more than the plan's may_run"
    ledger.at_most("plan_commitment", cause, "unit hour", is_on, plan.may_run * 1, HOURS)


def _check_against_suc(
    commitment: str, is_on: np.ndarray, suc: StochasticPass, ledger: Ledger
) -> None:
    if commitment != "free":
        cause = "is on for less than in the stochastic pass"  # (56)
        ledger.at_least("suc_floor", cause, "unit hour", is_on, suc.commitment, HOURS)
    if commitment == "fixed":
        cause = "is on for more than in the stochastic pass"
        ledger.at_most("suc_ceiling", cause, "unit hour", is_on, suc.commitment, HOURS)
