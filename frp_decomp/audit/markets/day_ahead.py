"""One method's day-ahead market."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import HOURS, MONEY, POWER, Ledger
from frp_decomp.audit.markets.cleared import audit_cleared, check_delivery
from frp_decomp.audit.markets.constraints import Constrained
from frp_decomp.audit.markets.demand import check_demand
from frp_decomp.audit.markets.frp import Frp
from frp_decomp.audit.markets.market_prices import Priced, audit_prices
from frp_decomp.audit.markets.opening import opening_cost
from frp_decomp.audit.markets.pricing_run import audit_pricing_run, read_price_rule
from frp_decomp.audit.markets.reserves import ReserveMarket
from frp_decomp.audit.markets.storage import check_modes
from frp_decomp.audit.reading.forecast import day_ahead_conditions
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.reading.plan import Plan, read_plan
from frp_decomp.audit.schedules.commitment import check_commitment
from frp_decomp.audit.schedules.schedule import Schedule, read_market_day
from frp_decomp.audit.stochastic.suc import StochasticPass


@dataclass(frozen=True, eq=False)
class Market:
    """One method's day-ahead market, as stored."""

    cost: float  # $
    gap: float
    day: Schedule
    injection: np.ndarray  # [bus, hour], MW into the AC lines
    lmp: np.ndarray  # [bus, hour], $/MWh
    frp: Frp
    reserves: ReserveMarket
    priced: Priced


def audit_market(inputs: Inputs, method: str, suc: StochasticPass | None, ledger: Ledger) -> Market:
    """Check the market of `method` against `inputs` and the pass `suc`, into the `ledger`."""
    case, archive = inputs.case, inputs.archive(f"day_ahead/{method}")
    ledger = ledger.at("day_ahead", method).naming(zone=list(dict.fromkeys(case.bus_zones or ())))
    day = read_market_day(archive, case, day_ahead_conditions(inputs))
    check_commitment(case, day.commitment, ledger)
    choices, rows = inputs.choices.get(method), None
    if suc and choices:
        _check_against_suc(choices.commitment, day.commitment * 1, suc, ledger)
    plan = None if choices else read_plan(inputs, method)
    buys_frp = plan.buys_frp if plan else bool(choices and choices.requirement != "none")
    schedule = audit_cleared(case, archive, archive, day, ledger, buys_frp=buys_frp)
    check_modes(case, day, ledger)
    check_delivery(archive, schedule, ledger)
    if plan:
        _check_against_plan(plan, day.commitment * 1, schedule.frp.requirement, suc, ledger)
        if len(plan.rows.lower):
            rows, everyone = plan.rows, np.ones(len(case.units), dtype=bool)
            Constrained(case, day, rows, np.zeros(len(rows.lower)), everyone).check_bounds(ledger)
    check_demand(inputs, method, suc, archive, ledger)

    run = audit_pricing_run(archive, schedule, read_price_rule(inputs.settings), ledger)
    priced = audit_prices(archive, run, rows, ledger)
    cost, gap = float(archive.numbers("cost")), float(archive.numbers("gap"))
    cause, due = (
        "the cost differs from that of the schedule",
        schedule.cost + opening_cost(archive, archive, np.inf),
    )
    ledger.equal("day_ahead_cost", cause, "", cost, due, MONEY)
    ledger.require("status", f"{gap} is not a gap", 0 <= gap < np.inf)
    reserves = ReserveMarket(priced.reserve, schedule.reserve_shortfall)
    return Market(cost, gap, day, schedule.injection, priced.lmp, schedule.frp, reserves, priced)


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
