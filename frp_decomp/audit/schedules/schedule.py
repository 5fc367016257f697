"""One form for the stored dispatch of every stage, so that all get the same checks."""

import itertools
from collections.abc import Sized
from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.files import Archive
from frp_decomp.errors import InputError


@dataclass(frozen=True, eq=False)
class Conditions:
    """What a stage's days must serve, and may draw on."""

    net_load: np.ndarray  # [day, bus, step], MW, without the renewables
    availability: np.ndarray  # [day, renewable, step], MW
    minimum: np.ndarray  # [renewable, step] or by day too, MW; it yields to the availability


@dataclass(frozen=True, eq=False)
class Schedule:
    """Days under one commitment. A day-ahead market is one day with one step an hour."""

    per_hour: int
    conditions: Conditions
    commitment: np.ndarray  # [unit, hour]
    output: np.ndarray  # [day, unit, step], MW
    renewable_output: np.ndarray  # [day, renewable, step], MW
    dc_flow: np.ndarray  # [day, DC line, step], MW from source to target
    shed: np.ndarray  # [day, bus, step], MW
    surplus: np.ndarray  # [day, bus, step], MW
    consumption: np.ndarray  # [day, price-sensitive load, step], MW
    charge: np.ndarray  # [day, storage, step], MW
    discharge: np.ndarray  # [day, storage, step], MW
    level: np.ndarray  # [day, storage, step], MWh as the step ends
    reserve: np.ndarray  # [day, reserve, unit, step], MW
    overload: np.ndarray  # [day, AC line then interface, step], MW; no rows if there can be none
    # [unit, hour]: whether a stop after that hour was still open during it; only with quick starts
    may_stay: np.ndarray | None = None

    @property
    def net_load(self) -> np.ndarray:
        return self.conditions.net_load

    def at_buses(self, power: np.ndarray, bus: np.ndarray) -> np.ndarray:
        """[day, bus, step], of [day, element, step] and each element's bus."""
        total = np.zeros(self.net_load.shape)
        for row, place in enumerate(bus):
            total[:, place] += power[:, row]
        return total

    @property
    def is_on(self) -> np.ndarray:
        """[unit, step]."""
        return self.commitment.repeat(self.per_hour, axis=1)


@dataclass(frozen=True, eq=False)
class Contribution:
    """What one kind of element adds to a schedule."""

    injection: np.ndarray | float  # [day, bus, step], MW
    cost: np.ndarray  # [day], $


def read_commitment(archive: Archive, case: Case) -> np.ndarray:
    return archive.array("commitment", "b", len(case.units), case.hours)


def read_market_day(archive: Archive, case: Case, conditions: Conditions) -> Schedule:
    def day(name: str, *axes: Sized) -> np.ndarray:
        return archive.numbers(name, *map(len, axes), case.hours)[None]

    is_stored = case.may_overload or archive.has("overload")
    return Schedule(
        per_hour=1,
        conditions=conditions,
        commitment=read_commitment(archive, case),
        output=day("output", case.units),
        renewable_output=day("renewable_output", case.renewables),
        dc_flow=day("dc_flow", case.dc_lines),
        shed=day("shed", case.buses),
        surplus=day("surplus", case.buses),
        consumption=day("price_sensitive_load", case.loads),
        charge=day("storage_charge", case.storage),
        discharge=day("storage_discharge", case.storage),
        level=day("storage_level", case.storage),
        reserve=day("reserve_award", case.reserves, case.units),
        overload=day("overload", _soft(case)) if is_stored else np.zeros((1, 0, case.hours)),
    )


def read_days(
    archive: Archive, case: Case, conditions: Conditions, commitment: np.ndarray
) -> Schedule:
    days, _, steps = conditions.net_load.shape
    output = archive.numbers("output", days, len(case.units), steps)
    injectors: dict[str, Sized] = {
        "renewable_output": case.renewables,
        "dc_flow": case.dc_lines,
        "consumption": case.loads,
        "charge": case.storage,
        "discharge": case.storage,
    }
    *ends, count = itertools.accumulate(map(len, injectors.values()))
    injection = np.split(archive.numbers("injection", days, count, steps), ends, axis=1)
    shed, surplus = _read_slacks(archive, conditions.net_load.shape)
    return Schedule(
        per_hour=steps // case.hours,
        conditions=conditions,
        commitment=commitment,
        output=output,
        shed=shed,
        surplus=surplus,
        level=archive.numbers("storage_level", days, len(case.storage), steps),
        reserve=archive.numbers("reserve", days, len(case.reserves), len(case.units), steps),
        overload=_read_overloads(archive, case, (days, len(_soft(case)), steps)),
        **dict(zip(injectors, injection, strict=True)),
    )


def _read_slacks(archive: Archive, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    places = archive.array("slack_at", "i", None, 3)
    slack = archive.numbers("slack", len(places))
    if np.any((places < 0) | (places >= shape)):
        raise InputError(f"{archive.path}: slack_at: points outside the days, buses or intervals")
    shed, surplus = np.zeros(shape), np.zeros(shape)
    np.add.at(shed, tuple(places.T), np.maximum(slack, 0))
    np.add.at(surplus, tuple(places.T), np.maximum(-slack, 0))
    return shed, surplus


def _soft(case: Case) -> list[str]:
    """The rows of an array of overloads."""
    return [*case.lines, *case.interfaces] if case.may_overload else []


def _read_overloads(archive: Archive, case: Case, shape: tuple[int, ...]) -> np.ndarray:
    """Earlier releases stored none, and took no case that could have any."""
    overload = np.zeros(shape)
    if case.may_overload or archive.has("overload"):
        places = archive.array("overload_at", "i", None, 3)
        if np.any((places < 0) | (places >= shape)):
            cause = "points outside the days, the intervals or the lines that can be overloaded"
            raise InputError(f"{archive.path}: overload_at: {cause}")
        np.add.at(overload, tuple(places.T), archive.numbers("overload", len(places)))
    return overload
