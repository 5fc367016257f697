"""The median and the worst of a contender's runs on one case, such as its days of RTS-GMLC."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from benchmarks.records import Row, table
from benchmarks.studies import CUT_SHORT, METHODS, as_pass, is_study, reached_its_gap

Span = tuple[float, float]  # the least and the most that a figure can be
_NOTE = (
    "A time is that to reach the gap. A run that was cut short, or failed, counts as at least\n"
    'what it had taken, so it can only make a figure read "more than".'
)


def over_samples_table(rows: Iterable[Row]) -> str:
    groups = defaultdict(list)
    for row in rows:
        groups[row["case"], row["contender"]].append(row)
    lines = [
        {
            "case": case,
            "contender": contender,
            "samples": str(len(runs)),
            "figure": name,
            "median": shown_over(spans, statistics.median, style),
            "worst": shown_over(spans, max, style),
        }
        for (case, contender), runs in groups.items()
        if len(runs) > 1
        for (name, style), spans in _by_figure(runs).items()
    ]
    return table("Median and worst over the samples", lines, _NOTE)


def shown_over(spans: Sequence[Span], pick: Callable[[Sequence[float]], float], style: str) -> str:
    least, most = map(pick, zip(*spans, strict=True))
    if least == most:
        return format(least, style)
    return f"more than {least:{style}}" if least else "unknown"


def _by_figure(runs: Sequence[Row]) -> dict[tuple[str, str], list[Span]]:
    figures = [_figures(row) for row in runs]
    return {name: [own[name] for own in figures] for name in figures[0]}


def _figures(row: Row) -> dict[tuple[str, str], Span]:
    """By name and format."""

    def span(column: str, is_whole: bool = True) -> Span:
        value = row[column]
        return value or 0.0, value if is_whole and value is not None else math.inf

    ended, pass_ended = (r["status"] not in (*CUT_SHORT, "failed") for r in (row, as_pass(row)))
    figures = {
        ("wall (s)", ",.1f"): span("wall_s", ended),
        ("pass (s)", ",.1f"): span("solve_s", pass_ended),
        ("proven gap", ".3%"): span("proven_gap"),
        ("peak a rank (MB)", ",.0f"): span("peak_memory_mb"),
    }
    if is_study(row["contender"]):
        reached = {method: reached_its_gap(row, method) for method in METHODS}
        figures["day-ahead (s)", ",.1f"] = span("day_ahead_s", all(reached.values()))
        figures["real time (s)", ",.1f"] = span("real_time_s")
        for method in METHODS:
            figures[f"{method} (s)", ",.1f"] = span(f"{method}_s", reached[method])
            figures[f"{method} gap", ".3%"] = span(f"{method}_gap")
    return figures
