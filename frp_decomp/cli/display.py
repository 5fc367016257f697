"""Results on standard output, progress and warnings on standard error, from rank 0 only."""

import math
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from frp_decomp.cli.stopping import speaks
from frp_decomp.horizon_words import HorizonWords
from frp_decomp.progress import Iteration, Progress, relative_gap

if TYPE_CHECKING:
    from frp_decomp.case.records import Case
    from frp_decomp.results.stored.inputs import Inputs

_BAR_WIDTH = 30
_TEXT_WIDTH = 100
_STATUS = {
    "optimal": "proved",
    "time_limit": "stopped at the time limit",
    "not_closed": "not closed",
}
_TOTALS = {
    "day_ahead_cost": ("day-ahead", "cost $", "{:,.0f}"),
    "total_payment": ("total", "payment $", "{:,.0f}"),
    "total_uplift": ("of which", "uplift $", "{:,.0f}"),
    "total_cost": ("total", "cost $", "{:,.0f}"),
    "shed_mwh": ("shed", "MWh", "{:,.2f}"),
    "shed_mw_summed": ("shed MW,", "summed", "{:,.2f}"),
    "surplus_mwh": ("surplus", "MWh", "{:,.2f}"),
}
# A second table, of the columns that are not 0: a case may have none of these elements.
_ELEMENT_TOTALS = {
    "day_ahead_shed_mwh": ("day-ahead", "shed MWh", "{:,.2f}"),
    "day_ahead_surplus_mwh": ("day-ahead", "surplus MWh", "{:,.2f}"),
    "curtailed_mwh": ("curtailed", "MWh", "{:,.2f}"),
    "total_reserve_payment": ("reserve", "payment $", "{:,.0f}"),
    "reserve_shortfall_mwh": ("reserve", "short MWh", "{:,.2f}"),
    "storage_shortfall_mwh": ("storage", "short MWh", "{:,.2f}"),
    "price_sensitive_mwh": ("price-sensitive", "load MWh", "{:,.2f}"),
    "price_sensitive_value": ("its", "value $", "{:,.0f}"),
    "price_sensitive_payment": ("it", "pays $", "{:,.0f}"),
}
_PER_DAY = {
    "payment_usd": ("payment $", "{:,.0f}"),
    "cost_usd": ("cost $", "{:,.0f}"),
    "shed_mwh": ("shed MWh", "{:,.3f}"),
}


class Terminal(Progress):
    """A bar that redraws itself on a terminal, and plain lines elsewhere."""

    def __init__(self) -> None:
        self._has_heading = self._bar_is_open = False
        self._fifths_shown = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close_bar()

    def warning(self, text: str) -> None:
        self._say(f"warning: {text}")

    def stage(self, text: str) -> None:
        self._say(text)

    def iteration(self, iteration: Iteration) -> None:
        row = "  {:>5}  {:<5}  {:>8}  {:>16}  {:>16}  {:>9}"
        if not self._has_heading:
            self._has_heading = True
            self._say(row.format("round", "phase", "seconds", "bound $", "incumbent $", "gap"))
        self._say(
            row.format(
                iteration.number,
                iteration.phase,
                f"{iteration.seconds:.1f}",
                _number("{:,.2f}", iteration.lower_bound),
                _number("{:,.2f}", iteration.upper_bound),
                _number("{:.4%}", iteration.gap),
            )
        )

    def solving(self, name: str, seconds: float, lower_bound: float, upper_bound: float) -> None:
        self._say(
            f"  {name}: {seconds:,.0f} s, bound {_number('${:,.2f}', lower_bound)}, "
            f"best {_number('${:,.2f}', upper_bound)}, "
            f"gap {_number('{:.4%}', relative_gap(lower_bound, upper_bound))}"
        )

    def realizations(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            bar = "#" * (_BAR_WIDTH * done // total)
            sys.stderr.write(f"\r  [{bar:-<{_BAR_WIDTH}}] {done} of {total} realizations")
            sys.stderr.flush()
            self._bar_is_open = True
        elif 5 * done // total > self._fifths_shown:
            self._fifths_shown = 5 * done // total
            self._say(f"  {done} of {total} realizations")

    def _say(self, line: str) -> None:
        self._close_bar()
        print(line, file=sys.stderr, flush=True)

    def _close_bar(self) -> None:
        if self._bar_is_open:
            self._bar_is_open = False
            print(file=sys.stderr)


def results(summary: dict[str, Any], folder: Path | None) -> None:
    if not speaks():
        return
    if suc := summary["suc"]:
        print(
            f"\nStochastic pass ({suc['algorithm']}): expected cost ${suc['upper_bound']:,.2f}, "
            f"lower bound {_number('${:,.2f}', suc['lower_bound'])}, "
            f"gap {_number('{:.4%}', suc['gap'])} ({_STATUS[suc['status']]})"
        )
    if replications := summary.get("replications"):
        _paragraph(replications["finding"])
    if methods := summary.get("methods"):
        first = next(iter(methods.values()))
        _totals(methods, {key: column for key, column in _TOTALS.items() if key in first})
        used = {key for own in methods.values() for key in _ELEMENT_TOTALS if own.get(key)}
        if used:
            _totals(methods, {key: c for key, c in _ELEMENT_TOTALS.items() if key in used})
        if "total_cost" in first:
            days = summary["settings"]["realizations"]
            ahead = "columns" if any(key.startswith("day_ahead") for key in used) else "cost"
            print(f"\nAll but the day-ahead {ahead} are sums over {days} realizations.")
    if statistics := summary.get("statistics"):
        _statistics(statistics, HorizonWords.of_summary(summary).span)
    print(f"Saved in {folder}")


def _totals(methods: dict[str, Any], columns: dict[str, tuple[str, str, str]]) -> None:
    above, below, _ = zip(*columns.values(), strict=True)
    rows = [["", *above], ["method", *below]]
    for method, totals in methods.items():
        rows.append([method, *(form.format(totals[key]) for key, (*_, form) in columns.items())])
    print()
    _table(rows)


def _statistics(statistics: dict[str, Any], span: str) -> None:
    def cell(estimate: dict[str, Any], form: str) -> str:
        mean, low, high = (_number(form, estimate[key]) for key in ("mean", "low", "high"))
        return mean if estimate["low"] is None else f"{mean} ({low} to {high})"

    if statistics["realizations"] > 1:
        print(f"\nMeans per {span}, with {statistics['confidence']:.0%} confidence intervals:")
        rows = [["  method", *(title for title, _ in _PER_DAY.values())]]
        for method, own in statistics["per_day"].items():
            rows.append([f"  {method}", *(cell(own[m], form) for m, (_, form) in _PER_DAY.items())])
        _table(rows)
    print()
    found = [text for measure, text in statistics["findings"].items() if measure in _PER_DAY]
    for text in [*found, *statistics["cautions"]]:
        _paragraph(text)
    print()


def _paragraph(text: str) -> None:
    print(textwrap.fill(text, _TEXT_WIDTH, subsequent_indent="  ", break_on_hyphens=False))


def inputs(study: "Inputs") -> None:
    for warning in study.warnings:
        Terminal().warning(warning)
    case, settings = study.case, study.settings
    print(f"{case.source}: {_size(case)}")
    elements = {
        "DC lines": len(case.system.dc_lines),
        "reserves": len(case.system.reserves),
        "line outages": len(case.system.contingencies),
        "storage units": len(case.system.storage),
        "price-sensitive loads": len(case.system.price_sensitive_loads),
    }
    also = [f"{n} {name.removesuffix('s' * (n == 1))}" for name, n in elements.items() if n]
    if also := also + ["a given FRP requirement"] * (case.given_frp is not None):
        print(f"With {', '.join(also)}")
    print(
        f"Peak load {case.load.sum(axis=0).max():,.1f} MW, thermal capacity "
        f"{sum(unit.curves[0].power[-1] for unit in case.system.units):,.1f} MW"
    )
    print(
        f"{settings.scenarios} scenarios and {settings.realizations} realizations, "
        f"in intervals of {60 // settings.intervals_per_hour} minutes"
    )


def built_in_cases(cases: Sequence[tuple["Case", str]]) -> None:
    for case, about in cases:
        print(f"{case.name:<9}{about}\n{'':<9}{_size(case)}")


def _size(case: "Case") -> str:
    system = case.system
    return (
        f"{len(system.buses)} buses, {len(system.lines)} lines, {len(system.units)} thermal "
        f"units, {len(system.renewables)} renewables, {system.hours} hours"
    )


def _number(form: str, value: float | None) -> str:
    return form.format(value) if value is not None and math.isfinite(value) else "none"


def _table(rows: list[list[str]]) -> None:
    """Never cut to the terminal's width: a shortened number is a wrong one."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]))
