"""Resources with no commitment: a bounded injection at a cost in each interval."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.fleet import hour_of


class Injector(NamedTuple):
    """One quantity that a dispatch chooses. Cost and bounds are each a number, or [hour]."""

    buses: dict[str, float]  # MW that each bus receives for one MW of it
    cost: ArrayLike  # $/MWh
    lower: ArrayLike  # MW
    upper: ArrayLike  # MW


def _renewables(system: System) -> list[Injector]:
    """Their bounds come with each day's conditions."""
    return [Injector({unit.bus: 1}, unit.costs, 0, 0) for unit in system.renewables]


def _dc_lines(system: System) -> list[Injector]:
    return [
        Injector(
            {line.source: -1, line.target: line.efficiency},
            line.cost,
            np.negative(line.reverse_limits),
            line.limits,
        )
        for line in system.dc_lines
    ]


def _loads(system: System) -> list[Injector]:
    return [
        Injector({load.bus: -1}, np.negative(load.values), 0, load.demands)
        for load in system.price_sensitive_loads
    ]


def _charge(system: System) -> list[Injector]:
    return [Injector({s.bus: -1}, s.charge_costs, 0, s.max_charge_rates) for s in system.storage]


def _discharge(system: System) -> list[Injector]:
    return [
        Injector({s.bus: 1}, s.discharge_costs, 0, s.max_discharge_rates) for s in system.storage
    ]


# The kinds that nothing but their own bounds limits. A new kind is one more entry.
KINDS: dict[str, Callable[[System], list[Injector]]] = {"dc_lines": _dc_lines, "loads": _loads}


def storage_slices(injectors: int, stores: int) -> tuple[slice, slice]:
    """Where (charge, discharge) are among so many `injectors`, for a result without its case."""
    return slice(injectors - 2 * stores, injectors - stores), slice(injectors - stores, injectors)


class Injectors:
    """All resources without a commitment, in one list. `at[kind]` is each kind's slice of it.

    A run folder stores their dispatch as one array, with the renewables first and storage last.
    So the `KINDS` go between the two, however many there are.
    """

    def __init__(self, system: System) -> None:
        self._buses, self._hours = len(system.buses), system.hours
        self.at: dict[str, slice] = {}
        kinds = {"renewables": _renewables, **KINDS, "charge": _charge, "discharge": _discharge}
        listed: list[Injector] = []
        for kind, injectors_of in kinds.items():
            first = len(listed)
            listed += injectors_of(system)
            self.at[kind] = slice(first, len(listed))
        self.size, self.renewables = len(listed), len(system.renewables)  # how many
        self.pattern = np.zeros((self._buses, self.size))  # [bus, injector], MW for each of its MW
        # [injector, hour], in $/MWh and MW
        self.cost, self._lower, self._upper = np.zeros((3, self.size, system.hours))
        position = {bus: n for n, bus in enumerate(system.buses)}
        for j, (buses, *cost_and_bounds) in enumerate(listed):
            self.pattern[[position[bus] for bus in buses], j] = list(buses.values())
            self.cost[j], self._lower[j], self._upper[j] = cost_and_bounds
        index = np.arange(self.size)
        self.dc_lines, self.loads = index[self.at["dc_lines"]], index[self.at["loads"]]
        # [side, store]: the injectors that (charge, discharge) each store
        self.stores = np.array([index[self.at["charge"]], index[self.at["discharge"]]])

    def bounds(self, conditions: Floats, hour: Ints | None = None) -> tuple[Floats, Floats]:
        """(lower, upper), [..., injector, interval] in MW, from conditions [..., row, interval].

        The rows are each bus's net load, each renewable's most output, then each one's least.
        `hour` is each interval's, unless they make up the whole day.
        """
        hour = hour_of(conditions.shape[-1], self._hours) if hour is None else hour
        lower, upper = np.empty((2, *conditions.shape[:-2], self.size, len(hour)))
        lower[:], upper[:] = self._lower[:, hour], self._upper[:, hour]
        most, least = np.split(conditions[..., self._buses :, :], 2, axis=-2)
        renewables = self.at["renewables"]
        lower[..., renewables, :], upper[..., renewables, :] = least, most
        return lower, upper
