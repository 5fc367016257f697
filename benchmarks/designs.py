"""The figures of docs/findings.md: the rules, deliverability, quick starts and a cautious pass.

    mpiexec -n 2 python -m benchmarks.designs rules --data CASES --out DIR

Each study is a run folder under DIR, so the same command goes on after a stop. Intervals are at
95%, and paired: every method meets the same realizations.
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import frp_decomp as frp
from frp_decomp.parallel import get_world
from frp_decomp.results.confidence import mean_interval

SEASONS = ("2020-02-12", "2020-05-13", "2020-08-12", "2020-11-11")
RTS = {"errors": "history", "gap": 0.005, "market_gap": 0.005, "price_cap": 1000}
STORMY = {"sigma": 0.05, "autocorrelation": 0.9, "correlation": 0.5}
VALUE = {"requirement": "served", "curve": "expected"}
VARIANTS = {
    "value-paper": VALUE | {"awards": "paper"},
    "value-zonal": VALUE | {"location": "zonal"},
}
METHODS = (
    *("suc", "damc-wo", "damc-95", "damc", "value-paper"),
    *("damc-value", "value-zonal", "damc-nodal", "imbalance"),
)
WITH_QUICK_STARTS = ("suc", "damc-wo", "damc-nodal")
RISKS = {
    "mean": {},
    "cvar": {"risk": "cvar"},
    "wasserstein": {"risk": "wasserstein"},
}
Rows = list[list[str]]


def study(case: frp.Case, out: Path, **options: Any) -> frp.StudyResult:
    return frp.run_study(case, frp.Settings(**options), out=out, resume=True)


def rts_day(options: argparse.Namespace, date: str, **more: Any) -> frp.StudyResult:
    case = frp.load_case(options.data / "rts-gmlc", date=date)
    return study(case, options.out / date, method=VARIANTS, methods=METHODS, **RTS, **more)


def percent(excess: np.ndarray) -> str:
    """Of an `excess` [realization], as a share: its mean and interval in percent."""
    interval = mean_interval(100 * excess) if np.ptp(excess) > 1e-9 else None
    return f"{100 * excess.mean():.2f}" + (
        "" if interval is None else " ({:.2f} to {:.2f})".format(*interval)
    )


def above(cost: np.ndarray, base: np.ndarray, unit: np.ndarray | None = None) -> np.ndarray:
    """[realization]: `cost` less `base`, as a share of the mean of `unit`, or else of `base`."""
    return (cost - base) / (base if unit is None else unit).mean()


def with_mean(label: str, by_day: Sequence[np.ndarray]) -> list[str]:
    """The days take their errors from the same dates, so the mean's interval pairs them too."""
    return [label, *map(percent, by_day), percent(np.mean(by_day, axis=0))]


def cost_of(result: frp.StudyResult, method: str) -> np.ndarray:
    return result.settlements[method].system_cost


def rules(options: argparse.Namespace) -> Iterable[tuple[str, Rows]]:
    days, header = [rts_day(options, date) for date in options.dates], ["Method", *options.dates]
    rows = [with_mean(m, [above(cost_of(d, m), cost_of(d, "suc")) for d in days]) for m in METHODS]
    yield "Cost above suc, %", [[*header, "Mean"], *rows[1:]]
    rows = [
        with_mean(
            m, [above(cost_of(d, m), cost_of(d, "damc-value"), cost_of(d, "suc")) for d in days]
        )
        for m in ("value-paper", "value-zonal", "damc-nodal")
    ]
    yield "Cost above damc-value, % of suc", [[*header, "Mean"], *rows]
    measures = {
        "Payment over cost": lambda d, m: (
            f"{d.settlements[m].payment.sum() / cost_of(d, m).sum():.2f}"
        ),
        "Undeliverable MWh, up / down": lambda d, m: "{:.0f} / {:.0f}".format(
            *d.day_ahead[m].frp_undeliverable.sum(axis=1)
        ),
        "Seconds of the market": lambda d, m: f"{d.summary['market_seconds'][m]:.1f}",
    }
    for title, measure in measures.items():
        yield title, [header, *([m, *(measure(d, m) for d in days)] for m in METHODS)]


def textbook(options: argparse.Namespace) -> Iterable[tuple[str, Rows]]:
    case, columns = frp.load_case(options.data / "paper14.json"), {}
    methods = [method for method in METHODS if method not in ("value-zonal", "damc-nodal")]
    chosen = {"method": {"value-paper": VARIANTS["value-paper"]}, "methods": methods}
    for name, errors in (("calm", {}), ("stormy", STORMY)):
        out = options.out / f"paper14-{name}"
        runs = [study(case, out / str(seed), seed=seed, **chosen, **errors) for seed in range(5)]
        columns[name] = {
            m: percent(np.hstack([above(cost_of(r, m), cost_of(r, "suc")) for r in runs]))
            for m in methods[1:]
        }
    rows = [[m, *(column[m] for column in columns.values())] for m in methods[1:]]
    yield "Cost above suc over five seeds, %", [["Method", *columns], *rows]


def quick_starts(options: argparse.Namespace) -> Iterable[tuple[str, Rows]]:
    without, started = [rts_day(options, date) for date in options.dates], []
    for day in without:
        settings = frp.Settings(**RTS, quick_start=True)
        realizations, costs = frp.make_realizations(day.case, settings), {}
        for method in WITH_QUICK_STARTS:
            market = day.day_ahead[method]
            real_time = frp.simulate_real_time(day.case, market, realizations, settings)
            costs[method] = frp.settle(day.case, market, real_time).system_cost
        started.append(costs)
    fixed, rows = [{m: cost_of(d, m) for m in WITH_QUICK_STARTS} for d in without], []
    for label, days in (("without quick starts", fixed), ("with quick starts", started)):
        for dearer, cheaper in (("damc-wo", "damc-nodal"), ("damc-nodal", "suc")):
            by_day = [
                above(d[dearer], d[cheaper], f["suc"]) for d, f in zip(days, fixed, strict=True)
            ]
            rows.append(with_mean(f"{dearer} above {cheaper}, {label}", by_day))
    yield "Cost, % of suc's without quick starts", [["", *options.dates, "Mean"], *rows]


def caution(options: argparse.Namespace) -> Iterable[tuple[str, Rows]]:
    """The passes see half of the errors that the second set of realizations has."""
    correlated = {"autocorrelation": 0.9, "correlation": 0.5, "suc": "cuts"}
    rts = frp.load_case(options.data / "rts-gmlc", date=options.dates[0])
    cases = {
        "paper14": (frp.load_case(options.data / "paper14.json"), {"sigma": 0.025}, 1.0, 400, {}),
        f"RTS-GMLC {options.dates[0]}": (
            rts,
            {"sigma": 0.01, "wind_sigma": 0.1, "solar_sigma": 0.05},
            25.0,
            100,
            {"gap": 0.002},
        ),
    }
    for name, (case, sigmas, radius, count, more) in cases.items():
        assumed = correlated | more | {"realizations": count}
        truths = [frp.Settings(**assumed, **{k: n * v for k, v in sigmas.items()}) for n in (1, 2)]
        scenarios, costs = frp.make_scenarios(case, truths[0]), {}
        for risk, chosen in RISKS.items():
            chosen = chosen | ({"risk_radius": radius} if risk == "wasserstein" else {})
            settings = frp.Settings(**assumed, **sigmas, **chosen)
            is_on = frp.solve_suc(case, scenarios, settings).commitment
            market = frp.clear_day_ahead(case, settings, must_run=is_on, may_run=is_on)
            days = [
                frp.simulate_real_time(case, market, frp.make_realizations(case, truth), truth)
                for truth in truths
            ]
            costs[risk] = [frp.settle(case, market, own).system_cost for own in days]
        rows = [
            [risk, *(percent(above(*pair)) for pair in zip(own, costs["mean"], strict=True))]
            for risk, own in costs.items()
        ]
        yield f"{name}: cost above --risk mean, %", [["", "As assumed", "Twice that"], *rows[1:]]


def main() -> None:
    questions = {
        "rules": rules,
        "textbook": textbook,
        "quick-starts": quick_starts,
        "caution": caution,
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("question", choices=questions)
    parser.add_argument("--data", type=Path, required=True, help="has rts-gmlc and paper14.json")
    parser.add_argument("--out", type=Path, default=Path("runs/designs"), help="for the studies")
    parser.add_argument("--dates", nargs="+", default=SEASONS, help="of RTS-GMLC")
    options = parser.parse_args()
    for title, (header, *rows) in questions[options.question](options):
        lines = ["| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)]
        if get_world().is_root:
            print(title, "", *lines, "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
