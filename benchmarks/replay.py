"""A run's record of tasks (`tasks` in its summary), replayed on any number of ranks."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from benchmarks.records import Row
from frp_decomp.task_log import DEALT_IN_RUNS

Step = Mapping[str, Any]
REPLAYED_RANKS = (2, 4, 16, 64, 256)
ASSUMPTIONS = textwrap.fill(
    "A replay, not a measurement. It takes the CPU time of each task from the run on the fewest "
    "ranks, and deals the tasks as the program does. A rank pays each set-up that its tasks need, "
    "and a step lasts as long as its busiest rank. Serial work stays, and the whole job also keeps "
    "its measured time outside the stages: start-up, reading, saving and the report. Messages "
    "count as free, and ranks do not slow each other down. The error is that of the replay "
    "against the measured time.",
    100,
)


def deal(activity: str, count: int, ranks: int) -> list[range]:
    """The tasks of each rank that gets any."""
    used = min(ranks, count)
    if activity in DEALT_IN_RUNS:
        each = count / max(used, 1)  # mpi-sppy's own arithmetic
        return [range(int(rank * each), int((rank + 1) * each)) for rank in range(used)]
    return [range(rank, count, used) for rank in range(used)]


def replay(steps: Iterable[Step], ranks: int) -> dict[str, float]:
    """Seconds of "serial" work, and of each activity."""
    seconds: dict[str, float] = defaultdict(float)
    for step in steps:
        seconds["serial"] += step["serial"]
        if step["groups"]:
            seconds[step["activity"]] += _busiest_rank(step, ranks)
    return dict(seconds)


def _busiest_rank(step: Step, ranks: int) -> float:
    groups = step["groups"]
    tasks = [(seconds, index) for index, group in enumerate(groups) for seconds in group["tasks"]]

    def load(share: range) -> float:
        needed = {tasks[task][1] for task in share}
        return sum(tasks[task][0] for task in share) + sum(groups[i]["set_up"] for i in needed)

    return max(map(load, deal(step["activity"], len(tasks), ranks)))


def replay_rows(
    strong: Sequence[Row], summary: Mapping[str, Any], ranks: Iterable[int]
) -> list[Row]:
    """`summary` is of the first of the measured runs `strong`, which has the fewest ranks."""
    base, record = strong[0], summary["tasks"]
    outside = base["wall_s"] - sum(summary["seconds"][stage] for stage in record)
    every_step = [step for steps in record.values() for step in steps]
    scopes = {
        "whole job": (every_step, {"outside": outside}, "wall_s"),
        "pass": (record["suc"], {}, "pass_s"),
    }
    rows = []
    for scope, (steps, fixed, column) in scopes.items():
        measured = {int(row["ranks"]): row[column] for row in strong}
        replayed_base = sum((fixed | replay(steps, int(base["ranks"]))).values())
        for count in sorted({*measured, *ranks}):
            parts = fixed | replay(steps, count)
            total, taken = sum(parts.values()), measured.get(count)
            rows.append(
                {
                    "algorithm": base["algorithm"],
                    "scope": scope,
                    "ranks": count,
                    "replayed_s": total,
                    "replayed_speed_up": replayed_base / total,
                    "measured_s": taken,
                    "measured_speed_up": taken and base[column] / taken,
                    "error": taken and total / taken - 1,
                    **{f"{part}_part_s": seconds for part, seconds in parts.items()},
                }
            )
    return rows
