"""One tidy table of the runs that are finished: a row for each run and method."""

from dataclasses import dataclass
from typing import Any

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.results import tables
from frp_decomp.results.stored import files
from frp_decomp.results.stored.folder import MANIFEST as RUN_MANIFEST
from frp_decomp.results.stored.folder import SUMMARY
from frp_decomp.results.stored.stopping_rules import in_force
from frp_decomp.workflow.sweep.folder import PLOT, TABLE, SweepFolder, differences, eased, identity
from frp_decomp.workflow.sweep.plan import Axes, Point, flag, points, shown
from frp_decomp.workflow.sweep.rows import Row

_ESTIMATES = {"mean": "per_day", "low": "per_day_low", "high": "per_day_high"}
_LATER_MEASURES = ("demand_payment_usd", "congestion_rent_usd")


@dataclass(frozen=True)
class Collected:
    """The results of a sweep's runs that are finished so far."""

    axes: Axes
    rows: list[Row]
    finished: list[str]  # the runs' folders
    planned: int
    warnings: list[str]


def collect(folder: SweepFolder, *, plot: bool) -> Collected:
    """Read and write under one lock, so that the last task to write has seen all the others."""
    with folder.locked():
        collected = _read(folder)
        folder.claim()
        if not collected.rows:
            folder.own.remove([TABLE, PLOT])
            return collected
        folder.own.write_text(TABLE, tables.csv_text(_columns(collected)))
        if plot:
            from frp_decomp.workflow.sweep.plot import save_plot

            save_plot(collected.axes, collected.rows, collected.planned, folder.path / PLOT)
    return collected


def _read(folder: SweepFolder) -> Collected:
    axes, planned = folder.read_plan()
    rows, finished, warnings = [], [], []
    for name, point in points(axes).items():
        run = folder.run(name)
        if not run.has_finished("real_time"):
            continue
        with files.understanding(run.path / RUN_MANIFEST):
            found = identity(run.manifest())
            causes = differences(planned[name], found)
        if causes:
            warnings.append(f"{run.path}: left out, since it is not the planned run: {causes}")
            continue
        if options := ", ".join(f"--{flag(option)}" for option in eased(planned[name], found)):
            warnings.append(f"{run.path}: was solved with a looser {options} than first planned")
        with files.understanding(run.path / SUMMARY):
            rows += _rows(name, point, files.read_json(run.path / SUMMARY))
        finished.append(name)
    return Collected(axes, rows, finished, len(planned), warnings)


def _rows(name: str, point: Point, summary: dict[str, Any]) -> list[Row]:
    days, suc = summary["settings"]["realizations"], summary["suc"] or {}
    compared = tables.comparison(summary)
    return [
        point
        | {"seed": point.get("seed", summary["settings"]["seed"]), "method": method, "days": days}
        | {
            f"{measure}_{suffix}": estimate[key]
            for measure, estimate in summary["statistics"]["per_day"][method].items()
            for key, suffix in _ESTIMATES.items()
        }
        | {column: values[place] for column, values in compared.items()}
        | {
            "frp_shortfall_mwh": totals["frp_shortfall_mwh"],
            "suc_status": suc.get("status", ""),
            "suc_gap": suc.get("gap"),
            "suc_expected_cost_usd": suc.get("expected_cost", suc.get("upper_bound")),
            "hours": HorizonWords.of_summary(summary).hours,
            "seconds": summary["seconds"]["total"],
            "warnings": len(summary["warnings"]),
            "run": name,
        }
        | {f"asked_{option}": value for option, value in in_force(summary["settings"]).items()}
        for place, (method, totals) in enumerate(summary["methods"].items())
    ]


def _columns(collected: Collected) -> tables.Table:
    """Runs differ in their measures. The later releases' come last, so that no column moves."""
    names = dict.fromkeys(column for row in collected.rows for column in row)
    later = (*tables.ACCOUNT_TOTALS, *tables.DESIGN_TOTALS, *_LATER_MEASURES)
    in_order = sorted(names, key=lambda name: name.partition("_per_day")[0] in later)
    table = {column: [row.get(column) for row in collected.rows] for column in in_order}
    for name, values in collected.axes.items():
        if any(isinstance(value, str | bool) for value in values):
            table[name] = [shown(value) for value in table[name]]
    return table
