"""Daily energy budgets, such as a hydro plant's, as arrays."""

import math

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import DAY_HOURS, System


class Budgets:
    """The renewables whose output is limited to so many MWh in each 24 hours from the start.

    Such a renewable is called a *plant* here. A last day that is shorter has its whole budget.
    """

    def __init__(self, system: System) -> None:
        plants = [(j, unit) for j, unit in enumerate(system.renewables) if unit.energy_budgets]
        self.size, self.days = len(plants), math.ceil(system.hours / DAY_HOURS)
        # [plant]. The renewables are the first injectors.
        self.injector = np.array([j for j, _ in plants], dtype=np.int64)
        self.bus = np.array([system.buses.index(unit.bus) for _, unit in plants], dtype=np.int64)
        budgets = [unit.energy_budgets or () for _, unit in plants]
        self.energy = np.reshape(budgets, (-1, self.days))  # [plant, day], MWh
        self._hours = system.hours

    def day_of(self, intervals: int) -> Ints:
        """The day of each of the horizon's so many `intervals`."""
        return np.arange(intervals) // (intervals // self._hours * DAY_HOURS)

    def by_day(self, power: Floats, counted: slice = slice(None)) -> Floats:
        """[..., interval] in MW to [..., day] in MWh, of the intervals that are `counted`."""
        intervals = power.shape[-1]
        in_day = self.day_of(intervals)[counted, None] == np.arange(self.days)
        return power[..., counted] @ in_day * (self._hours / intervals)
