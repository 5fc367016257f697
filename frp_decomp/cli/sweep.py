"""The command `sweep`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from frp_decomp.cli import display, stopping
from frp_decomp.cli.answering import Answer, terminal
from frp_decomp.cli.options import (
    CASE_OPTIONS,
    STUDY_FLAGS,
    given,
    naming_origin,
    read_request,
    study_file_options,
    with_settings,
)
from frp_decomp.errors import InputError
from frp_decomp.horizon_words import HorizonWords
from frp_decomp.log import not_logged
from frp_decomp.settings import Settings
from frp_decomp.workflow.sweep import plan

if TYPE_CHECKING:
    from frp_decomp.case.records import Case
    from frp_decomp.workflow.sweep.run import Study
    from frp_decomp.workflow.sweep.table import Collected

Seeds = Annotated[
    str | None, typer.Option(metavar="LIST", help="Repeat each run with these seeds: 1-5 or 1,4,9.")
]
_MEANS = {
    "payment_usd_per_day": ("payment $", "{:,.0f}"),
    "cost_usd_per_day": ("cost $", "{:,.0f}"),
    "uplift_usd_per_day": ("uplift $", "{:,.0f}"),
    "shed_mwh_per_day": ("shed MWh", "{:,.4f}"),
}


@with_settings(STUDY_FLAGS)
def sweep(
    case: Annotated[str, typer.Argument(metavar="CASE", help="As for run.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The sweep folder.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="OPTION=A,B", help="An option and its values. Repeat it for a grid."),
    ] = None,
    seeds: Seeds = None,
    resume: Annotated[bool, typer.Option("--resume", help="Continue the sweep in DIR.")] = False,
    task: Annotated[
        int | None, typer.Option(metavar="N", help="Do only the Nth run, as an array's task.")
    ] = None,
    list_runs: Annotated[
        bool, typer.Option("--list", help="Check and number the runs, and solve nothing.")
    ] = False,
    **flags: Any,
) -> Answer:
    """Run a study for each value of an option, and make one table and a plot."""
    stopping.join_ranks()
    axes = plan.read_axes(vary or [], seeds, CASE_OPTIONS, _defined(case))
    if list_runs:
        return _list(_study(case, axes, flags), axes)
    stopping.offer_to_resume([*(word for word in sys.argv[1:] if word != "--resume"), "--resume"])
    # An array's tasks start in any order, so each has to accept a sweep that another has begun.
    collected = run_with_flags(case, axes, out, flags, resume=resume or task is not None, task=task)
    document = {
        "folder": out,
        "planned": collected.planned,
        "finished": len(collected.finished),
        "rows": collected.rows,
        "warnings": collected.warnings,
    }
    return Answer(document, lambda: _show(collected, out))


def run_with_flags(
    case: str,
    axes: plan.Axes,
    out: Path,
    flags: dict[str, Any],
    *,
    resume: bool,
    task: int | None = None,
) -> "Collected":
    """Sweep `case` over `axes` in the folder `out`, with the options in `flags` for every run.

    `resume` continues the sweep in that folder, and `task` picks one run, counted from 1.
    """
    study = _study(case, axes, flags)
    from frp_decomp.workflow.sweep.run import run_sweep

    with not_logged(), terminal() as progress:
        collected = run_sweep(study, axes, out, resume=resume, task=task, progress=progress)
        for warning in collected.warnings if stopping.speaks() else ():
            progress.warning(warning)
    return collected


def _defined(case: str) -> plan.Tables:
    """The methods that `case` defines, if it is a study file, as it writes them."""
    tables = study_file_options(case).get("method")
    with naming_origin(case, ["method"]):
        Settings(method=tables)
    return tables or {}


def _study(case: str, axes: plan.Axes, flags: dict[str, Any]) -> "Study":
    """A varied value overrides a study file, as a flag does."""
    if both := [name for name in axes if name in given(flags)]:
        raise InputError(f"--{plan.flag(both[0])} is both given and varied; leave one out")
    warned, defined = not stopping.speaks(), _defined(case)

    def study(point: plan.Point) -> tuple["Case", Settings]:
        nonlocal warned
        values = {name: value for name, value in point.items() if value != plan.DEFAULT}
        request = read_request(case, flags | plan.as_options(values, defined))
        if (request.out or request.resume or request.overwrite) and not warned:
            warned = True
            terminal().warning(f"{case}: out, resume and overwrite are not used by a sweep")
        settings = request.settings
        if "methods" in axes:  # the tables of the other runs' methods are not worth a warning
            used = {
                n: table for n, table in (settings.method or {}).items() if n in settings.methods
            }
            settings = settings.model_copy(update={"method": used or None})
        return request.case, settings

    return study


def _list(study: "Study", axes: plan.Axes) -> Answer:
    from frp_decomp.workflow.sweep.run import check_point

    runs, lines = [], []
    for task, (name, point) in enumerate(plan.points(axes).items(), 1):
        check_point(study, point)
        runs.append({"task": task, "run": name, "options": point})
        lines.append(f"{task:>4}  {plan.label(point)}")
    return Answer({"runs": runs}, lambda: print(*lines, sep="\n"))


def _show(collected: "Collected", out: Path) -> None:
    from frp_decomp.workflow.sweep.rows import grouped, mean

    options = [name for name in collected.axes if name != "seed"]
    lines = [[*map(plan.flag, options), "method", "seeds", *(name for name, _ in _MEANS.values())]]
    for key, rows in grouped(collected.rows, [*options, "method"]).items():
        means = [form.format(mean(rows, column)) for column, (_, form) in _MEANS.items()]
        lines.append([*map(plan.shown, key), str(len(rows)), *means])
    print()
    display._table(lines)
    span = HorizonWords.of_all(row["hours"] for row in collected.rows).span
    print(f"\nMeans per {span}, over the realizations and seeds.")
    if warned := {row["run"] for row in collected.rows if row["warnings"]}:
        print(f"Runs with warnings, which their reports list: {len(warned)}")
    print(f"{len(collected.finished)} of {collected.planned} runs are finished. Saved in {out}")
