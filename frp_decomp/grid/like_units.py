"""Units that are alike. A search that counts them need not try each in turn."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import Curve, System, ThermalUnit

_LIKE_SIZE = 0.1  # share of a unit's maximum by which a like unit's maximum and minimum may differ
_LIKE_TIME = 2  # factor by which its minimum up and down times may differ
_PER_UNIT = (
    "ramp_up",
    "ramp_down",
    "startup_limit",
    "shutdown_limit",
    "shutdown_cost",
    "initial_power",
)


class UnitClasses:
    """Each class of identical units, merged into one unit whose status is the share that runs.

    The merged units can do all that the single ones can, so a model of them is a relaxation.
    Units with different `labels` are kept apart.
    """

    def __init__(self, system: System, labels: Sequence[Hashable] | None = None) -> None:
        members: dict[Hashable, list[int]] = {}
        for g, unit in enumerate(system.units):
            eligible = tuple(unit.name in reserve.units for reserve in system.reserves)
            key = (replace(unit, name="", quick_start=None), eligible, labels and labels[g])
            members.setdefault(key, []).append(g)
        self.members = list(members.values())
        self.size = np.array([len(units) for units in self.members])  # [class]
        self.of = np.zeros(len(system.units), dtype=np.int64)  # [unit], its class
        for index, units in enumerate(self.members):
            self.of[units] = index
        self.examples = [system.units[units[0]] for units in self.members]
        self.merged = tuple(map(_times, self.examples, self.size.tolist()))

    @classmethod
    def singles(cls, system: System) -> "UnitClasses":
        """Each of the system's units in a class of its own."""
        return cls(system, range(len(system.units)))

    @property
    def are_single(self) -> bool:
        """Whether no two units are merged."""
        return len(self.members) == len(self.of)

    def total(self, by_unit: Floats | Bools) -> Floats:
        """Sum [unit, hour] into [class, hour]."""
        return np.array([by_unit[units].sum(axis=0) for units in self.members], dtype=float)

    def share(self, by_unit: Floats | Bools) -> Floats:
        """Average [unit, hour] into [class, hour]."""
        return self.total(by_unit) / self.size[:, None]

    def spread(self, running: Ints, starting: Ints) -> Bools:
        """A commitment [unit, hour] with those counts [class, hour], within the minimum times."""
        is_on = running[self.of] > 0
        for c in np.flatnonzero(self.size > 1):
            is_on[self.members[c]] = _schedules(
                self.examples[c], self.size[c], running[c], starting[c]
            )
        return is_on

    def like_groups(self) -> list[list[int]]:
        """The classes, grouped by size and minimum times across buses, the largest first."""
        groups: list[list[int]] = []
        for c in np.argsort([-capacity(unit) for unit in self.examples], kind="stable").tolist():
            unit = self.examples[c]
            group = next((g for g in groups if _are_like(self.examples[g[0]], unit)), None)
            if group is None:
                groups.append([c])
            else:
                group.append(c)
        return groups


def capacity(unit: ThermalUnit) -> float:
    """The unit's highest maximum output over the hours, MW."""
    return max(curve.power[-1] for curve in unit.curves)


def _are_like(larger: ThermalUnit, smaller: ThermalUnit) -> bool:
    minima = [max(curve.power[0] for curve in unit.curves) for unit in (larger, smaller)]
    differences = capacity(larger) - capacity(smaller), abs(minima[0] - minima[1])
    times = (larger.min_uptime, smaller.min_uptime), (larger.min_downtime, smaller.min_downtime)
    return max(differences) <= _LIKE_SIZE * capacity(larger) and all(
        max(pair) <= _LIKE_TIME * min(pair) for pair in times
    )


def _times(unit: ThermalUnit, count: int) -> ThermalUnit:
    def scaled(values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(count * value for value in values)

    if count == 1:
        return unit
    return replace(
        unit,
        curves=tuple(Curve(scaled(curve.power), scaled(curve.cost)) for curve in unit.curves),
        startup_costs=scaled(unit.startup_costs),
        **{name: count * getattr(unit, name) for name in _PER_UNIT},
    )


def _schedules(unit: ThermalUnit, count: int, running: Ints, starting: Ints) -> Bools:
    """Of those that may, the unit that switched last goes first: it is the cheapest to start."""
    is_on = np.zeros((count, len(running)), dtype=bool)
    status, since = (
        np.full(count, unit.initial_status > 0),
        np.full(count, -abs(unit.initial_status)),
    )
    for hour, (wanted, starts) in enumerate(zip(running, starting, strict=True)):
        stops = status.sum() + starts - wanted
        latest = np.argsort(-since, kind="stable")
        may_switch = hour - since >= np.where(status, unit.min_uptime, unit.min_downtime)
        started, stopped = (latest[(may_switch & side)[latest]] for side in (~status, status))
        switched = np.concatenate([started[:starts], stopped[:stops]])
        status[switched], since[switched] = ~status[switched], hour
        is_on[:, hour] = status
    return is_on
