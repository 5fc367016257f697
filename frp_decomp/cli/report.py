"""The command `report`."""

from pathlib import Path
from typing import Annotated

import typer

from frp_decomp.cli import stopping


def report_command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    figures: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT", help="Also save the charts in DIR/figures: svg, pdf or png."
        ),
    ] = None,
) -> None:
    """Write a finished run's report.html again, and its figures for a paper."""
    from frp_decomp.report import save_figures, write_report
    from frp_decomp.results.stored.files import understanding
    from frp_decomp.results.stored.folder import load_run
    from frp_decomp.results.stored.seal import require_replaceable

    def write() -> None:
        result = load_run(folder)
        require_replaceable(folder / "report.html")  # before any figure is saved
        with understanding(folder):
            if figures is not None:
                saved = save_figures(result, folder / "figures", format=figures)
                print(f"Wrote {len(saved)} figures in {folder / 'figures'}")
            write_report(result, folder / "report.html")
        print(f"Wrote {folder / 'report.html'}")

    stopping.join_ranks().on_root(write)
