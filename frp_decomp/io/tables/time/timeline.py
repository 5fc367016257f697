"""The time of each row of a table."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """Arrays are by row. Times are seconds, counted from midnight if there are no dates."""

    columns: list[int]  # that were used, the main one first
    clock: np.ndarray  # as the table's local clock shows it
    offset: np.ndarray  # of that clock from UTC; NaN where the table does not say
    step: int
    marks: str | None  # "start" or "end", if it is known which of the two `clock` is
    dated: bool
    timed: bool = True  # false for numbered intervals, whose length is yet to be found
    lengths: np.ndarray | None = None  # where rows have a start and an end
    repeats: np.ndarray | None = None  # true in the second of an hour that clocks repeat
    midnights: np.ndarray | None = None  # from which the times count, if they are numbers
    beyond: np.ndarray | None = None  # true where a number passes the end of its date

    def take(self, keep: np.ndarray) -> "Timeline":
        """Only the rows where `keep` is true."""
        arrays = {name: v for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return Timeline(**vars(self) | {name: values[keep] for name, values in arrays.items()})

    def instants(self) -> np.ndarray:
        """The times in UTC, or on the local clock where that is all that the table gives."""
        return self.clock - np.nan_to_num(self.offset).astype(np.int64)
