"""Reserves in the fixed-commitment LP."""

from typing import Any

import highspy
import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.sparse import Terms, add_columns, add_rows, pairs
from frp_decomp.dispatch.thermal import ThermalBlock
from frp_decomp.grid.arrays import Grid


class ReserveBlock:
    """The operating reserves of a dispatch: requirements, headroom and response times.

    There is a column for what each running unit holds of each reserve. A cell is a
    (unit, interval), flattened.
    """

    def __init__(
        self, highs: highspy.Highs, grid: Grid, thermal: ThermalBlock, is_on: Bools, window: range
    ) -> None:
        reserves, fleet, per_hour = grid.reserves, grid.fleet, thermal.per_hour
        self._grid, self._thermal, self._intervals = grid, thermal, len(window)
        ceiling = fleet.ceiling(is_on, per_hour)[:, window]
        amount = reserves.amount[:, np.array(window) // per_hour]
        most = np.minimum(reserves.limit[:, :, None], ceiling) * (amount[:, None] > 0)
        self._at = self._reserve, unit, interval = np.nonzero(most > 0)
        self._cell = unit * len(window) + interval
        self._held = add_columns(highs, np.zeros(len(unit)), most[self._at])
        shortfall = add_columns(highs, np.repeat(reserves.penalty, len(window)), amount.ravel() + 1)
        self.shortfall = shortfall  # columns, [reserve, interval] flattened
        self.penalized = shortfall, 1.0
        self.requirements = add_rows(
            highs,
            amount.ravel(),
            amount.ravel(),
            (self._reserve * len(window) + interval, self._held, 1.0),
            (np.arange(amount.size), shortfall, 1.0),
        )
        self._add_response_limits(highs)
        rooms = (ceiling.ravel(), np.zeros(ceiling.size))
        self._ramp_rows = [self._add_sharing(highs, d, room) for d, room in enumerate(rooms)]

    def start(self, highs: highspy.Highs, extra: Floats, level: Floats) -> None:
        """Tie the first interval's ramp rows to `extra` [unit], the MW above the minimum before."""
        up, down = self._grid.fleet.ramp_steps(self._thermal.per_hour)
        steps = up, down + self._thermal.allowance
        for (rows, cells), step, sign in zip(self._ramp_rows, steps, (1, -1), strict=True):
            first = cells % self._intervals == 0
            upper = (step + sign * extra)[cells[first] // self._intervals]
            highs.changeRowsBounds(len(upper), rows[first], np.full(len(upper), -np.inf), upper)

    def read(self, values: Floats, duals: Floats) -> dict[str, Any]:
        """Its fields of a `Dispatch`, from the LP's `values` [column] and `duals` [row]."""
        shape = (self._grid.fleet.size, self._intervals)
        held = np.zeros((self._grid.reserves.size, *shape))
        held[self._at] = np.maximum(values[self._held], 0)
        shared = np.zeros((2, shape[0] * shape[1]))
        for direction, (rows, cells) in enumerate(self._ramp_rows):
            shared[direction, cells] = np.maximum(-duals[rows], 0)
        return {
            "reserve": held,
            "reserve_price": duals[self.requirements].reshape(-1, self._intervals),
            "shared_ramp_price": shared.reshape(2, *shape),
        }

    def columns_of(self, units: Bools) -> Ints:
        """Of what those `units` [unit] hold."""
        return self._held[units[self._at[1]]]

    def _add_response_limits(self, highs: highspy.Highs) -> None:
        """A reserve and the faster ones ≤ its limit. Alone, its column's bound says so."""
        reserves, (reserve, unit, _) = self._grid.reserves, self._at
        limit = reserves.limit[reserve, unit]
        slower, faster = pairs(self._cell, self._cell)
        counts = reserves.within[reserve[slower], reserve[faster]]
        counts &= (limit < self._grid.fleet.widest_span[unit])[slower]
        counts &= np.bincount(slower[counts], minlength=len(limit))[slower] > 1
        limited, row = np.unique(slower[counts], return_inverse=True)
        add_rows(highs, None, limit[limited], (row, self._held[faster[counts]], 1.0))

    def _add_sharing(self, highs: highspy.Highs, direction: int, room: Floats) -> tuple[Ints, Ints]:
        """±extra + held ≤ room, and ±step + held / per_hour ≤ ramp: these (rows, cells)."""
        fleet, thermal, sign = self._grid.fleet, self._thermal, 1.0 - 2 * direction
        ours = self._grid.reserves.direction[self._reserve] == direction

        def held_in(cells: Ints, weight: float) -> Terms:
            row, column = pairs(cells, self._cell[ours])
            return row, self._held[ours][column], weight

        cells = np.unique(self._cell[ours])
        add_rows(highs, None, room[cells], (*thermal.columns_in(cells), sign), held_in(cells, 1))
        step, unit = fleet.ramp_steps(thermal.per_hour)[direction], cells // self._intervals
        cells = cells[thermal.stays_on.ravel()[cells] & (step < fleet.widest_span)[unit]]
        rows = add_rows(
            highs,
            None,
            step[cells // self._intervals],
            (*thermal.columns_in(cells), sign),
            (*thermal.columns_in(np.where(cells % self._intervals, cells - 1, -1)), -sign),
            held_in(cells, 1 / thermal.per_hour),
        )
        return rows, cells
