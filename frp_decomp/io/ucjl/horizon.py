"""A UnitCommitment.jl case's time steps, and its series by the hour."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.io.json_fields import REQUIRED, Fields


@dataclass(frozen=True)
class Horizon:
    """A case's hours and steps an hour, with the warnings of its reading."""

    hours: int
    per_hour: int
    warnings: list[str]

    @property
    def steps(self) -> int:
        return self.hours * self.per_hour

    def hourly(self, where: str, values: ArrayLike, merge: Callable = np.mean) -> Floats:
        """[..., step] to [..., hour], for data that the models hold constant within an hour."""
        by_hour = np.reshape(values, (*np.shape(values)[:-1], self.hours, self.per_hour))
        if (by_hour == by_hour[..., :1]).all():
            return by_hour[..., 0]
        merged = merge(by_hour, axis=-1)
        text = f"{where}: varies within an hour; its {merge.__name__} there is used"
        if by_hour.dtype != bool:
            text += f", which is up to {np.abs(by_hour - merged[..., None]).max():,.4g} off"
        self.warnings.append(text)
        return merged

    def series(
        self,
        fields: Fields,
        key: str,
        default: Any = REQUIRED,
        *,
        least: float = -math.inf,
        merge: Callable = np.mean,
    ) -> tuple[float, ...]:
        """By hour."""
        by_step = fields.series(key, self.steps, default, least=least)
        return tuple(self.hourly(fields.where(key), by_step, merge).tolist())


def by_step(by_hour: Sequence[float], per_hour: int) -> float | list[float]:
    """A series as a file has it: one number, or one for each time step."""
    if len(set(by_hour)) == 1:
        return by_hour[0]
    return [value for value in by_hour for _ in range(per_hour)]


def read_horizon(fields: Fields, warnings: list[str]) -> Horizon:
    minutes_in = {"Time horizon (h)": 60, "Time (h)": 60, "Time horizon (min)": 1}
    given = {
        key: fields.number(key, least=0) * minutes
        for key, minutes in minutes_in.items()
        if fields.get(key, None) is not None
    }
    if not given:
        fields.fail("Time horizon (h)", "is missing")
    key, minutes = next(iter(given.items()))
    if len(set(given.values())) > 1:
        fields.fail(" and ".join(given), "disagree")
    if minutes < 60 or minutes % 60:
        fields.fail(key, f"must be a whole number of hours, not {minutes / 60:g}")
    step = fields.whole("Time step (min)", fields.get("Time step (min)", 60), least=1)
    if 60 % step:
        fields.fail("Time step (min)", f"must be a divisor of 60, not {step}")
    limits.check_limit(fields.where(key), minutes / 60, limits.HOURS, "hours")
    limits.check_limit(fields.where(key), minutes / step, limits.INTERVALS, "time steps")
    if step < 60:
        warnings.append(
            f"{fields.where('Time step (min)')}: cost curves and penalties are read as "
            f"rates per hour, and ramp limits per step of {step} minutes"
        )
    return Horizon(round(minutes / 60), 60 // step, warnings)
