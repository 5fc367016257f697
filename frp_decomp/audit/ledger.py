"""Comparisons of whole arrays, which name each entry that fails. A NaN always fails."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp.audit.report import AuditReport, Violation

MOST_LISTED = 1000  # of one comparison
# Axes with labels of their own that violations and tables call by a wider name.
NAME_OF_AXIS = {"renewable": "unit", "storage": "unit", "generator": "unit", "dc_line": "line"}
_PLACE_OF_AXIS = NAME_OF_AXIS | {"interface": "line", "element": "line"}  # in violations alone
CLEARANCE = 0.01  # MW; anything closer to a limit may be at it, and says nothing of the price


class Tolerance(NamedTuple):
    """How far a value may be from its limit or expected value, and the unit of both."""

    measure: str
    absolute: float
    relative: float = 0.0  # of the limit, or of the expected value


POWER = Tolerance("MW", 1e-4)
ENERGY = Tolerance("MWh", 1e-4)
MONEY = Tolerance("$", 0.01, 1e-8)
PRICE = Tolerance("$/MWh", 1e-4, 1e-7)
HOURS = Tolerance("h", 0)
RATIO = Tolerance("", 1e-9)


def copied(measure: str) -> Tolerance:
    """For a number that is only written a second time, perhaps to six decimals."""
    return Tolerance(measure, 1e-6, 1e-12)


@dataclass(frozen=True)
class Ledger:
    """The audit's record of the comparisons that it made, and of those that failed.

    `axes` names an array's axes, as in "day unit step". A step is an hour or an interval.
    """

    labels: Mapping[str, Sequence[str]]  # by axis; the other axes are counted
    stage: str = "inputs"
    method: str | None = None
    per_hour: int = 1
    days: Sequence[int] | None = None  # the stage's days that the arrays hold, if not all
    applies: Any = True  # where entries count at all
    _violations: list[Violation] = field(default_factory=list)
    _checked: Counter[str] = field(default_factory=Counter)
    _failed: Counter[str] = field(default_factory=Counter)

    def at(self, stage: str, method: str | None = None, per_hour: int = 1) -> "Ledger":
        """The same ledger, for entries of another place."""
        return replace(self, stage=stage, method=method, per_hour=per_hour)

    def naming(self, **labels: Sequence[str]) -> "Ledger":
        """The same ledger, for arrays that hold only some entries of those axes."""
        return replace(self, labels={**self.labels, **labels})

    def of_days(self, days: Sequence[int]) -> "Ledger":
        """The same ledger, for arrays of those `days`. One without that axis is the first's."""
        return replace(self, days=days)

    def only(self, applies: ArrayLike) -> "Ledger":
        """The same ledger, for arrays whose entries count only where it `applies`."""
        return replace(self, applies=applies)

    def at_most(
        self,
        check: str,
        cause: str,
        axes: str,
        value: ArrayLike,
        limit: ArrayLike,
        within: Tolerance,
        where: ArrayLike = True,
    ) -> None:
        self._compare(check, cause, axes, np.subtract(value, limit), limit, within, where)

    def at_least(
        self,
        check: str,
        cause: str,
        axes: str,
        value: ArrayLike,
        limit: ArrayLike,
        within: Tolerance,
        where: ArrayLike = True,
    ) -> None:
        self._compare(check, cause, axes, np.subtract(limit, value), limit, within, where)

    def equal(
        self,
        check: str,
        cause: str,
        axes: str,
        value: ArrayLike,
        expected: ArrayLike,
        within: Tolerance,
        where: ArrayLike = True,
    ) -> None:
        distance = np.where(np.equal(value, expected), 0, np.abs(np.subtract(value, expected)))
        self._compare(check, cause, axes, distance, expected, within, where)

    def require(self, check: str, cause: str, holds: bool) -> None:
        self._checked[check] += 1
        if not holds:
            self._failed[check] += 1
            self._violations.append(Violation(check, cause, np.nan, "", self.stage, self.method))

    def passed_by_bound(self, check: str, count: int) -> None:
        """For values that a bound on them all shows to hold."""
        self._checked[check] += count

    def report(self) -> AuditReport:
        return AuditReport(tuple(self._violations), dict(self._checked), dict(+self._failed))

    def _compare(
        self,
        check: str,
        cause: str,
        axes: str,
        excess: Any,
        scale: Any,
        within: Tolerance,
        where: Any,
    ) -> None:
        where = where if self.applies is True else where & self.applies
        if where is True and (excess <= within.absolute).all():  # the usual case, made quick
            self._checked[check] += excess.size
            return
        allowed = within.absolute + within.relative * np.where(np.isfinite(scale), np.abs(scale), 0)
        excess, applies = np.broadcast_arrays(excess, where)
        failing = np.flatnonzero(applies & ~(excess <= allowed))
        self._checked[check] += int(np.count_nonzero(applies))
        self._failed[check] += len(failing)
        for position in failing[:MOST_LISTED]:
            index = np.unravel_index(position, excess.shape)
            amount = float(excess[index])
            text = f"{cause} (a value is missing or not a number)" if np.isnan(amount) else cause
            place = self._place(dict(zip(axes.split(), map(int, index), strict=True)))
            self._violations.append(Violation(check, text, amount, within.measure, **place))

    def _place(self, index: dict[str, int]) -> dict[str, Any]:
        place: dict[str, Any] = {"stage": self.stage, "method": self.method}
        for axis, position in index.items():
            if axis in self.labels:
                place[_PLACE_OF_AXIS.get(axis, axis)] = self.labels[axis][position]
            elif axis == "step":
                place["hour"] = position // self.per_hour + 1
                place["interval"] = position + 1 if self.per_hour > 1 else None
            elif axis == "hour" or (axis == "day" and self.stage != "day_ahead"):
                place[axis] = position + 1
        if self.days is not None:
            place["day"] = self.days[index.get("day", 0)] + 1
        return place
