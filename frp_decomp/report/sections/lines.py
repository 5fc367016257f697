"""The limits of lines and interfaces that have a price, and their overloads."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import System
from frp_decomp.horizon_words import HorizonWords
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.report.chart import Chart, Section, Table, bar_panel, number
from frp_decomp.results import overloads
from frp_decomp.results.study_result import StudyResult

_MOST_DRAWN, _MOST_LISTED = 12, 200
_PRICED = 1e-6  # $/MWh, as in real time


def section(result: StudyResult) -> Section | None:
    system, title = result.case.system, "Lines that bind"
    if not system.lines and not system.interfaces:
        return None
    rows = next(iter(result.day_ahead.values()))._network_rows
    price = {method: _prices(market) for method, market in result.day_ahead.items()}
    day_ahead = {method: (own > _PRICED).sum(axis=1) * 1.0 for method, own in price.items()}
    real_time = {
        method: days._binding_intervals.mean(axis=0) / result.settings.intervals_per_hour
        for method, days in result.real_time.items()
    }
    hours = np.sum([*day_ahead.values(), *real_time.values()], axis=0) * (rows[:, 0] >= 0)
    overloaded = _overloads(result)
    binding = np.argsort(-hours, kind="stable")[: np.count_nonzero(hours)]
    if not len(binding):
        return Section(
            title, ["No line limit has a price, day-ahead or in real time.", *overloaded]
        )

    drawn, span = binding[:_MOST_DRAWN], HorizonWords(system.hours).span
    names = [_name(system, *rows[row]) for row in drawn]
    caption = f"A limit binds when it has a price. Limits that ever bind: {len(binding):,}"
    if system.contingencies:
        after = np.count_nonzero(rows[binding, 1] >= 0)
        caption += f", of which {after:,} after the loss of another line"
    caption += f". These {len(drawn)} bind the longest." if len(drawn) < len(binding) else "."
    if any(market._deployment_price is not None for market in result.day_ahead.values()):
        caption += " In a nodal market, a limit also binds if it holds back FRP."
    panels = [
        bar_panel(stage, unit, names, {method: own[drawn] for method, own in by_method.items()})
        for stage, unit, by_method in (
            ("Day-ahead", f"Time at the limit (h/{span})", day_ahead),
            ("Real time", f"Mean time at the limit (h/{span})", real_time),
        )
    ]
    listed = [
        [
            _name(system, *rows[row]),
            _buses(system, rows[row, 0]),
            method,
            number(day_ahead[method][row]),
            number(price[method][row].max(), 2),
            number(real_time[method][row], 2),
        ]
        for row in binding[:_MOST_LISTED]
        for method in price
    ]
    table = Table(
        title="Each limit",
        header=[
            *("Line", "Buses", "Method", f"Day-ahead (h/{span})"),
            *("Highest day-ahead price ($/MWh)", f"Real time (h/{span})"),
        ],
        rows=listed,
        text_columns=3,
        folded=True,
        note=f"The {_MOST_LISTED} that bind the longest." * (len(binding) > _MOST_LISTED),
    )
    chart = Chart(name="lines", title="Time at the limit", caption=caption, panels=panels)
    return Section(title, [chart, table, *overloaded])


def _prices(market: DayAheadResult) -> Floats:
    """[network row, hour], $/MWh: for the schedule, and for both deployments of nodal FRP."""
    deployed = (
        0 if market._deployment_price is None else np.abs(market._deployment_price).sum(axis=0)
    )
    return np.abs(market._line_price) + deployed


def _overloads(result: StudyResult) -> list[Table]:
    """A table of the lines and interfaces that are overloaded, if any is."""
    system, rows = result.case.system, []
    for method, market in result.day_ahead.items():
        days = result.real_time[method]
        energy, peak = overloads.by_element(system, days)
        energy /= len(days.lmp)
        for element, ahead in enumerate(market.overload):
            if ahead.any() or peak[element]:
                figures = ahead.sum(), ahead.max(), energy[element], peak[element]
                names = [_name(system, element, -1), _buses(system, element), method]
                rows.append((-figures[0] - figures[2], names + [number(x, 2) for x in figures]))
    span = HorizonWords(system.hours).span
    table = Table(
        title="Overloads",
        header=[
            *("Line", "Buses", "Method", f"Day-ahead (MWh/{span})", "Day-ahead peak (MW)"),
            *(f"Real time (MWh/{span})", "Real-time peak (MW)"),
        ],
        rows=[cells for _, cells in sorted(rows)[:_MOST_LISTED]],
        text_columns=3,
        note="A line's overload is the worst of the intact network and all outages."
        + f" These are the {_MOST_LISTED} largest." * (len(rows) > _MOST_LISTED),
    )
    return [table] if rows else []


def _name(system: System, element: int, out: int) -> str:
    if element >= len(system.lines):
        return f"interface {system.interfaces[element - len(system.lines)].name}"
    return system.lines[element].name + (f" with {system.lines[out].name} out" if out >= 0 else "")


def _buses(system: System, element: int) -> str:
    if element >= len(system.lines):
        return ""
    return f"{system.lines[element].source} – {system.lines[element].target}"
