"""Line flows, worked out from a market's dispatch and load: no solve stores them.

Lines are the AC lines, then the DC lines. A flow is positive from source to target.
"""

from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, System
from frp_decomp.errors import InputError
from frp_decomp.grid.injectors import Injectors
from frp_decomp.grid.network import shift_factors
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import day_ahead_conditions

_IMBALANCE = 0.01  # MW; far beyond a solver's tolerance


class Lines:
    """A case's AC and DC lines, as the results list them."""

    def __init__(self, case: Case) -> None:
        self._case, self._system = case, case.system
        self._position = {bus: index for index, bus in enumerate(case.bus_names)}
        self._factors, self._injectors = shift_factors(case.system), Injectors(case.system)
        self.names = line_names(case.system)

    @property
    def limits(self) -> Floats:
        """[line, hour], MW either way; infinite for a line without a limit."""
        system = self._system
        limits = [line.limits for line in system.lines]
        limits += [line.limits for line in system.dc_lines]
        return np.reshape(limits, (-1, system.hours))

    def day_ahead_flows(self, market: DayAheadResult, settings: Settings) -> Floats:
        """[line, hour], MW, at the bid-in demand."""
        system = self._system
        demand = day_ahead_conditions(self._case, settings)[: len(system.buses)]
        injection = market.shed - market.surplus - demand
        for buses, power in (
            ([unit.bus for unit in system.units], market.output),
            ([unit.bus for unit in system.renewables], market.renewable_output),
            ([unit.bus for unit in system.storage], market.storage_discharge),
            ([unit.bus for unit in system.storage], -market.storage_charge),
            ([load.bus for load in system.price_sensitive_loads], -market.price_sensitive_load),
            ([line.source for line in system.dc_lines], -market.dc_flow),
            ([line.target for line in system.dc_lines], market.dc_flow),
        ):
            injection += self._at(buses) @ power
        return np.vstack([self._factors @ injection, market.dc_flow])

    def shadow_prices(self, market: DayAheadResult) -> Floats:
        """Of `limits`, and so without those of the limits after an outage: [line, hour], $/MWh."""
        system, (line, lost) = self._system, market._network_rows.T
        of_ac_lines = np.zeros((len(system.lines), system.hours))
        of_ac_lines[line[lost < 0]] = market._line_price[lost < 0]
        targets = self._at([link.target for link in system.dc_lines])
        sources = self._at([link.source for link in system.dc_lines])
        return np.abs(np.vstack([of_ac_lines, (targets - sources).T @ market.lmp]))

    def real_time_flows(
        self, days: RealTimeResult, load: Floats | None, realization: int
    ) -> Floats:
        """[line, interval], MW. `load` is [realization, bus, interval]; they count from 0 here."""
        if load is None or load.shape != days.lmp.shape:
            raise InputError(
                "real-time flows need the load of the study's realizations, but the run's "
                "realizations.npz is missing or is another sample"
            )
        operation, injectors = days._operation, self._injectors
        units = self._at([unit.bus for unit in self._system.units])
        injection = units @ operation.output[realization] - load[realization]
        injection += injectors.pattern @ operation.injection[realization]
        day, bus, interval = operation.slack_at.T
        own = day == realization
        np.add.at(injection, (bus[own], interval[own]), operation.slack[own])
        # Shift factors would put any imbalance on the first bus, and give wrong flows in silence.
        if not (imbalance := np.abs(injection.sum(axis=0)).max()) <= _IMBALANCE:
            raise InputError(
                f"realization {realization + 1}: its load and its dispatch differ by up to "
                f"{imbalance:,.2f} MW, so realizations.npz is not the sample that the run used"
            )
        dc_flow = operation.injection[realization, injectors.dc_lines]
        return np.vstack([self._factors @ injection, dc_flow])

    def _at(self, buses: Sequence[str]) -> Floats:
        """[bus, element]: 1 at each element's bus."""
        incidence = np.zeros((len(self._position), len(buses)))
        incidence[[self._position[bus] for bus in buses], range(len(buses))] = 1
        return incidence


def line_names(system: System) -> tuple[str, ...]:
    """A case may give a DC line the name of an AC line. It then gets " (DC)" added."""
    names = [line.name for line in system.lines]
    of_ac_lines, taken = set(names), {*names, *(line.name for line in system.dc_lines)}
    for line in system.dc_lines:
        name = line.name
        while line.name in of_ac_lines and name in taken:
            name += " (DC)"
        names.append(name)
        taken.add(name)
    return tuple(names)
