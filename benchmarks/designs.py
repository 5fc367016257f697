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
RISKS = ("mean", "cvar", "wasserstein")
Rows = list[list[str]]


def study(case: frp.Case, out: Path, **options: Any) -> frp.StudyResult:
    return frp.run_study(case, frp.Settings(**options), out=out, resume=True)


def rts_day(options: argparse.Namespace, date: str, **more: Any) -> frp.StudyResult:
    case = frp.load_case(options.data / "rts-gmlc", date=date)
    return study(case, options.out / date, method=VARIANTS, methods=METHODS, **RTS, **more)


def percent(excess: np.ndarray) -> str:
    """Of an `excess` [realization], as a share: its mean and interval in percent."""
    interval = mean_interval(100 * excess) if np.ptp(excess) > 1e-9 else None
    return f"{100 * excess.mean():z.2f}" + (
        "" if interval is None else " ({:z.2f} to {:z.2f})".format(*interval)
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
    days = [rts_day(options, date) for date in options.dates]
    fixed = [{method: cost_of(day, method) for method in WITH_QUICK_STARTS} for day in days]
    cases = [frp.load_case(options.data / "rts-gmlc", date=date) for date in options.dates]
    fleets = {
        "none": fixed,
        "12 turbines": list(map(started, days, cases)),
        "all 39": list(map(started, days, map(with_quick_turbines, cases))),
    }
    for dearer, cheaper in (("damc-wo", "damc-nodal"), ("damc-nodal", "suc")):
        rows = []
        for label, costs in fleets.items():
            pairs = zip(costs, fixed, strict=True)
            rows.append(
                with_mean(label, [above(c[dearer], c[cheaper], f["suc"]) for c, f in pairs])
            )
        title = f"Cost of {dearer} above {cheaper}, % of suc's without quick starts"
        yield title, [["Quick units", *options.dates, "Mean"], *rows]


def with_quick_turbines(case: frp.Case) -> frp.Case:
    for name in filter(lambda name: "_CT_" in name, case.unit_names):
        case = case.change_unit(name, quick_start=True)
    return case


def started(day: frp.StudyResult, case: frp.Case) -> dict[str, np.ndarray]:
    """By method, the cost of the `day`'s realizations if the `case`'s quick units may start."""
    settings = frp.Settings(**RTS | {"price_cap": None}, quick_start=True)
    realizations, costs = frp.make_realizations(case, settings), {}
    for method in WITH_QUICK_STARTS:
        real_time = frp.simulate_real_time(case, day.day_ahead[method], realizations, settings)
        costs[method] = frp.settle(case, day.day_ahead[method], real_time).system_cost
    return costs


def caution(options: argparse.Namespace) -> Iterable[tuple[str, Rows]]:
    small, date = frp.load_case(options.data / "paper14.json"), options.dates[0]
    real = frp.load_case(options.data / "rts-gmlc", date=date)
    weather = {"sigma": 0.01, "wind_sigma": 0.1, "solar_sigma": 0.05}
    studies = {
        "paper14, 2.5%": [cautious(small, {"sigma": 0.025}, 1, seed=seed) for seed in range(5)],
        "paper14, 5%": [cautious(small, {"sigma": 0.05}, 2, seed=seed) for seed in range(5)],
        f"RTS-GMLC {date}": [cautious(real, weather, 25, gap=0.002)],
    }
    rows = []
    for name, by_seed in studies.items():
        mean, *others = np.concatenate(by_seed, axis=2)
        for risk, costs in zip(RISKS[1:], others, strict=True):
            rows.append([name, risk, *map(percent, map(above, costs, mean))])
    yield "Cost above --risk mean, %", [["Case", "Risk", "As assumed", "Twice that"], *rows]


def cautious(case: frp.Case, sigmas: dict[str, float], radius: float, **more: Any) -> np.ndarray:
    """[risk, (as assumed, twice that), realization], $: the cost of each pass's commitment."""
    shared = STORMY | more | {"suc": "cuts", "realizations": 100}
    truths = [frp.Settings(**shared | {k: n * v for k, v in sigmas.items()}) for n in (1, 2)]
    scenarios, costs = frp.make_scenarios(case, truths[0]), []
    for risk in RISKS:
        settings = frp.Settings(**shared | sigmas, risk=risk, risk_radius=radius)
        is_on = frp.solve_suc(case, scenarios, settings).commitment
        market = frp.clear_day_ahead(case, settings, must_run=is_on, may_run=is_on)
        for truth in truths:
            days = frp.simulate_real_time(case, market, frp.make_realizations(case, truth), truth)
            costs.append(frp.settle(case, market, days).system_cost)
    return np.reshape(costs, (len(RISKS), len(truths), -1))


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
