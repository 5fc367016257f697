"""What the markets hand on. Buses and units are in the case's order."""

from dataclasses import dataclass

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp._version import RULES
from frp_decomp.grid.operation import Operation


@dataclass(frozen=True, kw_only=True, eq=False)
class DayAheadResult:
    """A cleared day-ahead market: its commitment, schedules, awards and prices, by hour.

    FRP is the flexible ramping product, and its direction is 0 for up and 1 for down. Shed is
    demand that is not served, and surplus is output that is dumped. An overload is flow beyond a
    soft limit.
    """

    cost: float  # $, the market's objective, penalties included
    gap: float  # proved, as a share of the cost
    commitment: Bools  # [unit, hour]
    output: Floats  # [unit, hour], MW
    renewable_output: Floats  # [renewable, hour], MW
    dc_flow: Floats  # [DC line, hour], MW from source to target
    lmp: Floats  # [bus, hour], $/MWh
    frp_requirement: Floats  # [direction, hour], MW
    frp_award: Floats  # [direction, unit, hour], MW
    frp_price: Floats  # [direction, hour], $/MWh
    frp_shortfall: Floats  # [direction, hour], MW
    shed: Floats  # [bus, hour], MW
    surplus: Floats  # [bus, hour], MW
    overload: Floats  # [AC line then interface, hour], MW; no rows if the case can have none
    reserve_award: Floats  # [reserve, unit, hour], MW
    reserve_price: Floats  # [reserve, hour], $/MWh
    reserve_shortfall: Floats  # [reserve, hour], MW
    storage_charge: Floats  # [storage, hour], MW
    storage_discharge: Floats  # [storage, hour], MW
    storage_level: Floats  # [storage, hour], MWh at the hour's end
    storage_frp_award: Floats  # [direction, storage, hour], MW
    price_sensitive_load: Floats  # [load, hour], MW
    _line_price: Floats  # [network row, hour], $/MWh; negative at the limit from source to target
    _network_rows: Ints  # [network row, (AC line then interface, line that is out)], or −1
    _rules: int = RULES


@dataclass(frozen=True, kw_only=True, eq=False)
class RealTimeResult:
    """The dispatch and prices of the real-time market, in every realization of the day.

    The market rolls: each hour it dispatches two hours, and only the first of them is kept.
    """

    lmp: Floats  # [realization, bus, interval], $/MWh
    curtailed: Floats  # [realization, renewable], MWh
    reserve_shortfall: Floats  # [realization, reserve, interval], MW
    price_sensitive_load: Floats  # [realization, load, interval], MW
    _operation: Operation
    _binding_intervals: Floats  # [realization, network row], how many had a price on the row
    _rules: int = RULES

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
    """Two-settlement payments. Arrays are [realization, unit] in $, unless they say otherwise.

    The units are the thermal ones, then the renewables, then storage.
    """

    day_ahead_energy: Floats
    frp: Floats
    reserve: Floats
    real_time: Floats  # for deviations from the day-ahead output
    uplift: Floats
    cost: Floats  # start-ups and production
    shed_mwh: Floats  # [realization]
    surplus_mwh: Floats  # [realization]
    reserve_shortfall_mwh: Floats  # [realization]
    storage_shortfall_mwh: Floats  # [realization], under the minimum level, summed over intervals
    overload_mwh: Floats  # [realization], of lines and interfaces
    penalty_cost: Floats  # [realization], $, of those five
    dc_line_cost: Floats  # [realization], $
    load_value: Floats  # [realization, price-sensitive load]
    load_payment: Floats  # [realization, price-sensitive load], what it pays
    load_mwh: Floats  # [realization, price-sensitive load]

    @property
    def payment(self) -> Floats:
        """All that each unit is paid, uplift included: [realization, unit], $."""
        return self.day_ahead_energy + self.frp + self.reserve + self.real_time + self.uplift

    @property
    def system_cost(self) -> Floats:
        """The costs of the units and DC lines, and the penalties of real time: [realization], $."""
        return self.cost.sum(axis=1) + self.penalty_cost + self.dc_line_cost
