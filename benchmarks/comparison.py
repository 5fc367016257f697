"""The benchmark's tables. Each takes the rows of one instance at a time, by contender."""

from collections.abc import Sequence

from benchmarks.contenders import BASELINES, OTHERS, OWN
from benchmarks.over_samples import over_samples_table
from benchmarks.records import Row, measured_on, shown, table
from benchmarks.studies import CUT_SHORT, STUDY, as_pass, is_study, seconds, studies_table

Field = dict[str, Row]  # by contender
_RESULTS_NOTE = (
    "Wall time includes starting the processes; solve time runs from the loaded input to the\n"
    "answer. True cost is the commitment's expected cost on the full sample, found outside the\n"
    "timing. The proven gap is between that and the contender's own bound for the full sample.\n"
    "A whole study's solve time, gap and cost are those of its stochastic pass."
)
_RATIOS_NOTE = (
    "The baseline's time divided by the project's. A baseline that was cut short gives a least\n"
    "ratio. The stock PH runs stop at consensus, whatever gap they have proved. A whole study is\n"
    "held against a pass by its own pass's solve time."
)


def report(fields: Sequence[Field]) -> str:
    results = [_result(row, field) for field in fields for row in field.values()]
    ratios = [
        _ratios(field[baseline], field[own])
        for field in fields
        for own in (*OWN, STUDY)
        for baseline in (*BASELINES, *OTHERS)
        if own in field and baseline in field
    ]
    rows = [row for field in fields for row in field.values()]
    return (
        table("Results", results, _RESULTS_NOTE)
        + studies_table(rows)
        + over_samples_table(rows)
        + table("Times faster", ratios, _RATIOS_NOTE)
        + measured_on(rows)
    )


def _ratios(baseline: Row, own: Row) -> dict[str, str]:
    same_work = is_study(baseline["contender"]) == is_study(own["contender"])
    return {
        **_names(own),
        "baseline": _label(baseline),
        "wall time": ratio(baseline, own, "wall_s") if same_work else "other work",
        "solve time": ratio(as_pass(baseline), as_pass(own), "solve_s"),
    }


def ratio(baseline: Row, own: Row, column: str) -> str:
    cut_short = (baseline["status"] in CUT_SHORT, own["status"] in CUT_SHORT)
    failed = "failed" in (baseline["status"], own["status"])
    if failed or all(cut_short) or not baseline[column] or not own[column]:
        return "unknown"
    prefix = "more than " if cut_short[0] else "less than " if cut_short[1] else ""
    return f"{prefix}{baseline[column] / own[column]:,.1f}"


def _names(row: Row) -> dict[str, str]:
    names = {column: row[column] for column in ("case", "sample", "scenarios")}
    return names | {"contender": _label(row)}


def _label(row: Row) -> str:
    return row["contender"] + (f" ({row['variant']})" if row.get("variant") else "")


def _result(row: Row, field: Field) -> dict[str, str]:
    cost, excess = row["true_cost_usd"], None
    if cost is not None:
        best = min(r["true_cost_usd"] for r in field.values() if r["true_cost_usd"] is not None)
        excess = (cost - best) / max(abs(best), 1.0)
    stage = f" ({row['stage']})" if row["stage"] and row["status"] != "optimal" else ""
    return {
        **_names(row),
        "ranks": shown(row["ranks_used"], ".0f"),
        "status": row["status"].replace("_", " ") + stage,
        "wall (s)": seconds(row, "wall_s"),
        "solve (s)": seconds(as_pass(row), "solve_s"),
        "CPU (s)": shown(row["cpu_s"], ",.1f"),
        "peak a rank (MB)": shown(row["peak_memory_mb"], ",.0f"),
        "proven gap": shown(row["proven_gap"], ".3%"),
        "true cost ($)": shown(cost, ",.2f"),
        "above best": shown(excess, ".3%"),
    }
