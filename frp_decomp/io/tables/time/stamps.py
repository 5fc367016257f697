"""Cells to times: timestamps, times of day, dates, and ranges such as 00:00 - 00:15."""

import datetime
import functools
import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frp_decomp.io.tables.table import Table

MINUTE, HOUR, DAY = 60, 3600, 86_400  # seconds
# Hours ahead of UTC.
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2}
ZONES |= {"EEST": 3, "EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7}
ZONES |= {"PDT": -7, "PST": -8}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_DATE = re.compile(
    rf"(?ai)(\d{{1,4}}([-/.])\d\d?\2\d{{1,4}}|\d\d?[ -](?:{_MONTH})[ -](?:\d\d){{1,2}}"
    rf"|(?:{_MONTH}) \d\d?,? \d{{4}}|(?:19|20)\d{{6}})(?:,?\s+|T|$)"
)
_TIME = re.compile(
    r"(?ai)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    rf"\s*(?P<half>[AP]M)?\s*(?:\(?(?P<zone>{'|'.join(ZONES)})\)?|\([A-Z]+/[A-Z]+\)"
    r"|(?P<offset>[+-]\d\d(?::?\d\d)?)|(?P<repeat>DST|\*))?"
)
_RANGE = re.compile(r"\s+(?:-|to)\s+|\s*[–—]\s*|(?:(?<=:\d\d)|(?<=\dZ))[-/](?=\d{1,4}[-/.]\d)")
# 00:00-00:15, which has the form of a time with an offset from UTC.
_TIGHT_RANGE = re.compile(
    r"(?ai)(?<![\d:])(\d\d?):(\d\d)(?::00)?( ?[AP]M)? ?(-)(\d\d?):(\d\d)(:00| ?[AP]M)?$"
)


class Stamp(NamedTuple):
    """One time as it is written."""

    date: str  # empty for a time of day
    seconds: int  # since that midnight
    offset: float  # seconds ahead of UTC; NaN if it does not say
    is_repeat: bool  # marked as the second of an hour that clocks repeat


@dataclass(frozen=True)
class Stamps:
    """The times of one column, for each of its different texts."""

    column: int
    starts: list[Stamp]
    ends: list[Stamp]  # empty unless the cells are ranges

    def dates(self) -> set[str]:
        """As they are written."""
        return {stamp.date for stamp in (*self.starts, *self.ends)} - {""}


def is_stamp(text: str, *, dated: bool = False) -> bool:
    """Whether `text` starts like a time, or with `dated` like a date."""
    return bool(_DATE.match(text) or (not dated and _TIME.match(text)))


def read_stamps(table: Table, column: int) -> Stamps:
    """Those in that `column` of `table`. All have a date, or none has."""
    cells = table.columns[column]
    is_tight = _are_tight_ranges(cells.texts)
    has_ranges = is_tight or bool(_RANGE.search(cells.texts[0]))
    starts, ends = [], []
    for code, text in enumerate(cells.texts):
        parts = _RANGE.split(text, maxsplit=1) if has_ranges else [text]
        if is_tight and (tight := _TIGHT_RANGE.search(text)):
            parts = [text[: tight.start(4)].strip(), text[tight.end(4) :]]
        try:
            stamps = [_stamp(part) for part in parts]
        except ValueError as error:
            example = " such as 2024-07-06 00:15"
            cause = f"{text[:60]!r} is not a time{f': {error}' if str(error) else example}"
            table.fail(cells.row_of(code), column, cause)
        starts.append(stamps[0])
        ends += stamps[1:]
        if bool(stamps[0].date) != bool(starts[0].date) or len(stamps) != 1 + has_ranges:
            lacking = "a date" if len(stamps) == 1 + has_ranges else "an end"
            cause = f"only one of {text!r} and {cells.texts[0]!r} has {lacking}"
            table.fail(cells.row_of(code), column, cause)
    return Stamps(column, starts, ends)


def _are_tight_ranges(texts: list[str]) -> bool:
    """An offset stays the same from row to row, whereas an end moves with its start."""
    if not _TIGHT_RANGE.search(texts[0]):
        return False
    found = [match for text in texts[:10_000] if (match := _TIGHT_RANGE.search(text))]
    if any(match[7] or len(match[5]) == 1 for match in found):
        return True  # no offset is written so
    pairs = {(int(m[1]) * 60 + int(m[2]), int(m[5]) * 60 + int(m[6])) for m in found}
    if len(ends := {end for _, end in pairs}) == 1:
        return False
    alike = max(Counter((end - start) % 1440 for start, end in pairs).values())
    return 2 * alike > len(pairs) or (len(ends) > 2 and 2 * len(ends) > len(pairs))


def _stamp(text: str) -> Stamp:
    date = _DATE.match(text)
    rest = text[date.end() :] if date else text
    if date and not rest:
        return Stamp(date[1], 0, math.nan, False)
    return Stamp(date[1] if date else "", *_time(rest))


@functools.lru_cache(4096)
def _time(text: str) -> tuple[int, float, bool]:
    time = _TIME.fullmatch(text)
    if time is None:
        raise ValueError
    hour, minute = int(time["hour"]), int(time["minute"])
    second = float((time["second"] or "0").replace(",", "."))
    if hour * 60 + minute > 1440 or (time["half"] and hour > 12):
        raise ValueError("the hour is out of range")
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"].upper() == "PM")
    offset = ZONES[time["zone"].upper()] * HOUR if time["zone"] else math.nan
    if time["offset"]:
        digits = time["offset"][1:].replace(":", "")
        offset = int(digits[:2]) * HOUR + int(digits[2:] or 0) * MINUTE
        offset *= -1 if time["offset"][0] == "-" else 1
    # Rounded, since a spreadsheet's sums are off by a little.
    return hour * HOUR + minute * MINUTE + round(second), offset, bool(time["repeat"])


def date_numbers(text: str) -> tuple[int, int, int, bool]:
    """(year, month, day, whether the last two may be the other way round) of a date's `text`."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts) == 1:
        return int(text[:4]), int(text[4:6]), int(text[6:]), False
    if len(parts[0]) > 2 and parts[0].isdigit() and parts[1].isdigit():
        return int(parts[0]), int(parts[1]), int(parts[2]), False
    year = int(parts[2]) + 2000 * (int(parts[2]) < 100)
    if name := next((part for part in parts if part.isalpha()), None):
        day = parts[1] if name == parts[0] else parts[0]
        return year, _MONTHS.index(name[:3]) + 1, int(day), False
    return year, int(parts[0]), int(parts[1]), True


def date_of(seconds: float | np.integer) -> datetime.date:
    """The date of a time in `seconds`."""
    return datetime.date.fromordinal(max(int(seconds // DAY), 1))


def time_of_day(seconds: float | np.integer) -> str:
    """Such as 06:15, of a time in `seconds`."""
    minutes = int(seconds % DAY) // MINUTE
    return f"{minutes // 60:02}:{minutes % 60:02}"


def date_ranges(dates: Iterable[datetime.date], most: int = 6) -> str:
    """The `dates` for a message, as at `most` so many runs of successive days."""
    runs: list[list[datetime.date]] = []
    for date in sorted(dates):
        if runs and (date - runs[-1][1]).days == 1:
            runs[-1][1] = date
        else:
            runs.append([date, date])
    texts = [str(first) if first == last else f"{first} to {last}" for first, last in runs]
    more = f" and others until {runs[-1][1]}" if len(runs) > most else ""
    return ", ".join(texts[:most]) + more
