"""Arrays, tuples and pandas Series as the lists, numbers and objects that JSON has."""

import math
import sys
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from frp_decomp.errors import InputError
from frp_decomp.limits import NESTING

_PLAIN = (float, int, str, bool, type(None))
_ELEMENT_DEPTH = 2  # a section, then an element. Below that, a Series is never an object
_BY_POSITION = "or pass its .to_numpy() to take the values as they stand"

Keys = tuple[object, ...]  # from the top of a dictionary down to a value


class PythonValues:
    """Converts the values of one case or one edit. What it does not know, the reader refuses."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._times: list[tuple[Keys, Any]] = []  # of each Series that has times as its index

    def plain(self, value: Any, path: Keys = ()) -> Any:
        """A copy of `value`, which stands under the keys `path` in the case's dictionary."""
        if type(value) in _PLAIN:
            return value
        if len(path) > NESTING:
            self._fail(path[:3], f"has more than the limit of {NESTING} levels of nesting")
        pandas = sys.modules.get("pandas")  # without it, no value is one of its own
        if pandas and isinstance(value, pandas.Series):
            return self._series(value, path, pandas)
        if pandas and isinstance(value, pandas.Index | pandas.api.extensions.ExtensionArray):
            return self._series(pandas.Series(value), path, pandas)
        if pandas and isinstance(value, pandas.DataFrame):
            self._fail(path, 'is a DataFrame; pass a column, or its rows with .to_dict("index")')
        if (pandas and value is pandas.NA) or value is np.ma.masked:
            return math.nan  # None would stand for the default
        if isinstance(value, np.ndarray | np.generic):
            if value.dtype.kind in "mM":  # as a list, these can be whole numbers
                self._fail(path, f"must hold numbers, not {value.dtype}")
            value = value.tolist()
        if isinstance(value, Mapping):
            keys = (key.item() if isinstance(key, np.generic) else key for key in value)
            return {key: self.plain(value[key], (*path, key)) for key in keys}
        if isinstance(value, list | tuple | range):
            return [self.plain(entry, (*path, index)) for index, entry in enumerate(value, start=1)]
        return value

    def check_times(self, hours: int) -> None:
        """The Series with times must all start together, and span the case's `hours`."""
        for path, times in self._times:
            first_path, first = self._times[0]
            if times[0] != first[0]:
                other = " > ".join(map(str, first_path))
                cause = f"starts at {times[0]}, but {other} at {first[0]}; align them"
                self._fail(path, f"{cause}, {_BY_POSITION}")
            seconds = set((times[1:] - times[:-1]).total_seconds())
            if len(seconds) > 1:
                self._fail(path, f"its times are not evenly spaced; resample it, {_BY_POSITION}")
            if seconds and (step := seconds.pop()) * len(times) != 3600 * hours:
                self._fail(
                    path,
                    f"has {len(times)} steps of {step / 60:g} minutes, but the case has {hours} "
                    f"hours; resample it, {_BY_POSITION}",
                )

    def _series(self, series: Any, path: Keys, pandas: Any) -> Any:
        index = series.index
        is_labelled = all(isinstance(label, str) for label in index)
        if is_labelled and len(path) <= _ELEMENT_DEPTH:
            if not index.is_unique:
                self._fail(path, f"the key {index[index.duplicated()][0]!r} appears twice")
            return self.plain(dict(series.items()), path)
        if not is_labelled and not (index.is_unique and index.is_monotonic_increasing):
            self._fail(path, f"its index does not rise; sort it, {_BY_POSITION}")
        if isinstance(index, pandas.PeriodIndex):
            index = index.to_timestamp()
        if len(index) and isinstance(index, pandas.DatetimeIndex | pandas.TimedeltaIndex):
            self._times.append((path, index))
        # A gap leaves a status free, and is refused among numbers.
        return self.plain([None if entry is pandas.NA else entry for entry in series], path)

    def _fail(self, path: Keys, cause: str) -> NoReturn:
        raise InputError(": ".join(filter(None, (self.source, " > ".join(map(str, path)), cause))))
