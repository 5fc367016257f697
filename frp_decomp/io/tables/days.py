"""A table of many days, as an array by date, with what is wrong with each day."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.io.tables.names import Spread
from frp_decomp.io.tables.opened import Opened
from frp_decomp.io.tables.time.clocks import (
    as_starts,
    clock_change,
    of_other_length,
    readings_between,
)
from frp_decomp.io.tables.time.stamps import DAY, HOUR, MINUTE, date_of, date_ranges, time_of_day
from frp_decomp.io.tables.time.timeline import Timeline
from frp_decomp.io.tables.unused import advice_on_twins, warn_of_unused
from frp_decomp.limits import HISTORY_VALUES, check_limit
from frp_decomp.settings import OptionError

CLOCK_CHANGE, GAPS, OTHER_STEPS, ABSENT = "a clock change", "gaps", "other steps", "no rows"


@dataclass(frozen=True)
class Fault:
    """Why a day cannot be used, from some hour on."""

    kind: str  # one of the four above
    detail: str = ""
    hour: int = 0  # the hours before this one are sound

    def __str__(self) -> str:
        return f"{self.kind} ({self.detail})" if self.detail else self.kind


@dataclass(frozen=True, eq=False)
class Days:
    """All the days of a table, each from midnight to midnight on its local clock."""

    source: str
    warnings: list[str]
    places: dict[datetime.date, int]  # in `values`, of each date that has a row, in rising order
    values: Floats  # [day, table's series, step], MW; NaN in a gap
    offsets: Floats  # [day], seconds that its clock is ahead of UTC; NaN if the table does not say
    faults: dict[datetime.date, Fault]
    spread: Spread

    @property
    def minutes(self) -> int:
        """The length of a step."""
        return DAY // MINUTE // self.values.shape[2]

    @property
    def is_universal(self) -> bool:
        """Whether its clock is UTC."""
        return bool((self.offsets == 0).all())

    def fault(self, date: datetime.date, hours: int) -> tuple[datetime.date, Fault] | None:
        """The first day that spoils so many `hours` from the start of `date`, with its fault."""
        for later in range(0, hours, 24):
            day = date + datetime.timedelta(hours=later)
            fault = self.faults.get(day) if day in self.places else Fault(ABSENT)
            if fault and later + fault.hour < hours:
                return day, fault
        return None

    def dates(self, hours: int) -> list[datetime.date]:
        """Those from whose start so many `hours` are sound."""
        return [date for date in self.places if not self.fault(date, hours)]

    def require(self, date: datetime.date, hours: int) -> None:
        """Refuse a `date` whose `hours` are not sound, with the dates that would do."""
        if spoiled := self.fault(date, hours):
            sound = self.dates(hours)
            others = f"these would do: {date_ranges(sound)}" if sound else "no date would do"
            day, fault = spoiled
            need = f", which the case's {hours} hours from {date} need" * (day != date)
            raise OptionError("date", f"{self.source} has {fault} on {day}{need}; {others}")

    def horizons(self, dates: Sequence[datetime.date], hours: int) -> Floats:
        """[date, given series, step], MW, over so many sound `hours` from each of the `dates`."""
        parts = []
        for later in range(0, hours, 24):
            days = [self.places[date + datetime.timedelta(hours=later)] for date in dates]
            parts.append(self.values[days, :, : (hours - later) * 60 // self.minutes])
        return self.spread(np.concatenate(parts, axis=2))


def read_days(read: Opened, line: Timeline) -> Days:
    """The days of the table that is `read`, whose times are in `line`."""
    if not (line.dated and line.timed):
        read.table.fail_header(
            "needs the times of several days: timestamps with their dates, or a column 'date' "
            "beside the hours"
        )
    keep = ~readings_between(read.table, line)
    read, line = read.take(keep), line.take(keep)
    table, selection = read.table, read.selection
    line = as_starts(table, line, read.options, days=True)
    used = [*line.columns, *selection.used, *read.chosen_by]
    warn_of_unused(table, used)
    read.check_unit(line.step // MINUTE)
    numbers = read.megawatts(measured=True)

    beyond = np.zeros(len(table), dtype=bool) if line.beyond is None else line.beyond
    midnights = (
        line.clock if line.midnights is None else np.where(beyond, line.midnights, line.clock)
    )
    ordinals, day = np.unique(midnights // DAY, return_inverse=True)
    dates = [date_of(ordinal * DAY) for ordinal in ordinals.tolist()]
    shape = (len(dates), len(selection.labels), DAY // line.step)
    what = "values (days × series × steps)"
    check_limit(table.source, shape[0] * shape[1] * shape[2], HISTORY_VALUES, what)
    irregular = (line.clock % line.step > 0) | of_other_length(line)
    regular = np.flatnonzero(~irregular & ~beyond)
    series = np.broadcast_to(selection.series, numbers.shape)[regular]
    step = line.clock[regular, None] % DAY // line.step
    places = (day[regular, None] * shape[1] + series) * shape[2] + step
    values = np.full(shape, np.nan)
    values.ravel()[places] = numbers[regular]
    counts = np.bincount(places.ravel(), minlength=values.size).reshape(shape)

    faults: dict[int, Fault] = {}
    for d, row in _first_rows(day, irregular):
        detail = f"row {table.row_numbers[row]} is no step of {line.step // MINUTE} minutes"
        faults[d] = Fault(OTHER_STEPS, detail)
    for d, row in _first_rows(day, beyond):
        faults[d] = Fault(CLOCK_CHANGE, f"row {table.row_numbers[row]} is past 24 hours")
    offsets = np.empty(len(dates))
    offsets[day] = line.offset
    changes = np.abs(line.offset - offsets[day]) > 0
    for d, _ in _first_rows(day, changes if line.repeats is None else changes | line.repeats):
        faults[d] = Fault(CLOCK_CHANGE)
    for d in np.flatnonzero(((counts != 1) | np.isnan(values)).any(axis=(1, 2))).tolist():
        if d not in faults and (fault := _fault(read, line, counts[d], values[d], ordinals[d])):
            faults[d] = fault
    is_change = np.array([d in faults and faults[d].kind == CLOCK_CHANGE for d in range(shape[0])])
    twice = (counts.ravel()[places] > 1) & ~is_change[day[regular], None]
    if twice.any():
        rows = regular[np.nonzero(twice)[0]]
        _check_twins(read, used, rows, places[twice], numbers[regular][twice])
    places_by_date = {date: d for d, date in enumerate(dates)}
    by_date = {dates[d]: faults[d] for d in sorted(faults)}
    days = Days(
        table.source, table.warnings, places_by_date, values, offsets, by_date, selection.spread
    )
    if days.is_universal and not read.options.time_zone:
        table.warn("its days start at midnight UTC; for local days, give --time-zone")
    return days


def _first_rows(day: np.ndarray, marked: np.ndarray) -> list[tuple[int, int]]:
    """(day, row) of the first marked row of each day that has one."""
    rows = np.flatnonzero(marked)
    days, first = np.unique(day[rows], return_index=True)
    return list(zip(days.tolist(), rows[first].tolist(), strict=True))


def _fault(
    read: Opened, line: Timeline, counts: np.ndarray, values: Floats, ordinal: int
) -> Fault | None:
    """Of one day, by the `counts` of its `values` [series, step]."""
    if np.isnan(line.offset[0]):
        known = np.where(np.isnan(values), 0, counts).max(axis=0)
        for by_step in (known, np.maximum(counts.max(axis=0), 1)):  # with gaps, and without
            if change := clock_change(by_step, 1, ordinal * DAY, line):
                return Fault(CLOCK_CHANGE, change)
    for step, series in np.argwhere(np.isnan(values.T))[:1].tolist():
        time = step * line.step
        detail = f"{read.selection.labels[series]!r} has no value from {time_of_day(time)}"
        return Fault(GAPS, detail, time // HOUR)
    return None


def _check_twins(
    read: Opened, used: list[int], rows: np.ndarray, places: np.ndarray, numbers: Floats
) -> None:
    """Rows that repeat others, as where two downloads overlap, do no harm."""
    table = read.table
    order = np.argsort(places, kind="stable")
    rows, places, numbers = rows[order], places[order], numbers[order]
    again = places[1:] == places[:-1]
    same = (numbers[1:] == numbers[:-1]) | (np.isnan(numbers[1:]) & np.isnan(numbers[:-1]))
    for index in np.flatnonzero(again & ~same)[:1].tolist():
        first, second = rows[index : index + 2].tolist()
        time = table.cell(second, read.times.main)
        cause = f"{time!r} is given twice with different values, first in row "
        advice = advice_on_twins(table, (first, second), used, read.options)
        table.fail(second, None, f"{cause}{table.row_numbers[first]}{advice}")
    repeats = np.unique(rows[1:][again])
    table.warn(
        f"{len(repeats):,} rows repeat the times and values of others and count once, such as row "
        f"{table.row_numbers[repeats[0]]}"
    )
