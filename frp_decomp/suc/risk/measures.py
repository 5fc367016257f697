"""Risk measures. Each is the worst expectation over a set of weightings of the scenarios.

The set holds the sample's own probabilities, so no measure is below the mean.
"""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.settings import Settings
from frp_decomp.suc.risk.transport import WassersteinBall


@dataclass(frozen=True, eq=False)
class TailMix:
    """(1 − weight) · mean + weight · CVaR: the mean of the costliest 1 − `level` of the days."""

    probability: Floats  # [scenario]
    level: float
    weight: float

    def worst(self, costs: Floats) -> Floats:
        """The weighting [scenario] under which the `costs` [scenario] have the highest mean."""
        order, tail = np.argsort(-costs, kind="stable"), np.zeros(len(costs))
        shares = self.probability[order] / (1 - self.level)
        before = np.append(0, np.cumsum(shares)[:-1])
        tail[order] = np.clip(1 - before, 0, shares)
        return (1 - self.weight) * self.probability + self.weight * tail

    bad = worst  # as quick as any guess


Measure = TailMix | WassersteinBall


def is_cautious(settings: Settings) -> bool:
    """Whether the pass minimises anything but the mean."""
    if settings.risk == "cvar":
        return settings.risk_weight > 0 and settings.risk_level > 0
    return settings.risk == "wasserstein" and bool(settings.risk_radius)


def measure_of(settings: Settings, probability: Floats, system_net_load: Floats) -> Measure | None:
    """None for the mean. `system_net_load` is [scenario, interval], MW."""
    if not is_cautious(settings):
        return None
    if settings.risk == "cvar":
        return TailMix(probability, settings.risk_level, settings.risk_weight)
    assert settings.risk_radius is not None
    return WassersteinBall(probability, system_net_load, settings.risk_radius)
