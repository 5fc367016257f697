"""One day of an archive as a case's forecast, and the other days as its history."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, History
from frp_decomp.errors import InputError
from frp_decomp.io.history.archive import Archive
from frp_decomp.io.tables.days import ABSENT, Days, Fault
from frp_decomp.io.tables.series import one_day, with_series
from frp_decomp.io.tables.time.stamps import date_ranges
from frp_decomp.limits import check_sample_size

_ALL_RUNS = 40  # of dates, that a warning names


def with_history(case: Case, archive: Archive, date: datetime.date) -> Case:
    """The `case` with the forecast that the `archive` has for `date`, and its other days."""
    hours, forecast, actual = case.hours, archive.forecast, archive.actual
    day = one_day(forecast, date, hours)
    dates = _apart(archive.dates(hours), date, hours)
    left_out = list(_left_out(archive, date, hours))
    warnings = [*archive.warnings, *left_out]
    if not dates:
        causes = "".join(f"; {warning}" for warning in left_out)
        raise InputError(
            f"{actual.source}: has no sound day in common with {forecast.source} beside {date}, "
            f"so there is no history{causes}"
        )
    if hours > 24:
        warnings.append(
            f"{actual.source}: the case has {hours} hours, so its history is {len(dates)} spans of "
            "that length, which start at midnight and overlap neither each other nor the study's"
        )
    if case.history is not None:
        warnings.append(f"{case.source}: its own history is replaced by that of {actual.source}")
    if case.bid is not None:
        warnings.append(
            f"{case.source}: its bid-in demand is kept, though the forecast is replaced"
        )
    if case._scenarios is not None:
        warnings.append(
            f"{case.source}: its own scenarios are kept, and not taken from the history"
        )
    history = History(
        series=archive.series,
        forecast=_values(forecast, archive.series, dates, hours),
        outcome=_values(actual, archive.series, dates, hours),
    )
    warnings += [warning for warning in day.warnings if warning not in forecast.warnings]
    return replace(with_series(case, replace(day, warnings=warnings)), history=history)


def _values(days: Days, series: Sequence[int], dates: list[datetime.date], hours: int) -> Floats:
    shape = (len(dates), len(days.spread.given), hours * 60 // days.minutes)
    check_sample_size(days.source, shape)
    values = days.horizons(dates, hours)
    is_all = len(series) == len(days.spread.given)
    return values if is_all else values[:, np.searchsorted(days.spread.given, series)]


def _apart(dates: list[datetime.date], study: datetime.date, hours: int) -> list[datetime.date]:
    """No hour may be in two of them, or a scenario would know a part of a realization."""
    chosen: list[datetime.date] = []
    for date in dates:
        if all(abs((date - other).days) * 24 >= hours for other in (study, *chosen[-1:])):
            chosen.append(date)
    return chosen


def _left_out(archive: Archive, study: datetime.date, hours: int) -> Iterator[str]:
    both = (archive.forecast, archive.actual)
    first, last = (pick(pick(days.places) for days in both) for pick in (min, max))
    span = [first + datetime.timedelta(later) for later in range((last - first).days + 1)]
    for days in both:
        by_kind: dict[str, dict[datetime.date, Fault]] = {}
        for date in span:
            if date != study and (spoiled := days.fault(date, min(hours, 24))):
                by_kind.setdefault(spoiled[1].kind, {})[date] = spoiled[1]
        for kind, faults in sorted(by_kind.items(), key=lambda pair: pair[0] == ABSENT):
            date, fault = next(iter(faults.items()))
            example = f"; on {date}, {fault.detail}" * bool(fault.detail)
            count = f"{len(faults)} days with {kind} are" if faults.keys() - {date} else None
            yield (
                f"{days.source}: {count or f'a day with {kind} is'} left out of the history: "
                f"{date_ranges(faults, _ALL_RUNS)}{example}"
            )
