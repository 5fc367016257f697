"""Run one contender on one instance, and judge what it found."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.baselines.standing import FILE_NAME
from benchmarks.dispatching import true_cost
from benchmarks.instances import ROOT, Instance
from benchmarks.process import Limits, Usage, require_ranks, run_module
from benchmarks.records import Row, commit_of, versions
from benchmarks.studies import METHODS, STUDY, is_study, reached_its_gap, study_columns
from frp_decomp.grid.arrays import Grid
from frp_decomp.progress import relative_gap

BASELINES = ("ef", "stock-ph", "centroid-ph")
OWN = {"ph": ["--suc=ph"], "ph-no-close": ["--suc=ph", "--no-close"], "cuts": ["--suc=cuts"]}
CONTENDERS = (*BASELINES, *OWN)  # those that run unless others are named
OTHER = "other-"  # before the name of a contender that another checkout runs
OTHERS = tuple(OTHER + name for name in (*OWN, STUDY))
EVERY_CONTENDER = (*CONTENDERS, STUDY, *OTHERS)
# The project's solver reports only when it ends, so it is told to stop before it would be ended.
_OWN_SHARE_OF_LIMIT = 0.9


@dataclass(frozen=True)
class Rules:
    """How every contender is run."""

    launcher: list[str]
    ranks: int
    limits: Limits
    market_gap: float  # of a whole study
    realizations: int
    other: Path | None  # a checkout

    def variant(self, contender: str) -> str:
        """What else a row must share with this call, to stand for the contender."""
        words = [commit_of(self.other)] if self.other and contender in OTHERS else []
        if is_study(contender):
            words += [f"market gap {self.market_gap:g}", f"{self.realizations} realizations"]
        return ", ".join(filter(None, words))


@dataclass(frozen=True)
class _Claim:
    """What a contender says of itself."""

    status: str | None = None
    stage: str | None = None
    ranks: int | None = None
    solve_seconds: float | None = None
    peak_megabytes: float = 0.0
    lower_bound: float | None = None
    commitment: list[list[int]] | None = None  # [unit, hour]


def measure(contender: str, instance: Instance, rules: Rules, folder: Path) -> Row:
    case, sample = instance.load()
    launcher, ranks, limits = rules.launcher, rules.ranks, rules.limits
    checkout = rules.other if rules.other and contender in OTHERS else ROOT
    if contender not in BASELINES:
        command = _own_command(contender.removeprefix(OTHER), instance, rules)
        usage = run_module(launcher, ranks, command, folder, limits, checkout)
        summary = _last_summary(folder / "run")
        claim = _own_claim(summary, case.unit_names)
    else:
        # mpi-sppy refuses more ranks than subproblems.
        most = {"ef": 1, "centroid-ph": instance.settings.clusters}.get(contender, ranks)
        ranks = min(ranks, most, len(sample))
        command = ["benchmarks.baselines", contender, json.dumps(asdict(instance))]
        usage = run_module(launcher, ranks, command, folder, limits)
        claim = _baseline_claim(folder / FILE_NAME, usage)
    require_ranks(ranks, claim.ranks)

    cost = gap = None
    if claim.commitment is not None:
        cost = true_cost(Grid(case.system), np.array(claim.commitment, dtype=bool), sample)
        gap = None if claim.lower_bound is None else relative_gap(claim.lower_bound, cost)
    row = {
        "ranks_used": ranks,
        "time_limit_s": limits.seconds,
        "status": (claim.status or "failed") if usage.ending == "finished" else usage.ending,
        "stage": claim.stage,
        "wall_s": usage.wall_seconds,
        "solve_s": claim.solve_seconds,
        "cpu_s": usage.cpu_seconds,
        "peak_memory_mb": max(usage.peak_megabytes, claim.peak_megabytes),
        "lower_bound_usd": claim.lower_bound,
        "true_cost_usd": cost,
        "proven_gap": gap,
        "versions": versions(checkout),
    }
    if is_study(contender):
        row |= study_columns(summary, rules.market_gap)
        if row["status"] == "optimal" and not all(reached_its_gap(row, m) for m in METHODS):
            row |= {"status": "time_limit", "stage": "day-ahead"}
    return row


def _own_command(name: str, instance: Instance, rules: Rules) -> list[str]:
    seconds = _OWN_SHARE_OF_LIMIT * rules.limits.seconds
    common = [instance.case, "--out=run", *instance.flags(), f"--time-limit={seconds}"]
    if name != STUDY:
        return ["frp_decomp", "suc", *common, *OWN[name]]
    options = [f"--market-gap={rules.market_gap}", f"--realizations={rules.realizations}"]
    return ["frp_decomp", "run", *common, *OWN["ph"], *options]


def _last_summary(run: Path) -> dict[str, Any]:
    for name in ("summary.json", "day_ahead.json", "suc.json"):
        if (run / name).is_file():
            return json.loads((run / name).read_text())
    return {}


def _own_claim(summary: dict[str, Any], units: tuple[str, ...]) -> _Claim:
    if not summary:
        return _Claim()
    return _Claim(
        status=summary["suc"]["status"],
        ranks=summary["ranks"],
        solve_seconds=summary["seconds"]["suc"],
        peak_megabytes=max(summary["peak_memory_mb"]),
        lower_bound=summary["suc"]["lower_bound"],
        commitment=[summary["suc"]["commitment"][unit] for unit in units],
    )


def _baseline_claim(path: Path, usage: Usage) -> _Claim:
    if not path.is_file():
        return _Claim(stage="starting")
    standing = json.loads(path.read_text())
    seconds = standing.pop("ended_at", usage.ended_at) - standing.pop("started_at")
    return _Claim(solve_seconds=seconds, **standing)
