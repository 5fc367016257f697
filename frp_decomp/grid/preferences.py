"""Which of several equally cheap schedules a market takes: the one with the least weight.

A weight depends on an element's kind and name and on the time, never on its place in the case.
The sizes say what is used first. Names and times only have to make all sums differ.
"""

import hashlib
from collections.abc import Iterable

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.overloads import elements_of

_HELD, _RENEWABLE, _THERMAL, _LOAD, _STORAGE, _SHORTFALL, _SLACK = 0.1, 1, 2, -3, 4, 8, 16
_SCALE = 1e3  # lifts the differences between names far above the solver's tolerance
_SPREAD = 0.01  # of the weights within a kind
_UNPAID = 1e-4  # of a bus's weight, where no unit gets its price
_DECAY = 0.7  # over all periods


class Preferences:
    """A tie-breaking rule: a second objective, for dispatches that cost the same.

    Arrays weigh each MW, [element, period]. All but charging weighs less when it is later.
    """

    def __init__(self, grid: Grid, periods: int) -> None:
        system, injectors = grid.system, grid.injectors
        self._system, time = system, _DECAY * np.arange(periods) / periods
        self._by_time = _SCALE * np.exp(-time)
        self.output = self._of(_THERMAL, (unit.name for unit in system.units))
        self.shed = self._of(_SLACK, system.buses)
        self.surplus = _SLACK * self._by_time  # at any bus, or an idle one would matter
        self.reserve_shortfall = self._of(_SHORTFALL, (r.name for r in system.reserves))
        self.frp_shortfall = self._of(_SHORTFALL, ("up FRP", "down FRP"))
        soft = elements_of(system) if grid.network.has_soft_limits else []
        self.overload = self._of(_SHORTFALL, (element.name for element in soft))
        self.injection = np.zeros((injectors.size, periods))  # a DC line's flow follows the rest
        renewables, loads, at = system.renewables, system.price_sensitive_loads, injectors.at
        self.injection[at["renewables"]] = self._of(_RENEWABLE, (r.name for r in renewables))
        self.injection[at["loads"]] = self._of(_LOAD, (load.name for load in loads))
        storage = self._of(_STORAGE, (store.name for store in system.storage))
        self.injection[at["charge"]] = storage * np.exp(2 * time)
        self.injection[at["discharge"]] = storage

    def held(self) -> Floats:
        """The weights of reserves that are held: [reserve, unit, period]."""
        reserves, units = self._system.reserves, self._system.units
        names = (f"{reserve.name} {unit.name}" for reserve in reserves for unit in units)
        return self._of(_HELD, names).reshape(len(reserves), len(units), len(self._by_time))

    def zone_shortfall(self) -> Floats:
        """The weights of the FRP that zones lack: [direction, zone, period]."""
        zones = dict.fromkeys(self._system.bus_zones or ())
        names = (f"{direction} FRP in {zone}" for direction in ("up", "down") for zone in zones)
        return self._of(_SHORTFALL, names).reshape(2, len(zones), len(self._by_time))

    def deployment_slacks(self) -> Floats:
        """The weights of what deployments leave out: [(unmoved, overload), direction, period]."""
        unmoved = self._of(_SHORTFALL, ("up unmoved", "down unmoved"))
        return np.array([unmoved, self._of(_SLACK, ("up overload", "down overload"))])

    def frp_prices(self) -> Floats:
        """The weights by which FRP prices are kept near 0: [direction, bus, period]."""
        system = self._system
        names = (
            f"{direction} FRP at {bus}" for direction in ("up", "down") for bus in system.buses
        )
        weights = self._of(_SHORTFALL, names).reshape(2, len(system.buses), -1)
        paid = [unit.bus for unit in system.units] + [store.bus for store in system.storage]
        return weights * np.where(np.isin(system.buses, paid), 1, _UNPAID)[:, None]

    def _of(self, kind: float, names: Iterable[str]) -> Floats:
        digests = (hashlib.sha256(name.encode(errors="replace")).digest() for name in names)
        shares = np.array([int.from_bytes(digest[:6]) / 2**48 for digest in digests])
        return np.outer(kind * (1 + _SPREAD * shares), self._by_time)
