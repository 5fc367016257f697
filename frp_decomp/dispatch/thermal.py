"""The thermal units' columns and ramp rows in the fixed-commitment LP."""

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.sparse import compressed, pairs
from frp_decomp.grid.fleet import Fleet


class ThermalBlock:
    """The output and ramp limits of the running thermal units in a dispatch.

    There is a column for each cost segment, (11) and (16)-(19), and rows (12)-(15). Start-up and
    shutdown limits are in `ceiling`, so a ramp row joins two intervals on.
    """

    def __init__(self, fleet: Fleet, hourly_on: Bools, ceiling: Floats, window: range) -> None:
        # hourly_on [unit, hour] and ceiling [unit, interval] are the whole day's.
        self.per_hour = per_hour = ceiling.shape[1] // fleet.hours
        hour = np.array(window) // per_hour
        is_on = hourly_on[:, hour]
        was_on = hourly_on[:, (window[0] - 1) // per_hour] if window[0] else fleet.initially_on
        self._shape, self._ceiling = is_on.shape, ceiling[:, window]
        self.minimum = fleet.min_power[:, hour] * is_on  # [unit, interval], MW
        room = fleet.segment_room(self._ceiling, hour)
        interval, unit, segment = np.nonzero(room.transpose(1, 0, 2) > 0)
        # [column]; `cost` is in $/MWh and `upper` in MW.
        self.unit, self.interval, self.bus = unit, interval, fleet.bus[unit]
        self.cost = fleet.slope[unit, hour[interval], segment]
        self.upper = room[unit, interval, segment]
        self._cell = np.ravel_multi_index((unit, interval), self._shape)

        up, down = fleet.ramp_steps(per_hour)
        can_bind = np.minimum(up, down) < fleet.widest_span
        self.stays_on = stays_on = is_on & np.column_stack([was_on, is_on[:, :-1]])
        row_interval, row_unit = np.nonzero((stays_on & can_bind[:, None]).T)
        self._row_cell = np.ravel_multi_index((row_unit, row_interval), self._shape)
        self.row_lower, self.row_upper = -down[row_unit], up[row_unit]  # [row], MW
        self._first_units = row_unit[row_interval == 0]
        # [unit], MW by which the window's first interval may fall beyond the ramp limit
        self.allowance = fleet.first_fall_allowance(per_hour) * (window[0] == 0)
        self.row_lower[: len(self._first_units)] -= self.allowance[self._first_units]

        previous = np.where(row_interval > 0, self._row_cell - 1, -1)
        end, column = pairs(np.column_stack([self._row_cell, previous]).ravel(), self._cell)
        self.matrix = compressed(np.where(end % 2, -1.0, 1.0), end // 2, column, len(row_unit))

    def initial_rows(self, initial_extra: Floats) -> tuple[Ints, Floats, Floats]:
        """(rows, lower, upper) that tie the first interval to the output before it."""
        rows = np.arange(len(self._first_units))
        start = initial_extra[self._first_units]
        return rows, self.row_lower[rows] + start, self.row_upper[rows] + start

    def later_rows(self, dropped: Bools) -> tuple[Ints, Floats, Floats]:
        """(rows, lower, upper) after the first interval: free where `dropped` [interval]."""
        rows = np.arange(len(self._first_units), len(self.row_lower))
        freedom = np.where(dropped[self._row_cell[rows] % self._shape[1]], np.inf, 0)
        return rows, self.row_lower[rows] - freedom, self.row_upper[rows] + freedom

    def columns_in(self, cells: Ints) -> tuple[Ints, Ints]:
        """(index in `cells`, column) of their segments. A cell is a flattened (unit, interval)."""
        return pairs(cells, self._cell)

    def extra(self, values: Floats) -> Floats:
        """Output above the minimum, [unit, interval], MW."""
        total = np.bincount(self._cell, values, self.minimum.size).reshape(self._shape)
        return np.clip(total, 0, self._ceiling)

    def ramp_price(self, row_duals: Floats) -> Floats:
        """[unit, interval], $/MWh: positive where the step into it is held up, negative if down."""
        price = np.zeros(self.minimum.size)
        price[self._row_cell] = -row_duals
        return price.reshape(self._shape)
