"""Table 1 and Figs. 1 to 3 of Yurdakul, Ela and Albayrak (arXiv:2207.05880), on any case."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from frp_decomp.cli import stopping
from frp_decomp.cli.options import CASE_OPTIONS, with_settings
from frp_decomp.cli.sweep import Seeds, run_with_flags
from frp_decomp.errors import FrpDecompError, InputError
from frp_decomp.settings import Settings
from frp_decomp.workflow.sweep import plan

if TYPE_CHECKING:
    from frp_decomp.workflow.sweep.rows import Row

SIZES, TABLE_SIZE = "5,10,20,50,100,150,200", 100
# The paper's Table 1: total payment in $, and total load curtailment in MW.
PUBLISHED = {
    "damc": (19_942_069.96, 2.21),
    "damc-nf": (20_383_836.90, 9.17),
    "damc-95": (24_483_164.43, 376.58),
    "damc-wo": (27_962_586.92, 766.71),
}
_REPORT_CHARTS = {"fig1": "real-time-lmp", "fig2": "commitment"}
_NO_FLAGS = ("scenarios", "scenario_file", "method")
_OPTIONS = [name for name in Settings.model_fields if name not in _NO_FLAGS]

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
@with_settings([*CASE_OPTIONS, *_OPTIONS])
def reproduce(
    case: Annotated[str, typer.Argument(metavar="CASE", help="As for frp-decomp run.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A sweep folder.")] = Path("runs/paper"),
    sizes: Annotated[str, typer.Option(metavar="LIST", help="Scenarios in Fig. 3.")] = SIZES,
    table_size: Annotated[
        int, typer.Option(metavar="N", help="Scenarios in Table 1, and Figs. 1 and 2.")
    ] = TABLE_SIZE,
    seeds: Seeds = None,
    format: Annotated[str, typer.Option(help="Of the figures: svg, pdf or png.")] = "svg",
    **flags: Any,
) -> None:
    """Make the paper's Table 1 and Figs. 1 to 3. Give the command again to resume it."""
    from frp_decomp.report.paper import require_format

    stopping.join_ranks()
    require_format(format)
    try:
        axes = plan.read_axes([f"scenarios={sizes}"], seeds, ())
    except InputError as error:
        raise InputError(str(error).replace("--vary scenarios", "--sizes")) from None
    if table_size not in axes["scenarios"]:
        raise InputError(f"--table-size: {table_size} is not among the --sizes {sizes}")
    collected = run_with_flags(case, axes, out, flags, resume=True)
    if stopping.speaks():
        print(write(collected.rows, table_size, out, format))
        print(f"Saved in {out}: table1.md, and fig1 to fig3 as .{format}")


def write(rows: list["Row"], table_size: int, out: Path, kind: str) -> str:
    """Gives the table. It and Figs. 1 and 2 are of the first seed."""
    from frp_decomp import load_run
    from frp_decomp.report.chart import Chart
    from frp_decomp.report.contents import charts
    from frp_decomp.report.paper import save
    from frp_decomp.results.stored.files import write_text
    from frp_decomp.workflow.sweep.folder import SweepFolder
    from frp_decomp.workflow.sweep.plot import panel

    run = next(row["run"] for row in rows if row["scenarios"] == table_size)
    table = table_one([row for row in rows if row["run"] == run])
    write_text(out / "table1.md", table)
    by_name = {chart.name: chart for chart in charts(load_run(SweepFolder(out).run(run).path))}
    figures = {figure: by_name[name] for figure, name in _REPORT_CHARTS.items()}
    unit = f"$ over {rows[0]['days']} realizations"
    payment = panel(rows, "scenarios", "total_payment_usd", "Total payment", unit)
    figures["fig3"] = Chart(name="fig3", title="Payment", caption="", panels=[payment])
    for figure, chart in figures.items():
        save(chart, out / f"{figure}.{kind}")
    return table


def table_one(rows: list["Row"]) -> str:
    lines = [
        "| Method | Total payment ($) | Published | Curtailment (MW, summed) | Published "
        "| Total cost ($) |",
        "| --- | ---: | ---: | ---: | ---: | ---: |",
    ]
    for row in rows:
        payment, shed = PUBLISHED.get(row["method"], (None, None))
        numbers = [
            *(f"{row['total_payment_usd']:,.0f}", f"{payment:,.0f}" if payment else ""),
            *(f"{row['shed_mw_summed']:,.2f}", f"{shed:,.2f}" if shed else ""),
            f"{row['total_cost_usd']:,.0f}",
        ]
        lines.append(f"| `{row['method']}` | {' | '.join(numbers)} |")
    first = rows[0]
    return "\n".join(lines) + (
        f"\n\nSums over {first['days']} realizations, with {first['scenarios']} scenarios and seed "
        f"{first['seed']}.\nThe published figures are for the paper's 14-bus system, with 50 "
        "realizations and 100 scenarios.\n"
    )


def main() -> None:
    stopping.watch_signals()
    try:
        app(prog_name="reproduce-paper")
    except (FrpDecompError, OSError) as error:
        if stopping.speaks():
            print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


if __name__ == "__main__":
    main()
