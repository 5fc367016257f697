"""Which step of the horizon each row of a table is for: by its number, or by a timestamp."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from frp_decomp.io.tables.cells import Table, header_key
from frp_decomp.limits import INTERVALS

_INTERVAL = ("interval", "period", "step")
_HOUR = ("hour", "hour ending")
_STARTS = ("interval start", "interval beginning", "start", "start time", "hour beginning")
_ENDS = ("interval end", "interval ending", "end", "end time", "hour ending")
_STAMPS = ("timestamp", "time stamp", "time", "datetime", "date time")
TIME_HEADERS = (*_INTERVAL, *_HOUR, *_STARTS, *_ENDS, *_STAMPS, "date")

_DAY = 1440  # minutes
_STAMP = re.compile(
    r"(?:(?P<a>\d{1,4})(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<c>\d{1,4})(?:,?\s+|T|$))?"
    r"(?:(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[AP]M)?\s*(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE | re.ASCII,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(rf"(?ai)^(\d\d?)[ -]({'|'.join(_MONTHS)})[ -](\d{{4}})")


@dataclass(frozen=True)
class Times:
    """The time step of each row of a table."""

    columns: tuple[int, ...]
    steps: np.ndarray  # [row], from 0
    minutes: int | None  # of a step, where the table says


def read_times(table: Table, days: np.ndarray) -> Times:
    """`days` [row] numbers each row's scenario from 0. Each may have dates of its own."""
    column = table.find(*TIME_HEADERS[:-1])
    day = table.find("date")
    if column is None:
        column, day = day, None
    if column is None:
        table.fail_header("needs a column 'interval' (from 1), 'hour' or 'timestamp'")
    key, cells = header_key(table.header[column]), table.cells(column)
    if key in _INTERVAL + _HOUR and ":" not in cells[0]:
        if day is not None:
            _check_one_date(table, day, days)
        columns = (column,) if day is None else (column, day)
        return Times(columns, _numbered(table, column, cells), 60 if key in _HOUR else None)
    if day is None:
        return _stamped(table, (column,), cells, days)
    dates = [cell.removesuffix(" 00:00:00") for cell in table.cells(day)]  # as Excel has them
    stamps = [f"{on} {at}" for on, at in zip(dates, cells, strict=True)]
    return _stamped(table, (column, day), stamps, days)


def _check_one_date(table: Table, column: int, days: np.ndarray) -> None:
    dates: dict[int, str] = {}
    for row, (day, cell) in enumerate(zip(days.tolist(), table.cells(column), strict=True)):
        if dates.setdefault(day, cell) != cell:
            table.fail(
                row, column, f"{cell!r} follows {dates[day]!r}; several days need timestamps"
            )
    table.warnings.append(f"{table.source}: the column {table.header[column]!r} is not used")


def _numbered(table: Table, column: int, cells: list[str]) -> np.ndarray:
    steps = {}
    for cell in dict.fromkeys(cells):
        whole = re.fullmatch(r"([0-9]{1,9})(?:[.,](?:0{1,2}|0{4,}))?", cell)
        if not whole or not 1 <= int(whole[1]) <= INTERVALS:
            cause = f"must be a whole number from 1 to {INTERVALS:,}, not {cell[:40]!r}"
            table.fail(cells.index(cell), column, cause)
        steps[cell] = int(whole[1]) - 1
    return np.array([steps[cell] for cell in cells])


def _stamped(table: Table, columns: tuple[int, ...], cells: list[str], days: np.ndarray) -> Times:
    column, key = columns[0], header_key(table.header[columns[0]])
    clock, offset, dated = _minutes(table, column, cells)
    if not dated and key in _ENDS:
        clock[clock == 0] = _DAY
    instant = clock - offset
    order = np.lexsort((instant, days))
    first = order[np.unique(days[order], return_index=True)[1]]  # each scenario's earliest row
    elapsed = instant - instant[first][days]
    gaps, counts = np.unique(np.diff(np.unique(elapsed)), return_counts=True)
    step = int(gaps[counts.argmax()]) if len(gaps) else 60
    if 60 % step:
        row = int(np.argmax(elapsed >= step))
        table.fail(row, column, f"the times are {step} minutes apart, which does not divide 60")
    for row in np.flatnonzero((elapsed % step > 0) | (elapsed // step >= INTERVALS))[:1].tolist():
        table.fail(row, column, f"{cells[row]!r} is not among the steps of {step} minutes")
    earliest = int(first[0])
    for row in first[clock[first] % _DAY != clock[earliest] % _DAY][:1].tolist():
        cause = f"its scenario starts at {cells[row]!r}, but another at {cells[earliest]!r}"
        table.fail(row, column, cause)
    # Times of day that run 00:15 … 23:45, 00:00 end their intervals, though the header is mute.
    seen = list(dict.fromkeys(clock.tolist()))
    wraps = not dated and len(seen) > 2 and seen == [*sorted(seen)[1:], 0] and max(seen) > 1379
    _check_start(table, column, earliest, int(clock[earliest] % _DAY), step, wraps)
    return Times(columns, elapsed // step, step)


def _check_start(table: Table, column: int, row: int, clock: int, step: int, wraps: bool) -> None:
    key, where = header_key(table.header[column]), table.where(row, column)
    if key not in _STARTS + _ENDS:
        rename = "name the column 'interval start' or 'interval end'"
        if clock not in (0, step) or wraps:
            table.fail(row, column, f"a time may be its interval's start or its end; {rename}")
        table.warnings.append(
            f"{where}: the earliest time is {_shown(clock)}, so each is read as its interval's "
            f"{'end' if clock else 'start'}; to say which it is, {rename}"
        )
        return
    start = (clock - step * (key in _ENDS)) % _DAY
    if start % 60:
        table.fail(row, column, f"the first interval starts at {_shown(start)}, not on the hour")
    if start:
        table.warnings.append(f"{where}: the case's first hour is taken to start {_shown(start)}")


def _shown(clock: int) -> str:
    return f"{clock // 60:02}:{clock % 60:02}"


def _minutes(table: Table, column: int, cells: list[str]) -> tuple[np.ndarray, np.ndarray, bool]:
    """([row] local time, [row] its offset from UTC, whether there are dates)."""
    stamps: dict[str, re.Match[str]] = {}
    for cell in dict.fromkeys(cells):
        stamp = _STAMP.fullmatch(_NAMED_MONTH.sub(_iso_date, cell)) if cell else None
        if stamp is None:
            cause = f"{cell[:40]!r} is not a time such as 2024-07-06 00:15"
            table.fail(cells.index(cell), column, cause)
        first = next(iter(stamps.values()), stamp)
        for part, name in (("a", "date"), ("zone", "time zone")):
            if bool(stamp[part]) != bool(first[part]):
                cause = f"only one of {cell!r} and {first[0]!r} has a {name}"
                table.fail(cells.index(cell), column, cause)
        stamps[cell] = stamp
    day_first = _is_day_first(table, column, cells, list(stamps.values()))
    parsed = {}
    for cell, stamp in stamps.items():
        try:
            parsed[cell] = (_date(stamp, day_first) * _DAY + _clock(stamp), _offset(stamp["zone"]))
        except ValueError as error:
            table.fail(cells.index(cell), column, f"{cell!r} is not a time: {error}")
    clock, offset = np.array([parsed[cell] for cell in cells]).T
    return clock, offset, bool(stamps[cells[0]]["a"])


def _iso_date(named: re.Match[str]) -> str:
    return f"{named[3]}-{_MONTHS.index(named[2].lower()) + 1}-{named[1]}"


def _is_day_first(
    table: Table, column: int, cells: list[str], stamps: Sequence[re.Match[str]]
) -> bool:
    local = [stamp for stamp in stamps if stamp["a"] and len(stamp["a"]) < 3]
    if any(int(stamp["a"]) > 12 or stamp["mark"] == "." for stamp in local):
        return True
    if not any(int(stamp["b"]) > 12 for stamp in local):
        for stamp in local:
            if int(stamp["a"]) != int(stamp["b"]):
                cause = f"{stamp[0]!r} is ambiguous: day or month first? Write dates as 2024-07-06"
                table.fail(cells.index(stamp[0]), column, cause)
    return False


def _date(stamp: re.Match[str], day_first: bool) -> int:
    if not stamp["a"]:
        return 0
    a, b, c = (int(stamp[part]) for part in "abc")
    if len(stamp["a"]) > 2:
        return date(a, b, c).toordinal()
    year = c + 2000 * (c < 100)
    return (date(year, b, a) if day_first else date(year, a, b)).toordinal()


def _clock(stamp: re.Match[str]) -> int:
    hour, minute = int(stamp["hour"] or 0), int(stamp["minute"] or 0)
    second = float((stamp["second"] or "0").replace(",", "."))
    if 0.5 < second < 59.5:  # a spreadsheet's sums are off by a little
        raise ValueError("intervals start on a whole minute")
    if hour * 60 + minute > _DAY or (stamp["half"] and hour > 12):
        raise ValueError("the hour is out of range")
    if stamp["half"]:
        hour = hour % 12 + 12 * (stamp["half"].upper() == "PM")
    return hour * 60 + minute + round(second / 60)


def _offset(zone: str | None) -> int:
    if not zone or zone[0] not in "+-":
        return 0
    digits = zone[1:].replace(":", "")
    return (int(digits[:2]) * 60 + int(digits[2:] or 0)) * (-1 if zone[0] == "-" else 1)
