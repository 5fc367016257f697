"""The rules of pricing, what load pays under them, and what the units forgo."""

import numpy as np

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.report.chart import (
    Chart,
    Part,
    Section,
    Table,
    bar_panel,
    method_bars,
    number,
    with_interval,
)
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import Settings

_RULES = {
    "lmp": "with the commitment fixed",
    "elmp": "with the units that are on free to run in part",
    "achp": "with every unit free to run in part",
}
_KINKS = {"high": "the cost of one MW more", "low": "the saving from one MW less"}
_MOST_DRAWN = 6
_CENT = 0.005  # $


def rules(settings: Settings) -> str:
    """How the markets of those `settings` set their prices."""
    cap = "No price cap limits the penalties that set prices."
    if settings.price_cap is not None:
        cap = (
            f"In the prices of both markets no penalty counts for more than the price cap of "
            f"{settings.price_cap:,.10g} $/MWh; schedules and costs keep the true penalties."
        )
    return (
        f"Day-ahead prices follow the rule {settings.pricing}: marginal costs "
        f"{_RULES[settings.pricing]}. At a kink, an LMP is {_KINKS[settings.kink]}. {cap}"
    )


def section(result: StudyResult) -> Section | None:
    """None for a `result` that a release before 0.4 finished."""
    totals = result.summary["methods"]
    if "total_demand_payment" not in next(iter(totals.values())):
        return None
    parts: list[Part] = [_table(result), *_opportunity(result)]
    return Section("Load's payment and lost opportunity", parts)


def _table(result: StudyResult) -> Table:
    statistics, span = result.summary["statistics"], HorizonWords(result.case.hours).span
    ahead = {
        "day_ahead_demand_payment": "Day-ahead: load's payment ($)",
        "day_ahead_congestion_rent": "Day-ahead: congestion rent ($)",
        "lost_opportunity_cost": "Day-ahead: lost opportunity cost ($)",
    }
    rows = [
        [
            method,
            *(with_interval(own[key]) for key in ("demand_payment_usd", "congestion_rent_usd")),
            *(number(result.summary["methods"][method][key]) for key in ahead),
        ]
        for method, own in statistics["per_day"].items()
    ]
    return Table(
        title=f"Mean per {span}",
        header=["Method", "Load's payment ($)", "Congestion rent ($)", *ahead.values()],
        rows=rows,
        note="The first two columns are over both settlements. Load's payment is for energy "
        "alone: what the units get for it, plus the congestion rent. FRP, reserves and uplift "
        "come on top.",
    )


def _opportunity(result: StudyResult) -> list[Part]:
    case, span = result.case, HorizonWords(result.case.hours).span
    lost = {
        method: own.lost_opportunity_cost
        for method, own in result.day_ahead.items()
        if own.lost_opportunity_cost is not None
    }
    if not lost:
        return []
    size = np.max(list(lost.values()), axis=0)
    units = np.argsort(-size, kind="stable")[: min(_MOST_DRAWN, np.sum(size >= _CENT))]
    if not len(units):
        return ["At the day-ahead prices, no unit would gain by another schedule."]
    names = case.unit_names + case.renewable_names + case.storage_names
    unit = f"Lost opportunity cost ($/{span})"
    chart = Chart(
        name="lost-opportunity",
        title="Lost opportunity cost",
        caption="What a unit would gain at the day-ahead prices by its own best schedule. It "
        "includes the losses that it would avoid, and is no payment.",
        panels=[
            method_bars("All units", unit, {method: own.sum() for method, own in lost.items()}),
            bar_panel(
                "The units that would gain the most",
                unit,
                [names[g] for g in units],
                {method: own[units] for method, own in lost.items()},
            ),
        ],
    )
    return [chart]
