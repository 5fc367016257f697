"""The lines' flows, limits and shadow prices, as the results list them.

Lines are the AC lines, then the DC lines. A flow is positive from source to target.
"""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, System
from frp_decomp.errors import InputError
from frp_decomp.grid.contingencies import ratings
from frp_decomp.grid.power_flow import interface_weights
from frp_decomp.markets.line_flows import LineFlows
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import day_ahead_conditions

_AT_LIMIT = 1e-5  # MW


class Lines:
    """A case's AC and DC lines, as the results list them."""

    def __init__(self, case: Case) -> None:
        self._case, self._system = case, case.system
        self._flows = LineFlows(case.system)
        self._injectors = self._flows.injectors
        self._weights = interface_weights(case.system)
        self._normal, _ = ratings(case.system)
        links, shape = case.system.dc_lines, (-1, case.hours)
        self._forward = np.reshape([line.limits for line in links], shape)
        self._reverse = np.reshape([line.reverse_limits for line in links], shape)
        self.names = line_names(case.system)

    def limits(self, market: DayAheadResult) -> Floats:
        """[line, hour], MW, in the direction of the flow; infinite for a line without a limit."""
        is_reversed = market.dc_flow < -_AT_LIMIT
        return np.vstack([self._normal, np.where(is_reversed, self._reverse, self._forward)])

    def day_ahead_flows(self, market: DayAheadResult, settings: Settings) -> Floats:
        """[line, hour], MW, at the bid-in demand."""
        demand = day_ahead_conditions(self._case, settings)[: len(self._system.buses)]
        return self._flows.day_ahead(market, demand)

    def shadow_prices(self, market: DayAheadResult) -> Floats:
        """Of `limits`, and so without those of the limits after an outage: [line, hour], $/MWh."""
        of_ac_lines, of_interfaces = np.split(self._duals(market), [len(self._system.lines)])
        at, injectors = self._injectors.at["dc_lines"], self._injectors
        margin = injectors.pattern[:, at].T @ market.lmp - injectors.cost[at]
        margin += self._weights[1].T @ of_interfaces
        # The margin of an idle one-way line belongs to its other limit. And at a kink, the LMPs and
        # the interfaces' prices can leave a margin on a line that has room.
        is_plain = (self._forward == self._reverse) & np.all(self._weights[1] == 0, axis=0).reshape(
            -1, 1
        )
        lossless = [line.efficiency == 1 and not line.cost for line in self._system.dc_lines]
        is_plain &= np.array(lossless, dtype=bool)[:, None]
        is_full = np.abs(market.dc_flow) > self.limits(market)[len(of_ac_lines) :] - _AT_LIMIT
        gain = np.maximum(np.where(market.dc_flow < -_AT_LIMIT, -margin, margin), 0) * is_full
        return np.abs(np.vstack([of_ac_lines, np.where(is_plain, margin, gain)]))

    def interface_prices(self, market: DayAheadResult) -> Floats:
        """The shadow price of whichever limit binds: [interface, hour], $/MWh."""
        return np.abs(self._duals(market)[len(self._system.lines) :])

    def _duals(self, market: DayAheadResult) -> Floats:
        """In the intact network: [AC line then interface, hour], $/MWh."""
        system, (element, lost) = self._system, market._network_rows.T
        duals = np.zeros((len(system.lines) + len(system.interfaces), system.hours))
        own = (element >= 0) & (lost < 0)
        duals[element[own]] = market._line_price[own]
        return duals

    def real_time_flows(
        self, days: RealTimeResult, load: Floats | None, realization: int
    ) -> Floats:
        """[line, interval], MW. `load` is [realization, bus, interval]; they count from 0 here."""
        if load is None or load.shape != days.lmp.shape:
            raise InputError(
                "real-time flows need the load of the study's realizations, but the run's "
                "realizations.npz is missing or is another sample"
            )
        return self._flows.real_time(days, load[realization], realization, "realizations.npz")

    def across_interfaces(self, flows: Floats) -> Floats:
        """[interface, period], MW, from the lines' `flows` [line, period]."""
        return np.hstack(self._weights) @ flows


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
