"""RTS-GMLC's pointer file, and the series that it points to."""

import datetime
import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.records import History
from frp_decomp.errors import InputError
from frp_decomp.io.rts.tables import Row, SeriesFile, find, read_rows
from frp_decomp.settings import OptionError

SIMULATIONS = DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"


@dataclass(frozen=True)
class Series:
    """A time series as the pointer file names it, and the share of it that is wanted."""

    category: str
    owner: str
    parameter: str
    alias: str = ""  # another name that its column may have
    share: float = 1.0
    ceiling: float = math.inf

    def key(self, simulation: str) -> tuple[str, ...]:
        return (simulation, self.category.lower(), self.owner, self.parameter.lower())


class Pointers:
    """timeseries_pointers.csv, which says in which file each series is."""

    def __init__(self, path: Path, date: datetime.date, warnings: list[str]) -> None:
        self.path, self._date = path, date
        self._rows: dict[tuple[str, ...], Row] = {}
        self._asked: set[tuple[str, ...]] = set()
        # By simulation, the periods a day of each file that was read.
        self.steps: dict[str, dict[Path, int]] = {simulation: {} for simulation in SIMULATIONS}
        self._owners: dict[Path, Series] = {}  # of the files that hold one series
        self._open = functools.cache(lambda path: SeriesFile(path, warnings))
        self._find = functools.cache(functools.partial(find, path.parent))
        for row in read_rows(path, ("Simulation", "Object", "Data File"), warnings):
            simulation = row.text("Simulation").upper()
            if simulation not in SIMULATIONS:
                row.fail("Simulation", f"must be {DAY_AHEAD} or {REAL_TIME}, not {simulation!r}")
            series = Series(row.text("Category"), row.text("Object"), row.text("Parameter"))
            key = series.key(simulation)
            if key in self._rows:
                row.fail("Object", f"this series is also in {self._rows[key].place}")
            self._rows[key] = row

    def has(self, series: Series) -> bool:
        self._asked |= {series.key(DAY_AHEAD), series.key(REAL_TIME)}
        return series.key(DAY_AHEAD) in self._rows

    def has_real_time(self, series: Series) -> bool:
        return series.key(REAL_TIME) in self._rows

    def is_constant(self, series: Series) -> bool:
        """Whether it has no pointer at all, so that the value in its table holds."""
        return not self.has(series) and not self.has_real_time(series)

    def owners(self, category: str) -> list[str]:
        """Those that have a day-ahead series in that category."""
        wanted = (DAY_AHEAD, category.lower())
        return list(dict.fromkeys(key[2] for key in self._rows if key[:2] == wanted))

    def files(self) -> list[Path]:
        """Those that a pointer names, and that exist."""
        names = {row.text("Data File") for row in self._rows.values() if row.has("Data File")}
        return [path for name in names if (path := self._find(name))]

    def unused(self) -> list[Row]:
        return [row for key, row in self._rows.items() if key not in self._asked]

    def forecast(self, series: Series) -> list[float]:
        """By hour of the study's day, MW."""
        file = self._day_ahead(series)
        if self._date not in file.days:
            span = f"{min(file.days)} to {max(file.days)}"
            raise OptionError("date", f"{self._date} is not in {file.path}, which has {span}")
        return self._values(file, series, [self._date])[0].tolist()

    def history(self, all_series: list[Series | None]) -> History | None:
        """`all_series` are in the case's order. Only days that all the files have are kept."""
        found = {
            index: (series, self._day_ahead(series), real_time)
            for index, series in enumerate(all_series)
            if series and (real_time := self._file(series, REAL_TIME))
        }
        if not found:
            return None
        files = {file for _, *both in found.values() for file in both}
        days = sorted(set.intersection(*(set(file.days) for file in files)) - {self._date})
        steps = math.lcm(*(file.steps for file in files))
        limits.check_sample_size(str(self.path), (len(days), len(found), steps))
        forecast, outcome = (np.empty((len(days), len(found), n)) for n in (24, steps))
        for column, (series, day_ahead, real_time) in enumerate(found.values()):
            forecast[:, column] = self._values(day_ahead, series, days)
            values = self._values(real_time, series, days)
            outcome[:, column] = np.repeat(values, steps // real_time.steps, axis=1)
        return History(series=tuple(found), forecast=forecast, outcome=outcome)

    def _day_ahead(self, series: Series) -> SeriesFile:
        if not self.has(series):
            raise InputError(
                f"{self.path}: no {DAY_AHEAD} row gives the {series.parameter} of "
                f"{series.category} {series.owner!r}"
            )
        file = self._file(series, DAY_AHEAD)
        if file is None:
            row = self._rows[series.key(DAY_AHEAD)]
            row.fail("Data File", f"{row.text('Data File')!r}: no such file")
        if file.steps != 24:
            raise InputError(f"{file.path}: Period: a day-ahead file has 24, not {file.steps}")
        return file

    def _file(self, series: Series, simulation: str) -> SeriesFile | None:
        row = self._rows.get(series.key(simulation))
        path = self._find(row.text("Data File")) if row else None
        if path is None:
            return None
        self.steps[simulation][path] = self._open(path).steps
        return self._open(path)

    def _values(self, file: SeriesFile, series: Series, days: list[datetime.date]) -> Floats:
        name = series.alias if series.alias and not file.has(series.owner) else series.owner
        first = self._owners.setdefault(file.path, series) if file.is_one_series else series
        if first.owner != series.owner and {first.category, series.category} != {"Reserve"}:
            raise InputError(
                f"{file.path}: the column 'Period' is missing, so it holds one series, but both "
                f"{first.owner!r} and {series.owner!r} point to it"
            )
        least = 0 if series.category != "Area" else -math.inf
        return np.minimum(series.share * file.series(name, days, least), series.ceiling)
