"""Text for people: results on standard output, progress and warnings on standard error."""

import math
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.progress import Iteration, Progress, relative_gap

if TYPE_CHECKING:
    from frp_decomp.case.records import Case, System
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
    "day_ahead_overload_mwh": ("day-ahead", "overload MWh", "{:,.2f}"),
    "overload_mwh": ("overload", "MWh", "{:,.2f}"),
    "dc_line_cost": ("DC line", "cost $", "{:,.0f}"),
    "curtailed_mwh": ("curtailed", "MWh", "{:,.2f}"),
    "total_reserve_payment": ("reserve", "payment $", "{:,.0f}"),
    "reserve_shortfall_mwh": ("reserve", "short MWh", "{:,.2f}"),
    "storage_shortfall_mwh": ("storage", "short MWh", "{:,.2f}"),
    "price_sensitive_mwh": ("price-sensitive", "load MWh", "{:,.2f}"),
    "price_sensitive_value": ("its", "value $", "{:,.0f}"),
    "price_sensitive_payment": ("it", "pays $", "{:,.0f}"),
}
# A third, likewise. It is indented, so that in a plain run one line starts with a method's name.
_DESIGN_TOTALS = {
    "total_demand_payment": ("load's", "payment $", "{:,.0f}"),
    "total_congestion_rent": ("congestion", "rent $", "{:,.0f}"),
    "added_starts": ("added", "starts", "{:,.0f}"),
    "lost_opportunity_cost": ("day-ahead lost", "opportunity $", "{:,.0f}"),
    "frp_undeliverable_mwh": ("day-ahead FRP", "undeliverable MWh", "{:,.2f}"),
}
_OPTIONAL_ELEMENTS = {
    "dc_lines": "DC lines",
    "reserves": "reserves",
    "contingencies": "line outages",
    "storage_units": "storage units",
    "price_sensitive_loads": "price-sensitive loads",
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


class QuietTerminal(Terminal):
    """The terminal under --quiet, which gets warnings and no progress."""

    stage = Progress.stage
    iteration = Progress.iteration
    solving = Progress.solving
    realizations = Progress.realizations


def results(summary: dict[str, Any], folder: Path | None, report: Path | None = None) -> None:
    """Print a run's `summary` and its `folder`, and in the last line its `report`, if any."""
    if suc := summary["suc"]:
        risk = summary["settings"].get("risk", "mean")
        cost = "expected cost" if risk == "mean" else f"risk-adjusted cost ({risk})"
        print(
            f"\nStochastic pass ({suc['algorithm']}): {cost} ${suc['upper_bound']:,.2f}, "
            f"lower bound {_number('${:,.2f}', suc['lower_bound'])}, "
            f"gap {_number('{:.4%}', suc['gap'])} ({_STATUS[suc['status']]})"
        )
        if risk != "mean":
            print(f"Its commitment's expected cost is ${suc['expected_cost']:,.2f}.")
    if replications := summary.get("replications"):
        _paragraph(replications["finding"])
    if methods := summary.get("methods"):
        first = next(iter(methods.values()))
        _totals(methods, {key: column for key, column in _TOTALS.items() if key in first})
        headings = []
        for optional, indent in ((_ELEMENT_TOTALS, ""), (_DESIGN_TOTALS, "  ")):
            if used := {key: c for key, c in optional.items() if _is_shown(methods, key)}:
                _totals(methods, used, indent)
                headings += [above for above, _, _ in used.values()]
        if "total_cost" in first:
            days = summary["settings"]["realizations"]
            ahead = "columns" if any(text.startswith("day-ahead") for text in headings) else "cost"
            print(f"\nAll but the day-ahead {ahead} are sums over {days} realizations.")
    if statistics := summary.get("statistics"):
        _statistics(statistics, HorizonWords.of_summary(summary).span)
    print(f"Saved in {folder}")
    if report:
        print(f"Report: {report}")


def _is_shown(methods: dict[str, Any], key: str) -> bool:
    """A shortfall counts however small. The design's sums hold the solver's rounding."""
    least = 0.005 * (key in _DESIGN_TOTALS)
    return any(abs(own.get(key) or 0) > least for own in methods.values())


def _totals(
    methods: dict[str, Any], columns: dict[str, tuple[str, str, str]], indent: str = ""
) -> None:
    above, below, _ = zip(*columns.values(), strict=True)
    rows = [["", *above], ["method", *below]]
    for method, totals in methods.items():
        rows.append([method, *(_number(form, totals[key]) for key, (*_, form) in columns.items())])
    print()
    _table([[indent + first, *rest] for first, *rest in rows])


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
    """Print the size of the case and the samples of a `study`."""
    case, settings = study.case, study.settings
    print(f"{case.source}: {_size_text(case)}")
    elements = {name: size(case)[key] for key, name in _OPTIONAL_ELEMENTS.items()}
    elements |= _network_elements(case.system)
    also = [f"{n} {name.removesuffix('s' * (n == 1))}" for name, n in elements.items() if n]
    also += ["soft line limits"] * case.system.soft_lines
    if also := also + ["a given FRP requirement"] * (case.given_frp is not None):
        print(f"With {', '.join(also)}")
    print(f"Peak load {peak_load(case):,.1f} MW, thermal capacity {thermal_capacity(case):,.1f} MW")
    print(
        f"{settings.scenarios} scenarios and {settings.realizations} realizations, "
        f"in intervals of {60 // settings.intervals_per_hour} minutes"
    )


def _network_elements(system: "System") -> dict[str, int]:
    from frp_decomp.grid.topology import islands

    count = int(islands(system).max()) + 1
    return {
        "islands": count * (count > 1),
        "phase shifters": sum(bool(line.phase_shift) for line in system.lines),
        "ties": sum(math.isinf(line.susceptance) for line in system.lines),
        "interfaces": len(system.interfaces),
    }


def built_in_cases(cases: Sequence[tuple["Case", str]]) -> None:
    """Print the `cases`, each with its description."""
    for case, about in cases:
        print(f"{case.name:<9}{about}\n{'':<9}{_size_text(case)}")


def size(case: "Case") -> dict[str, int]:
    """The hours of a `case`, and how many elements of each kind it has."""
    system = case.system
    return {
        "hours": system.hours,
        "buses": len(system.buses),
        "lines": len(system.lines),
        "thermal_units": len(system.units),
        "renewables": len(system.renewables),
        "dc_lines": len(system.dc_lines),
        "reserves": len(system.reserves),
        "contingencies": len(system.contingencies),
        "storage_units": len(system.storage),
        "price_sensitive_loads": len(system.price_sensitive_loads),
    }


def peak_load(case: "Case") -> float:
    """The highest total load in the forecast of a `case`, in MW."""
    return float(case.load.sum(axis=0).max())


def thermal_capacity(case: "Case") -> float:
    """The most that the thermal units of a `case` can produce in its first hour, in MW."""
    return float(sum(unit.curves[0].power[-1] for unit in case.system.units))


def _size_text(case: "Case") -> str:
    return (
        "{buses} buses, {lines} lines, {thermal_units} thermal units, {renewables} renewables, "
        "{hours} hours"
    ).format_map(size(case))


def _number(form: str, value: float | None) -> str:
    return form.format(value) if value is not None and math.isfinite(value) else "none"


def _table(rows: list[list[str]]) -> None:
    """Never cut to the terminal's width: a shortened number is a wrong one."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]))
