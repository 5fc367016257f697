"""What to call an amount over the case's horizon, which is a day only if it has 24 hours."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class HorizonWords:
    """The words for one horizon in tables and sentences: a day, or so many hours."""

    hours: int | None  # None for several runs whose horizons differ

    @classmethod
    def of_summary(cls, summary: dict[str, Any]) -> Self:
        """Of one that has cleared markets. Each has a requirement for every hour."""
        return cls(len(next(iter(summary["methods"].values()))["requirements"]["up"]))

    @classmethod
    def of_all(cls, hours: Iterable[int]) -> Self:
        first, *others = set(hours) or {24}
        return cls(None if others else first)

    @property
    def realization(self) -> str:
        """As in "the worst day"."""
        return "day" if self.hours == 24 else "realization"

    @property
    def span(self) -> str:
        """As in "mean per day" and "$/day"."""
        return self.realization if self.hours in (24, None) else f"{self.hours} h"

    @property
    def each(self) -> str:
        """As in "$100 a day"."""
        return "a day" if self.hours == 24 else f"per {self.span}"
