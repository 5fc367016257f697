"""Which step each row is for, in a table that covers the case's hours and no more."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.io.tables.options import TableOptions
from frp_decomp.io.tables.table import Table
from frp_decomp.io.tables.time.clocks import clock_change, of_other_length
from frp_decomp.io.tables.time.stamps import DAY, HOUR, MINUTE, date_of, time_of_day
from frp_decomp.io.tables.time.timeline import Timeline
from frp_decomp.limits import INTERVALS


@dataclass(frozen=True)
class Steps:
    """The time step of each row of a table."""

    steps: np.ndarray  # [row], from 0
    minutes: int | None  # of a step, where the table says


def read_steps(
    table: Table, line: Timeline, scenarios: np.ndarray, options: TableOptions, rows_a_step: int = 1
) -> Steps:
    """From the starts in `line`. Each of the `scenarios` [row] may have dates of its own.

    `table` should have `rows_a_step` in each scenario, and `options` serve the advice.
    """
    column, step, clock, instant = line.columns[0], line.step, line.clock, line.instants()
    if line.repeats is not None and np.isnan(line.offset).all():
        last = np.full(scenarios.max() + 1, np.iinfo(np.int64).max)
        last[scenarios[line.repeats]] = 0
        np.maximum.at(last, scenarios[line.repeats], clock[line.repeats])
        instant = instant + HOUR * (line.repeats | (clock > last[scenarios]))
    order = np.lexsort((instant, scenarios))
    first = order[np.unique(scenarios[order], return_index=True)[1]]  # each scenario's earliest
    elapsed = instant - instant[first][scenarios]
    if line.midnights is not None and not _passes_midnight(line, scenarios, first):
        elapsed += (clock - line.midnights)[first][scenarios]  # numbers count from the case's start
    else:
        _check_times(table, line, elapsed, first)
    steps = elapsed // step
    if line.timed and (line.dated or line.midnights is None):
        _check_clock(table, line, steps, scenarios, first, rows_a_step, options)
    for row in np.flatnonzero(steps >= INTERVALS)[:1].tolist():
        cause = f"{table.cell(row, column)!r} is more than {INTERVALS:,} steps after the first time"
        table.fail(row, column, cause + advice_on_date(line, options))
    return Steps(steps, step // MINUTE if line.timed else None)


def advice_on_date(line: Timeline, options: TableOptions) -> str:
    """For a table that is too long, if its `line` has dates and it takes `options`."""
    return "; give --date to take one day of it" * (line.dated and options.role is not None)


def _passes_midnight(line: Timeline, scenarios: np.ndarray, first: np.ndarray) -> bool:
    """Whether numbers start again after midnight, and so tell the time of day."""
    if line.beyond is None or line.beyond.any():
        return False
    return bool((line.clock // DAY > (line.clock[first] // DAY)[scenarios]).any())


def _check_times(table: Table, line: Timeline, elapsed: np.ndarray, first: np.ndarray) -> None:
    column, clock, minutes = line.columns[0], line.clock, line.step // MINUTE
    for row in np.flatnonzero(of_other_length(line))[:1].tolist():
        assert line.lengths is not None
        cause = f"its end is {line.lengths[row] / MINUTE:g} minutes after its start"
        table.fail(row, column, f"{cause}, but {minutes} in other rows")
    for row in np.flatnonzero(elapsed % line.step)[:1].tolist():
        cause = f"{table.cell(row, column)!r} is not among the steps of {minutes} minutes"
        table.fail(row, column, cause)
    earliest = int(first[0])
    for row in first[clock[first] % DAY != clock[earliest] % DAY][:1].tolist():
        own, other = table.cell(row, column), table.cell(earliest, column)
        if line.dated and own == other:
            own, other = (time_of_day(clock[each]) for each in (row, earliest))
        table.fail(row, column, f"its scenario starts at {own!r}, but another at {other!r}")
    start = time_of_day(clock[earliest])
    if clock[earliest] % MINUTE:
        table.fail(earliest, column, "intervals start on a whole minute")
    if clock[earliest] % HOUR:
        table.fail(earliest, column, f"the first interval starts at {start}, not on the hour")
    if clock[earliest] % DAY:
        where = table.where(earliest, column)
        table.warnings.append(f"{where}: the case's first hour is taken to start {start}")


def _check_clock(
    table: Table,
    line: Timeline,
    steps: np.ndarray,
    scenarios: np.ndarray,
    first: np.ndarray,
    rows_a_step: int,
    options: TableOptions,
) -> None:
    last = np.zeros(len(first), dtype=np.int64)
    np.maximum.at(last, scenarios, steps)
    odd = (np.bincount(scenarios) != (last + 1) * rows_a_step) & (last < INTERVALS)
    for scenario in np.flatnonzero(odd)[:1].tolist():
        rows = np.flatnonzero(scenarios == scenario)
        counts = np.bincount(steps[rows])
        start = int(line.clock[first[scenario]] - steps[first[scenario]] * line.step)
        if change := clock_change(counts, rows_a_step, start, line):
            at = int(np.argmax(counts != rows_a_step))
            after = steps[rows][steps[rows] >= at].min()
            row = rows[steps[rows] == after][-1]
            day = f"on {date_of(start + at * line.step)}, " if line.dated else ""
            advice = "write the times in UTC or with their offsets, as in 01:00-05:00"
            if options.role and line.dated and not counts[at] and not options.time_zone:
                advice += ", or give --time-zone"
            table.fail(row, line.columns[0], f"{day}{change}; if they did, {advice}")
