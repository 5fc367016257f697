"""From a table's times to its intervals' starts on the local clock, and that clock's changes."""

import datetime
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from frp_decomp.io.tables.options import TableOptions, checked
from frp_decomp.io.tables.table import Table
from frp_decomp.io.tables.time.columns import zone_in
from frp_decomp.io.tables.time.stamps import DAY, HOUR, MINUTE, date_of, time_of_day
from frp_decomp.io.tables.time.timeline import Timeline

# Headers that name a clock with its changes.
_CLOCKS = {
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "ppt": "America/Los_Angeles",
    "wet/west": "Europe/Lisbon",
    "cet/cest": "Europe/Brussels",
    "eet/eest": "Europe/Athens",
}
_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)
_METERED = 5 * MINUTE  # steps so short may have readings between them, as NYISO's do


def as_starts(table: Table, line: Timeline, options: TableOptions, *, days: bool) -> Timeline:
    """The `line` of `table` with each interval's start, in the time zone of `options` if any.

    `days` says that the table is of whole days, and not just of the case's hours.
    """
    column, zone = line.columns[0], options.time_zone
    marks = line.marks or _told_marks(table, line, options, days)
    clock, offset = line.clock - line.step * (marks == "end"), line.offset
    unsaid = np.isnan(offset)
    if line.dated and line.timed and unsaid.any():
        stated = _CLOCKS.get(zone_in(table.header[column]))
        if own := (checked("time_zone", stated) if stated else zone):
            offset = offset.copy()
            offset[unsaid] = _offsets(clock[unsaid], own, universal=False)
            if line.repeats is not None:
                again = unsaid & line.repeats
                offset[again] = _offsets(clock[again], own, universal=False, fold=1)
    if 0 < np.isnan(offset).sum() < len(offset):
        row = int(np.argmax(unsaid != unsaid[0]))
        both = f"{table.cell(row, column)!r} and {table.cell(0, column)!r}"
        table.fail(row, column, f"only one of {both} has a time zone")
    line = replace(line, clock=clock, offset=offset, marks="start")
    if zone is None or not (line.dated and line.timed):
        return line
    # A local time stays as it is, also one that the clocks skipped.
    moved = ~unsaid | bool(_CLOCKS.get(zone_in(table.header[column])))
    local = np.where(moved, _offsets(line.instants(), zone, universal=True), offset)
    return replace(line, clock=line.instants() + local.astype(np.int64), offset=local)


def _offsets(times: np.ndarray, zone: ZoneInfo, *, universal: bool, fold: int = 0) -> np.ndarray:
    quarters, which = np.unique(times // (15 * MINUTE), return_inverse=True)
    offsets = []
    for quarter in quarters.tolist():
        time = datetime.datetime.min + datetime.timedelta(minutes=15 * quarter, days=-1)
        time = time.replace(tzinfo=zone, fold=fold)
        offset = (zone.fromutc(time) if universal else time).utcoffset()
        offsets.append(offset.total_seconds() if offset else 0.0)
    return np.array(offsets)[which]


def _told_marks(table: Table, line: Timeline, options: TableOptions, days: bool) -> str:
    """Starts begin at midnight, and ends one step later."""
    column, instants = line.columns[0], line.instants()
    rows = np.array([instants.argmin(), instants.argmax()])
    clocks = [line.clock[rows]]
    if options.time_zone and line.dated and not np.isnan(line.offset).any():
        local = _offsets(instants[rows], options.time_zone, universal=True)
        clocks.append(instants[rows] + local.astype(np.int64))
    told = {}
    for first, last in np.array(clocks) % DAY:
        if first == 0 or (first == line.step and (last == 0 or not days)):
            told["end" if first else "start"] = first
    first = int(clocks[0][0] % DAY)
    if not (told or days) and np.ptp(instants) + line.step >= DAY and first % HOUR <= line.step:
        # A day from another hour: only one reading starts on the hour, or both give its steps.
        told["end" if first % HOUR else "start"] = first
    advice = "name the column 'interval start' or 'interval end'"
    advice += f", or give {options.flag('time_marks')} start or end" * bool(options.role)
    if len(told) != 1:
        table.fail(rows[0], column, f"a time may be its interval's start or its end; {advice}")
    marks, first = told.popitem()
    table.warnings.append(
        f"{table.where(rows[0], column)}: the earliest time is {time_of_day(first)}, so each is "
        f"read as its interval's {marks}; to say which it is, {advice}"
    )
    return marks


def readings_between(table: Table, line: Timeline) -> np.ndarray:
    """[row], whether it is one of a few extra readings between the steps of `line`.

    A warning of `table` says that these are left out.
    """
    between = line.clock % line.step > 0
    if line.step > _METERED or line.lengths is not None or not 0 < between.mean() < 0.2:
        return np.zeros(len(table), dtype=bool)
    row = int(between.argmax())
    table.warn(
        f"{between.sum():,} rows between the steps of {line.step // MINUTE} minutes are not used, "
        f"such as row {table.row_numbers[row]} at {table.cell(row, line.columns[0])!r}"
    )
    return between


def of_other_length(line: Timeline) -> np.ndarray:
    """[row] of `line`, whether its end is not one step after its start."""
    if line.lengths is None:
        return np.zeros(len(line.clock), dtype=bool)
    wrong = line.lengths != line.step
    for row in np.flatnonzero(np.abs(line.lengths - line.step) == HOUR)[:10_000].tolist():
        wrong[row] = not (line.dated and _may_change(line.clock[row] + line.step, True))
    return wrong


def clock_change(counts: np.ndarray, usual: int, start: int, line: Timeline) -> str | None:
    """Which hour the clocks repeat or skip, if that explains the `counts` of values in each step.

    A step has the `usual` count, and the first begins at `start` on the clock of `line`.
    """
    odd = np.flatnonzero(counts != usual)
    if len(odd) != HOUR // line.step or odd[-1] - odd[0] >= len(odd):
        return None
    time = start + int(odd[0]) * line.step
    if set(counts[odd].tolist()) not in ({0}, {2 * usual}) or not _may_change(time, line.dated):
        return None
    what = (
        "twice, as when clocks go back" if counts[odd[0]] else "skipped, as when clocks go forward"
    )
    return f"the hour from {time_of_day(time)} is {'given ' * bool(counts[odd[0]])}{what}"


def _may_change(time: int, dated: bool) -> bool:
    at_night = (time + 2 * HOUR) % DAY <= 6 * HOUR
    return at_night and (not dated or date_of(time).month in _MONTHS_OF_CHANGE)
