"""Storage in one scenario: levels, the day-ahead market's binaries, and room for FRP."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.grid.arrays import Grid


class StorageLevels:
    """The state of charge of each storage unit in one scenario, and its limits.

    It gives a block that has `injection` its `level[store, period]` and the shortfall of that, MWh.
    """

    def __init__(self, block: pyo.Block, grid: Grid, per_hour: int) -> None:
        self.block, self.grid, self._per_hour = block, grid, per_hour
        self.modes: dict[tuple[int, int, int], Any] = {}  # by (side, store, hour)
        stores, rows = grid.stores, block.model().rows
        keep, floor, cap = (f(per_hour).tolist() for f in (stores.keep, stores.floor, stores.cap))
        index = (range(stores.size), range(grid.hours * per_hour))
        block.level = pyo.Var(*index, bounds=lambda _, s, t: (0, cap[s][t]))
        block.level_shortfall = pyo.Var(*index, bounds=(0, None))
        for (s, t), level in block.level.items():
            before = block.level[s, t - 1] if t else float(stores.initial_level[s])
            rows.add(level - keep[s][t] * before - self.stored(s, t) / per_hour == 0)
            rows.add(level + block.level_shortfall[s, t] >= floor[s][t])

    def stored(self, s: int, t: int) -> Any:
        """What enters the store, less what leaves it, MW."""
        gains = self.grid.stores.gain[:, s, t // self._per_hour].tolist()
        return sum(gain * rate for gain, rate in zip(gains, self._rates(s, t), strict=True))

    def cost(self, t: int) -> Any:
        """The shortfalls' cost, as a rate in $/h."""
        penalty = self._per_hour * float(self.grid.balance_penalty[t // self._per_hour])
        return sum(penalty * self.block.level_shortfall[s, t] for s in range(self.grid.stores.size))

    def levels(self) -> Floats:
        """Of the solved model: [store, period], MWh."""
        levels = [max(level.value or 0.0, 0.0) for level in self.block.level.values()]
        return np.reshape(levels, (-1, self.grid.hours * self._per_hour))

    def add_modes(self) -> None:
        """For an hourly block: minimum · mode ≤ rate ≤ maximum · mode, and one mode at a time."""
        model, stores = self.block.model(), self.grid.stores
        for s, h in self.block.level:
            simultaneous = stores.units[s].simultaneous[h]
            if simultaneous and not stores.min_rate[:, s, h].any():
                continue
            modes = [model.modes.add() for _ in range(2)]
            for side, (mode, rate) in enumerate(zip(modes, self._rates(s, h), strict=True)):
                self.modes[side, s, h] = mode
                model.rows.add(rate - float(stores.max_rate[side, s, h]) * mode <= 0)
                model.rows.add(rate - float(stores.min_rate[side, s, h]) * mode >= 0)
            if not simultaneous:
                model.rows.add(sum(modes) <= 1)

    def largest_awards(
        self, s: int, h: int, read: Callable[[Any], Any]
    ) -> tuple[list[Any], list[Any]]:
        """Upper limits on FRP (up, down): the next hour's output is within power and energy."""
        stores, following = self.grid.stores, min(h + 1, self.grid.hours - 1)
        charge, discharge = map(read, self._rates(s, h))
        most_in, most_out = stores.max_rate[:, s, following].tolist()
        gain_in, gain_out = stores.gain[:, s, following].tolist()
        kept = float(1 - stores.loss[s, following]) * read(self.block.level[s, h])
        usable = (float(stores.min_level[s, following]) - kept) / gain_out
        space = (float(stores.max_level[s, following]) - kept) / gain_in
        return (
            [most + charge - discharge for most in (most_out, usable)],
            [most + discharge - charge for most in (most_in, space)],
        )

    def _rates(self, s: int, t: int) -> list[Any]:
        """(charge, discharge)."""
        return [self.block.injection[j, t] for j in self.grid.injectors.stores[:, s].tolist()]
