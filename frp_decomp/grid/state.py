"""What one day leaves to the next."""

from dataclasses import dataclass, replace

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import System


@dataclass(frozen=True, kw_only=True, eq=False)
class State:
    """The initial conditions of a day: where the units and storage stand as it begins."""

    status: Ints  # [unit], hours that it has been on if positive, and off if negative
    output: Floats  # [unit], MW
    storage_level: Floats  # [store], MWh

    @classmethod
    def of(cls, system: System) -> "State":
        """The system's own initial conditions."""
        return cls(
            status=np.array([unit.initial_status for unit in system.units], dtype=np.int64),
            output=np.array([unit.initial_power for unit in system.units], dtype=float),
            storage_level=np.array([unit.initial_level for unit in system.storage], dtype=float),
        )

    def imposed_on(self, system: System) -> System:
        """The same system, with this state as its initial conditions."""
        units = zip(system.units, self.status.tolist(), self.output.tolist(), strict=True)
        stores = zip(system.storage, self.storage_level.tolist(), strict=True)
        return replace(
            system,
            units=tuple(replace(u, initial_status=h, initial_power=mw) for u, h, mw in units),
            storage=tuple(replace(store, initial_level=level) for store, level in stores),
        )

    def status_after(self, is_on: Bools) -> Ints:
        """The `status` once the units have gone on from here by `is_on` [unit, hour]."""
        status = self.status
        for on in is_on.T:
            status = np.where(on, np.maximum(status, 0) + 1, np.minimum(status, 0) - 1)
        return status
