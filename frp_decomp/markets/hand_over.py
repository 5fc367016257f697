"""What the day-ahead market hands to real time."""

import hashlib
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.state import State
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.settings import Settings


@dataclass(frozen=True, kw_only=True, eq=False)
class HandOver:
    """All that real time reads beside the case and the realizations.

    Methods whose hand-overs are equal share one simulation. Give a new field the default None, so
    that the `key` of a run without it stays the same, and its stored pieces are found.
    """

    commitment: Bools  # [unit, hour]
    storage_level: Floats  # [store, hour], MWh at each hour's end, which real time aims for
    start: State | None = None  # None for the case's own initial conditions
    planned_output: Floats | None = None  # [plant with a budget, hour], MW; None without any
    price_cap: float | None = None  # $/MWh
    low_at_kink: bool | None = None  # True or None, as is the next
    quick_start: bool | None = None

    @classmethod
    def of(
        cls,
        grid: Grid,
        market: DayAheadResult,
        start: State | None = None,
        settings: Settings | None = None,
    ) -> "HandOver":
        """From a cleared `market` of the `grid`, for a day that begins in the state `start`."""
        settings = settings or Settings()
        planned = market.renewable_output[grid.budgets.injector] if grid.budgets.size else None
        return cls(
            commitment=market.commitment,
            storage_level=market.storage_level,
            start=start,
            planned_output=planned,
            price_cap=settings.price_cap,
            low_at_kink=settings.kink == "low" or None,
            quick_start=settings.quick_start or None,
        )

    @property
    def key(self) -> str:
        """A hash of every field. Stored pieces of real time are named by it."""
        return hashlib.sha256(b"".join(_contents(self))).hexdigest()[:16]


def _contents(record: Any) -> Iterator[bytes]:
    for field in fields(record):
        value = getattr(record, field.name)
        if value is None:
            continue
        if field.default is not MISSING:  # or two optional fields could pass for each other
            yield field.name.encode()
        yield from _contents(value) if is_dataclass(value) else [np.asarray(value).tobytes()]
