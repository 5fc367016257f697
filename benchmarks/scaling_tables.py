"""The scaling experiments as Markdown. Rows come by algorithm, in the order of what is varied."""

from benchmarks.experiments import SPLIT, activity_seconds, finished
from benchmarks.records import Row, shown, table, with_all_columns
from benchmarks.replay import ASSUMPTIONS

Series = dict[str, list[Row]]  # by algorithm
TITLES = {
    "strong": "Strong scaling: the same job on more ranks",
    "weak": "Weak scaling: a job that grows with the ranks",
    "scenarios": "Scenarios: the stochastic pass",
    "clusters": "Clusters: the stochastic pass",
    "size": "System size: the stochastic pass",
}
LABELS = {
    "startup": "start-up",
    "serial": "serial",
    "parallel": "parallel",
    "waiting": "waiting",
    "ph_solves": "PH solves",
    "evaluation": "evaluation",
    "day_ahead": "day-ahead",
    "real_time": "real time",
}
SPLIT_NOTE = (
    "Start-up is the wall time outside the program's own clock. Parallel work, and waiting for\n"
    "other ranks' share of it, are means over the ranks. Serial time is the rest.\n\n"
)


def experiment_table(experiment: str, series: Series) -> str:
    names = ("algorithm", "case", "sample", "ranks", "scenarios", "realizations", "clusters")
    rows = [
        {
            **{name: row[name] for name in names},
            "buses": shown(row["buses"], ".0f"),
            "status": row["status"].replace("_", " "),
            "wall (s)": "more than " * row["status"].endswith("_limit") + f"{row['wall_s']:,.1f}",
            **{f"{LABELS[part[:-2]]} (s)": shown(row[part], ",.2f") for part in SPLIT},
            "peak a rank (MB)": shown(row["peak_memory_mb"], ",.0f"),
            "proven gap": shown(row["proven_gap"], ".3%"),
        }
        for runs in series.values()
        for row in runs
    ]
    return table(TITLES[experiment], rows)


def speed_ups(base: Row, row: Row) -> dict[str, float | None]:
    """Of the whole and of each activity; None for an activity that did not run."""
    ratios: dict[str, float | None] = {
        "wall time": base["wall_s"] / row["wall_s"],
        "after start-up": base["total_s"] / row["total_s"],
        "pass": base["pass_s"] / row["pass_s"],
    }
    now = activity_seconds(row)
    for activity, before in activity_seconds(base).items():
        seconds = now.get(activity)
        ratios[LABELS.get(activity, activity)] = before / seconds if seconds else None
    return ratios


def speed_up_table(title: str, series: Series, note: str = "") -> str:
    rows = [
        {
            "algorithm": algorithm,
            "ranks": f"{row['ranks']} against {runs[0]['ranks']}",
            **{name: shown(ratio, ".2f") for name, ratio in speed_ups(runs[0], row).items()},
        }
        for algorithm, runs in ((name, finished(runs)) for name, runs in series.items())
        for row in runs[1:]
    ]
    return table(title, with_all_columns(rows, "none"), note)


def replay_table(replayed: list[Row]) -> str:
    """All rows have the same columns."""
    parts = {name: name.removesuffix("_part_s") for name in replayed[0] if name.endswith("_part_s")}
    rows = [
        {
            **{name: str(row[name]) for name in ("algorithm", "scope", "ranks")},
            "replay (s)": f"{row['replayed_s']:,.1f}",
            "measured (s)": shown(row["measured_s"], ",.1f"),
            "error": shown(row["error"], "+.1%"),
            "replay's speed-up": f"{row['replayed_speed_up']:.2f}",
            "measured speed-up": shown(row["measured_speed_up"], ".2f"),
            **{
                f"{LABELS.get(part, part)} (s)": f"{row[name]:,.1f}" for name, part in parts.items()
            },
        }
        for row in replayed
    ]
    return table("Replay on more ranks", rows, ASSUMPTIONS)
