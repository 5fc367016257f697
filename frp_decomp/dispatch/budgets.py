"""Daily energy budgets in the fixed-commitment LP."""

from typing import Any

import highspy
import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.dispatch.sparse import add_columns, add_rows
from frp_decomp.dispatch.storage import TARGET_PENALTY
from frp_decomp.grid.arrays import Grid


class BudgetBlock:
    """A row for each plant and each day that a dispatch touches: its output is within the budget.

    A real-time window, which `follows_plan`, also pays for water that the day-ahead market meant
    for later. Rows sum MW, like the objective's $/h, so that their duals are in $/MWh.
    """

    def __init__(
        self,
        highs: highspy.Highs,
        grid: Grid,
        injector_columns: Ints,  # [injector, interval]
        per_hour: int,
        window: range,
        *,
        follows_plan: bool,
    ) -> None:
        budgets, self._per_hour = grid.budgets, per_hour
        day = budgets.day_of(grid.hours * per_hour)[window]
        self._days, day = np.unique(day, return_inverse=True)
        most = per_hour * budgets.energy[:, self._days]
        row, output = np.arange(most.size).reshape(most.shape), injector_columns[budgets.injector]
        used = (row[:, day], output, 1.0)
        self._rows = add_rows(highs, None, most.ravel(), used)
        self._row_at = self._rows[row[:, day]]  # [plant, interval]
        self.penalized = np.zeros(0, dtype=np.int64), 1.0
        if follows_plan:
            penalty = TARGET_PENALTY * grid.balance_penalty[window[-1] // per_hour]
            beyond = add_columns(highs, np.full(most.size, penalty), np.full(most.size, np.inf))
            planned = add_rows(highs, None, most.ravel(), used, (row.ravel(), beyond, -1.0))
            self._rows, self.penalized = np.append(self._rows, planned), (beyond, 1.0)

    def start(self, highs: highspy.Highs, extra: Floats, level: Floats) -> None:
        """Nothing: what earlier windows have used comes by `ration`."""

    def ration(self, highs: highspy.Highs, energy: Floats) -> None:
        """Let the window use `energy` [(at most, without a penalty), plant, day], MWh."""
        most = self._per_hour * energy[:, :, self._days].ravel()
        highs.changeRowsBounds(len(most), self._rows, np.full(len(most), -np.inf), most)

    def read(self, values: Floats, duals: Floats) -> dict[str, Any]:
        """Its fields of a `Dispatch`, from the LP's `values` [column] and `duals` [row]."""
        return {"water_value": np.maximum(-duals[self._row_at], 0)}
