"""Resources with no commitment: a bounded injection at a cost in each interval."""

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.fleet import hour_of


class Injectors:
    """Renewables, DC lines, price-sensitive loads, storage charging, then storage discharging.

    The renewables' bounds come from a day's *conditions*, [row, interval] in MW: a row of net load
    for each bus, then each renewable's most output, then each renewable's least. The dispatch is
    linear in them, so the mean of some days' conditions admits the mean of their dispatches.
    """

    def __init__(self, system: System) -> None:
        self._buses, self._hours = system.buses, system.hours
        self.pattern = np.zeros((len(system.buses), 0))  # [bus, injector], MW for each of its MW
        self.cost, self._lower, self._upper = np.zeros((3, 0, system.hours))  # [injector, hour]
        self.size, self.renewables = 0, len(system.renewables)
        for unit in system.renewables:
            self._add({unit.bus: 1}, unit.costs, 0, 0)
        # The indices of each other kind.
        self.dc_lines = [
            self._add({line.source: -1, line.target: 1}, 0, -line.limit, line.limit)
            for line in system.dc_lines
        ]
        self.loads = [
            self._add({load.bus: -1}, np.negative(load.values), 0, load.demands)
            for load in system.price_sensitive_loads
        ]
        stores = system.storage
        charging = [self._add({s.bus: -1}, s.charge_costs, 0, s.max_charge_rates) for s in stores]
        discharging = [
            self._add({s.bus: 1}, s.discharge_costs, 0, s.max_discharge_rates) for s in stores
        ]
        self.stores = np.array([charging, discharging], dtype=np.int64)  # [side, store]

    def bounds(self, conditions: Floats, hour: Ints | None = None) -> tuple[Floats, Floats]:
        """(lower, upper), [..., injector, interval], from conditions [..., row, interval].

        `hour` is each interval's, unless they make up the whole day.
        """
        hour = hour_of(conditions.shape[-1], self._hours) if hour is None else hour
        lower, upper = np.empty((2, *conditions.shape[:-2], self.size, len(hour)))
        lower[:], upper[:] = self._lower[:, hour], self._upper[:, hour]
        most, least = np.split(conditions[..., len(self._buses) :, :], 2, axis=-2)
        lower[..., : self.renewables, :], upper[..., : self.renewables, :] = least, most
        return lower, upper

    def _add(self, buses: dict[str, int], *cost_and_bounds: Floats | tuple | float) -> int:
        column = [buses.get(bus, 0) for bus in self._buses]
        self.pattern = np.column_stack([self.pattern, column])
        self.cost, self._lower, self._upper = (
            np.vstack([known, np.broadcast_to(new, self._hours)])
            for known, new in zip(
                (self.cost, self._lower, self._upper), cost_and_bounds, strict=True
            )
        )
        self.size += 1
        return self.size - 1
