"""Risk measures. Each is the worst expectation over a set of weightings of the scenarios.

The set holds the sample's own probabilities, so no measure is below the mean.
"""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.settings import OptionError, Settings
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


def measure_of(settings: Settings, probability: Floats, system_net_load: Floats) -> Measure | None:
    """None where it is the mean. `system_net_load` is [scenario, interval], MW."""
    if settings.risk == "cvar" and settings.risk_weight and settings.risk_level:
        return TailMix(probability, settings.risk_level, settings.risk_weight)
    if settings.risk != "wasserstein":
        return None
    if (radius := settings.risk_radius) is None:  # a study refuses it sooner, but not `solve_suc`
        raise OptionError("risk_radius", "must be given for wasserstein, in MW")
    return WassersteinBall(probability, system_net_load, radius) if radius else None
