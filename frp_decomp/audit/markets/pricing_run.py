"""The dispatch that set a market's prices, which a cap or a rule parts from the schedule.

Its penalties are capped, and a unit may be partly committed. Such a unit has checks of its own,
and all else gets those of any schedule.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from frp_decomp.audit.ledger import MONEY, POWER, PRICE, Ledger, Tolerance
from frp_decomp.audit.markets.cleared import Cleared, audit_cleared
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.commitment import check_commitment
from frp_decomp.audit.schedules.limits import overload_penalties
from frp_decomp.audit.schedules.schedule import read_market_day
from frp_decomp.audit.schedules.thermal import unit_cost
from frp_decomp.io.json_fields import Fields

_STATUS = Tolerance("", 1e-6)
_AXES = "unit hour"


class PriceRule(NamedTuple):
    """The options that bear on a day-ahead market's prices alone."""

    pricing: str
    cap: float  # $/MWh
    is_low: bool  # at a kink
    frees_slacks: bool = False  # which the market limited, so as not to shed for its FRP

    @property
    def has_own_run(self) -> bool:
        return self.pricing != "lmp" or self.cap < math.inf or self.frees_slacks


def read_price_rule(settings: Fields) -> PriceRule:
    """Of a run's `settings`. Earlier releases had only the defaults."""
    pricing, kink = settings.text("pricing", "lmp"), settings.text("kink", "high")
    for key, word in (("pricing", pricing), ("kink", kink)):
        if word not in {"pricing": ("lmp", "elmp", "achp"), "kink": ("high", "low")}[key]:
            settings.fail(key, f"{word!r} is not known to the audit")
    return PriceRule(pricing, settings.number("price_cap", math.inf, least=0), kink == "low")


@dataclass(frozen=True, eq=False)
class PricingRun:
    """The dispatch whose duals a market's prices are. Without a cap or a rule, its schedule."""

    rule: PriceRule
    cleared: Cleared
    status: np.ndarray  # [unit, hour], from 0 to 1

    @property
    def is_whole(self) -> np.ndarray:
        """[unit]: whether it is fully on or off in every hour."""
        return np.asarray(np.isin(self.status, (0, 1)).all(axis=1))


class _PricingArrays(Archive):
    """The pricing run's arrays in a market's file, by the names that the schedule's have."""

    def has(self, name: str) -> bool:
        return super().has(f"pricing_run.{name}")

    def array(self, name: str, kind: str, *shape: int | None) -> np.ndarray:
        return super().array(f"pricing_run.{name}", kind, *shape)


@dataclass(frozen=True)
class _PricingLedger(Ledger):
    """Says that a violation is the pricing run's, and passes over units that are partly on."""

    is_whole: np.ndarray = field(default_factory=lambda: np.array(True))

    def _compare(
        self,
        check: str,
        cause: str,
        axes: str,
        excess: Any,
        scale: Any,
        within: Tolerance,
        where: Any,
    ) -> None:
        if "unit" in (names := axes.split()):
            where = where & self.is_whole.reshape(-1, *[1] * names[::-1].index("unit"))
        super()._compare(check, f"in the pricing run, {cause}", axes, excess, scale, within, where)


def of_pricing_run(ledger: Ledger, is_whole: np.ndarray) -> Ledger:
    """The same `ledger`, for a dispatch in which only the units that are `is_whole` count."""
    return _PricingLedger(**vars(ledger), is_whole=is_whole)


def audit_pricing_run(
    archive: Archive, schedule: Cleared, rule: PriceRule, ledger: Ledger
) -> PricingRun:
    """That it is a dispatch of the market in the `archive`, and no dearer than its `schedule`."""
    if archive.has("frp_terms.most_slack"):
        slacks = np.vstack([schedule.day.shed, schedule.day.surplus])
        most_slack = archive.numbers("frp_terms.most_slack", *slacks.shape)
        cause, rule = "a slack is above the market's limit", rule._replace(frees_slacks=True)
        ledger.at_most("shed", cause, "side bus hour", slacks, most_slack, POWER)
    if not rule.has_own_run:
        cause = "the market has a pricing run, but the run has neither a cap nor a pricing rule"
        ledger.require("pricing_run", cause, not archive.has("pricing_run.cost"))
        return PricingRun(rule, schedule, 1.0 * schedule.day.commitment)
    case, stored = _capped(schedule.case, rule.cap), _PricingArrays(archive.path)
    day = read_market_day(stored, case, schedule.day.conditions)
    status = stored.numbers("status", *day.commitment.shape)
    run, terms = PricingRun(rule, schedule, status), {"buys_frp": schedule.buys_frp}
    here = of_pricing_run(ledger, run.is_whole)
    check_commitment(case, day.commitment, here)
    run = replace(
        run, cleared=audit_cleared(case, archive, stored, day, here, cap=rule.cap, **terms)
    )
    _check_statuses(run, schedule.day.commitment, ledger)

    cost, partly = float(stored.numbers("cost")), ~run.is_whole
    due = run.cleared.cost + (_least_cost(run) - unit_cost(case, day)[0])[partly].sum()
    cause = "the pricing run's cost differs from that of its dispatch"
    (ledger.at_least if partly.any() else ledger.equal)("pricing_run", cause, "", cost, due, MONEY)
    most = audit_cleared(case, archive, archive, schedule.day, Ledger({}), cap=rule.cap, **terms)
    cause = "the pricing run costs more than the schedule does at its penalties"
    ledger.at_most("pricing_run", cause, "", cost, most.cost, MONEY)
    return run


def check_commitment_prices(run: PricingRun, lmp: np.ndarray, ledger: Ledger) -> None:
    """Under a relaxed commitment, no unit would gain by staying off, or an idle one by a start.

    That is for a market with neither FRP nor a user's constraints. At a kink, FRP and reserves
    may be paid less than in the dual solution that pays a unit's start.
    """
    case, day, of = run.cleared.case, run.cleared.day, run.cleared.case.of_units
    (must, may), price = _status_bounds(case), lmp[case.unit_bus]
    is_cut = (price > case.balance_penalty - PRICE.absolute) & day.commitment
    is_known = (of("initial_status")[:, 0] < 0) & ~(must | is_cut).any(axis=1)
    is_known &= ~(day.reserve[0] > 0).any(axis=(0, 2)) & (not run.rule.is_low)
    revenue = ((price + PRICE.absolute) * day.output[0]).sum(axis=1)
    cause = "runs in the pricing run, yet the LMPs do not pay for its start and its output"
    ledger.at_least("price_commitment", cause, "unit", revenue, _least_cost(run), MONEY, is_known)
    if run.rule.pricing == "achp":
        output = np.minimum(of("startup_limit"), of("shutdown_limit"))
        dearest = [unit.startup_costs.max() + unit.shutdown_cost for unit in case.units.values()]
        gain = (price - PRICE.absolute) * output - _cost_rate(case, output) - np.c_[dearest]
        is_idle = ~day.commitment.any(axis=1, keepdims=True) & (of("initial_status") < 0)
        is_idle = is_idle & may & (of("min_uptime") <= 1) & (output >= of("least"))
        cause = "is idle in the pricing run, yet would gain by running in this hour"
        ledger.at_most("price_commitment", cause, _AXES, gain, 0, MONEY, is_idle)


def _capped(case: Case, cap: float) -> Case:
    """With no penalty above the `cap`, not even that of a limit which yields as a last resort."""
    overload = overload_penalties(case)
    penalties = iter(np.where(np.isfinite(overload), np.minimum(overload, cap), -1.0))
    return replace(
        case,
        balance_penalty=np.minimum(case.balance_penalty, cap),
        reserves={k: replace(r, penalty=min(r.penalty, cap)) for k, r in case.reserves.items()},
        lines={k: replace(own, penalty=next(penalties)) for k, own in case.lines.items()},
        interfaces={k: replace(own, penalty=next(penalties)) for k, own in case.interfaces.items()},
        soft_lines=case.may_overload,
    )


def _check_statuses(run: PricingRun, scheduled: np.ndarray, ledger: Ledger) -> None:
    case, day, status, check = run.cleared.case, run.cleared.day, run.status, "pricing_run"
    least, most = _status_bounds(case)
    least = scheduled if run.rule.pricing == "lmp" else least
    most = most if run.rule.pricing == "achp" else scheduled
    cause = f"its status in the pricing run is beyond what {run.rule.pricing} allows"
    ledger.at_most(check, cause, _AXES, np.maximum(least - status, status - most), 0, _STATUS)
    cause = "its commitment in the pricing run differs from its status"
    ledger.equal(check, cause, _AXES, 1 * day.commitment, 1 * (status > 0), _STATUS)
    held = day.output[0], case.of_units("least") * status, case.of_units("most") * status
    cause = "its output in the pricing run is beyond its share of its range"
    ledger.at_most(check, cause, _AXES, np.maximum(held[1] - held[0], held[0] - held[2]), 0, POWER)


def _status_bounds(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """(Must be on, may be on), each [unit, hour], by fixed statuses and the first minimum time."""
    fixed = np.array([unit.fixed_status for unit in case.units.values()], float)  # None is NaN
    fixed, before = fixed.reshape(-1, case.hours), case.of_units("initial_status")
    held = abs(before) + np.arange(case.hours)
    must = (fixed == 1) | ((before > 0) & (held < case.of_units("min_uptime")))
    return must, (fixed != 0) & ((before > 0) | (held >= case.of_units("min_downtime")))


def _least_cost(run: PricingRun) -> np.ndarray:
    """[unit], $: each share of a unit runs like the whole, and starts at its lowest cost."""
    case, status = run.cleared.case, run.status
    production = status * _cost_rate(case, run.cleared.day.output[0] / np.where(status, status, 1))
    change = np.diff(status, prepend=case.of_units("initial_status") > 0)
    hottest = np.c_[[unit.startup_costs.min() for unit in case.units.values()]]
    switching = np.where(change > 0, hottest, -case.of_units("shutdown_cost")) * change
    return (production + switching).sum(axis=1)


def _cost_rate(case: Case, output: np.ndarray) -> np.ndarray:
    """[unit, hour], $/h."""
    rates = [
        [np.interp(mw, *curve) for mw, curve in zip(own, unit.curves, strict=True)]
        for own, unit in zip(output, case.units.values(), strict=True)
    ]
    return np.reshape(rates, output.shape)
