"""Arrays as pandas frames with a row for each period and a column for each name.

A period is labelled by its end, in hours from the start of the horizon. So hour 1 is 1, as in the
tables, its four intervals are 0.25 to 1, and the frames of both markets share one time axis.
"""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Names = str | Iterable[str] | None  # one, several, or all
_Result = TypeVar("_Result")
_MOST_LISTED = 30  # names in a message


class Columns:
    """The units, buses or lines that a user chose, in the order given."""

    def __init__(self, kind: str, names: Sequence[str], chosen: Names) -> None:
        if chosen is None:
            chosen = names
        is_one = isinstance(chosen, str) or not isinstance(chosen, Iterable)
        wanted: list[Any] = [chosen] if is_one else list(chosen)
        position = {name: index for index, name in enumerate(names)}
        for name in wanted:
            if not isinstance(name, str) or name not in position:
                raise unknown(kind, name, names)
        self._kind, self._rows = kind, [position[name] for name in wanted]
        self._names = [names[row] for row in self._rows]

    def by_hour(self, values: Floats) -> "pd.DataFrame":
        """Of [name, hour]."""
        import pandas as pd

        hours = pd.RangeIndex(1, values.shape[1] + 1, name="hour")
        return self._frame(values[self._rows].T, hours)

    def by_interval(
        self, values_of: Callable[[int], Floats], count: int, hours: int, realization: int | None
    ) -> "pd.DataFrame":
        """Of one of `count` realizations, or with None of all, each below the one before.

        `realization` counts from 1. `values_of` takes one from 0, and gives [name, interval].
        """
        import pandas as pd

        numbers = range(1, count + 1)
        is_number = isinstance(realization, Integral) and not isinstance(realization, bool)
        if realization is not None and not (is_number and realization in numbers):
            raise InputError(
                f"realization: must be a whole number from 1 to {count}, or None for all, "
                f"not {realization!r}"
            )
        chosen = numbers if realization is None else [realization]
        days = [values_of(number - 1)[self._rows].T for number in chosen]
        intervals = len(days[0])
        index = pd.Index(np.arange(1, intervals + 1) / (intervals // hours), name="hour")
        if realization is None:
            index = pd.MultiIndex.from_product([numbers, index], names=["realization", "hour"])
        return self._frame(np.concatenate(days), index)

    def _frame(self, values: Floats, index: "pd.Index") -> "pd.DataFrame":
        import pandas as pd

        # Adding 0 turns −0 into 0, and leaves the user a copy to edit.
        return pd.DataFrame(values + 0, index, pd.Index(self._names, name=self._kind))


def of_method(results: Mapping[str, _Result], method: str) -> _Result:
    """That method's entry, or an `InputError` that lists the methods."""
    if not isinstance(method, str) or method not in results:
        raise unknown("method", method, list(results))
    return results[method]


def unknown(argument: str, given: object, choices: Sequence[str]) -> InputError:
    """For a name that is none of the `choices`. Of many, it lists the most alike first."""
    shown = list(choices)
    if len(choices) > _MOST_LISTED:
        alike = difflib.get_close_matches(str(given), choices, _MOST_LISTED)
        shown = list(dict.fromkeys([*alike, *choices]))[:_MOST_LISTED]
    listed = ", ".join(map(repr, shown)) or "none"
    more = f" and {len(choices) - len(shown):,} more" * (len(shown) < len(choices))
    return InputError(f"{argument}: {given!r} is not in this study, which has {listed}{more}")
