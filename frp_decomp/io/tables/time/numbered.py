"""Times that are numbers of hours or intervals, with or without a date."""

import datetime
import re

import numpy as np

from frp_decomp.io.tables.table import Table, header_key, joined_key
from frp_decomp.io.tables.time.columns import TimeColumns, is_universal
from frp_decomp.io.tables.time.dates import midnights_of, read_dates
from frp_decomp.io.tables.time.midnight import past_midnight
from frp_decomp.io.tables.time.stamps import (
    DAY,
    HOUR,
    MINUTE,
    is_stamp,
    read_stamps,
)
from frp_decomp.io.tables.time.timeline import Timeline
from frp_decomp.limits import INTERVALS


def whole_numbers(table: Table, column: int, least: int = 1) -> np.ndarray:
    """[row] of that `column` of `table`, counted from 0 where the cells count from `least`."""
    cells, numbers = table.columns[column], []
    for code, cell in enumerate(cells.texts):
        whole = re.fullmatch(r"(?i:HE ?)?([0-9]{1,9})(?:[.,](?:0{1,2}|0{4,})|:00)?", cell)
        if not whole or not least <= int(whole[1]) <= INTERVALS:
            cause = f"must be a whole number from {least} to {INTERVALS:,}, not {cell[:40]!r}"
            advice = "; hours from 0 need the header 'hour beginning'" * (cell == "0")
            table.fail(cells.row_of(code), column, cause + advice)
        numbers.append(int(whole[1]) - least)
    return cells.by_row(numbers)


def read_numbered(
    table: Table, columns: TimeColumns, scenarios: np.ndarray, wanted: datetime.date | None
) -> Timeline:
    """From those `columns` of `table`; `scenarios` and `wanted` are as in `read_timeline`."""
    by_hour, date = columns.counts == "hour", columns.date
    number = whole_numbers(table, columns.main, 0 if by_hour and columns.marks == "start" else 1)
    if joined_key(table.header[columns.main]) == "oprhr" and number.max() == 24:
        cause = "hour 25 is the one that the clocks repeat; keep the column of times in GMT"
        table.fail(int(number.argmax()), columns.main, cause)
    step, timed, part = HOUR if by_hour else MINUTE, by_hour, np.zeros_like(number)
    if columns.part is not None:
        part = whole_numbers(table, columns.part)
        step = _dividing(table, columns.part, HOUR, part)
    midnight, several = np.zeros_like(number), False
    if date is not None:
        dates = table.columns[date]
        several = len(np.unique(scenarios * len(dates.texts) + dates.codes)) > scenarios.max() + 1
        if several or (wanted and is_stamp(dates.texts[0], dated=True)):
            stamps = read_stamps(table, date)
            midnight = midnights_of(table, stamps, read_dates(table, [stamps], wanted))
        else:
            table.warn(f"the column {table.header[date]!r} is not used")
    if several and not by_hour:
        step, timed = _dividing(table, columns.main, DAY, number, midnight), True
        table.warn(f"its {DAY // step} intervals a day are read as {step // MINUTE} minutes each")
    clock = number * (HOUR if by_hour else step) + part * step
    beyond = clock >= DAY if timed else None
    if by_hour and number.max() == 23:
        late = past_midnight(clock, scenarios * 2**22 + midnight // DAY)
        if late.any() and header_key(table.header[columns.main]) == "hour":
            table.warn("the rows are put in the order of their numbers, so hour 1 comes first")
        else:
            clock = clock + DAY * late
    return Timeline(
        columns=columns.used(),
        clock=midnight + clock,
        offset=np.full(len(table), 0.0 if is_universal(table.header[columns.main]) else np.nan),
        step=step,
        marks="start",
        dated=bool(midnight.any()),
        midnights=midnight,
        timed=timed,
        beyond=beyond,
    )


def _dividing(
    table: Table, column: int, span: int, number: np.ndarray, days: np.ndarray | None = None
) -> int:
    """The step of the intervals that are numbered within a `span`, on most `days`."""
    day = np.zeros_like(number) if days is None else np.unique(days, return_inverse=True)[1]
    most = np.zeros(day.max() + 1, dtype=int)
    np.maximum.at(most, day, number + 1)
    counts = [count for count in most.tolist() if span % count == 0 == HOUR % (span // count)]
    counts = [count for count in counts if span // count % MINUTE == 0]
    if not counts:
        whole = "an hour" if span == HOUR else "a day"
        cause = f"{most.max()} intervals in {whole} are no steps that divide an hour"
        table.fail(int(number.argmax()), column, cause)
    return span // max(set(counts), key=lambda count: (counts.count(count), count))
