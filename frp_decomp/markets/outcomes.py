"""What the markets hand on. Buses and units are in the case's order."""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp._version import RULES
from frp_decomp.grid.operation import Operation


@dataclass(frozen=True, kw_only=True, eq=False)
class DayAheadResult:
    """A cleared day-ahead market: its commitment, schedules, awards and prices, by hour.

    FRP is the flexible ramping product, and its direction is 0 for up and 1 for down.

    Attributes:
        cost: The market's objective in $, penalties included.
        gap: What was proved of that cost, as a share of it.
        commitment: Whether each thermal unit is on, [unit, hour].
        output, renewable_output: MW, [unit, hour] and [renewable, hour].
        dc_flow: MW from source to target, [DC line, hour].
        lmp: The price of energy in $/MWh, [bus, hour].
        frp_requirement, frp_shortfall: MW, [direction, hour].
        frp_price: $/MWh, [direction, hour].
        frp_award, storage_frp_award: MW, [direction, thermal or storage unit, hour].
        shed, surplus: Demand that is not served and output that is dumped, in MW, [bus, hour].
        overload: MW beyond a soft limit, [AC line then interface, hour]. It has no rows in a case
            without soft lines, interfaces and phase shifters.
        reserve_award: MW, [reserve, unit, hour].
        reserve_price, reserve_shortfall: $/MWh and MW, [reserve, hour].
        storage_charge, storage_discharge: MW, [storage, hour].
        storage_level: MWh at the hour's end, [storage, hour].
        price_sensitive_load: MW that each consumes, [load, hour].
        frp_undeliverable: MW of the awards that the network could not carry, [direction, hour].
        zone_frp_requirement, zone_frp_shortfall, zone_frp_price: MW, MW and $/MWh, each
            [direction, zone, hour]. None unless the market is zonal.
        lost_opportunity_cost: What each unit could gain at these prices by another schedule, in $,
            [thermal unit, renewable, then storage].

    A market that was cleared before release 0.4 has None for the last five.
    """

    cost: float
    gap: float
    commitment: Bools
    output: Floats
    renewable_output: Floats
    dc_flow: Floats
    lmp: Floats
    frp_requirement: Floats
    frp_award: Floats
    frp_price: Floats
    frp_shortfall: Floats
    shed: Floats
    surplus: Floats
    overload: Floats
    reserve_award: Floats
    reserve_price: Floats
    reserve_shortfall: Floats
    storage_charge: Floats
    storage_discharge: Floats
    storage_level: Floats
    storage_frp_award: Floats
    price_sensitive_load: Floats
    _line_price: Floats  # [network row, hour], $/MWh; negative at the limit from source to target
    _network_rows: Ints  # [network row, (AC line then interface, line that is out)], or −1
    _rules: int = RULES
    frp_undeliverable: Floats | None = None
    zone_frp_requirement: Floats | None = None
    zone_frp_shortfall: Floats | None = None
    zone_frp_price: Floats | None = None
    lost_opportunity_cost: Floats | None = None
    _bus_frp_price: Floats | None = None  # None where all buses have `frp_price`
    _deployment_price: Floats | None = None  # [direction, network row, hour], as `_line_price`
    # What the market was asked to buy and how it deployed it, by the names in `formulation/frp`.
    _frp_terms: dict[str, Floats] | None = None
    _pricing_run: dict[str, Floats] | None = None  # its dispatch, if a cap or a rule parts the two

    @property
    def bus_frp_price(self) -> Floats:
        """What a unit at each bus is paid for its FRP: [direction, bus, hour], $/MWh."""
        if self._bus_frp_price is not None:
            return self._bus_frp_price
        return np.repeat(self.frp_price[:, None], len(self.lmp), axis=1)


@dataclass(frozen=True, kw_only=True, eq=False)
class RealTimeResult:
    """The dispatch and prices of the real-time market, in every realization of the day.

    The market rolls: each hour it dispatches two hours, and only the first of them is kept.

    Attributes:
        lmp: The price of energy in $/MWh, [realization, bus, interval].
        curtailed: MWh that were available and not used, [realization, renewable].
        reserve_shortfall: MW, [realization, reserve, interval].
        price_sensitive_load: MW that each consumes, [realization, load, interval].
        commitment: Whether each thermal unit is on, [realization, unit, hour]. None without quick
            starts, where it is the day-ahead market's.
    """

    lmp: Floats
    curtailed: Floats
    reserve_shortfall: Floats
    price_sensitive_load: Floats
    _operation: Operation
    _binding_intervals: Floats  # [realization, network row], how many had a price on the row
    _rules: int = RULES
    commitment: Bools | None = None
    # [realization, hour]: whether the pricing run had a cheaper dispatch. None without a price cap.
    _redispatched: Bools | None = None

    @property
    def output(self) -> Floats:
        """The thermal units' output: [realization, unit, interval], MW."""
        return self._operation.output

    @property
    def renewable_output(self) -> Floats:
        """The renewables' output, after any curtailment: [realization, renewable, interval], MW."""
        return self._operation.injection[:, : self.curtailed.shape[1]]

    @property
    def storage_output(self) -> Floats:
        """Discharge less charge: [realization, storage, interval], MW."""
        return self._operation.storage_output

    @property
    def storage_level(self) -> Floats:
        """The energy stored at each interval's end: [realization, storage, interval], MWh."""
        return self._operation.storage_level

    @property
    def shed(self) -> Floats:
        """Load that is not served, over all buses: [realization, interval], MW."""
        return self._operation.shed

    @property
    def surplus(self) -> Floats:
        """Output that is dumped, over all buses: [realization, interval], MW."""
        return self._operation.surplus

    @property
    def overload(self) -> Floats:
        """Flow beyond soft limits, over all lines and interfaces: [realization, interval], MW."""
        return self._operation.total_overload


@dataclass(frozen=True, kw_only=True, eq=False)
class Settlement:
    """What each unit is paid and spends in each realization, under two settlements.

    The units are the thermal ones, then the renewables, then storage.

    Attributes:
        day_ahead_energy, frp, reserve: Paid for the day-ahead awards, in $, [realization, unit].
        real_time: Likewise, for deviations from the day-ahead output.
        uplift: Likewise, what makes up a thermal unit's loss over the day.
        cost: What its starts and its production cost, in $, [realization, unit].
        shed_mwh, surplus_mwh, reserve_shortfall_mwh: Of real time, [realization].
        storage_shortfall_mwh: Under the minimum level, summed over the intervals, [realization].
        overload_mwh: Beyond the soft limits of lines and interfaces, [realization].
        penalty_cost: Of those five, in $, [realization].
        dc_line_cost: Of what the DC lines send, in $, [realization].
        load_value, load_payment, load_mwh: What each price-sensitive load gains and pays in $, and
            what it consumes, [realization, load].
        demand_payment, congestion_rent: What all load pays for energy in both markets, and what of
            that the units do not get, in $, [realization]. None without the realized load.
    """

    day_ahead_energy: Floats
    frp: Floats
    reserve: Floats
    real_time: Floats
    uplift: Floats
    cost: Floats
    shed_mwh: Floats
    surplus_mwh: Floats
    reserve_shortfall_mwh: Floats
    storage_shortfall_mwh: Floats
    overload_mwh: Floats
    penalty_cost: Floats
    dc_line_cost: Floats
    load_value: Floats
    load_payment: Floats
    load_mwh: Floats
    demand_payment: Floats | None = None
    congestion_rent: Floats | None = None

    @property
    def payment(self) -> Floats:
        """All that each unit is paid, uplift included: [realization, unit], $."""
        return self.day_ahead_energy + self.frp + self.reserve + self.real_time + self.uplift

    @property
    def system_cost(self) -> Floats:
        """The costs of the units and DC lines, and the penalties of real time: [realization], $."""
        return self.cost.sum(axis=1) + self.penalty_cost + self.dc_line_cost
