"""The snapshots that make a case's horizon, and the length of each."""

import datetime
import itertools
import re
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.pypsa.cells import as_numbers, as_time
from frp_decomp.io.pypsa.frames import WEIGHTINGS, Frame
from frp_decomp.settings import OptionError

_LIKE_A_DATE = re.compile(r"\d+[-./]\w+[-./]\d+|\d:\d\d|NaT")


@dataclass(frozen=True)
class Window:
    """Successive snapshots of equal length."""

    rows: range  # among all the network's
    labels: list[str]
    minutes: int  # of each
    share: float  # of the network's whole time, by the weighting of generators
    energy_weight: float  # hours for which PyPSA counts a snapshot's output in e_sum_max

    @property
    def steps(self) -> int:
        return len(self.rows)

    @property
    def step_hours(self) -> float:
        return self.minutes / 60

    @property
    def hours(self) -> int:
        return self.steps * self.minutes // 60


def choose_window(frame: Frame, date: datetime.date | None, warnings: list[str]) -> Window:
    labels = list(frame.columns.get("snapshot", frame.names)) or ["now"]
    times = _times(frame, labels)
    rows = range(len(labels)) if date is None else _rows_of(date, times, frame.place)
    all_weights = {kind: _weights(frame, kind, labels) for kind in WEIGHTINGS}
    weights = {kind: values[rows.start : rows.stop] for kind, values in all_weights.items()}
    if times and len(rows) > 1:
        minutes = _spacing(times[rows.start : rows.stop], frame.place)
    else:
        minutes = 60 * float(weights["generators"][0])
        if np.ptp(weights["generators"]):
            raise InputError(f"{frame.place}: have no times, and weightings that are not all equal")
    if abs(minutes - round(minutes)) > 1e-3 or not round(minutes) or 60 % round(minutes):
        raise InputError(
            f"{frame.place}: are {minutes:g} minutes long by their "
            f"{'times' if times and len(rows) > 1 else 'weighting of generators'}, but ramps need "
            "steps of an hour or a whole fraction of one; resample the network"
        )
    minutes = round(minutes)
    _check_length(frame.place, len(rows), minutes, bool(times) and date is None)
    if date is not None and len(rows) * minutes != 24 * 60:
        warnings.append(f"{frame.place}: cover {len(rows) * minutes // 60} hours of {date}")
    odd = [kind for kind, values in weights.items() if not np.allclose(values, minutes / 60, 1e-4)]
    if odd:
        furthest = max(weights[odd[0]], key=lambda weight: abs(weight - minutes / 60))
        warnings.append(
            f"{frame.place}: the weightings ({', '.join(odd)}) are not used: a snapshot counts for "
            f"its {minutes / 60:.4g} h in costs and stored energy, not for {furthest:.4g} h"
        )
    total = all_weights["generators"].sum()
    return Window(
        rows=rows,
        labels=[str(label) for label in labels[rows.start : rows.stop]],
        minutes=minutes,
        share=float(weights["generators"].sum() / total) if total else 1.0,
        energy_weight=float(weights["generators"].mean()) or minutes / 60,
    )


def _times(frame: Frame, labels: list[Any]) -> list[datetime.datetime]:
    """Empty if the snapshots are only labels."""
    times = [time for time in map(as_time, labels) if time is not None]
    for label in labels if len(times) < len(labels) else ():
        if as_time(label) is None and (times or _LIKE_A_DATE.search(str(label))):
            cause = "is not a time in the form 2024-01-31 13:00"
            raise InputError(f"{frame.place}: {str(label)[:40]!r} {cause}")
    if len({time.tzinfo is None for time in times}) > 1:
        raise InputError(f"{frame.place}: some have a UTC offset, and some have none")
    return times


def _rows_of(date: datetime.date, times: list[datetime.datetime], place: str) -> range:
    if not times:
        raise OptionError("date", f"cannot choose a day: {place}: are not times")
    rows = [row for row, time in enumerate(times) if time.date() == date]
    if not rows:
        first, last = min(times).date(), max(times).date()
        raise OptionError("date", f"{date} is not there: {place}: run from {first} to {last}")
    return range(rows[0], rows[-1] + 1)


def _weights(frame: Frame, kind: str, labels: list[Any]) -> Floats:
    def fail(index: int, cause: str) -> NoReturn:
        raise InputError(f"{frame.place}: {labels[index]}: the weighting of {kind}: {cause}")

    given = frame.columns.get(kind) or frame.columns.get("weightings") or [1.0] * len(labels)
    weights = as_numbers(given, frame.point_is_usual, fail)
    for index in np.flatnonzero(~np.isfinite(weights) | (weights < 0)):
        fail(int(index), f"must be a number from 0, not {weights[index]:g}")
    return weights


def _spacing(times: list[datetime.datetime], place: str) -> float:
    """In minutes."""
    step = times[1] - times[0]
    for earlier, later in itertools.pairwise(times):
        if later - earlier != step or later <= earlier:
            raise InputError(
                f"{place}: {later} follows {earlier}, but they must rise in equal steps; choose a "
                "day with --date, or resample the network"
            )
    return step.total_seconds() / 60


def _check_length(place: str, steps: int, minutes: int, could_choose: bool) -> None:
    try:
        limits.check_limit(place, steps * minutes / 60, limits.HOURS, "hours")
        limits.check_limit(place, steps, limits.INTERVALS, "snapshots")
    except InputError as error:
        raise InputError(f"{error}{'; choose a day with --date' * could_choose}") from None
    if steps * minutes % 60:
        raise InputError(f"{place}: must cover whole hours, not {steps * minutes / 60:g}")
