"""The costs of a PyPSA generator, by the MW at its bus."""

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.io.pypsa.elements import Element
from frp_decomp.io.translating import Points, piecewise_points, polynomial_points


def is_linear(unit: Element) -> bool:
    quadratic = unit.series("marginal_cost_quadratic", 0.0, least=0)
    return unit.curve("marginal_cost") is None and not quadratic.any()


def cost_curves(
    unit: Element, capacity: float, sign: float, low: Floats, high: Floats, fixed: Floats
) -> list[Points]:
    """By snapshot, from `low` to `high` MW on one side of 0, with `fixed` $/h on top."""
    quadratic = unit.series("marginal_cost_quadratic", 0.0, least=0) / sign**2
    linear = unit.series("marginal_cost", 0.0) / sign
    segments = _segments(unit, capacity, sign, low, high)
    if segments is not None and quadratic.any():
        unit.fail("marginal_cost_quadratic", "cannot be added to a piecewise marginal_cost")
    notes, place = unit.component.notes, unit.component.frame.place
    by_step = list(map(tuple, np.column_stack([quadratic, linear, fixed, low, high]).tolist()))
    curves: dict[tuple[float, ...], Points] = {}
    misfits = []
    for key in dict.fromkeys(by_step):
        *terms, least, most = key
        if segments is None:
            curves[key], errors = polynomial_points(terms, least, most)
            misfits += errors
        else:
            curves[key] = piecewise_points(segments[0], segments[1] + terms[-1], least, most)
        if len(curves) == 2:
            notes.count_curve(unit.place, len(curves[key][0]), len(by_step))
    notes.add_misfits(place, unit.name, misfits)
    return [curves[key] for key in by_step]


def _segments(
    unit: Element, capacity: float, sign: float, low: Floats, high: Floats
) -> tuple[Floats, Floats] | None:
    """(MW, $/h) of a piecewise marginal cost, where each value holds up to its breakpoint."""
    if (points := unit.curve("marginal_cost")) is None:
        return None
    shares, prices = points
    limits.check_limit(f"{unit.place}: marginal_cost", len(shares), limits.CURVE_POINTS, "points")
    if len(shares) < 2 or (np.diff(shares) <= 0).any():
        unit.fail("marginal_cost", "needs two or more breakpoints, with rising p_pu")
    power, cost = (
        shares * capacity,
        np.append(0, np.cumsum(np.diff(shares * capacity) * prices[1:])),
    )
    order = np.argsort(sign * power)
    power, cost = sign * power[order], cost[order]
    if low.min() < power[0] - 1e-6 or high.max() > power[-1] + 1e-6:
        unit.fail("marginal_cost", "its breakpoints must span p_min_pu to p_max_pu")
    return power, cost
