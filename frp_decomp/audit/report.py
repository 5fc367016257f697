"""What the audit found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

_SHOWN = 50
_PLACES = (
    *("method", "day", "contingency", "reserve", "unit", "load", "bus", "line", "zone"),
    *("direction", "hour", "interval"),
)


@dataclass(frozen=True)
class Violation:
    """One failed comparison. Days, hours and intervals count from 1; None does not apply."""

    check: str
    cause: str
    amount: float  # by how much it fails; NaN where it is not a matter of numbers
    measure: str  # of the amount: "MW", "MWh", "h", "$", "$/MWh" or ""
    stage: str  # "inputs", "suc", "day_ahead", "real_time", "settlement" or a file's name
    method: str | None = None
    day: int | None = None  # the scenario or realization
    unit: str | None = None
    bus: str | None = None
    line: str | None = None
    direction: str | None = None  # of FRP or reserves: "up" or "down"
    hour: int | None = None
    interval: int | None = None  # of the day
    contingency: str | None = None
    reserve: str | None = None
    load: str | None = None  # a price-sensitive one
    zone: str | None = None

    def __str__(self) -> str:
        known = [
            f"{name} {value}" for name in _PLACES if (value := getattr(self, name)) is not None
        ]
        size = f"{self.amount:.2f}" if self.measure == "$" else f"{self.amount:.6g}"
        amount = "" if math.isnan(self.amount) else f" by {size} {self.measure}".rstrip()
        return f"{self.check}: {', '.join([self.stage, *known])}: {self.cause}{amount}"


@dataclass(frozen=True)
class AuditReport:
    """The verdict of `audit_run` on a run folder. Print it for the violations in words."""

    violations: tuple[Violation, ...]  # of a comparison that fails all over, the first 1,000
    checked: Mapping[str, int]  # by check, the values compared
    failed: Mapping[str, int]  # by check, the values that failed; only checks with any

    @property
    def passed(self) -> bool:
        """Whether every check holds."""
        return not self.failed

    def __str__(self) -> str:
        compared, failures = sum(self.checked.values()), sum(self.failed.values())
        if self.passed:
            return f"Audit passed: {compared:,} values compared, no violation."
        lines = [str(violation) for violation in self.violations[:_SHOWN]]
        if failures > len(lines):
            lines.append(f"... and {failures - len(lines):,} more")
        counts = ", ".join(f"{check} {count:,}" for check, count in self.failed.items())
        return "\n".join([*lines, f"Audit failed: {failures:,} of {compared:,} values ({counts})."])
