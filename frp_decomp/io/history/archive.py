"""All the days of the two tables, with their dates. No day is chosen here."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.tables.days import Days, read_days
from frp_decomp.io.tables.opened import Opened, opened, read_megawatts
from frp_decomp.io.tables.options import TableOptions
from frp_decomp.io.tables.table import some
from frp_decomp.io.tables.time.reading import read_timeline
from frp_decomp.limits import HISTORY_TABLE


@dataclass(frozen=True, eq=False)
class Archive:
    """The forecasts and the actual values of many days, on one clock."""

    forecast: Days
    actual: Days
    series: tuple[int, ...]  # of the case, that both have
    warnings: tuple[str, ...]

    def dates(self, hours: int) -> list[datetime.date]:
        """Those from whose start both tables have so many sound `hours`."""
        return [date for date in self.forecast.dates(hours) if not self.actual.fault(date, hours)]


def read_archive(
    case: Case,
    paths: tuple[Path, Path],
    options: tuple[TableOptions, TableOptions],
    date: datetime.date,
) -> Archive:
    """The series of the `case` at the `paths` of the forecast and of the actual values.

    Each has its `options`. A `date` that they should hold helps to read dates such as 01/02/2024.
    """
    table = read_megawatts(paths[0], case, options[0], HISTORY_TABLE)
    first = opened(replace(table, warnings=list(table.warnings)), case, options[0])
    forecast = _days(first, date)
    is_one_file = paths[1].exists() and paths[0].samefile(paths[1])
    if not is_one_file:
        del table, first
        table = read_megawatts(paths[1], case, options[1], HISTORY_TABLE)
    second = opened(table, case, options[1])
    if is_one_file:
        _require_other_cells(first, second)
    actual = _days(second, date)
    warnings = [*forecast.warnings, *actual.warnings]
    if is_one_file:  # what the one leaves out, the other may use
        warnings = [f"{w} for the forecast" if _is_unused(w) else w for w in forecast.warnings]
        warnings += [f"{w} for the actual values" if _is_unused(w) else w for w in actual.warnings]
    warnings += _of_clocks(forecast, actual, options[0])
    names = case.bus_names + case.renewable_names
    if alone := [names[n] for n in actual.spread.given if n not in forecast.spread.given]:
        warnings.append(
            f"{actual.source}: the values of {some(alone)} are not used, since {forecast.source} "
            "has no forecast of them"
        )
    series = tuple(sorted(set(forecast.spread.given) & set(actual.spread.given)))
    if not series:
        raise InputError(f"{actual.source}: has none of the series that {forecast.source} has")
    return Archive(forecast, actual, series, tuple(dict.fromkeys(warnings)))


def _days(read: Opened, date: datetime.date) -> Days:
    scenarios = np.zeros(len(read.table), dtype=int)
    return read_days(read, read_timeline(read.table, read.times, scenarios, date))


def _is_unused(warning: str) -> bool:
    return warning.endswith(" not used")


def _require_other_cells(forecast: Opened, actual: Opened) -> None:
    """Or every error would be 0."""
    shared = sorted(set(forecast.selection.columns) & set(actual.selection.columns))
    if shared and np.isin(actual.table.row_numbers, forecast.table.row_numbers).any():
        actual.table.fail_header(
            f"the column {actual.table.header[shared[0]]!r} would be both the forecast and the "
            "actual value; tell them apart with --value-column and --actual-value-column, or with "
            "--where and --actual-where"
        )


def _of_clocks(forecast: Days, actual: Days, options: TableOptions) -> list[str]:
    """Refuses tables whose days may start at different instants."""
    if options.time_zone:
        return []
    advice = "give --time-zone, the clock on which a day starts"
    zoned = [days for days in (forecast, actual) if not np.isnan(days.offsets).all()]
    if len(zoned) == 1:
        other = actual if zoned[0] is forecast else forecast
        if zoned[0].is_universal:
            raise InputError(
                f"{zoned[0].source}: its times are UTC, but {other.source} does not say on which "
                f"clock its own are; {advice}"
            )
        return [f"{other.source}: its times are taken to be on the clock of {zoned[0].source}"]
    for date, place in forecast.places.items() if zoned else ():
        if not forecast.fault(date, 1) and not actual.fault(date, 1):
            own, other_offset = forecast.offsets[place], actual.offsets[actual.places[date]]
            if own != other_offset:
                raise InputError(
                    f"{forecast.source}: on {date} its clock is UTC{own / 3600:+g}, but that of "
                    f"{actual.source} is UTC{other_offset / 3600:+g}; {advice}"
                )
    return []
