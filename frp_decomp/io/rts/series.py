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

_DAY_AHEAD, _REAL_TIME = "DAY_AHEAD", "REAL_TIME"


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
        self._open = functools.cache(lambda path: SeriesFile(path, warnings))
        self._find = functools.cache(functools.partial(find, path.parent))
        for row in read_rows(path, ("Simulation", "Object", "Data File"), warnings):
            simulation = row.text("Simulation").upper()
            if simulation not in (_DAY_AHEAD, _REAL_TIME):
                row.fail("Simulation", f"must be {_DAY_AHEAD} or {_REAL_TIME}, not {simulation!r}")
            series = Series(row.text("Category"), row.text("Object"), row.text("Parameter"))
            key = series.key(simulation)
            if key in self._rows:
                row.fail("Object", f"this series is also in {self._rows[key].place}")
            self._rows[key] = row

    def has(self, series: Series) -> bool:
        self._asked |= {series.key(_DAY_AHEAD), series.key(_REAL_TIME)}
        return series.key(_DAY_AHEAD) in self._rows

    def has_real_time(self, series: Series) -> bool:
        return series.key(_REAL_TIME) in self._rows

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
            if series and (real_time := self._file(series, _REAL_TIME))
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
                f"{self.path}: no {_DAY_AHEAD} row gives the {series.parameter} of "
                f"{series.category} {series.owner!r}"
            )
        file = self._file(series, _DAY_AHEAD)
        if file is None:
            row = self._rows[series.key(_DAY_AHEAD)]
            row.fail("Data File", f"{row.text('Data File')!r}: no such file")
        if file.steps != 24:
            raise InputError(f"{file.path}: Period: a day-ahead file has 24, not {file.steps}")
        return file

    def _file(self, series: Series, simulation: str) -> SeriesFile | None:
        row = self._rows.get(series.key(simulation))
        path = self._find(row.text("Data File")) if row else None
        return self._open(path) if path else None

    def _values(self, file: SeriesFile, series: Series, days: list[datetime.date]) -> Floats:
        name = series.alias if series.alias and not file.has(series.owner) else series.owner
        if file.is_one_series and series.category != "Reserve":
            raise InputError(f"{file.path}: the column 'Period' is missing")
        least = 0 if series.category != "Area" else -math.inf
        return np.minimum(series.share * file.series(name, days, least), series.ceiling)
