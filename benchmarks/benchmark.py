"""Time the stochastic pass against what a user would do otherwise, on the same samples.

  ef           the extensive form in HiGHS, with its default options
  stock-ph     mpi-sppy's PH on all scenarios, set up as its unit commitment example
  centroid-ph  the same on k-means centroids
  ph, ph-no-close, cuts   this project, through its command line
  study        the whole study with ph, timed by stage and by market; runs when named
  other-ph, other-ph-no-close, other-cuts, other-study   the same, by the checkout in --other

Every model but those of wecc240 has 15-minute intervals. The baselines' line limits are screened
beforehand and completed lazily; benchmarks/baselines states their settings. Each run is a job of
its own, ended at its limit on time or memory and credited with what it had.

Rows are appended to OUT/benchmark.csv. Those already there are skipped, unless they failed, and
OUT/benchmark.md shows them beside the new ones. Full mode takes hours. It uses paper14 and
congested118 where --data has them, and ieee14 and ieee118 otherwise. Their reference samples are
used only with the default --data.

Harder cases run when named. rts-gmlc is the 15th of each month of 2020, with all its elements and
historical errors. wecc240 has its published hourly scenarios. Both are folders in --data.
CASE-outages is CASE with every line outage, at emergency limits of 1.3 times the normal ones.
"""

import re
from pathlib import Path
from typing import Any

from benchmarks.comparison import Field, report
from benchmarks.contenders import CONTENDERS, EVERY_CONTENDER, OTHERS, Rules, measure
from benchmarks.hard_cases import MID_MONTHS, OUTAGES, RTS, WECC, rts_day, wecc240, with_outages
from benchmarks.instances import WEATHER, Instance, default_cases, instances
from benchmarks.options import count, new_parser, parse, run_script, tell
from benchmarks.records import Log, Row, commit_of
from benchmarks.studies import STUDY_NUMBERS
from frp_decomp.errors import InputError
from frp_decomp.markets.day_ahead import market_gap
from frp_decomp.settings import Settings

_KEY = (
    *("case", "sample", "scenarios", "clusters", "gap", "ranks", "fingerprint"),
    *("contender", "variant"),
)
_NUMBERS = (
    *("ranks_used", "time_limit_s", "wall_s", "solve_s", "cpu_s", "peak_memory_mb"),
    *("lower_bound_usd", "true_cost_usd", "proven_gap", *STUDY_NUMBERS),
)
_FULL = {"samples": list(WEATHER), "scenarios": 100, "realizations": 50, "clusters": 10}
_MODES: dict[str, dict[str, Any]] = {
    "full": {**_FULL, "time_limit": 1800.0},
    "quick": {**_FULL, "scenarios": 20, "time_limit": 60.0},
    "tiny": {
        "cases": ["ieee14"],
        "samples": ["calm"],
        "scenarios": 3,
        "realizations": 2,
        "clusters": 2,
        "time_limit": 30.0,
    },
}


def _options() -> Any:
    parser = new_parser("benchmark", __doc__)
    add = parser.add_argument
    add("--cases", nargs="+", metavar="CASE", help="built-in names, reference names or files")
    add("--samples", nargs="+", metavar="SAMPLE", help="calm, stormy or scenario files")
    add("--seeds", nargs="+", type=int, help="draw calm and stormy with each of these")
    add("--dates", nargs="+", default=MID_MONTHS, metavar="DATE", help="the days of rts-gmlc")
    add("--ignore", default="", metavar="ELEMENTS", help="of rts-gmlc, as in reserves,storage")
    add("--scenarios", type=count, help="in a drawn sample")
    add("--clusters", type=count, help="for ph and centroid-ph")
    add("--ranks", type=count, default=2, help="for all but ef (%(default)s)")
    add("--contenders", nargs="+", choices=EVERY_CONTENDER, metavar="NAME")
    add(
        "--other", type=Path, metavar="DIR", help="another git checkout, for the other-* contenders"
    )
    add("--market-gap", type=float, help="of a study's markets (the lesser of --gap and 0.0001)")
    add("--realizations", type=count, help="of a study")
    add("--again", action="store_true", help="measure these contenders anew; the last row counts")
    options = parse(parser, _MODES)
    if options.seeds and not set(options.samples) & set(WEATHER):
        parser.error("--seeds: applies to calm and stormy, and neither is among the samples")
    options.cases = (
        options.cases or default_cases(options.data)[: 1 if options.mode == "quick" else 2]
    )
    if options.ignore and RTS not in options.cases:
        parser.error(f"--ignore: applies to {RTS}, which is not among the cases")
    if options.contenders is None:
        options.contenders = [*CONTENDERS, *["other-ph", "other-cuts"] * bool(options.other)]
    if not options.other and set(options.contenders) & set(OTHERS):
        parser.error("--contenders: those named other-* need --other")
    return options


def _rules(options: Any) -> Rules:
    other = options.other and options.other.resolve()
    if other and not (other / "frp_decomp" / "__main__.py").is_file():
        raise InputError(f"--other: {other}: has no frp_decomp/__main__.py")
    if other and not commit_of(other):
        raise InputError(f"--other: {other}: is not a git checkout, so its commit cannot be named")
    gap = market_gap(Settings(gap=options.gap, market_gap=options.market_gap))
    return Rules(options.launcher, options.ranks, options.limits, gap, options.realizations, other)


def _key(instance: Instance, options: Any) -> Row:
    return {
        "case": instance.case_name,
        "sample": instance.sample_name,
        "scenarios": len(instance.load()[1]),
        "clusters": options.clusters,
        "gap": options.gap,
        "ranks": options.ranks,
        "fingerprint": instance.fingerprint(),
    }


def _instances(case: str, options: Any) -> list[Instance]:
    settings = {"data": options.data, "clusters": options.clusters, "gap": options.gap}
    if case == RTS:
        settings |= {"scenarios": options.scenarios, "ignore": options.ignore}
        return [rts_day(date=date, **settings) for date in dict.fromkeys(options.dates)]
    if case == WECC:
        return [wecc240(**settings)]
    chosen = []
    for sample in options.samples:
        drawing = (sample, options.seeds, options.scenarios)
        if case.endswith(OUTAGES):
            chosen += with_outages(case.removesuffix(OUTAGES), options.out, *drawing, **settings)
        else:
            chosen += instances(case, *drawing, **settings)
    return chosen


def main() -> int:
    options = _options()
    rules = _rules(options)
    entries = {
        name: {"contender": name, "variant": rules.variant(name)} for name in EVERY_CONTENDER
    }
    chosen = [
        (instance, _key(instance, options))  # reads all input before anything is run
        for case in options.cases
        for instance in _instances(case, options)
    ]
    log = Log(options.out / "benchmark.csv", _KEY, _NUMBERS, ("status", "stage", "pass_status"))
    failures = 0
    for instance, key in chosen:
        for contender in options.contenders:
            row = key | entries[contender]
            known = log.find(row)
            if known and known["status"] != "failed" and not options.again:
                continue
            name = "-".join(str(value) for value in row.values() if value != "")
            folder = options.out / "jobs" / re.sub(",? ", "-", name)
            tell(f"{key['case']}, {key['sample']}: {contender} ...")
            row |= measure(contender, instance, rules, folder)
            log.append(row)
            failed = row["status"] == "failed"
            failures += failed
            tell(f"  {row['status']} at {row['wall_s']:.1f} s" + f"; see {folder}/log.txt" * failed)

    fields: list[Field] = [
        {name: found for name, entry in entries.items() if (found := log.find(key | entry))}
        for _, key in chosen
    ]
    text = report(fields)
    (options.out / "benchmark.md").write_text(text, encoding="utf-8")
    print(text, end="")
    return 1 if failures else 0


if __name__ == "__main__":
    run_script(main)
