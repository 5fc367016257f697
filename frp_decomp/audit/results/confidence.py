"""The confidence interval on a mean, as docs/statistics.md defines it."""

import math

import numpy as np

CONFIDENCE = 0.95


def student_quantile(probability: float, freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, probability))


def mean_interval(values: np.ndarray, confidence: float) -> tuple[float, float]:
    """Student's interval, with Hall's end on the side of the longer tail if that is further."""
    count, mean, deviation = len(values), values.mean(), values.std(ddof=1)
    quantile = student_quantile((1 + confidence) / 2, count - 1)
    skewness = ((values - mean) ** 3).mean() / deviation**3
    reach = max(quantile, _hall(quantile, abs(skewness) / math.sqrt(count)))
    ends = np.array([-quantile, reach] if skewness > 0 else [-reach, quantile])
    low, high = mean + ends * deviation / math.sqrt(count)
    return float(low), float(high)


def _hall(quantile: float, skew: float) -> float:
    """The −T at which T + skew T²/3 + skew² T³/27 + skew/6 is −quantile. That cubic only rises."""
    low, high = -4 * (quantile + skew), 0.0
    for _ in range(80):
        t = (low + high) / 2
        below = t + skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6 < -quantile
        low, high = (t, high) if below else (low, t)
    return -low
