"""A part of a search that is still open."""

import math
from dataclasses import dataclass, field

import numpy as np

from frp_decomp._arrays import Ints


@dataclass(frozen=True, eq=False)
class Node:
    """A node of branch and bound: the commitments that keep some limits on counts.

    None of them costs less than `bound`, $.
    """

    bound: float = -math.inf
    limits: Ints = field(
        default_factory=lambda: np.zeros((0, 3), dtype=np.int64)
    )  # [(count, least, most)]

    def narrowed(self, count: int, least: float, most: float) -> "Node":
        """The child that also holds that `count` between `least` and `most`."""
        limit = np.array([count, least, most], dtype=np.int64)
        return Node(self.bound, np.vstack([self.limits, limit]))
