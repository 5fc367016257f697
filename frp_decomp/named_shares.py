"""An option that gives each of some names a σ: a mapping, or a text such as "a=0.1,b=0.2"."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from typing import Any


def shares_by_name(value: Any) -> dict[str, float]:
    """Raises `ValueError` with the cause."""
    if not isinstance(value, str) and not hasattr(value, "items"):
        raise ValueError("must give a sigma for each name, as in a=0.1,b=0.2")
    shares: dict[str, float] = {}
    for name, share in _pairs(value) if isinstance(value, str) else value.items():
        if str(name) in shares:
            raise ValueError(f"{name!r} is listed twice")
        try:
            number = math.nan if isinstance(share, bool) else float(share)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not 0 <= number <= 1:
            raise ValueError(f"{name!r} needs a number from 0 to 1")
        shares[str(name)] = number
    return shares


def shares_text(shares: Mapping[str, float]) -> str:
    """The text that `shares_by_name` reads back."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(f"{name}={s}" for name, s in shares.items())
    return text.getvalue()


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    try:
        items = next(csv.reader([text], skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise ValueError(f"is no comma-separated list: {error}") from None
    for item in items:
        name, equals, share = item.rpartition("=")
        if not equals:
            raise ValueError(f"{item!r} is not NAME=SIGMA")
        yield name.strip(), share
