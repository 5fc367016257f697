"""The command `report`."""

from pathlib import Path
from typing import Annotated

import typer

from frp_decomp.cli import stopping
from frp_decomp.cli.answering import Answer


def report_command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    figures: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT",
            help="Also save the charts in DIR/figures: svg, pdf or png.",
            autocompletion=lambda: ["svg", "pdf", "png"],
        ),
    ] = None,
) -> Answer:
    """Write a finished run's report.html again, and its figures for a paper."""
    from frp_decomp.report import save_figures, write_report
    from frp_decomp.results.stored.files import understanding
    from frp_decomp.results.stored.folder import load_run
    from frp_decomp.results.stored.seal import require_replaceable

    report = folder / "report.html"

    def write() -> list[Path]:
        result, saved = load_run(folder), []
        require_replaceable(report)  # before any figure is saved
        with understanding(folder):
            if figures is not None:
                saved = save_figures(result, folder / "figures", format=figures)
            write_report(result, report)
        return saved

    saved = stopping.join_ranks().on_root(write)

    def print_text() -> None:
        if figures is not None:
            print(f"Wrote {len(saved)} figures in {folder / 'figures'}")
        print(f"Wrote {report}")

    return Answer({"report": report, "figures": saved}, print_text)
