"""The commands. Each imports the heavy modules itself, so that --help answers at once."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from frp_decomp._version import __version__
from frp_decomp.cli import answers, stopping
from frp_decomp.cli.answering import Answer, answering, terminal
from frp_decomp.cli.choices import ListingChoices
from frp_decomp.cli.options import (
    CASE_OPTIONS,
    STUDY_FLAGS,
    Request,
    given,
    naming_origin,
    read_request,
    with_settings,
)
from frp_decomp.cli.report import report_command
from frp_decomp.cli.sweep import sweep

app = typer.Typer(
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

CaseName = Annotated[
    str,
    typer.Argument(
        metavar="CASE", help="A built-in case, a case file or folder, or a study file (.toml)."
    ),
]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The run folder. Default: a new one in runs/.")
]
Resume = Annotated[bool | None, typer.Option("--resume", help="Continue the run in the folder.")]
Overwrite = Annotated[
    bool | None, typer.Option("--overwrite", help="Replace the results in the folder.")
]


def command(name: str | None = None) -> Callable[[Callable[..., Answer]], object]:
    """Add a function to the commands, under its own name or `name`, with what they all share."""
    return lambda function: app.command(name, cls=ListingChoices)(answering(function))


def _show_version(ctx: typer.Context, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:  # which is how the shell's completion parses
        print(f"frp-decomp {__version__}")
        raise typer.Exit


@app.callback()
def _frp_decomp(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Decide how much flexible ramping product (FRP) a day-ahead market should buy.

    Start a command with mpiexec -n N to use N ranks.
    """


@command()
@with_settings(STUDY_FLAGS)
def run(
    case: CaseName,
    out: Out = None,
    resume: Resume = None,
    overwrite: Overwrite = None,
    **flags: Any,
) -> Answer:
    """Run the whole study and compare the methods."""
    flags |= {"out": out, "resume": resume, "overwrite": overwrite}
    request, out = _begin(case, flags)
    from frp_decomp.api import run_study

    with naming_origin(), terminal() as progress:
        result = run_study(
            request.case,
            request.settings,
            out=out,
            resume=request.resume,
            overwrite=request.overwrite,
            progress=progress,
        )
    return answers.of_run(result.summary, out)


@command()
@with_settings(STUDY_FLAGS)
def suc(
    case: CaseName,
    out: Out = None,
    resume: Resume = None,
    overwrite: Overwrite = None,
    **flags: Any,
) -> Answer:
    """Run the stochastic pass alone. Then: clear DIR."""
    flags |= {"out": out, "resume": resume, "overwrite": overwrite}
    request, out = _begin(case, flags)
    from frp_decomp.workflow.opening import new_job

    how: dict[str, Any] = {"resume": request.resume, "overwrite": request.overwrite}
    with (
        naming_origin(),
        terminal() as progress,
        new_job(request.case, request.settings, out, progress, **how, last_stage="suc") as job,
    ):
        summary = job.summary(job.stochastic_pass(always=True))
    return answers.of_run(summary, out)


@command()
@with_settings(
    ["methods", "market_gap", "market_time_limit", "pricing", "price_cap", "kink"],
    show_defaults=False,
)
def clear(folder: Folder, overwrite: Overwrite = None, **flags: Any) -> Answer:
    """Clear the day-ahead market of each method. Then: evaluate DIR."""
    stopping.join_ranks()
    stopping.offer_to_resume(_arguments())
    from frp_decomp.workflow.opening import later_job

    with (
        naming_origin(),
        terminal() as progress,
        later_job(folder, "day_ahead", given(flags), progress, overwrite=bool(overwrite)) as job,
    ):
        result = job.finished()
        if result is None:
            first_pass = job.stochastic_pass()
            result = job.result(first_pass, job.day_ahead(first_pass))
    return answers.of_run(result.summary, folder)


@command()
@with_settings(["realizations", "realization_file", "quick_start"], show_defaults=False)
def evaluate(folder: Folder, overwrite: Overwrite = None, **flags: Any) -> Answer:
    """Simulate real time under each cleared market, and settle."""
    stopping.join_ranks()
    stopping.offer_to_resume(_arguments())
    from frp_decomp.workflow.opening import later_job
    from frp_decomp.workflow.pipeline import finish

    with (
        naming_origin(),
        terminal() as progress,
        later_job(folder, "real_time", given(flags), progress, overwrite=bool(overwrite)) as job,
    ):
        result = finish(job)
    return answers.of_run(result.summary, folder)


@command()
@with_settings(STUDY_FLAGS)
def check(case: CaseName, **flags: Any) -> Answer:
    """Read a case, its options and its samples, and solve nothing."""
    from frp_decomp.results.stored.inputs import gather_inputs

    request = read_request(case, flags)
    if request.settings.solver != "highs":
        from frp_decomp.mip.solver import require_solver

        with naming_origin():
            require_solver(request.settings)
    inputs = gather_inputs(request.case, request.settings)
    for warning in inputs.warnings if stopping.answers() else ():
        terminal().warning(warning)
    return answers.of_check(inputs)


@command()
@with_settings(CASE_OPTIONS)
def convert(
    case: CaseName,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A new .json or .json.gz file.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file, if convert wrote it.")
    ] = False,
    **flags: Any,
) -> Answer:
    """Write a case as UnitCommitment.jl JSON."""
    from frp_decomp.results.stored.conversion import write_case

    def write() -> list[str]:
        request = read_request(case, flags)
        warnings = write_case(request.case, out, overwrite=overwrite)
        if options := ", ".join(sorted(request.settings.model_fields_set)).replace("_", "-"):
            warnings.append(f"{out}: holds the case alone, not the study's {options}")
        for warning in warnings:
            terminal().warning(warning)
        return warnings

    warnings = stopping.on_one_rank(write)
    return Answer({"file": out, "warnings": warnings}, lambda: print(f"Wrote {out}"))


command("report")(report_command)
command()(sweep)


@command()
def audit(folder: Folder) -> Answer:
    """Re-check a finished run from its files alone. Exits 1 on a violation."""
    from frp_decomp.audit import audit_run

    return answers.of_audit(audit_run(folder))


@command()
def cases() -> Answer:
    """List the built-in cases."""
    from frp_decomp.io.formats import BUILT_IN
    from frp_decomp.io.loading import load_case

    return answers.of_cases([(load_case(name), about) for name, about in BUILT_IN.items()])


def _begin(case: str, flags: dict[str, Any]) -> tuple[Request, Path | None]:
    world = stopping.join_ranks()
    with world.ending_together():
        request = world.on_root(lambda: read_request(case, flags))
        out, extra = request.out, []
        if out is None and not request.resume and not request.overwrite:
            out = world.on_root(lambda: _unused_folder(request.case.name))
            extra = ["--out", str(out)]
    stopping.offer_to_resume([*_arguments(), *extra, "--resume"])
    return request, out


def _arguments() -> list[str]:
    return [word for word in sys.argv[1:] if word not in ("--resume", "--overwrite")]


def _unused_folder(name: str) -> Path:
    folder, number = Path("runs", name), 1
    while folder.exists():
        number += 1
        folder = Path("runs", f"{name}-{number}")
    return folder
