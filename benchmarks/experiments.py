"""The runs of each scaling experiment, and the split of one run's time."""

import csv
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.hard_cases import RTS, rts_day
from benchmarks.instances import DATA, Instance, drawn
from benchmarks.process import Limits, require_ranks, run_module
from benchmarks.records import Row

# Each experiment, and the column that it varies.
EXPERIMENTS = {
    "strong": "ranks",
    "weak": "ranks",
    "scenarios": "scenarios",
    "clusters": "clusters",
    "size": "buses",
}
# These have columns of their own. The column `activities` has the wall seconds of all, as JSON.
_DETAILED = ("ph_solves", "evaluation", "day_ahead", "real_time")
_PARTS = ("working", "waiting", "repeated")  # the last is set-up on every rank, within working
SPLIT = ("startup_s", "serial_s", "parallel_s", "waiting_s")  # these add up to wall_s
KEY = (
    *("case", "sample", "fingerprint", "command", "algorithm"),
    *("ranks", "scenarios", "realizations", "clusters", "gap"),
)
NUMBERS = (
    *("buses", "methods", "commitments", "wall_s", "total_s", "pass_s", *SPLIT),
    *(f"{activity}_{part}_s" for activity in _DETAILED for part in _PARTS),
    *("peak_memory_mb", "upper_bound_usd", "proven_gap"),
)


@dataclass(frozen=True)
class Run:
    case: str
    weather: str
    seed: int
    command: str  # "run" for the whole study, "suc" for the stochastic pass alone
    algorithm: str
    ranks: int
    scenarios: int
    realizations: int
    clusters: int
    gap: float
    data: Path = DATA
    date: str = ""  # of RTS-GMLC

    @property
    def instance(self) -> Instance:
        options: dict[str, Any] = {"suc": self.algorithm, "gap": self.gap}
        if self.algorithm == "ph":
            options["clusters"] = self.clusters
        if self.command == "run":
            options["realizations"] = self.realizations
        if self.case == RTS:
            return rts_day(self.data, self.date, self.scenarios, seed=self.seed, **options)
        return drawn(self.case, self.weather, self.seed, self.scenarios, self.data, **options)

    def key(self) -> Row:
        instance = self.instance
        return {
            "case": instance.case_name,
            "sample": instance.sample_name,
            "fingerprint": instance.fingerprint(),
            "command": self.command,
            "algorithm": self.algorithm,
            "ranks": self.ranks,
            "scenarios": self.scenarios,
            "realizations": instance.options.get("realizations", ""),
            "clusters": instance.options.get("clusters", ""),
            "gap": self.gap,
        }


def plan(experiment: str, base: Run, values: Sequence[Any]) -> list[Run]:
    """`base` is the run on the most ranks; `values` are those that the experiment tries."""
    if experiment == "strong":
        return [replace(base, ranks=ranks) for ranks in values]
    if experiment == "weak":
        return [_share_of(base, ranks) for ranks in values]
    if experiment == "clusters" and base.algorithm != "ph":
        return []
    field = "case" if experiment == "size" else experiment
    return [replace(base, command="suc", **{field: value}) for value in values]


def _share_of(base: Run, ranks: int) -> Run:
    """The same work a rank as in `base`."""
    sizes = (base.scenarios, base.realizations, base.clusters)
    scenarios, realizations, clusters = (math.ceil(size * ranks / base.ranks) for size in sizes)
    return replace(
        base, ranks=ranks, scenarios=scenarios, realizations=realizations, clusters=clusters
    )


def measure(run: Run, launcher: list[str], limits: Limits, folder: Path) -> Row:
    instance = run.instance
    command = ["frp_decomp", run.command, instance.case, "--out=run", *instance.flags()]
    usage = run_module(launcher, run.ranks, command, folder, limits)
    row = {
        "status": usage.ending,
        "buses": len(instance.load()[0].bus_names),
        "wall_s": usage.wall_seconds,
    }
    if usage.ending != "finished":
        return row
    summary = json.loads(summary_file(folder, run.command).read_text())
    require_ranks(run.ranks, summary["ranks"])
    if run.command == "run":
        row |= _count_markets(folder / "run" / "day_ahead_schedule.csv")
    return {
        **row,
        **split_time(summary, usage.wall_seconds),
        "status": summary["suc"]["status"],
        "pass_s": summary["seconds"]["suc"],
        "peak_memory_mb": max(summary["peak_memory_mb"]),
        "upper_bound_usd": summary["suc"]["upper_bound"],
        "proven_gap": summary["suc"]["gap"],
    }


def summary_file(folder: Path, command: str) -> Path:
    return folder / "run" / ("summary.json" if command == "run" else "suc.json")


def _count_markets(schedule: Path) -> Row:
    """Methods with the same commitment share one simulation of real time."""
    running: dict[str, set[tuple[str, str]]] = {}
    with schedule.open(newline="", encoding="utf-8") as file:
        for entry in csv.DictReader(file):
            unit_hours = running.setdefault(entry["method"], set())
            if int(entry["is_on"]):
                unit_hours.add((entry["unit"], entry["hour"]))
    return {"methods": len(running), "commitments": len(set(map(frozenset, running.values())))}


def split_time(summary: dict[str, Any], wall_seconds: float) -> Row:
    total, booked = summary["seconds"]["total"], summary["parallel_seconds"]
    row = {
        f"{activity}_{part}_s": booked.get(activity, {}).get(part, 0)
        for activity in _DETAILED
        for part in _PARTS
    }
    working, waiting = (sum(own[part] for own in booked.values()) for part in _PARTS[:2])
    split = (wall_seconds - total, total - working - waiting, working, waiting)
    walls = {name: round(own["working"] + own["waiting"], 3) for name, own in booked.items()}
    row |= {"total_s": total, "activities": json.dumps(walls)}
    return row | dict(zip(SPLIT, split, strict=True))


def activity_seconds(row: Row) -> dict[str, float]:
    """Wall time, by activity."""
    return json.loads(row["activities"])


def finished(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row["total_s"] is not None]
