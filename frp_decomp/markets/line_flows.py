"""Line flows, worked out from a market's dispatch and load: no solve stores them.

Lines are the AC lines, then the DC lines. A flow is positive from source to target.
"""

from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import System
from frp_decomp.errors import InputError
from frp_decomp.grid.injectors import Injectors
from frp_decomp.grid.power_flow import PowerFlow
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult

IMBALANCE = 0.01  # MW; far beyond a solver's tolerance


class LineFlows:
    """What the lines of a `system` carry in either market."""

    def __init__(self, system: System) -> None:
        self.system, self.injectors = system, Injectors(system)
        self._position = {bus: index for index, bus in enumerate(system.buses)}
        self._power_flow = PowerFlow(system)
        self._units = self.at([unit.bus for unit in system.units])

    def day_ahead_injection(self, market: DayAheadResult, demand: Floats) -> Floats:
        """Into the AC lines at the bid-in `demand`; both are [bus, hour], MW."""
        system, injection = self.system, market.shed - market.surplus - demand
        efficiency = np.array([line.efficiency for line in system.dc_lines])
        for buses, power in (
            ([unit.bus for unit in system.units], market.output),
            ([unit.bus for unit in system.renewables], market.renewable_output),
            ([unit.bus for unit in system.storage], market.storage_discharge),
            ([unit.bus for unit in system.storage], -market.storage_charge),
            ([load.bus for load in system.price_sensitive_loads], -market.price_sensitive_load),
            ([line.source for line in system.dc_lines], -market.dc_flow),
            ([line.target for line in system.dc_lines], efficiency[:, None] * market.dc_flow),
        ):
            injection += self.at(buses) @ power
        return injection

    def day_ahead(self, market: DayAheadResult, demand: Floats) -> Floats:
        """[line, hour], MW, at the bid-in `demand` [bus, hour]."""
        return self._flows(self.day_ahead_injection(market, demand), market.dc_flow)

    def real_time(
        self, days: RealTimeResult, load: Floats, realization: int, sample: str
    ) -> Floats:
        """[line, interval], MW, in one `realization` from 0, whose `load` is [bus, interval].

        `sample` is what an error calls the load's source.
        """
        operation, injectors = days._operation, self.injectors
        injection = self._units @ operation.output[realization] - load
        injection += injectors.pattern @ operation.injection[realization]
        injection += slack_in(days, realization)
        if not (imbalance := self.imbalance(injection)) <= IMBALANCE:
            raise InputError(
                f"realization {realization + 1}: its load and its dispatch differ by up to "
                f"{imbalance:,.2f} MW, so {sample} is not the sample that the run used"
            )
        return self._flows(injection, operation.injection[realization, injectors.dc_lines])

    def imbalance(self, injection: Floats) -> float:
        """The worst of any island, MW. Shift factors would put it on one bus, in silence."""
        by_island = np.zeros(injection.shape)
        np.add.at(by_island, self._power_flow.island, injection)
        return float(np.abs(by_island).max())

    def at(self, buses: Sequence[str]) -> Floats:
        """[bus, element]: 1 at each element's bus."""
        incidence = np.zeros((len(self._position), len(buses)))
        incidence[[self._position[bus] for bus in buses], range(len(buses))] = 1
        return incidence

    def _flows(self, injection: Floats, dc_flow: Floats) -> Floats:
        of_ac_lines = self._power_flow.factors @ injection + self._power_flow.loop_flow[:, None]
        return np.vstack([of_ac_lines, dc_flow])


def slack_in(days: RealTimeResult, realization: int) -> Floats:
    """Shed less surplus in one `realization` of the `days`, from 0: [bus, interval], MW."""
    slack, (day, bus, interval) = np.zeros(days.lmp.shape[1:]), days._operation.slack_at.T
    own = day == realization
    np.add.at(slack, (bus[own], interval[own]), days._operation.slack[own])
    return slack
