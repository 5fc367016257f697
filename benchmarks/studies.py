"""What the row of a whole study has beyond that of a stochastic pass."""

from collections.abc import Iterable, Mapping
from typing import Any

from benchmarks.records import Row, shown, table
from frp_decomp.settings import Settings

STUDY = "study"
CUT_SHORT = ("time_limit", "memory_limit", "iteration_limit")
METHODS = Settings().methods
STUDY_NUMBERS = (
    *("market_gap", "day_ahead_s", "real_time_s"),
    *(f"{method}_{column}" for method in METHODS for column in ("s", "gap")),
)
_GAP_ROUNDING = 1e-5
_NOTE = (
    "Each market shows its seconds and the gap that it proved. Ranks clear different markets at\n"
    "the same time, so the day-ahead stage is shorter than their sum."
)


def is_study(contender: str) -> bool:
    return contender.endswith(STUDY)


def study_columns(summary: Mapping[str, Any], market_gap: float) -> Row:
    """From the summary of the last stage that ended. Older releases do not time each market."""
    row: Row = dict.fromkeys(STUDY_NUMBERS)
    row |= {"market_gap": market_gap, "pass_status": summary.get("suc", {}).get("status")}
    for stage in ("day_ahead", "real_time"):
        row[f"{stage}_s"] = summary.get("seconds", {}).get(stage)
    for method, totals in summary.get("methods", {}).items():
        row[f"{method}_s"] = summary.get("market_seconds", {}).get(method)
        row[f"{method}_gap"] = totals["day_ahead_gap"]
    return row


def reached_its_gap(row: Row, method: str) -> bool:
    gap = row[f"{method}_gap"]
    return gap is not None and gap <= row["market_gap"] + _GAP_ROUNDING


def as_pass(row: Row) -> Row:
    """The row with the status of its stochastic pass, which may have ended before the job did."""
    return row | {"status": row.get("pass_status") or row["status"]}


def studies_table(rows: Iterable[Row]) -> str:
    lines = [
        {
            **{column: row[column] for column in ("case", "sample", "contender")},
            "wall (s)": seconds(row, "wall_s"),
            "pass (s)": seconds(as_pass(row), "solve_s"),
            "day-ahead (s)": shown(row["day_ahead_s"], ",.1f"),
            "real time (s)": shown(row["real_time_s"], ",.1f"),
            **{
                f"{m} (s, gap)": f"{shown(row[f'{m}_s'], ',.1f')}, {shown(row[f'{m}_gap'], '.3%')}"
                for m in METHODS
            },
        }
        for row in rows
        if is_study(row["contender"])
    ]
    return table("Whole studies", lines, _NOTE)


def seconds(row: Row, column: str) -> str:
    more = row["status"] in CUT_SHORT and row[column] is not None
    return "more than " * more + shown(row[column], ",.1f")
