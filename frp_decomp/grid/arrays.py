"""A system in the form that the models work on."""

import copy
import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import System, ThermalUnit
from frp_decomp.grid.budgets import Budgets
from frp_decomp.grid.fleet import Fleet, hour_of
from frp_decomp.grid.injectors import Injectors
from frp_decomp.grid.network import Network
from frp_decomp.grid.network_rows import NetworkRows
from frp_decomp.grid.reserves import Reserves
from frp_decomp.grid.state import State
from frp_decomp.grid.storage import StorageFleet


class Grid:
    """A power system as arrays: its thermal fleet, injectors, storage, reserves and network.

    `network_rows` take the place of the rows that the system's lines and outages make.
    """

    def __init__(self, system: System, network_rows: Sequence[NetworkRows] | None = None) -> None:
        self.hours = system.hours
        self.buses = len(system.buses)
        self.balance_penalty = np.array(system.balance_penalties)  # [hour], $/MWh
        self.frp_penalty = np.array(system.frp_penalties)  # [hour], $/MWh
        self.injectors = Injectors(system)
        self.stores = StorageFleet(system)
        self.budgets = Budgets(system)
        self.network = Network(system, network_rows)
        # The injectors that have a weight of their own in a network row: an interface's DC lines.
        self.weighed_injectors = self.injectors.dc_lines[self.network.weighed_dc_lines]
        self._take_units(system)

    def with_units(self, units: tuple[ThermalUnit, ...]) -> "Grid":
        """The same grid with another fleet."""
        other = copy.copy(self)
        other._take_units(replace(self.system, units=units))
        return other

    def starting_from(self, state: State | None) -> "Grid":
        """The same grid with other initial conditions, or with its own for None."""
        if state is None:
            return self
        other, system = copy.copy(self), state.imposed_on(self.system)
        other.stores = StorageFleet(system)
        other._take_units(system)
        return other

    def _take_units(self, system: System) -> None:
        self.system = system
        self.fleet = Fleet(system)
        self.reserves = Reserves(system, self.fleet)
        self._unit_at_bus = np.zeros((self.buses, self.fleet.size))
        self._unit_at_bus[self.fleet.bus, np.arange(self.fleet.size)] = 1

    @functools.cached_property
    def site_factors(self) -> Floats:
        """[row, site]: the system's balance, then the network's rows; the buses, then injectors."""
        factors = np.vstack([np.ones(self.buses), self.network.factors])
        of_injectors = factors @ self.injectors.pattern
        of_injectors[1:, self.weighed_injectors] += self.network.dc_weights
        return np.hstack([factors, of_injectors])

    @property
    def energy_limited_buses(self) -> Ints:
        """Of the stores, then the plants with a budget."""
        return np.append(self.stores.bus, self.budgets.bus)

    @property
    def energy_limited(self) -> int:
        """How many resources have a stock of energy, which ties their hours together."""
        return self.stores.size + self.budgets.size

    @property
    def dearest_ordinary_price(self) -> float:
        """$/MWh. A price above twice the dearest offer is taken to come from a penalty."""
        return 2 * max(np.abs(self.fleet.slope).max(), np.abs(self.injectors.cost).max(initial=0))

    def by_bus(self, output: Floats) -> Floats:
        """Sum [unit, period] into [bus, period]."""
        return self._unit_at_bus @ output

    def by_interval(self, hourly: Floats, intervals: int) -> Floats:
        """Repeat [..., hour] to a day's [..., interval]."""
        return hourly[..., hour_of(intervals, self.hours)]
