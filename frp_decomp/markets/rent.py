"""What load pays for energy, and the congestion rent: the part of it that no unit gets.

Load pays its bus's LMP on the demand that is served, price-sensitive loads included. A surplus is
dumped on the load of its bus, so load gets what the units pay for a surplus at a negative price.
Storage is a unit, even while it charges. The rent comes from the lines' flows, not from the
difference of the two sides, and a DC line's is before its cost.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.grid.topology import ends_of
from frp_decomp.markets.line_flows import IMBALANCE, LineFlows, slack_in
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import day_ahead_conditions


class HourlyAccount(NamedTuple):
    """A day-ahead market's money for energy, each [hour], $. The first is the others' sum."""

    demand_payment: Floats
    energy_revenue: Floats  # of the thermal units, the renewables and storage
    congestion_rent: Floats


class EnergyAccounts:
    """The money for energy in the markets of a `case`, whose demand the `settings` scale."""

    def __init__(self, case: Case, settings: Settings) -> None:
        system = case.system
        self._flows = flows = LineFlows(system)
        self._demand = day_ahead_conditions(case, settings)[: len(system.buses)]
        self._loads = flows.at([load.bus for load in system.price_sensitive_loads])
        kinds = (system.units, system.renewables, system.storage)
        self._units = flows.at([unit.bus for kind in kinds for unit in kind])
        self._source, self._target = ends_of(system, [*system.lines, *system.dc_lines]).T
        arrives = [1.0] * len(system.lines) + [line.efficiency for line in system.dc_lines]
        self._arrives = np.reshape(arrives, (-1, 1))

    def day_ahead(self, market: DayAheadResult) -> HourlyAccount:
        """Of the `market`, by hour."""
        stored = market.storage_discharge - market.storage_charge
        sold = self._units @ np.vstack([market.output, market.renewable_output, stored])
        return HourlyAccount(
            (market.lmp * self._bought(market)).sum(axis=0),
            (market.lmp * sold).sum(axis=0),
            self._rent(market.lmp, self._flows.day_ahead(market, self._demand)),
        )

    def settled(
        self, settlement: Settlement, market: DayAheadResult, days: RealTimeResult, load: Floats
    ) -> Settlement:
        """The `settlement` with both totals, at the realized `load` [realization, bus, interval].

        As for the units, real time's prices apply to the deviations from the day-ahead `market`.
        """
        imbalance = self._flows.imbalance(self._flows.day_ahead_injection(market, self._demand))
        if not imbalance <= IMBALANCE:
            raise InputError(
                f"settings: their bid-in demand and the day-ahead schedule differ by up to "
                f"{imbalance:,.2f} MW, so they are not those of that market"
            )
        ahead, per_hour = self.day_ahead(market), days.lmp.shape[2] // market.lmp.shape[1]
        bought = self._bought(market).repeat(per_hour, axis=1)
        scheduled = self._flows.day_ahead(market, self._demand).repeat(per_hour, axis=1)
        payment, rent = np.zeros((2, len(load)))
        for day, (lmp, own) in enumerate(zip(days.lmp, load, strict=True)):
            taken = own - slack_in(days, day) + self._loads @ days.price_sensitive_load[day]
            payment[day] = (lmp * (taken - bought)).sum()
            flow = self._flows.real_time(days, own, day, "realizations")
            rent[day] = self._rent(lmp, flow - scheduled).sum()
        return replace(
            settlement,
            demand_payment=ahead.demand_payment.sum() + payment / per_hour,
            congestion_rent=ahead.congestion_rent.sum() + rent / per_hour,
        )

    def _bought(self, market: DayAheadResult) -> Floats:
        """[bus, hour], MW."""
        served = self._demand - market.shed + market.surplus
        return served + self._loads @ market.price_sensitive_load

    def _rent(self, lmp: Floats, flow: Floats) -> Floats:
        """[period], $/h: each line buys at its source, and sells what arrives at its target."""
        return (flow * (self._arrives * lmp[self._target] - lmp[self._source])).sum(axis=0)
