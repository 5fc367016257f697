"""A polynomial cost as linear segments, and how far off those are."""

import math
from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats

_TOLERANCE = 1e-3  # of the variable cost; the marginal cost of a quadratic is then within its root
_FEWEST_SEGMENTS = 5
_LEAST_OUTPUT = 1e-3  # share of the range. Closer to 0 MW, no curve has a small relative error


@dataclass(frozen=True)
class Misfit:
    """The largest errors of a curve. Shares are of the terms' sizes, without the constant."""

    dollars: float  # $/h
    cost_share: float
    price_share: float


def breakpoints(terms: list[float], low: float, high: float, most_segments: int) -> Floats:
    """MW, closer together where the cost is small or bends much. `terms` has the highest first."""
    if not any(terms[:-2]) or low == high:
        return np.unique([low, high])
    # The range does not cross 0 MW, so the fine end of this grid is the one next to that.
    shares = np.append(0, np.geomspace(1e-7, 1, 2000))
    grid = low + (high - low) * (shares if low >= 0 else 1 - shares[::-1])
    middle = (grid[1:] + grid[:-1]) / 2
    # A chord of width w is off by |f″|·w²/8.
    bend = np.abs(np.polyval(np.polyder(terms, 2), middle))
    density = np.sqrt(bend / (8 * _TOLERANCE * _size(terms, middle, high - low)))
    needed = np.append(0, np.cumsum(density * np.diff(grid)))
    if not 0 < needed[-1] < math.inf:
        return np.array([low, high])
    count = min(max(math.ceil(needed[-1]), _FEWEST_SEGMENTS), most_segments)
    inner = np.interp(np.linspace(0, needed[-1], count + 1)[1:-1], needed, grid).round(4)
    return np.unique([low, *inner[(low < inner) & (inner < high)], high])


def misfit(terms: list[float], power: Floats) -> Misfit | None:
    """Of the chords between those points. None if they are exact."""
    if not any(terms[:-2]) or len(power) < 2:
        return None
    cost, span = np.polyval(terms, power), power[-1] - power[0]
    at = np.linspace(power[:-1], power[1:], 33)  # [place, segment]
    error = np.abs(np.interp(at, power, cost) - np.polyval(terms, at))
    price_error = np.abs(np.diff(cost) / np.diff(power) - np.polyval(np.polyder(terms), at))
    return Misfit(
        dollars=error.max(),
        cost_share=(error / _size(terms, at, span)).max(),
        price_share=(price_error / _size(terms, at, span, derivative=1)).max(),
    )


def describe(misfits: list[Misfit]) -> str:
    dollars = sum(each.dollars for each in misfits)
    cost, price = max(m.cost_share for m in misfits), max(m.price_share for m in misfits)
    return (
        f"a polynomial cost is read as linear segments. The error is up to {100 * cost:.2g}% of a "
        f"unit's variable cost and {dollars:,.2f} $/h in all, and up to {100 * price:.2g}% of its "
        "marginal cost"
    )


def _size(terms: list[float], power: Floats, span: float, derivative: int = 0) -> Floats:
    """The variable cost, or its slope, with no term cancelling another."""
    variable = np.polyder(np.abs([*terms[:-1], 0.0]), derivative)
    return np.polyval(variable, np.maximum(np.abs(power), _LEAST_OUTPUT * span))
