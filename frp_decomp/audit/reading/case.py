"""The system, as the audit sees it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True, eq=False)
class Unit:
    """A thermal unit: its costs, its limits and its state before the day."""

    bus: int
    curves: list[tuple[np.ndarray, np.ndarray]]  # by hour: the points' MW and $/h
    startup_delays: np.ndarray  # [category], h
    startup_costs: np.ndarray  # [category], $
    shutdown_cost: float  # $
    least: np.ndarray  # [hour], MW
    most: np.ndarray  # [hour], MW
    min_uptime: int  # h
    min_downtime: int  # h
    ramp_up: float  # MW/h
    ramp_down: float  # MW/h
    startup_limit: np.ndarray  # [hour], MW of total output, at most the maximum
    shutdown_limit: np.ndarray  # [hour], likewise
    uncapped_shutdown_limit: float  # MW
    initial_status: int  # hours on if positive, off if negative
    initial_power: float  # MW
    fixed_status: list[bool | None]  # [hour]
    quick_start: bool | None  # whether real time may start it; None: by its minimum times


@dataclass(frozen=True, eq=False)
class Renewable:
    """A unit without a commitment, which can be curtailed from its availability to a minimum."""

    bus: int
    cost: np.ndarray  # [hour], $/MWh
    minimum: np.ndarray  # [time step of the case], MW
    forecast: np.ndarray  # [time step of the case], MW
    capacity: float  # MW
    kind: str  # wind, solar or other
    stated_kind: str | None  # None where the case gives none
    energy_budget: np.ndarray  # [24 hours], MWh; infinite without one


@dataclass(frozen=True, eq=False)
class Line:
    """An AC line or transformer. Its ends are positions among the buses."""

    source: int
    target: int
    susceptance: float  # per unit; infinite for a tie
    phase_shift: float  # radians
    limit: np.ndarray  # [hour], MW
    emergency_limit: np.ndarray  # [hour], MW after an outage
    penalty: np.ndarray  # [hour], $/MWh of overload with soft lines; negative keeps it hard


@dataclass(frozen=True, eq=False)
class DcLine:
    """A link whose flow the market chooses. Its ends are positions among the buses."""

    source: int
    target: int
    limit: np.ndarray  # [hour], MW from the source
    reverse_limit: np.ndarray  # [hour], MW from the target
    efficiency: float
    cost: float  # $/MWh


@dataclass(frozen=True, eq=False)
class Interface:
    """Limits on a weighted sum of flows, in the intact network."""

    ac: np.ndarray  # [AC line], weights
    dc: np.ndarray  # [DC line], weights
    lower: np.ndarray  # [hour], MW
    upper: np.ndarray  # [hour], MW
    penalty: np.ndarray  # as a line's


@dataclass(frozen=True, eq=False)
class Reserve:
    """A spinning reserve product, up or down, that eligible thermal units hold."""

    is_up: bool
    amount: np.ndarray  # [hour], MW
    penalty: float  # $/MWh
    response_minutes: float  # infinite if it has none
    eligible: np.ndarray  # [unit]


@dataclass(frozen=True, eq=False)
class Storage:
    """A storage unit. Arrays are by hour. Levels are MWh, rates MW, costs $/MWh."""

    bus: int
    initial_level: float
    min_level: np.ndarray
    max_level: np.ndarray
    final_min_level: float
    final_max_level: float
    min_charge: np.ndarray
    max_charge: np.ndarray
    min_discharge: np.ndarray
    max_discharge: np.ndarray
    charge_cost: np.ndarray
    discharge_cost: np.ndarray
    charge_efficiency: np.ndarray
    discharge_efficiency: np.ndarray
    keep: np.ndarray  # the share of the level that outlasts the hour's beginning
    simultaneous: np.ndarray  # may charge while it discharges


@dataclass(frozen=True, eq=False)
class PriceSensitiveLoad:
    """A demand bid, which is served only where the LMP is at most its value."""

    bus: int
    demand: np.ndarray  # [hour], MW
    value: np.ndarray  # [hour], $/MWh


@dataclass(frozen=True, eq=False)
class Case:
    """The power system and its forecast, as the run's case.json has them."""

    path: Path
    hours: int
    balance_penalty: np.ndarray  # [hour], $/MWh
    frp_penalty: np.ndarray  # [hour], $/MWh
    buses: list[str]
    bus_zones: list[str] | None  # [bus]
    load: np.ndarray  # [bus, time step of the case], MW
    bid: np.ndarray  # [bus, hour], MW before the bid factor
    units: dict[str, Unit]
    renewables: dict[str, Renewable]
    lines: dict[str, Line]
    dc_lines: dict[str, DcLine]
    interfaces: dict[str, Interface]
    base_power: float  # MVA
    soft_lines: bool
    outages: dict[str, int]  # by contingency, the line that is out
    reserves: dict[str, Reserve]
    storage: dict[str, Storage]
    loads: dict[str, PriceSensitiveLoad]
    given_frp: np.ndarray | None  # [direction, hour], MW

    def of_units(self, field: str, per_hour: int = 1) -> np.ndarray:
        """[unit, step] of an hourly field, and [unit, 1] of a constant one."""
        return stacked(self.units, field, per_hour)

    @property
    def unit_bus(self) -> np.ndarray:
        return indices(self.units, "bus")

    @property
    def may_overload(self) -> bool:
        """If not, the arrays of overloads have no rows, and the run has no tables of them."""
        is_shifted = stacked(self.lines, "phase_shift").any()
        return bool(self.soft_lines or self.interfaces or is_shifted)

    def interface_weights(self, kind: str) -> np.ndarray:
        """[interface, line], of the "ac" or the "dc" lines."""
        lines = len(self.lines if kind == "ac" else self.dc_lines)
        return stacked(self.interfaces, kind).reshape(len(self.interfaces), lines)

    def profile(self, field: str) -> np.ndarray:
        """The renewables' minimum or forecast: [renewable, time step of the case], MW."""
        rows = [getattr(renewable, field) for renewable in self.renewables.values()]
        return np.reshape(rows, (len(rows), self.load.shape[1]))

    def hourly(self, values: np.ndarray) -> np.ndarray:
        """The means of [row, step], as [row, hour]."""
        return values.reshape(len(values), self.hours, values.shape[1] // self.hours).mean(axis=2)


def stacked(elements: Mapping[str, object], field: str, per_hour: int = 1) -> np.ndarray:
    """[element, step] of an hourly field, and [element, 1] of a constant one."""
    values = np.array([getattr(element, field) for element in elements.values()])
    return values.repeat(per_hour, axis=1) if values.ndim == 2 else values[:, None]


def indices(elements: Mapping[str, object], field: str) -> np.ndarray:
    return np.array([getattr(element, field) for element in elements.values()], dtype=int)
