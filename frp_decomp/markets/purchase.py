"""What a method asks of the day-ahead market, as checked numbers that can be sent and stored."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.formulation.frp.terms import Terms
from frp_decomp.markets.requirements import Requirements

# The variables that a user's constraints may hold. The names are public, and stored.
STATUSES = ("commitment", "startup", "shutdown")  # of thermal units, 0 or 1
OUTPUT, RENEWABLE_OUTPUT = "output", "renewable_output"  # MW
_LARGEST_REQUIREMENT = 1e15  # MW; solvers take not much more for infinite


@dataclass(frozen=True, kw_only=True, eq=False)
class Constraints:
    """A user's linear rows: lower ≤ Σ coefficient · variable[unit, hour] ≤ upper."""

    lower: Floats  # [row]; −inf if there is none
    upper: Floats  # [row]; inf if there is none
    row: Ints  # [term]
    variable: np.ndarray  # [term], its name
    unit: Ints  # [term], among the thermal units or the renewables
    hour: Ints  # [term]
    coefficient: Floats  # [term]

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def on_mw(self) -> bool:
        """Whether any row holds an output, and not statuses alone."""
        return not np.isin(self.variable, STATUSES).all()

    def terms_of(self, unit: int) -> bytes:
        """Equal for two thermal units that every row treats alike."""
        own = (self.unit == unit) & (self.variable != RENEWABLE_OUTPUT)
        parts = self.row, self.variable, self.hour, self.coefficient
        return b"".join(part[own].tobytes() for part in parts)


@dataclass(frozen=True, eq=False)
class Purchase:
    """A ramp requirement, bounds on the commitment, and further constraints."""

    requirements: Requirements | None = None
    must_run: Bools | None = None  # [unit, hour], (56)
    may_run: Bools | None = None  # [unit, hour]; only with `must_run`
    constraints: Constraints | None = None  # only with `must_run`
    terms: Terms | None = None  # of the requirements; a user's own code has the default ones

    @property
    def fixing(self) -> tuple[Bools, Bools] | None:
        """(must be on, may be on), each [unit, hour]."""
        if self.must_run is None:
            return None
        return self.must_run, np.ones_like(self.must_run) if self.may_run is None else self.may_run

    @property
    def fixes_all(self) -> bool:
        """Whether the market has no status left to choose."""
        return self.fixing is not None and np.array_equal(*self.fixing)

    @property
    def labels(self) -> list[bytes] | None:
        """Equal for units that are fixed and constrained alike. Only those may be merged."""
        if self.fixing is None:
            return None
        labels = [unit.tobytes() for unit in np.hstack(self.fixing)]
        if self.constraints:
            return [label + self.constraints.terms_of(g) for g, label in enumerate(labels)]
        return labels

    def differences(self, other: "Purchase") -> list[str]:
        """The parts in which `other` differs by more than another processor's rounding."""
        return [
            field.name
            for field in fields(self)
            if not _same(getattr(self, field.name), getattr(other, field.name))
        ]


def _same(one: Any, other: Any) -> bool:
    if one is None or other is None:
        return one is other
    if not isinstance(one, np.ndarray):
        return all(_same(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))
    if one.dtype.kind == "f" and one.shape == other.shape:
        return np.allclose(one, other, rtol=1e-12, atol=1e-12 * _largest(one))
    return np.array_equal(one, other)


def _largest(values: Floats) -> float:
    """At most 1, so that one huge number does not hide a change in the others."""
    return min(float(np.abs(values).max(initial=0)), 1.0)


def checked_requirements(requirements: Any, case: Case) -> Requirements:
    """A copy of a user's `requirements`, which must fit the `case`."""
    if not (hasattr(requirements, "up") and hasattr(requirements, "down")):
        raise InputError(
            f"requirements: must be Requirements(up, down), not {type(requirements).__name__}"
        )
    rule, checked = f"requirements: up and down each need {case.hours} finite values", []
    for direction in ("up", "down"):
        megawatts = _numbers(getattr(requirements, direction))
        if megawatts is None:
            raise InputError(f"{rule}, but {direction} is not an array of real numbers")
        if megawatts.shape != (case.hours,):
            raise InputError(f"{rule}, but {direction} has the shape {megawatts.shape}")
        for hour in np.flatnonzero(~(np.abs(megawatts) <= _LARGEST_REQUIREMENT)):
            value = f"{megawatts[hour]:g}".replace("nan", "NaN")
            raise InputError(f"{rule}, but {direction}[{hour}] is {value}")
        checked.append(megawatts)
    return Requirements(*checked)


def checked_fixing(
    must_run: ArrayLike | None, may_run: ArrayLike | None, case: Case, *, strict: bool
) -> tuple[Bools, Bools]:
    """Copies of a user's `must_run` and `may_run`, which must fit the `case` and each other.

    Unless `strict`, any number above one half counts as 1, and any other as 0.
    """
    shape = (len(case.unit_names), case.hours)
    floor, ceiling = (
        np.full(shape, default) if values is None else _statuses(name, values, case, strict)
        for name, values, default in (("must_run", must_run, False), ("may_run", may_run, True))
    )
    for unit, hour in np.argwhere(floor > ceiling):
        raise InputError(
            f"may_run: forbids {case.unit_names[unit]!r} in hour {hour + 1}, where it must run"
        )
    return floor, ceiling


def _statuses(name: str, values: Any, case: Case, strict: bool) -> Bools:
    shape, statuses = (len(case.unit_names), case.hours), _numbers(values)
    if statuses is None:
        raise InputError(f"{name}: must be an array of 0 and 1, of the shape {shape}")
    if statuses.shape != shape:
        raise InputError(f"{name}: has the shape {statuses.shape}, not {shape}")
    if not np.isfinite(statuses).all():
        raise InputError(f"{name}: has a value that is not finite")
    is_on = statuses > 0.5
    if not strict:
        return is_on
    for unit, hour in np.argwhere(np.abs(statuses - is_on) > 1e-6):
        raise InputError(f"{name}: [{unit}, {hour}] is {statuses[unit, hour]:g}, not 0 or 1")
    if hasattr(values, "columns") and list(values.index) not in (
        list(case.unit_names),
        list(range(shape[0])),
    ):
        raise InputError(f"{name}: the frame's rows must be the case's unit_names, in order")
    return is_on


def _numbers(values: Any) -> Floats | None:
    """A copy, with NaN where `values` are masked. None if they are not real numbers."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c" or values is None:
            return None
        numbers = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        return None
    return np.where(values.mask, np.nan, numbers) if np.ma.isMaskedArray(values) else numbers
