"""The reserve products as arrays. A direction is 0 for up and 1 for down."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import System
from frp_decomp.grid.fleet import Fleet, hour_of


class Reserves:
    """The operating reserve products: their requirements, penalties and eligible units."""

    def __init__(self, system: System, fleet: Fleet) -> None:
        products = system.reserves
        self.size = len(products)
        # [reserve, hour], MW
        self.amount = np.reshape([p.amounts for p in products], (-1, system.hours))
        # [reserve]
        self.direction = np.array([not p.is_up for p in products], dtype=np.int64)
        self.penalty = np.array([p.penalty for p in products], dtype=float)  # $/MWh
        minutes = np.array([p.response_minutes for p in products], dtype=float)
        # [reserve, reserve]: the second counts against the first's limit, being at least as fast.
        self.within = (self.direction[:, None] == self.direction) & (minutes[:, None] >= minutes)
        # [reserve, unit]: what a unit ramps in the response time, MW; 0 if it is not eligible.
        self.limit = np.zeros((self.size, fleet.size))
        for k, product in enumerate(products):
            for g, unit in enumerate(fleet.units):
                if unit.name in product.units:
                    rate = unit.ramp_up if product.is_up else unit.ramp_down
                    reach = rate * minutes[k] / 60 if np.isfinite(minutes[k]) else np.inf
                    self.limit[k, g] = min(reach, fleet.widest_span[g])

    def shortfall(self, held: Floats) -> Floats:
        """[..., reserve, interval] from [..., reserve, unit, interval], MW."""
        short = self.amount[:, hour_of(held.shape[-1], self.amount.shape[1])] - held.sum(axis=-2)
        return np.where(short > 1e-9, short, 0)
