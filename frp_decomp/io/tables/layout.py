"""A wide or a long table that covers the case's hours, as an array in the case's order."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.tables.opened import Opened, opened, read_megawatts
from frp_decomp.io.tables.options import NO_OPTIONS
from frp_decomp.io.tables.scenarios import (
    PROBABILITY,
    SCENARIO_HEADERS,
    halves,
    read_probability,
    read_scenarios,
)
from frp_decomp.io.tables.table import Table, some
from frp_decomp.io.tables.time.clocks import as_starts, readings_between
from frp_decomp.io.tables.time.horizon import Steps, advice_on_date, read_steps
from frp_decomp.io.tables.time.reading import read_timeline
from frp_decomp.io.tables.time.stamps import date_of
from frp_decomp.io.tables.time.timeline import Timeline
from frp_decomp.io.tables.unused import advice_on_twins, warn_of_unused


@dataclass(frozen=True)
class SeriesTable:
    """The loads and availabilities that a user's table gives, by day and time step."""

    source: str
    warnings: list[str]
    values: Floats  # [scenario, given series, step], MW
    given: list[int]  # of the case's series: all buses, then the renewables that the table has
    minutes: int  # of a step
    timed: bool = True  # whether the table itself states that length
    date: datetime.date | None = None  # on which it starts, if it says
    probability: Floats | None = None  # [scenario]

    def left_out(self, case: Case) -> list[str]:
        """The renewables of the `case` that the table lacks."""
        names = case.bus_names + case.renewable_names
        return [names[n] for n in np.setdiff1d(range(len(names)), self.given)]


def read_sample_series(path: Path, case: Case) -> SeriesTable:
    """The scenarios at `path`. Each covers the hours of the `case` in steps that divide an hour."""
    table = read_megawatts(path, case, NO_OPTIONS)
    label, weight = table.column(*SCENARIO_HEADERS), table.find(PROBABILITY)
    labels, scenarios = read_scenarios(table, label)
    read = opened(table, case, NO_OPTIONS, (label, weight))

    def arranged(scenarios: np.ndarray, labels: list[str]) -> SeriesTable:
        line = read_timeline(table, read.times, scenarios)
        return over_horizon(read, line, scenarios, labels, (label, weight))

    try:
        series = arranged(scenarios, labels)
    except InputError:
        for stray, other in halves(labels, scenarios):
            joined = np.where(scenarios == stray, other, scenarios)
            try:
                arranged(joined - (joined > stray), labels[:stray] + labels[stray + 1 :])
            except InputError:
                if labels[stray].casefold() != labels[other].casefold():
                    continue
            cause = f"{labels[stray]!r} and {labels[other]!r} each have only a part of a scenario"
            table.fail(int(np.argmax(scenarios == stray)), label, f"{cause}; is one mistyped?")
        raise
    if weight is None:
        series_labels = set(map(str.casefold, read.selection.labels))
        for header in map(str.casefold, table.header):
            if header in ("weight", "weights", "p") and header not in series_labels:
                table.fail_header(f"is the column {header!r} meant as {PROBABILITY!r}? Rename it")
        return series
    return replace(series, probability=read_probability(table, weight, scenarios))


def over_horizon(
    read: Opened,
    line: Timeline,
    scenarios: np.ndarray | None = None,
    labels: list[str] | None = None,
    own_columns: tuple[int | None, ...] = (),
) -> SeriesTable:
    """The table that is `read`, with the times in `line`, if it covers just the case's hours.

    A sample has `scenarios` [row] with their `labels`, and `own_columns` for those.
    """
    if scenarios is None:
        keep = ~readings_between(read.table, line)
        read, line = read.take(keep), line.take(keep)
        scenarios = np.zeros(len(read.table), dtype=int)
    table, selection, options = read.table, read.selection, read.options
    line = as_starts(table, line, options, days=False)
    times = read_steps(table, line, scenarios, options, read.rows_a_step)
    used = [*line.columns, *selection.used, *read.chosen_by]
    lacks_weights = bool(own_columns) and None in own_columns
    warn_of_unused(table, [*used, *own_columns], [PROBABILITY] * lacks_weights)
    numbers = read.megawatts()
    steps, minutes = _resolution(read, line, times)
    read.check_unit(minutes)

    def describe(day: int, series: int, step: int) -> str:
        scenario = f"scenario {labels[day]!r}, " if labels else ""
        name = f", {selection.labels[series]!r}" if read.rows_a_step > 1 else ""
        return f"{scenario}interval {step + 1}{name}"

    def advice(rows: tuple[int, int] | None) -> str:
        if rows:
            return advice_on_twins(table, rows, used, options)
        return f"; the rows of {some(selection.unknown)} are not used" * bool(selection.unknown)

    shape = (scenarios.max() + 1, len(selection.labels), steps)
    places = (scenarios[:, None] * shape[1] + selection.series) * steps + times.steps[:, None]
    order = one_of_each(table, places, shape, describe, advice)
    values, given = selection.spread(numbers.ravel()[order].reshape(shape)), selection.spread.given
    date = date_of(line.clock.min()) if line.dated else None
    return SeriesTable(table.source, table.warnings, values, given, minutes, line.timed, date)


def _resolution(read: Opened, line: Timeline, times: Steps) -> tuple[int, int]:
    """(steps, minutes of each)."""
    steps, last, hours = int(times.steps.max()) + 1, int(times.steps.argmax()), read.case.hours
    minutes = times.minutes or hours * 60 // steps
    if steps * minutes != hours * 60 or 60 % minutes:
        length = f" of {times.minutes} minutes" if times.minutes else ""
        advice = advice_on_date(line, read.options) * (steps * minutes > hours * 60)
        read.table.fail(
            last,
            line.columns[0],
            f"the table ends with interval {steps}{length}, which does not fit the case's "
            f"{hours} hours{advice}",
        )
    return steps, minutes


def one_of_each(
    table: Table,
    places: np.ndarray,
    shape: tuple[int, ...],
    describe: Callable[..., str],
    advice: Callable[[tuple[int, int] | None], str] = lambda rows: "",
) -> np.ndarray:
    """The order that sorts `places` [row, column], the flat indices that must fill `shape`.

    To refuse `table`, `describe` names a place, and `advice` on its two rows or none follows.
    """
    order = np.argsort(places, axis=None, kind="stable")
    ranked, rows = places.ravel()[order], order // places.shape[1]
    for index in np.flatnonzero(ranked[1:] == ranked[:-1])[:1]:
        what = describe(*np.unravel_index(ranked[index], shape))
        cause = f"{what} is given twice, first in row {table.row_numbers[rows[index]]}"
        table.fail(rows[index + 1], None, cause + advice((rows[index], rows[index + 1])))
    if len(ranked) < math.prod(shape):
        gap = int(np.argmax(np.append(ranked, -1) != np.arange(len(ranked) + 1)))
        near = gap - 1 if gap % shape[-1] or gap == len(ranked) else gap
        raise InputError(
            f"{table.source}: {describe(*np.unravel_index(gap, shape))} is missing (near row "
            f"{table.row_numbers[rows[near]]}){advice(None)}"
        )
    return order
