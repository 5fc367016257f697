"""Confidence intervals on a mean. docs/statistics.md has their measured coverage.

Not scipy.stats: Pyomo answers any import of SciPy by importing most of it, which takes seconds.
"""

import functools
import math

import numpy as np

from frp_decomp._arrays import Floats

CONFIDENCE = 0.95


def mean_interval(values: Floats, confidence: float = CONFIDENCE) -> tuple[float, float] | None:
    """Student's interval, lengthened on the side of a long tail. None without any spread.

    The longer side comes from Hall's (1992) cubic transformation of the t statistic.
    """
    count, mean = len(values), float(np.mean(values))
    if np.ptp(values) == 0:
        return None
    deviation = float(np.std(values, ddof=1))
    error, t = deviation / math.sqrt(count), t_quantile(0.5 + confidence / 2, count - 1)
    skewness = float(np.mean(((values - mean) / deviation) ** 3))
    bend, longer = abs(skewness) / (3 * math.sqrt(count)), t
    if bend > 1e-9:
        longer = max(t, (1 - float(np.cbrt(1 - 3 * bend * (t + bend / 2)))) / bend)
    below, above = (t, longer) if skewness > 0 else (longer, t)
    return mean - below * error, mean + above * error


@functools.cache
def t_quantile(probability: float, freedom: int) -> float:
    """Of Student's distribution, for a probability of at least one half."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        if _central_probability(angle, freedom) < 2 * probability - 1:
            low = angle
        else:
            high = angle
    return math.sqrt(freedom) * math.tan(low)


def _central_probability(angle: float, freedom: int) -> float:
    """P(|T| ≤ √freedom · tan angle), which for whole degrees of freedom is a finite series."""
    sine, cosine, is_odd = math.sin(angle), math.cos(angle), freedom % 2
    k = np.arange(2 + is_odd, freedom - 1, 2)
    series = (freedom > 1) + float(np.cumprod((k - 1) / k * cosine**2).sum())
    return (angle + sine * cosine * series) * 2 / math.pi if is_odd else sine * series
