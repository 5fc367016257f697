"""The user's forecast, bid-in demand, FRP requirement and load shape; see docs/tables.md."""

import datetime
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, System
from frp_decomp.io.samples.checks import LARGEST_LOAD
from frp_decomp.io.tables.cells import read_table
from frp_decomp.io.tables.days import Days, read_days
from frp_decomp.io.tables.layout import SeriesTable, one_of_each, over_horizon
from frp_decomp.io.tables.opened import opened, read_megawatts
from frp_decomp.io.tables.options import NO_OPTIONS, TableOptions
from frp_decomp.io.tables.table import Table, some
from frp_decomp.io.tables.time.clocks import as_starts
from frp_decomp.io.tables.time.columns import TIME_HEADERS, find_time_columns
from frp_decomp.io.tables.time.horizon import read_steps
from frp_decomp.io.tables.time.reading import read_timeline
from frp_decomp.io.tables.time.stamps import HOUR
from frp_decomp.io.tables.unused import advice_on_twins, warn_of_unused
from frp_decomp.limits import HISTORY_TABLE, HOURS, INTERVALS, TABLE, check_limit
from frp_decomp.settings import OptionError

_FORECAST, _BID = TableOptions(role="forecast"), TableOptions(role="bid")
_SHARE = ("share", "factor", "load factor", "multiplier", "shape", "value")
_LOAD = ("load", "load (MW)", "load MW", "MW", "demand", "demand (MW)")
_UP, _DOWN = (
    [
        f"{name}{unit}"
        for name in (way, f"frp {way}", f"{way} frp", f"{way}-frp", f"flex {way}")
        for unit in ("", " mw", " (mw)", " [mw]")
    ]
    for way in ("up", "down")
)
_LARGEST_SHARE = 5  # above it, the column holds percentages or megawatts


def with_forecast(
    case: Case,
    path: Path,
    options: TableOptions = _FORECAST,
    date: datetime.date | None = None,
    has_own_day: bool = False,
) -> Case:
    """The `case` with the loads at `path`, and the availability of the renewables named there.

    The table is read under its `options`, and `date` takes one day of it. If the case
    `has_own_day` for that date, a table of just its hours may be of any day.
    """
    return with_series(case, _read(case, path, options, date, has_own_day))


def with_series(case: Case, read: SeriesTable) -> Case:
    """The `case` with the forecast that is `read`."""
    warnings, values, buses = _warnings(read), read.values[0], len(case.bus_names)
    steps = values.shape[1]
    if kept := read.left_out(case):
        warnings.append(f"{read.source}: has no values for {some(kept)}; the case's are kept")
        steps = math.lcm(steps, case.load.shape[1])
        check_limit(read.source, steps, INTERVALS, "time steps")
    series = in_steps(np.vstack([case.load, case.availability]), steps)
    series[read.given] = in_steps(values, steps)
    minimum = in_steps(case.renewable_minimum, steps)
    if lowered := np.flatnonzero((minimum > series[buses:] + 1e-9).any(axis=1)).tolist():
        warnings.append(
            f"{read.source}: the minimum of "
            f"{some([case.renewable_names[j] for j in lowered])} is lowered to its forecast"
        )
    return replace(
        case,
        system=_storable(case.system, steps // case.hours),
        load=series[:buses],
        availability=series[buses:],
        renewable_minimum=np.minimum(minimum, series[buses:]),
        warnings=(*case.warnings, *warnings),
    )


def with_bid(
    case: Case,
    path: Path,
    options: TableOptions = _BID,
    date: datetime.date | None = None,
    has_own_day: bool = False,
) -> Case:
    """The `case` with the bids at `path`. `options`, `date` and `has_own_day` are a forecast's."""
    read = _read(case, path, options, date, has_own_day)
    warnings = _warnings(read)
    if read.minutes < 60:
        warnings.append(f"{read.source}: bids are hourly, so each hour's mean is used")
    bid = in_steps(read.values[0], case.hours)
    return replace(case, bid=bid, warnings=(*case.warnings, *warnings))


def one_day(days: Days, date: datetime.date, hours: int) -> SeriesTable:
    """So many `hours` of the `days`, from the start of `date`."""
    days.require(date, hours)
    warnings = list(days.warnings)
    if hours < 24:
        warnings.append(f"{days.source}: only the case's {hours} hours from midnight are used")
    values = days.horizons([date], hours)
    return SeriesTable(days.source, warnings, values, days.spread.given, days.minutes, date=date)


def _read(
    case: Case, path: Path, options: TableOptions, date: datetime.date | None, has_own_day: bool
) -> SeriesTable:
    table = read_megawatts(path, case, options, HISTORY_TABLE if date else TABLE)
    read = opened(table, case, options)
    scenarios = np.zeros(len(read.table), dtype=int)
    line = read_timeline(read.table, read.times, scenarios, date)
    if date and line.dated and line.timed and np.ptp(line.instants()) >= case.hours * HOUR:
        return one_day(read_days(read, line), date, case.hours)
    series = over_horizon(read, line)
    if date is None or date == series.date or (has_own_day and series.date is None):
        return series
    if not has_own_day:
        has = f"only the hours from {series.date}" if series.date else "no dates"
        raise OptionError("date", f"{date} is not in {series.source}, which has {has}")
    series.warnings.append(f"{series.source}: is of {series.date}, but is used for {date}")
    return series


def with_frp(case: Case, path: Path) -> Case:
    """The case with the table's requirement in place of its own."""
    table = read_table(path, (*TIME_HEADERS, *_UP, *_DOWN))
    columns = [table.column(*_UP), table.column(*_DOWN)]
    order = _hourly_rows(table, columns, "an FRP table")
    if len(order) != case.hours:
        cause = f"the table ends with hour {len(order)}, but the case has {case.hours} hours"
        table.fail(order[-1], None, cause)
    amounts = table.numbers(columns)
    for row, c in np.argwhere((amounts < 0) | (amounts > LARGEST_LOAD))[:1]:
        cause = f"is {amounts[row, c]:g}; up and down alike must be from 0 to {LARGEST_LOAD:g} MW"
        table.fail(row, columns[c], cause)
    return replace(case, given_frp=amounts[order].T, warnings=(*case.warnings, *table.warnings))


def read_load_shape(path: Path) -> tuple[Floats, list[str]]:
    """([hour] the share of a case's one load level, warnings)."""
    table = read_table(path, (*TIME_HEADERS, *_SHARE, *_LOAD))
    value = table.column(*_SHARE, *_LOAD)
    order = _hourly_rows(table, [value], "a load shape")
    values = table.shares(value, range(len(order)))
    for row in np.flatnonzero(values < 0)[:1].tolist():
        table.fail(row, value, f"must not be negative, but is {values[row]:g}")
    peak = values.max()
    if peak == 0:
        table.fail(0, value, "is 0 in every row")
    if peak > _LARGEST_SHARE and table.find(*_LOAD) is None:
        cause = f"{peak:g} is no share; write 0.85 or 85%, or name the column 'load (MW)'"
        table.fail(int(values.argmax()), value, cause)
    if table.find(*_LOAD) is not None:
        table.warn(f"the loads are divided by their peak of {peak:g}")
        values = values / peak
    return values[order], table.warnings


def _hourly_rows(table: Table, values: list[int], kind: str) -> np.ndarray:
    """[hour], its row, in a table of times and the columns `values`."""
    scenarios = np.zeros(len(table), dtype=int)
    line = read_timeline(table, find_time_columns(table, NO_OPTIONS), scenarios)
    line = as_starts(table, line, NO_OPTIONS, days=False)
    times, used = read_steps(table, line, scenarios, NO_OPTIONS), [*values, *line.columns]
    warn_of_unused(table, used)
    hours = int(times.steps.max()) + 1
    if times.minutes not in (None, 60):
        table.fail_header(f"{kind} is hourly, but its steps are {times.minutes} minutes")
    check_limit(table.source, hours, HOURS, "hours")
    if times.minutes is None:
        table.warn(f"its {hours} intervals are read as hours")
    return one_of_each(
        table,
        times.steps[:, None],
        (hours,),
        lambda hour: f"hour {hour + 1}",
        lambda rows: advice_on_twins(table, rows, used, NO_OPTIONS) if rows else "",
    )


def _storable(system: System, per_hour: int) -> System:
    """A stored case has its ramp limits per step. Round them now as that will, by 1e-16."""

    def rounded(ramp: float) -> float:
        return ramp / per_hour * per_hour

    units = [
        replace(unit, ramp_up=rounded(unit.ramp_up), ramp_down=rounded(unit.ramp_down))
        for unit in system.units
    ]
    return replace(system, units=tuple(units))


def _warnings(read: SeriesTable) -> list[str]:
    warnings = list(read.warnings)
    if read.minutes < 60 and not read.timed:  # 48 intervals could as well be two days
        warnings.append(
            f"{read.source}: its {read.values.shape[2]} intervals are read as "
            f"{read.minutes} minutes each"
        )
    return warnings


def in_steps(values: Floats, steps: int) -> Floats:
    """[series, own step] to [series, step], repeated or averaged."""
    common = math.lcm(values.shape[1], steps)
    fine = np.repeat(values, common // values.shape[1], axis=1)
    return fine.reshape(len(values), steps, common // steps).mean(axis=2)
