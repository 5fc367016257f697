"""Units, lines and the system, as read from a case. Power is MW, money $, time hours."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from frp_decomp._arrays import Bools, Floats, Ints

RENEWABLE_KINDS = ("wind", "solar", "other")
DAY_HOURS = 24  # of an energy budget
USUAL_BASE_POWER = 100.0  # MVA
USUAL_FLOW_PENALTY = 5000.0  # $/MWh, as in UnitCommitment.jl


@dataclass(frozen=True)
class Curve:
    """A thermal unit's production cost in one hour, linear between its points."""

    power: tuple[float, ...]  # MW, rising from the minimum to the maximum
    cost: tuple[float, ...]  # $/h at those points, convex


@dataclass(frozen=True, kw_only=True)
class ThermalUnit:
    """A generator that is committed by the hour and dispatched along its cost curve."""

    name: str
    bus: str
    curves: tuple[Curve, ...]  # by hour
    startup_delays: tuple[int, ...]  # hours off from which each start-up cost applies
    startup_costs: tuple[float, ...]
    min_uptime: int
    min_downtime: int
    ramp_up: float  # MW/h; infinite if unlimited, as are the next three
    ramp_down: float
    startup_limit: float
    shutdown_limit: float
    initial_status: int  # hours on before the horizon if positive, off if negative
    initial_power: float
    fixed_status: tuple[bool | None, ...]  # by hour; None leaves the unit free
    shutdown_cost: float = 0.0  # $ for each stop
    quick_start: bool | None = None  # whether real time may start it; None: by its minimum times

    def startup_cost(self, hours_off: int) -> float:
        """In $, of a start after `hours_off` hours without running."""
        reached = sum(delay <= hours_off for delay in self.startup_delays)
        return self.startup_costs[max(reached - 1, 0)]

    @property
    def initial_extra(self) -> float:
        """MW above the first hour's minimum, before the horizon. Reaching that takes no ramp."""
        extra = self.initial_power - self.curves[0].power[0]
        return max(extra, 0.0) if self.initial_status > 0 else 0.0

    def first_fall_allowance(self, per_hour: float) -> float:
        """MW that it may fall beyond its ramp limit in the first interval, of `per_hour` an hour.

        A derate does not wait for a ramp limit. This is just what the unit needs to keep to its
        maxima, until an hour in which it must be off anyway.
        """
        needed = 0.0
        for hour, (curve, status) in enumerate(zip(self.curves, self.fixed_status, strict=True)):
            if status is False or self.ramp_down == math.inf:
                break
            lowest = self.initial_extra - self.ramp_down * (hour + 1 / per_hour)
            needed = max(needed, lowest - (curve.power[-1] - curve.power[0]))
        return needed if needed > 1e-9 else 0.0

    def hours_to_reach_shutdown_limit(self) -> float:
        """Whole hours that the unit must stay on to come down from its initial power."""
        minima = [curve.power[0] for curve in self.curves]
        # Later limits say nothing of a stop that is fixed for the first hour.
        rise = 0 if self.fixed_status[0] is False else max(minima) - minima[0]
        if self.initial_power + rise - self.shutdown_limit <= 1e-9:
            return 0
        excess = (
            self.initial_extra - self.first_fall_allowance(1) + max(minima) - self.shutdown_limit
        )
        if excess <= 1e-9:
            return 1
        return max(1, math.ceil(excess / self.ramp_down - 1e-12)) if self.ramp_down else math.inf


@dataclass(frozen=True, kw_only=True)
class Line:
    """An AC line, whose flow from `source` to `target` follows the DC power flow.

    That is base power · susceptance · (angle at the source − angle at the target − phase shift).
    """

    name: str
    source: str
    target: str
    susceptance: float  # per unit, though any unit serves without phase shifts; infinite for a tie
    limits: tuple[float, ...]  # by hour, MW; infinite if unlimited
    emergency_limits: tuple[float, ...] | None = None  # after an outage; None if unlimited
    phase_shift: float = 0.0  # radians
    # By hour, $/MWh of overload with soft lines; negative keeps it hard. None for the usual one.
    flow_penalties: tuple[float, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class Renewable:
    """A profiled unit. Its minimum and its forecast are in the `Case`."""

    name: str
    bus: str
    costs: tuple[float, ...]  # by hour, $/MWh
    capacity: float  # MW that no sample passes; infinite if unknown
    kind: str | None = None  # one of RENEWABLE_KINDS; None if the data does not say
    energy_budgets: tuple[float, ...] | None = None  # MWh at most, in each 24 hours from the start


@dataclass(frozen=True, kw_only=True)
class DcLine:
    """A flow that the market chooses. Only a one-way line may have losses or a cost."""

    name: str
    source: str
    target: str
    limits: tuple[float, ...]  # by hour, MW that may leave the source
    reverse_limits: tuple[float, ...]  # by hour, MW from the target to the source
    efficiency: float = 1.0  # the share that arrives
    cost: float = 0.0  # $/MWh that leave the source


@dataclass(frozen=True, kw_only=True)
class Interface:
    """Limits on a weighted sum of the flows on AC and DC lines, in the intact network."""

    name: str
    lines: tuple[str, ...]
    weights: tuple[float, ...]  # by line
    lower_limits: tuple[float, ...]  # by hour, MW; −inf if there is none
    upper_limits: tuple[float, ...]  # by hour, MW; inf if there is none
    flow_penalties: tuple[float, ...] | None = None  # as a line's


@dataclass(frozen=True, kw_only=True)
class Contingency:
    """The loss of one line, which leaves no island."""

    name: str
    line: str


@dataclass(frozen=True, kw_only=True)
class Reserve:
    """A spinning reserve product: room that running thermal units hold, up or down."""

    name: str
    is_up: bool
    amounts: tuple[float, ...]  # by hour, MW
    penalty: float  # $/MWh of shortfall
    units: tuple[str, ...]  # the thermal units that may hold it
    response_minutes: float  # infinite if the data has none


@dataclass(frozen=True, kw_only=True)
class Storage:
    """A unit that shifts energy between hours, such as a battery.

    Tuples are by hour. Levels are MWh, rates MW at the bus, costs $/MWh.
    """

    name: str
    bus: str
    min_levels: tuple[float, ...]
    max_levels: tuple[float, ...]
    min_charge_rates: tuple[float, ...]  # while charging
    max_charge_rates: tuple[float, ...]
    min_discharge_rates: tuple[float, ...]  # while discharging
    max_discharge_rates: tuple[float, ...]
    charge_costs: tuple[float, ...]
    discharge_costs: tuple[float, ...]
    charge_efficiencies: tuple[float, ...]
    discharge_efficiencies: tuple[float, ...]
    losses: tuple[float, ...]  # the share of the level that is lost as the hour begins
    simultaneous: tuple[bool, ...]  # may charge while it discharges
    initial_level: float
    final_min_level: float
    final_max_level: float


@dataclass(frozen=True, kw_only=True)
class PriceSensitiveLoad:
    """Demand that is served only where the price is below its value."""

    name: str
    bus: str
    demands: tuple[float, ...]  # by hour, MW at most
    values: tuple[float, ...]  # by hour, $/MWh


@dataclass(frozen=True, kw_only=True)
class System:
    """The network, its units and the penalties: all of a case that is not uncertain."""

    hours: int
    buses: tuple[str, ...]
    units: tuple[ThermalUnit, ...]
    lines: tuple[Line, ...]
    renewables: tuple[Renewable, ...]
    dc_lines: tuple[DcLine, ...]
    balance_penalties: tuple[float, ...]  # by hour, $/MWh of shed or surplus
    frp_penalties: tuple[float, ...]  # by hour, $/MWh of FRP shortfall
    contingencies: tuple[Contingency, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    storage: tuple[Storage, ...] = ()
    price_sensitive_loads: tuple[PriceSensitiveLoad, ...] = ()
    interfaces: tuple[Interface, ...] = ()
    base_power: float = USUAL_BASE_POWER  # MVA, of the lines' susceptances
    soft_lines: bool = False  # whether lines and interfaces may be overloaded, at their penalties
    bus_zones: tuple[str, ...] | None = None  # each bus's zone, for zonal FRP


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """Forecasts and outcomes of other days than the study's, for some of a case's series.

    The series are the buses' loads, then the renewables' availability.
    """

    series: tuple[int, ...]
    forecast: Floats  # [day, series, step], MW
    outcome: Floats  # [day, series, step], MW; its steps may be shorter


@dataclass(frozen=True, kw_only=True, eq=False)
class PastErrors:
    """A `History` summed over groups of buses, for a regression. A run folder keeps this much."""

    series: Ints  # those that have a history
    groups: Bools  # [group, bus]
    features: Floats  # [day, group, feature, hour], MW: the forecasts of load, wind and so on
    errors: Floats  # [day, group, interval], MW: net load less its hour's forecast
    # The coefficients that are known already, by level: [direction, group, block of hours, term].
    fits: Mapping[float, Floats] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class CaseScenarios:
    """The scenarios that come with a case. The series are as in `History`."""

    values: Floats  # [scenario, series, step], MW
    probability: Floats  # [scenario]
    minimum: Floats | None = None  # [scenario, renewable, step], MW; None if it is the case's


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Case:
    """A power system and the forecast of its loads and renewables, as the stages read them.

    Users get the subclass in `io/editing/case.py`, which can also be edited and shown as frames.
    """

    name: str
    source: str  # the file, for messages
    system: System
    load: Floats  # [bus, step], MW; a whole number of steps an hour
    availability: Floats  # [renewable, step], MW
    renewable_minimum: Floats  # [renewable, step], MW
    bid: Floats | None = None  # [bus, hour], MW; None bids the load
    given_frp: Floats | None = None  # [direction, hour], MW, up then down: for `damc-given`
    history: History | None = None
    ignored: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _scenarios: CaseScenarios | None = None
    _past_errors: PastErrors | None = None  # only while a study with a regression runs
    _zone_fault: str | None = None  # why the zones that its data names are none of zonal FRP
    _input_files: tuple[Path, ...] = ()  # that it was read from, so that no output replaces one
    _logged: tuple[str, ...] = ()  # the warnings that a study need not log again
    _corrected_keys: tuple[str, ...] = ()  # of its case.json, which format 1 read otherwise
    _has_initial_table: bool = False  # Prescient's initial_status.csv, which format 2 did not read
    _earlier_format: int | None = None  # while a run of that format goes on, under its own rules
    # (unit, field, value) of each initial condition that the data did not give.
    _derived: tuple[tuple[str, str, float], ...] = ()
    # What the reader warned of when the case was last validated; None if it never was.
    _standing: tuple[str, ...] | None = None

    def __repr__(self) -> str:
        system = self.system
        counts = {
            "hours": system.hours,
            "buses": len(system.buses),
            "lines": len(system.lines) + len(system.dc_lines),
            "units": len(system.units),
            "renewables": len(system.renewables),
            "storage": len(system.storage),
            "reserves": len(system.reserves),
            "contingencies": len(system.contingencies),
            "price_sensitive_loads": len(system.price_sensitive_loads),
            "history_days": 0 if self.history is None else len(self.history.forecast),
            "warnings": len(self.warnings),
        }
        listed = ", ".join(f"{what}={count}" for what, count in counts.items() if count)
        return f"Case({self.name!r}, {listed})"

    @property
    def hours(self) -> int:
        """The length of the horizon."""
        return self.system.hours

    @property
    def bus_names(self) -> tuple[str, ...]:
        """The buses, in the order of every array by bus."""
        return self.system.buses

    @property
    def zone_names(self) -> tuple[str, ...]:
        """The zones of zonal FRP, in the order of every array by zone."""
        return tuple(dict.fromkeys(self.system.bus_zones or ()))

    @property
    def unit_names(self) -> tuple[str, ...]:
        """The thermal units, in the order of every array by unit."""
        return tuple(unit.name for unit in self.system.units)

    @property
    def renewable_names(self) -> tuple[str, ...]:
        """The renewables, in the order of every array by renewable."""
        return tuple(unit.name for unit in self.system.renewables)

    @property
    def storage_names(self) -> tuple[str, ...]:
        """The storage units, in the order of every array by storage unit."""
        return tuple(unit.name for unit in self.system.storage)

    @property
    def reserve_names(self) -> tuple[str, ...]:
        """The spinning reserves, in the order of every array by reserve."""
        return tuple(reserve.name for reserve in self.system.reserves)

    @property
    def price_sensitive_load_names(self) -> tuple[str, ...]:
        """The price-sensitive loads, in the order of every array by such a load."""
        return tuple(load.name for load in self.system.price_sensitive_loads)
