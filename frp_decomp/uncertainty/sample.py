"""A sample of net load, handed out in parts so that no rank needs to hold all of it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from frp_decomp._arrays import Floats

_BLOCK_VALUES = 500_000


class Sample(ABC):
    """Possible courses of load and renewable availability: scenarios, or realizations.

    It comes from `make_scenarios`, `make_realizations` or `make_sample`. `len` is the number of
    days, and `probability` has the weight of each. The methods serve the stages, and may change.

    Args:
        shape: (days, series, intervals). The series are the buses, then the renewables.
        probability: By day. Equal by default.
        minimum: The renewables' least output, [renewable, interval], MW.
    """

    warnings: Sequence[str] = ()
    # [day, renewable, interval], MW: the renewables' least output, if it differs by day.
    own_minimum: Floats | None = None

    def __init__(
        self,
        shape: tuple[int, int, int],
        probability: Floats | None = None,
        minimum: Floats | None = None,
    ) -> None:
        self.shape = shape
        self.probability = np.full(shape[0], 1 / shape[0]) if probability is None else probability
        self._minimum = np.zeros((0, shape[2])) if minimum is None else minimum
        self._buses = shape[1] - len(self._minimum)

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def net_load(self) -> Floats:
        """At the buses, without the renewables: [day, bus, interval], MW."""
        return self.series(range(len(self)))[:, : self._buses]

    @property
    def availability(self) -> Floats:
        """[day, renewable, interval], MW."""
        return self.series(range(len(self)))[:, self._buses :]

    @abstractmethod
    def series(self, days: Sequence[int]) -> Floats:
        """[day, series, interval] of those `days`, which are in rising order, in MW."""

    def conditions(self, days: Sequence[int]) -> Floats:
        """The `series` of those `days`, with the renewables' least output below them."""
        minimum = self._minimum if self.own_minimum is None else self.own_minimum[list(days)]
        return with_minimum(self.series(days), minimum)

    def system_net_load_of(self, values: Floats) -> Floats:
        """Load less availability in `values`, either series or conditions: [..., interval], MW."""
        load, available = values[..., : self._buses, :], values[..., self._buses : self.shape[1], :]
        return load.sum(axis=-2) - available.sum(axis=-2)

    def blocks(self) -> Iterator[Floats]:
        """All days in order, a few megabytes at a time."""
        for days in cut_up(len(self), self.days_in_a_block()):
            yield self.series(days)

    def days_in_a_block(self) -> int:
        """How many days `blocks` gives at a time."""
        return max(1, _BLOCK_VALUES // (self.shape[1] * self.shape[2]))

    def system_deviation(self) -> Floats:
        """Standard deviation of the system's net load, [interval], MW."""
        system = np.concatenate([self.system_net_load_of(block) for block in self.blocks()])
        return np.sqrt(self.probability @ (system - self.probability @ system) ** 2)


class ArraySample(Sample):
    """A sample whose values [day, series, interval] are all in memory."""

    def __init__(
        self, values: Floats, probability: Floats | None = None, minimum: Floats | None = None
    ) -> None:
        days, series, intervals = values.shape
        super().__init__((days, series, intervals), probability, minimum)
        self._values = values

    def series(self, days: Sequence[int]) -> Floats:
        return self._values[list(days)]


def with_minimum(series: Floats, minimum: Floats) -> Floats:
    """The conditions of `grid.injectors`. A renewable's minimum yields to its availability."""
    if not (plants := minimum.shape[-2]):
        return series
    return np.concatenate([series, np.minimum(series[..., -plants:, :], minimum)], axis=-2)


def cut_up(count: int, size: int) -> list[range]:
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def take_pieces(sample: Sample, pieces: Sequence[range]) -> list[Floats]:
    """The conditions of each piece, in one pass over the sample."""
    conditions = sample.conditions([day for piece in pieces for day in piece])
    return np.split(conditions, np.cumsum([len(piece) for piece in pieces], dtype=int))[:-1]
