"""The line limits that have a price."""

import numpy as np

from frp_decomp.case.records import System
from frp_decomp.horizon_words import HorizonWords
from frp_decomp.report.chart import Chart, Section, Table, bar_panel, number
from frp_decomp.results.study_result import StudyResult

_MOST_DRAWN, _MOST_LISTED = 12, 200
_PRICED = 1e-6  # $/MWh, as in real time


def section(result: StudyResult) -> Section | None:
    system, title = result.case.system, "Lines that bind"
    if not system.lines:
        return None
    rows = next(iter(result.day_ahead.values()))._network_rows
    price = {method: np.abs(market._line_price) for method, market in result.day_ahead.items()}
    day_ahead = {method: (own > _PRICED).sum(axis=1) * 1.0 for method, own in price.items()}
    real_time = {
        method: days._binding_intervals.mean(axis=0) / result.settings.intervals_per_hour
        for method, days in result.real_time.items()
    }
    hours = np.sum([*day_ahead.values(), *real_time.values()], axis=0)
    binding = np.argsort(-hours, kind="stable")[: np.count_nonzero(hours)]
    if not len(binding):
        return Section(title, ["No line limit has a price, day-ahead or in real time."])

    drawn, span = binding[:_MOST_DRAWN], HorizonWords(system.hours).span
    names = [_name(system, *rows[row]) for row in drawn]
    caption = f"A limit binds when it has a price. Limits that ever bind: {len(binding):,}"
    if system.contingencies:
        after = np.count_nonzero(rows[binding, 1] >= 0)
        caption += f", of which {after:,} after the loss of another line"
    caption += f". These {len(drawn)} bind the longest." if len(drawn) < len(binding) else "."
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
            f"{system.lines[rows[row, 0]].source} – {system.lines[rows[row, 0]].target}",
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
    return Section(title, [chart, table])


def _name(system: System, line: int, out: int) -> str:
    return system.lines[line].name + (f" with {system.lines[out].name} out" if out >= 0 else "")
