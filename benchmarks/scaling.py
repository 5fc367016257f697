"""Measure how the solver's time and memory scale, each run a job of its own.

  strong     the whole study on each of --ranks, and a replay of its tasks on --replay-ranks
  weak       the same, with scenarios, realizations and clusters in proportion to the ranks;
             the most ranks get the sizes given
  scenarios  the stochastic pass on the most ranks, for each of --scenario-counts
  clusters   the same for each of --cluster-counts (ph only)
  size       the same for each of --systems; ring56 is four joined copies of ieee14

With --pass-only, strong and weak run the stochastic pass alone. The case rts-gmlc is one --date,
with all its elements and historical errors:

  scripts/scaling --experiments strong --pass-only --case rts-gmlc --gap 0.005 --algorithms ph

Inside a Slurm job, pass --launcher "srun --mpi=pmi2" and an OUT that all nodes see.

Runs are appended to OUT/scaling.csv. Those already there are skipped, unless they failed. Each
experiment gets a CSV and a plot, and OUT/scaling.md has the tables.
"""

import json
import os
from pathlib import Path
from typing import Any

from benchmarks import middle_system
from benchmarks.experiments import (
    EXPERIMENTS,
    KEY,
    NUMBERS,
    Run,
    finished,
    measure,
    plan,
    summary_file,
)
from benchmarks.instances import WEATHER, default_cases
from benchmarks.options import count, new_parser, parse, run_script, tell
from benchmarks.records import Log, Row, cores, measured_on, with_all_columns, write_csv
from benchmarks.replay import REPLAYED_RANKS, replay_rows
from benchmarks.scaling_tables import (
    SPLIT_NOTE,
    Series,
    experiment_table,
    replay_table,
    speed_up_table,
)

_ALGORITHMS = ("ph", "cuts")
_FULL = {
    "scenarios": 100,
    "realizations": 50,
    "clusters": 10,
    "scenario_counts": [10, 30, 100, 300, 1000],
    "cluster_counts": [2, 5, 10, 20, 50],
    "systems": ["ieee14", middle_system.NAME, "ieee118"],
    "time_limit": 1800.0,
}
_MODES: dict[str, dict[str, Any]] = {
    "full": _FULL,
    "quick": {**_FULL, "cluster_counts": [2, 10, 20], "time_limit": 300.0},
    "tiny": {
        "case": "ieee14",
        "ranks": [1, 2],
        "scenarios": 10,
        "realizations": 2,
        "clusters": 2,
        "scenario_counts": [5, 10],
        "cluster_counts": [1, 2],
        "systems": ["ieee14", middle_system.NAME],
        "time_limit": 120.0,
    },
}


def _options() -> Any:
    parser = new_parser("scaling", __doc__)
    most = int(os.environ.get("SLURM_NTASKS", cores()))
    ranks = [*(2**power for power in range(most.bit_length())), most]
    add = parser.add_argument
    add("--experiments", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS), metavar="NAME")
    add("--algorithms", nargs="+", choices=_ALGORITHMS, default=_ALGORITHMS)
    add("--case", help="a built-in name, a reference name or a file")
    add("--date", default="2020-03-11", help="the day of rts-gmlc (%(default)s)")
    add("--pass-only", action="store_true", help="leave out the markets")
    add("--replay-ranks", nargs="+", type=count, default=REPLAYED_RANKS, metavar="N")
    add("--sample", choices=WEATHER, default="calm")
    add("--seed", type=int, default=0)
    add("--ranks", nargs="+", type=count, default=ranks, help="(1, 2, 4 ... the cores or tasks)")
    for name in ("scenarios", "realizations", "clusters"):
        add(f"--{name}", type=count, help=f"where they are not varied ({_FULL[name]})")
    add("--scenario-counts", nargs="+", type=count, metavar="N")
    add("--cluster-counts", nargs="+", type=count, metavar="N")
    add("--systems", nargs="+", metavar="CASE")
    add("--again", action="store_true", help="measure these runs anew; the last row counts")
    options = parse(parser, _MODES)
    small, large = default_cases(options.data)
    options.case = options.case or (small if options.mode == "quick" else large)
    return options


def _plans(options: Any) -> dict[tuple[str, str], list[Run]]:
    """By experiment and algorithm."""

    def located(case: str) -> str:
        is_derived = case == middle_system.NAME
        return str(middle_system.write_middle_system(options.out)) if is_derived else case

    ranks = sorted(set(options.ranks))
    values = {
        "strong": ranks,
        "weak": ranks,
        "scenarios": sorted(set(options.scenario_counts)),
        "clusters": sorted(set(options.cluster_counts)),
        "size": [located(case) for case in options.systems if "size" in options.experiments],
    }
    fixed = {
        name: getattr(options, name)
        for name in ("seed", "scenarios", "realizations", "clusters", "gap", "data", "date")
    }
    fixed |= {"case": located(options.case), "weather": options.sample, "ranks": ranks[-1]}
    fixed["command"] = "suc" if options.pass_only else "run"
    return {
        (name, algorithm): plan(name, Run(algorithm=algorithm, **fixed), values[name])
        for name in options.experiments
        for algorithm in options.algorithms
    }


def _job_folder(out: Path, key: Row) -> Path:
    return out / "jobs" / "-".join(str(key[column]) for column in KEY if key[column] != "")


def _replayed(series: Series, out: Path, ranks: list[int]) -> list[Row]:
    rows = []
    for runs in filter(None, map(finished, series.values())):
        path = summary_file(_job_folder(out, runs[0]), runs[0]["command"])
        if path.is_file():
            rows += replay_rows(runs, json.loads(path.read_text()), ranks)
        else:
            tell(f"warning: {path}: is missing, so there is no replay; measure it --again")
    return with_all_columns(rows, 0.0)


def _report(results: dict[str, Series], out: Path, replay_ranks: list[int]) -> str:
    from benchmarks.plots import plot_experiment  # importing matplotlib takes time

    text, every_row = SPLIT_NOTE, []
    for experiment, series in results.items():
        rows = [row for runs in series.values() for row in runs]
        every_row += rows
        write_csv(out / f"{experiment}.csv", list(rows[0]), rows)
        plot_experiment(experiment, series, out / f"{experiment}.png")
        text += experiment_table(experiment, series)
        if experiment == "weak":
            note = "1 is ideal. Another sample may also need another number of rounds."
            text += speed_up_table("Weak scaling: efficiency of each activity", series, note)
        if experiment == "strong":
            text += speed_up_table("Strong scaling: speed-up of each activity", series)
            if replayed := _replayed(series, out, replay_ranks):
                write_csv(out / "replay.csv", list(replayed[0]), replayed)
                text += replay_table(replayed)
    return text + measured_on(every_row)


def main() -> int:
    options = _options()
    log = Log(options.out / "scaling.csv", KEY, NUMBERS, ("status", "activities"))
    plans = _plans(options)
    keys = {run: run.key() for runs in plans.values() for run in runs}  # reads all input first
    failures = 0
    for run, key in keys.items():
        known = log.find(key)
        if known and known["status"] != "failed" and not options.again:
            continue
        folder = _job_folder(options.out, key)
        tell(
            f"{key['case']}: {run.command} with {run.algorithm}, scenarios {run.scenarios}, "
            f"ranks {run.ranks} ..."
        )
        row = measure(run, options.launcher, options.limits, folder)
        log.append({**key, **row})
        failed = row["status"] == "failed"
        failures += failed
        tell(f"  {row['status']} at {row['wall_s']:.1f} s" + f"; see {folder}/log.txt" * failed)

    results: dict[str, Series] = {}
    for (experiment, algorithm), runs in plans.items():
        if rows := [found for run in runs if (found := log.find(keys[run]))]:
            results.setdefault(experiment, {})[algorithm] = rows
    text = _report(results, options.out, options.replay_ranks)
    (options.out / "scaling.md").write_text(text, encoding="utf-8")
    print(text, end="")
    return 1 if failures else 0


if __name__ == "__main__":
    run_script(main)
