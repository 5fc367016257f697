"""What a running study tells whoever is watching."""

from dataclasses import dataclass


def relative_gap(lower_bound: float, upper_bound: float) -> float:
    """(upper − lower) / |upper|, with costs under one dollar counted as one."""
    if upper_bound == float("inf"):
        return upper_bound
    return max(0.0, upper_bound - lower_bound) / max(abs(upper_bound), 1.0)


@dataclass(frozen=True)
class Iteration:
    """One round of the stochastic pass. Both bounds hold for the full sample."""

    phase: str  # "ph", "cuts" or "ef"
    number: int
    seconds: float
    lower_bound: float  # $
    upper_bound: float  # $

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound)


class Progress:
    """Silent. Subclass it to watch a study; only rank 0's instance is called."""

    def warning(self, text: str) -> None:
        """Something in the input was ignored, repaired or reinterpreted."""

    def stage(self, text: str) -> None:
        """A stage begins."""

    def iteration(self, iteration: Iteration) -> None:
        """A round of the stochastic pass has ended."""

    def solving(self, name: str, seconds: float, lower_bound: float, upper_bound: float) -> None:
        """A solve is still running, and nothing has been said of it for about ten seconds.

        `name` is "stochastic pass", "replication N", "market METHOD", or "market" on its own from
        `clear_day_ahead`. The bounds are in $, and infinite until there is one. The call comes
        from another thread, but never during another call.
        """

    def realizations(self, done: int, total: int) -> None:
        """About `done` of `total` real-time days are simulated."""
