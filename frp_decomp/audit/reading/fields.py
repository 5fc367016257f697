"""Values of the JSON files: whole numbers, names, and series by hour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp.io.json_fields import Fields


@dataclass(frozen=True)
class Clock:
    """A case's horizon, and the number of its time steps in an hour."""

    hours: int
    per_hour: int

    @property
    def steps(self) -> int:
        return self.hours * self.per_hour

    def by_hour(self, fields: Fields, key: str, value: object) -> np.ndarray:
        values = np.reshape(fields.as_series(key, value, self.steps), (self.hours, -1))
        if np.ptp(values, axis=1).any():
            fields.fail(key, "varies within an hour")
        return values[:, 0]

    def read(self, fields: Fields, key: str, default: ArrayLike | None = None) -> np.ndarray:
        """[hour]."""
        if default is not None and fields.get(key, None) is None:
            return np.full(self.hours, default)
        return self.by_hour(fields, key, fields.get(key))


def whole(fields: Fields, key: str, least: float = -math.inf) -> int:
    return fields.whole(key, fields.get(key), least)


def divisor_of_60(fields: Fields, key: str) -> int:
    value = whole(fields, key, least=1)
    if 60 % value:
        fields.fail(key, f"must be a divisor of 60, not {value}")
    return value


def bus_of(fields: Fields, key: str, buses: Sequence[str]) -> int:
    name = fields.text(key)
    if name not in buses:
        fields.fail(key, f"{name!r} is not a bus of the case")
    return buses.index(name)


def positions(fields: Fields, key: str, names: Sequence[str], kind: str) -> list[int]:
    """Of the names listed under that key, which may be absent."""
    listed = fields.get(key, [])
    if not isinstance(listed, list):
        fields.fail(key, "must be a list of names")
    for name in listed:
        if name not in names:
            fields.fail(key, f"{name!r} is not a {kind} of the case")
    return [names.index(name) for name in listed]
