"""The storage units as arrays. Their charge and discharge are injectors; the level links those."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Storage, System


class StorageFleet:
    """The storage units' power and energy limits, efficiencies and costs, as arrays.

        level(t) = keep(t) · level(t−1) + Σ gain · rate / intervals an hour

    An hour's loss falls in its first interval, so that the mean rates of an hour lead to the same
    level at any resolution. A side is 0 for charge and 1 for discharge.
    """

    def __init__(self, system: System) -> None:
        self.units = units = system.storage
        self.size = len(units)

        def by_hour(*fields: str) -> Floats:
            values = [[getattr(unit, field) for unit in units] for field in fields]
            return np.array(values, dtype=float).reshape(len(fields), self.size, system.hours)

        # [side, store, hour], in MW and $/MWh
        self.min_rate = by_hour("min_charge_rates", "min_discharge_rates")
        self.max_rate = by_hour("max_charge_rates", "max_discharge_rates")
        self.cost = by_hour("charge_costs", "discharge_costs")
        charging, discharging = by_hour("charge_efficiencies", "discharge_efficiencies")
        self.gain = np.array([charging, -1 / discharging])  # MWh stored for each MWh at the bus
        # [store, hour], in MWh and as a share of the level
        self.min_level, self.max_level, self.loss = by_hour("min_levels", "max_levels", "losses")
        # [store]
        self.bus = np.array([system.buses.index(unit.bus) for unit in units], dtype=np.int64)
        self.initial_level = np.array([unit.initial_level for unit in units], dtype=float)  # MWh

    def keep(self, per_hour: int) -> Floats:
        """The share of the last level that is left, [store, interval]."""
        keep = np.ones((self.size, self.loss.shape[1] * per_hour))
        keep[:, ::per_hour] -= self.loss
        return keep

    def floor(self, per_hour: int) -> Floats:
        """The soft minimum level, [store, interval], MWh. A hard one could be out of reach."""
        floor = np.repeat(self.min_level, per_hour, axis=1)
        floor[:, -1] = np.maximum(floor[:, -1], [unit.final_min_level for unit in self.units])
        return floor

    def cap(self, per_hour: int) -> Floats:
        """The highest level from which the later maxima can be kept, [store, interval], MWh."""
        cap, keep = np.repeat(self.max_level, per_hour, axis=1), self.keep(per_hour)
        cap[:, -1] = np.minimum(cap[:, -1], [unit.final_max_level for unit in self.units])
        drain = np.repeat(-self.gain[1] * self.max_rate[1] / per_hour, per_hour, axis=1)
        for t in reversed(range(1, cap.shape[1])):
            cap[:, t - 1] = np.minimum(cap[:, t - 1], (cap[:, t] + drain[:, t]) / keep[:, t])
        return cap


def level_conflict(unit: Storage) -> str | None:
    """Why the unit cannot stay under its maximum levels at every resolution, if so."""
    lowest = unit.initial_level
    for hour, most in enumerate(unit.max_levels):
        lowest *= 1 - unit.losses[hour]
        if lowest > most + 1e-9:
            return f"it cannot discharge to its maximum of {most:g} MWh before hour {hour + 1}"
        lowest -= unit.max_discharge_rates[hour] / unit.discharge_efficiencies[hour]
    if lowest > unit.final_max_level + 1e-9:
        return f"it cannot discharge to its last maximum of {unit.final_max_level:g} MWh in time"
    return None
