"""A sweep's plot: each measure against the first option, and again for other options' values."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.report.chart import Chart, Dot, Line, Panel, denoised, shortened
from frp_decomp.report.colours import GREY, method_colour, method_dashes
from frp_decomp.results.confidence import CONFIDENCE
from frp_decomp.workflow.sweep.plan import Axes, flag, shown
from frp_decomp.workflow.sweep.rows import Row, grouped, mean

_MEASURES = {
    "payment_usd_per_day": ("Payment", "$"),
    "cost_usd_per_day": ("Cost", "$"),
    "uplift_usd_per_day": ("Uplift", "$"),
    "shed_mwh_per_day": ("Shed energy", "MWh"),
}
_UNITS = {
    "scenarios": "count",
    "realizations": "count",
    "clusters": "count",
    "threads": "count",
    "intervals_per_hour": "count",
    **dict.fromkeys(("sigma", "load_sigma", "wind_sigma", "solar_sigma"), "share of the forecast"),
    "bid_factor": "× the mean load",
    "gap": "relative",
    "market_gap": "relative",
    "time_limit": "s",
    "market_time_limit": "s",
}
_MOST_SETS = 12  # of four panels
_FAINT = 0.35


def save_plot(axes: Axes, rows: list[Row], planned: int, path: Path) -> None:
    """Write to `path` the `chart` of the other arguments."""
    from frp_decomp.report.paper import save

    save(chart(axes, rows, planned), path)


def chart(axes: Axes, rows: list[Row], planned: int) -> Chart:
    """Of the table's `rows` along the `axes`, with a note if fewer runs than `planned` show."""
    option = next((name for name in axes if name != "seed"), "seed")
    others = [name for name in axes if name not in (option, "seed")]
    sets = list(grouped(rows, others).items())[:_MOST_SETS]
    drawn = len({row["run"] for _, own in sets for row in own})
    notes = [f"{drawn} of {planned} runs"] if drawn < planned else []
    panels = []
    for values, own in sets:
        fixed = [f"{flag(n)}={shortened(shown(v))}" for n, v in zip(others, values, strict=True)]
        span = HorizonWords.of_all(row["hours"] for row in own).span
        for column, (title, amount) in _MEASURES.items():
            unit = f"{amount} per {span}"
            panels.append(panel(own, option, column, "\n".join([title, *fixed, *notes]), unit))
    return Chart(name="sweep", title="Sweep", caption="", panels=panels)


def panel(rows: list[Row], option: str, column: str, title: str, unit: str) -> Panel:
    """Means over the seeds, with each seed behind them. One seed shows its days' interval."""
    values = list(dict.fromkeys(row[option] for row in rows))
    by_method = {method: own for (method,), own in grouped(rows, ["method"]).items()}
    replicated = option != "seed" and len({row["seed"] for row in rows}) > 1
    marks: list[Line | Dot] = []
    if option == "seed" or any(isinstance(value, str | bool) for value in values):
        for place, (method, own) in enumerate(by_method.items()):
            offset = 0.8 * ((place + 0.5) / len(by_method) - 0.5)
            for (value,), seeds in grouped(own, [option]).items():
                marks += _dots(method, seeds, column, values.index(value) + offset, replicated)
        layout: dict[str, Any] = {
            "x_label": unit,
            "rows": [shown(value) for value in values],
            "row_height": 12 * len(by_method) + 14,
            "y_label": flag(option),
        }
    else:
        for method, own in by_method.items():
            own = sorted(own, key=lambda row: row[option])
            marks += _lines(method, own, option, column, replicated)
        x_unit = f" ({_UNITS[option]})" if option in _UNITS else ""
        layout = {"x_label": flag(option) + x_unit, "y_label": unit}
    if replicated or any(_interval(row, column) for row in rows):
        name = "faint: each seed" if replicated else f"bars: {CONFIDENCE:.0%} interval"
        marks.append(Line(name=name, colour=GREY, x=np.empty(0), y=np.empty(0), width=1))
    nothing = not denoised([row[column] for row in rows]).any()
    return Panel(title=title, marks=marks, from_zero=nothing, **layout)


def _lines(method: str, rows: list[Row], option: str, column: str, replicated: bool) -> list[Line]:
    def line(x: Sequence[float], y: Sequence[float], **style: Any) -> Line:
        colour = method_colour(method)
        return Line(name=method, colour=colour, x=np.array(x, float), y=denoised(y), **style)

    if replicated:
        faint = {"width": 0.8, "opacity": _FAINT, "points": True}
        behind = [
            line([row[option] for row in own], [row[column] for row in own], **faint)
            for own in grouped(rows, ["seed"]).values()
        ]
    else:
        behind = [
            line([row[option]] * 2, ends, width=1.2, opacity=0.6)
            for row in rows
            if (ends := _interval(row, column))
        ]
    by_value = grouped(rows, [option])
    x, y = [value for (value,) in by_value], [mean(own, column) for own in by_value.values()]
    return [*behind, line(x, y, dashes=method_dashes(method), width=2.4, points=True)]


def _dots(method: str, seeds: list[Row], column: str, y: float, replicated: bool) -> list[Dot]:
    def dot(x: float, **style: Any) -> Dot:
        return Dot(name=method, colour=method_colour(method), x=float(denoised(x)), y=y, **style)

    if not replicated:
        return [dot(seeds[0][column], interval=_interval(seeds[0], column))]
    behind = [dot(row[column], hollow=True, opacity=_FAINT) for row in seeds]
    return [*behind, dot(mean(seeds, column))]


def _interval(row: Row, column: str) -> tuple[float, float] | None:
    low = row.get(f"{column}_low")
    return None if low is None else (low, row[f"{column}_high"])
