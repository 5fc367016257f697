"""Storage levels in the fixed-commitment LP."""

from typing import Any

import highspy
import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.dispatch.sparse import add_columns, add_rows
from frp_decomp.grid.arrays import Grid

TARGET_PENALTY = 0.5  # of the balance penalty, so that storage is emptied before load is shed


class StorageBlock:
    """The state of charge of each storage unit in a dispatch, and its limits.

    Level rows are in MW, like the objective's $/h, so that their duals are in $/MWh.
    """

    def __init__(
        self,
        highs: highspy.Highs,
        grid: Grid,
        injector_columns: Ints,  # [injector, interval]
        per_hour: int,
        window: range,
        target: Floats | None,  # [store], MWh to be left at the window's end
    ) -> None:
        stores, hour = grid.stores, np.array(window) // per_hour
        keep, floor = stores.keep(per_hour)[:, window], stores.floor(per_hour)[:, window]
        cap, row = stores.cap(per_hour)[:, window], np.arange(keep.size).reshape(keep.shape)
        self._level = level = add_columns(highs, np.zeros(cap.size), cap.ravel()).reshape(cap.shape)
        self._carried = per_hour * keep[:, 0]
        rates = injector_columns[grid.injectors.stores]
        self._rows = add_rows(
            highs,
            np.zeros(row.size),
            np.zeros(row.size),
            (row, level, float(per_hour)),
            (row[:, 1:], level[:, :-1], -per_hour * keep[:, 1:]),
            *((row, rates[side], -stores.gain[side][:, hour]) for side in range(2)),
        ).reshape(row.shape)
        penalty = np.broadcast_to(per_hour * grid.balance_penalty[hour], floor.shape)
        short = _hold_softly(highs, level[floor > 0], floor[floor > 0], penalty[floor > 0])
        if target is not None:
            missed = _hold_softly(highs, level[:, -1], target, TARGET_PENALTY * penalty[:, -1])
            short = np.append(short, missed)
        self.penalized = short, float(per_hour)

    def start(self, highs: highspy.Highs, extra: Floats, level: Floats) -> None:
        """Tie the first interval to `level` [store], the MWh stored before it."""
        carried = self._carried * level
        highs.changeRowsBounds(len(level), self._rows[:, 0].copy(), carried, carried)

    def read(self, values: Floats, duals: Floats) -> dict[str, Any]:
        """Its fields of a `Dispatch`, from the LP's `values` [column] and `duals` [row]."""
        return {"level": np.maximum(values[self._level], 0), "stored_worth": -duals[self._rows]}


def _hold_softly(highs: highspy.Highs, columns: Ints, least: Floats, penalty: Floats) -> Ints:
    short, row = add_columns(highs, penalty, np.full(len(least), np.inf)), np.arange(len(least))
    add_rows(highs, least, None, (row, columns, 1.0), (row, short, 1.0))
    return short
