"""The values in a network's tables as numbers, flags, names and times."""

import datetime
import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.io.tables.numbers import Fail, parse_numbers

_WORDS = {"": math.nan, "nan": math.nan, "inf": math.inf, "+inf": math.inf, "-inf": -math.inf}
_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def is_blank(value: Any) -> bool:
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))


def as_numbers(values: Sequence[Any], point_is_usual: bool, fail: Fail) -> Floats:
    """NaN where a value is blank. All text in `values` shares a decimal mark."""
    result, written = np.full(len(values), math.nan), []
    for index, value in enumerate(values):
        if isinstance(value, str):
            if value.lower() in _WORDS:
                result[index] = _WORDS[value.lower()]
            else:
                written.append(index)
        elif isinstance(value, numbers.Real):
            result[index] = value
        elif value is not None:
            fail(index, f"{value!r:.40} is not a number")
    cells = [values[index] for index in written]
    result[written] = parse_numbers(cells, point_is_usual, lambda i, why: fail(written[i], why))
    return result


def as_flag(value: Any) -> bool | None:
    """None if it is neither true nor false."""
    return _FLAGS.get(str(value).lower())


def as_time(value: Any) -> datetime.datetime | None:
    """None for a number, and for text that is not a time in the order of ISO 8601."""
    if isinstance(value, str) and "-" in value:
        try:
            return datetime.datetime.fromisoformat(value)
        except ValueError:
            return None
    return value if isinstance(value, datetime.datetime) and value == value else None


def is_default(value: Any, default: str) -> bool:
    """`default` is as PyPSA's table of attributes writes it."""
    if is_blank(value) or str(value).lower() in (default.lower(), "nan"):
        return True
    if default in ("True", "False"):
        return as_flag(value) == as_flag(default)
    try:
        return float(str(value).replace(",", ".")) == float(default)
    except ValueError:
        return False
