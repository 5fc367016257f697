"""What the units and the slacks did on a number of days."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp._arrays import Floats, Ints
from frp_decomp.grid.injectors import storage_slices


@dataclass(frozen=True, eq=False)
class Operation:
    """The dispatch of some days: output, injections, reserves held, stored energy and slacks."""

    output: Floats  # [day, unit, interval], MW
    injection: Floats  # [day, injector, interval], MW
    reserve: Floats  # [day, reserve, unit, interval], MW
    storage_level: Floats  # [day, store, interval], MWh
    slack_at: Ints  # [entry, (day, bus, interval)]; slacks are nearly always 0
    slack: Floats  # [entry], MW; shed if positive, surplus if negative
    overload_at: Ints  # [entry, (day, AC line then interface, interval)]; as rare as slacks
    overload: Floats  # [entry], MW beyond a soft limit

    @classmethod
    def of(
        cls,
        output: ArrayLike,
        injection: ArrayLike,
        slack: ArrayLike,  # [day, bus, interval]
        reserve: ArrayLike = (),
        storage_level: ArrayLike = (),
        overload: ArrayLike = (),  # [day, element, interval]
    ) -> "Operation":
        """From arrays with the fields' axes, but with a `slack` for every bus."""
        dense, (days, units, intervals) = np.array(slack), np.shape(output)
        beyond = np.reshape(overload, (days, -1, intervals))
        return cls(
            np.array(output),
            np.array(injection),
            np.reshape(reserve, (days, -1, units, intervals)),
            np.reshape(storage_level, (days, -1, intervals)),
            np.argwhere(dense),
            dense[dense != 0],
            np.argwhere(beyond),
            beyond[beyond != 0],
        )

    @classmethod
    def joined(cls, parts: Sequence["Operation"]) -> "Operation":
        """The days of all `parts`, in their order."""
        firsts = np.cumsum([0, *(len(part.output) for part in parts)])
        return cls(
            np.concatenate([part.output for part in parts]),
            np.concatenate([part.injection for part in parts]),
            np.concatenate([part.reserve for part in parts]),
            np.concatenate([part.storage_level for part in parts]),
            np.concatenate([part.slack_at + (firsts[i], 0, 0) for i, part in enumerate(parts)]),  # noqa: RUF005
            np.concatenate([part.slack for part in parts]),
            np.concatenate([p.overload_at + (firsts[i], 0, 0) for i, p in enumerate(parts)]),  # noqa: RUF005
            np.concatenate([part.overload for part in parts]),
        )

    @property
    def storage_output(self) -> Floats:
        """Discharge less charge: [day, store, interval], MW."""
        charge, discharge = storage_slices(self.injection.shape[1], self.storage_level.shape[1])
        return self.injection[:, discharge] - self.injection[:, charge]

    @property
    def shed(self) -> Floats:
        """The system's load that is not served: [day, interval], MW."""
        return self._by_interval(self.slack_at, np.maximum(self.slack, 0))

    @property
    def surplus(self) -> Floats:
        """The system's output that no load takes: [day, interval], MW."""
        return self._by_interval(self.slack_at, np.maximum(-self.slack, 0))

    @property
    def total_overload(self) -> Floats:
        """Of all lines and interfaces: [day, interval], MW."""
        return self._by_interval(self.overload_at, self.overload)

    def _by_interval(self, at: Ints, values: Floats) -> Floats:
        total = np.zeros((self.output.shape[0], self.output.shape[2]))
        np.add.at(total, (at[:, 0], at[:, 2]), values)
        return total
