"""How much ramp the day-ahead market buys in each hour."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.uncertainty.profile import hourly_mean

_SHORT = 1e-6  # MW; a smaller shortfall is the solver's rounding
_MARGIN = 1e-3  # MW


@dataclass(frozen=True, eq=False)
class Requirements:
    """The flexible ramping product that a day-ahead market has to buy.

    Args:
        up: [hour], MW by which the units must be able to rise into the next hour.
        down: [hour], MW by which they must be able to fall. Either may be negative.
    """

    up: Floats  # [hour], MW
    down: Floats  # [hour], MW


def from_served_net_load(served: Floats, hours: int) -> Requirements:
    """(24)-(27): each hour's steepest step in any scenario, scaled to an hour.

    `served` is [scenario, interval], MW. Where it only rises, the down requirement is negative.
    The day's last interval has no step, and an hour without any requires 0.
    """
    per_hour = served.shape[1] // hours
    # Beyond nine decimals is the solver's rounding. Adding 0 turns −0 into 0.
    steps = np.round(per_hour * np.diff(served), 9)
    by_hour = np.split(steps, per_hour * np.arange(1, hours), axis=1)
    extremes = [(own.max(), -own.min()) if own.size else (0, 0) for own in by_hour]
    return Requirements(*np.transpose(extremes) + 0.0)


def from_confidence_band(
    demand: Floats, mean: Floats, deviation: Floats, level: float
) -> Requirements:
    """From this hour's bid-in demand to the edges of the next hour's band.

    All are the system's, in MW: `demand` by hour, `mean` and `deviation` by interval.
    """
    hours = len(demand)
    following = np.minimum(np.arange(hours) + 1, hours - 1)
    rise = hourly_mean(mean, hours)[following] - demand
    width = NormalDist().inv_cdf(0.5 + level / 200) * hourly_mean(deviation, hours)[following]
    return Requirements(up=_not_negative(width + rise), down=_not_negative(width - rise))


def less_shortfall(requirements: Requirements, shortfall: Floats) -> Requirements:
    """What could be met, less a margin so that the penalty does not set the price.

    `shortfall` is [direction, hour]. Where even the awards add up to less than 0, so does this.
    """
    cut = np.where(shortfall > _SHORT, shortfall + _MARGIN, 0)
    return Requirements(up=requirements.up - cut[0], down=requirements.down - cut[1])


def _not_negative(values: Floats) -> Floats:
    return np.where(values > 0, values, 0.0)
