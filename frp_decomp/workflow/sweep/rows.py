"""The rows of a sweep's table, in groups."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

Row = dict[str, Any]


def grouped(rows: Iterable[Row], columns: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    """By those columns' values, in the order in which they first come."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return groups


def mean(rows: Sequence[Row], column: str) -> float:
    """Of that `column` over the `rows`."""
    return math.fsum(row[column] for row in rows) / len(rows)
