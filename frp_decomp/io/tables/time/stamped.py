"""Times that are timestamps or times of day, checked against the other columns of times."""

import datetime
from dataclasses import replace

import numpy as np

from frp_decomp.io.tables.table import Table
from frp_decomp.io.tables.time.columns import TimeColumns, is_universal
from frp_decomp.io.tables.time.dates import midnights_of, read_dates
from frp_decomp.io.tables.time.midnight import is_sorted, orders_of, past_midnight
from frp_decomp.io.tables.time.numbered import whole_numbers
from frp_decomp.io.tables.time.stamps import (
    DAY,
    HOUR,
    MINUTE,
    ZONES,
    Stamp,
    read_stamps,
)
from frp_decomp.io.tables.time.timeline import Timeline

_LARGEST_OFFSET = 14 * HOUR


def read_stamped(
    table: Table, columns: TimeColumns, scenarios: np.ndarray, wanted: datetime.date | None
) -> Timeline:
    """From those `columns` of `table`; `scenarios` and `wanted` are as in `read_timeline`."""
    main, used = columns.main, columns.used()
    others = (columns.date, columns.end, columns.universal)
    read = {column: read_stamps(table, column) for column in (main, *others) if column is not None}
    ordinals = read_dates(table, list(read.values()), wanted)

    def times(column: int, stamps: list[Stamp]) -> tuple[np.ndarray, np.ndarray]:
        cells, unsaid = table.columns[column], 0 if is_universal(table.header[column]) else np.nan
        clock = cells.by_row([ordinals[stamp.date] * DAY + stamp.seconds for stamp in stamps])
        offset = cells.by_row([stamp.offset for stamp in stamps]).astype(float)
        return clock, np.where(np.isnan(offset), unsaid, offset)

    starts, marks, lengths = read[main].starts, columns.marks, None
    clock, offset = times(main, starts)
    if read[main].ends or columns.end is not None:
        column = main if read[main].ends or columns.end is None else columns.end
        ends = read[column].ends or read[column].starts
        end, end_offset = times(column, ends)
        lengths = end - clock - np.nan_to_num(end_offset - offset).astype(np.int64)
        if not (starts[0].date and ends[0].date):
            lengths %= DAY
        lengths[(lengths < -HOUR) & (end % DAY == 0)] += DAY  # midnight, under the date it ends
        if np.isnan(offset).all() and not end_offset.any():  # "(UTC)" after the whole range
            offset = end_offset
        marks = "start"
    if columns.zone is not None:
        zones = table.columns[columns.zone]
        if all(text.upper() in ZONES for text in zones.texts) and np.isnan(offset).all():
            offset = zones.by_row([float(ZONES[text.upper()] * HOUR) for text in zones.texts])
        else:
            used.remove(columns.zone)
    date = None if columns.date is None else midnights_of(table, read[columns.date], ordinals)
    if columns.universal is not None:
        universal, stated = times(columns.universal, read[columns.universal].starts)
        offset = _agreed(table, main, columns.universal, clock - universal + stated, offset)
    elif columns.hour is not None and date is not None:
        clock, offset = _on_local_hours(table, columns, clock - offset.astype(np.int64), date)
    elif starts[0].date and np.isnan(offset).all():
        clock = _with_last_midnight(table, clock, scenarios, marks)
    elif not starts[0].date:
        clock = _overnight(table, main, clock, date, scenarios, marks)
    repeats = table.columns[main].by_row([stamp.is_repeat for stamp in starts])
    line = Timeline(
        columns=used,
        clock=clock,
        offset=offset,
        step=0,
        marks=marks,
        dated=bool(starts[0].date) or date is not None,
        lengths=lengths,
        repeats=repeats if repeats.any() else None,
    )
    return replace(line, step=_step(table, line, scenarios))


def _agreed(
    table: Table, column: int, other: int, offset: np.ndarray, stated: np.ndarray
) -> np.ndarray:
    """`offset` [row] is what lies between two columns that give the same time on two clocks."""
    usual = np.sort(offset)[len(offset) // 2]
    wrong = (np.abs(offset) > _LARGEST_OFFSET) | ~np.isin(offset - usual, (-HOUR, 0, HOUR))
    wrong |= (offset % (15 * MINUTE) > 0) | (np.abs(offset - stated) > 0)
    for row in np.flatnonzero(wrong)[:1].tolist():
        cause = f"is not the time that {table.header[other]!r} gives, {table.cell(row, other)!r}"
        table.fail(row, column, f"{table.cell(row, column)!r} {cause}")
    return offset.astype(float)


def _on_local_hours(
    table: Table, columns: TimeColumns, universal: np.ndarray, date: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(clock, offset) by the operating day and hour. OASIS calls the repeated hour 25."""
    assert columns.hour is not None
    hour = whole_numbers(table, columns.hour)
    offset = date + hour * HOUR - (universal - (columns.marks == "end")) // HOUR * HOUR
    if (hour < 24).any():
        offset[hour == 24] = offset[hour < 24].max() - HOUR
    agreed = _agreed(table, columns.main, columns.hour, offset, np.full(len(table), np.nan))
    return universal + offset, agreed


def _with_last_midnight(
    table: Table, clock: np.ndarray, scenarios: np.ndarray, marks: str | None
) -> np.ndarray:
    """A timestamp's own date holds, but 00:00 as the last of its date stands for 24:00."""
    late = past_midnight(clock % DAY, scenarios * 2**22 + clock // DAY)
    if not late.any():
        return clock
    if marks == "start" or (clock[late] % DAY).any():
        where = table.where(int(late.argmax()))
        table.warnings.append(
            f"{where}: follows midnight but has the earlier date, by which the rows are ordered"
        )
        return clock
    table.warn("00:00 as the last time of a date is read as 24:00")
    return clock + DAY * late


def _overnight(
    table: Table,
    column: int,
    clock: np.ndarray,
    date: np.ndarray | None,
    scenarios: np.ndarray,
    marks: str | None,
) -> np.ndarray:
    """Times of day, which keep the file's order where they pass midnight."""
    if date is not None:
        late = past_midnight(clock, scenarios * 2**22 + date // DAY)
        if late.any():
            table.warn("times that follow midnight under the same date are read as the next day's")
        return date + clock + DAY * late
    late = past_midnight(clock, scenarios)
    on_time = ~np.isin(scenarios, scenarios[late])
    if on_time.any() and clock.max() >= DAY - HOUR and clock.min() <= HOUR:
        in_order = all(map(is_sorted, orders_of(clock[on_time], scenarios[on_time])))
        if marks == "end" and in_order and clock.min() == 0:
            cause = "00:00 may end the first interval or the last; write 24:00, or add the dates"
            table.fail(int(clock.argmin()), column, cause)
        if not in_order:
            table.warn("its times are in no order and have no dates, so the day starts at midnight")
        late |= on_time & (clock == 0) & (marks == "end")
    return clock + DAY * late


def _step(table: Table, line: Timeline, scenarios: np.ndarray) -> int:
    """The most usual length of an interval."""
    spans, row = line.lengths, 0
    if spans is None:
        times = np.unique(scenarios * 2**40 + line.instants())
        spans = np.diff(times)[np.diff((times + 2**39) // 2**40) == 0]
    lengths, counts = np.unique(spans, return_counts=True)
    step = int(lengths[counts.argmax()]) if len(lengths) else HOUR
    if step > 0 and step % MINUTE == 0 == HOUR % step:
        return step
    if line.lengths is None:
        row = int(np.argmax(line.instants() >= line.instants().min() + step))
        cause = f"the times are {step / MINUTE:g} minutes apart, which does not divide 60"
    else:
        row = int(np.argmax(spans == step))
        cause = f"its end is {step / MINUTE:g} minutes after its start, which does not divide 60"
    return table.fail(row, line.columns[0], cause)
