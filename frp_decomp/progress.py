"""What a running study tells whoever is watching."""

from dataclasses import dataclass


def relative_gap(lower_bound: float, upper_bound: float) -> float:
    """(upper − lower) / |upper|, with costs under one dollar counted as one."""
    if upper_bound == float("inf"):
        return upper_bound
    return max(0.0, upper_bound - lower_bound) / max(abs(upper_bound), 1.0)


@dataclass(frozen=True)
class Iteration:
    """One round of the stochastic pass.

    It has its `phase` ("ph", "cuts" or "ef"), its `number`, and the `seconds` since the pass began.
    `lower_bound` and `upper_bound` are on the full sample's expected cost or risk measure, in $.
    """

    phase: str  # "ph", "cuts" or "ef"
    number: int
    seconds: float
    lower_bound: float  # $
    upper_bound: float  # $

    @property
    def gap(self) -> float:
        """Between the bounds, as a share of the upper one."""
        return relative_gap(self.lower_bound, self.upper_bound)


class Progress:
    """A listener to a running study, silent until you subclass it. Only rank 0's is called."""

    def warning(self, text: str) -> None:
        """Something in the input was ignored, repaired or reinterpreted, as `text` says."""

    def stage(self, text: str) -> None:
        """A stage begins, whose title is `text`."""

    def iteration(self, iteration: Iteration) -> None:
        """A round of the stochastic pass has ended, with the bounds in `iteration`."""

    def solving(self, name: str, seconds: float, lower_bound: float, upper_bound: float) -> None:
        """A solve is still running, and nothing has been said of it for about ten seconds.

        `name` is "stochastic pass", "replication N", "market METHOD", or "market" on its own from
        `clear_day_ahead`. It has run for `seconds`. `lower_bound` and `upper_bound` are in $, and
        infinite until there is one. The call comes from another thread, but never during another.
        """

    def realizations(self, done: int, total: int) -> None:
        """About `done` of `total` real-time days are simulated."""
