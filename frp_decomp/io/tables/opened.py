"""A table of megawatts, once its columns of times, names and values are told apart."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.io.samples.checks import LARGEST_LOAD
from frp_decomp.io.tables.cells import read_table
from frp_decomp.io.tables.headers import NAME_HEADERS, check_unit
from frp_decomp.io.tables.names import Names
from frp_decomp.io.tables.options import TableOptions
from frp_decomp.io.tables.scenarios import PROBABILITY, SCENARIO_HEADERS
from frp_decomp.io.tables.selection import Selection, select
from frp_decomp.io.tables.table import Table
from frp_decomp.io.tables.time.columns import TIME_HEADERS, TimeColumns, find_time_columns
from frp_decomp.io.tables.unused import chosen_rows
from frp_decomp.limits import TABLE, TableLimits

_HEADERS = (*SCENARIO_HEADERS, PROBABILITY, *NAME_HEADERS[:3], *TIME_HEADERS)
_EXCESS = 0.05  # of a renewable's capacity, by which measured values may pass their limits


@dataclass(frozen=True)
class Opened:
    """A table's `selection` of values for a `case`, and the columns that tell their times."""

    selection: Selection
    times: TimeColumns
    case: Case
    options: TableOptions
    chosen_by: list[int]  # the columns by which rows were left out

    @property
    def table(self) -> Table:
        """The rows that are read."""
        return self.selection.table

    @property
    def rows_a_step(self) -> int:
        """One in a wide table, and in a long one as many as it has series."""
        return len(self.selection.labels) // len(self.selection.columns)

    def take(self, keep: np.ndarray) -> "Opened":
        """Only the rows where `keep` is true."""
        series = self.selection.series
        series = series[keep] if len(series) == len(keep) > 1 else series
        selection = replace(self.selection, table=self.table.take(keep), series=series)
        return replace(self, selection=selection)

    def check_unit(self, minutes: int) -> None:
        """Refuse values that are said not to be MW, in steps of so many `minutes`."""
        names = Names(self.case, True, self.options.zones)
        columns = self.selection.columns
        stated = [self.table.header[c] for c in columns if not names.matches(self.table.header[c])]
        check_unit(self.table, stated, minutes)

    def megawatts(self, *, measured: bool = False) -> Floats:
        """[row, column], within the limits of their series.

        `measured` values may be missing, which is NaN, and pass a renewable's limits by a little.
        """
        table, selection, buses = self.table, self.selection, len(self.case.bus_names)
        numbers, series = table.numbers(selection.columns, gaps=measured), selection.series
        plants = [shares[0][0] - buses for shares in selection.spread.shares]
        capacity = [self.case.system.renewables[j].capacity if j >= 0 else np.inf for j in plants]
        least, most = (
            np.where(np.array(plants) < 0, -LARGEST_LOAD, 0),
            np.fmin(capacity, LARGEST_LOAD),
        )
        leeway = np.zeros(len(plants))
        for n in np.flatnonzero(np.array(plants) >= 0) if measured else ():
            own = numbers[np.broadcast_to(series == n, numbers.shape)]
            leeway[n] = _EXCESS * (
                most[n] if most[n] < LARGEST_LOAD else np.fmax.reduce(own, initial=0)
            )
        wrong = (numbers < (least - leeway)[series]) | (numbers > (most + leeway + 1e-6)[series])
        for row, c in np.argwhere(wrong)[:1]:
            n = np.broadcast_to(series, numbers.shape)[row, c]
            cause = f"is {numbers[row, c]:g}; it must be between {least[n]:g} and {most[n]:g} MW"
            table.fail(row, selection.columns[c], cause)
        within = np.minimum(numbers, most[series])
        below = numbers < least[series]
        within[below] = 0
        if (moved := below | (numbers > within + 1e-6)).any():
            row, c = np.argwhere(moved)[0]
            table.warnings.append(
                f"{table.where(row, selection.columns[c])}: is {numbers[row, c]:g}; this and "
                f"{moved.sum() - 1:,} more values of renewables are moved to 0 or to the capacity, "
                f"by up to {np.abs(numbers - within)[moved].max():.4g} MW"
            )
        return within


def read_megawatts(
    path: Path, case: Case, options: TableOptions, limits: TableLimits = TABLE
) -> Table:
    """The table at `path`, within `limits`. The `case` and `options` help to find its header."""
    named = (options.time_column, options.name_column, options.value_column)
    names = (*case.bus_names, *case.renewable_names, *options.zones)
    return read_table(path, (*_HEADERS, *filter(None, named)), names=names, limits=limits)


def opened(
    table: Table, case: Case, options: TableOptions, taken: Collection[int | None] = ()
) -> Opened:
    """The series of the `case` in `table`, under its `options`. `taken` columns hold none."""
    names = Names(case, options.role != "bid", options.zones)
    table, chosen_by = chosen_rows(table, options)
    value = options.value_column

    def is_series(header: str) -> bool:
        return bool(names.matches(header)) or header in (value, options.name_column)

    times = find_time_columns(table, options, is_series)
    selection = select(table, [*taken, *times.used(), *times.spare], case, names, options)
    return Opened(selection, times, case, options, chosen_by)
