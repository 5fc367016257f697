"""One generator of a MATPOWER case, with defaults for the unit data that it lacks."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from frp_decomp import limits
from frp_decomp.case.contradictions import convex_hull
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.matpower.polynomial import Misfit, breakpoints, misfit
from frp_decomp.io.matpower.rows import Row
from frp_decomp.io.ucjl.load import DEMAND, REVENUE
from frp_decomp.io.ucjl.unit import SHUTDOWN_COST

MOST_SEGMENTS = limits.CURVE_POINTS - 1
_COLUMNS = {
    "Bus": "GEN_BUS",
    "Production cost curve (MW)": "PMIN to PMAX",
    "Production cost curve ($)": "its row of gencost",
}


@dataclass(frozen=True)
class Cost:
    """A generator's cost as line segments, and how far they are off its polynomial."""

    power: list[float]  # MW
    cost: list[float]  # $/h
    misfit: Misfit | None = None


def thermal_unit(gen: Row, gencost: Row, curve: Cost, ramp: float) -> Translated:
    fields = {
        "Bus": gen.bus("GEN_BUS"),
        "Production cost curve (MW)": curve.power,
        "Production cost curve ($)": curve.cost,
        "Startup costs ($)": [gencost.number("STARTUP", least=0)],
        SHUTDOWN_COST: max(gencost.number("SHUTDOWN"), 0.0),
    }
    limited = {f"Ramp {way} limit (MW)": ramp for way in ("up", "down")}
    limited |= {f"{way} limit (MW)": max(curve.power[0], ramp) for way in ("Startup", "Shutdown")}
    return Translated(gen.place, _COLUMNS, fields | (limited if ramp < math.inf else {}))


def dispatchable_load(gen: Row, curve: Cost, warnings: list[str]) -> list[Translated]:
    """A price-sensitive load for each segment of the cost below 0 MW, the most valued first."""
    power, cost = convex_hull(curve.power, curve.cost)
    with np.errstate(all="ignore"):
        lowered = np.max(curve.cost - np.interp(curve.power, power, cost))
    if lowered > 1e-6:
        warnings.append(
            f"{gen.place}: its row of gencost: not convex below 0 MW; its convex hull is used, "
            f"which is up to {lowered:.4g} $/h lower"
        )
    names = {"Bus": "GEN_BUS", REVENUE: "its row of gencost"}
    return [
        Translated(
            gen.place,
            names,
            {
                "Bus": gen.bus("GEN_BUS"),
                DEMAND: right - left,
                REVENUE: (high - low) / (right - left),
            },
        )
        for (left, low), (right, high) in itertools.pairwise(zip(power, cost, strict=True))
    ][::-1]


def read_cost(gencost: Row, low: float, high: float, most_segments: int = MOST_SEGMENTS) -> Cost:
    """From `low` to `high` MW, which are on the same side of 0."""
    model = gencost.whole("MODEL")
    if model not in (1, 2):
        gencost.fail("MODEL", f"must be 1 (piecewise linear) or 2 (polynomial), not {model}")
    limits.check_limit(
        f"{gencost.place}: NCOST", gencost.whole("NCOST"), limits.CURVE_POINTS, "terms"
    )
    with np.errstate(all="ignore"):  # a cost that overflows is refused as not finite
        if model == 1:
            return Cost(*_piecewise(gencost, low, high))
        terms = [gencost.number("COST", offset=i) for i in range(gencost.whole("NCOST"))]
        power = breakpoints(terms, low, high, most_segments)
        return Cost(power.tolist(), np.polyval(terms, power).tolist(), misfit(terms, power))


def _piecewise(gencost: Row, low: float, high: float) -> tuple[list[float], list[float]]:
    """The end segments go on beyond the given points, as in MATPOWER's optimal power flow."""
    numbers = [gencost.number("COST", offset=i) for i in range(2 * gencost.whole("NCOST"))]
    x, y = np.array(numbers[::2]), np.array(numbers[1::2])
    if len(x) < 2 or np.any(np.diff(x) <= 0):
        gencost.fail("COST", "needs two or more points, with rising power")
    power = np.unique([low, *x[(low < x) & (x < high)], high])
    segment = np.clip(np.searchsorted(x, power, side="right") - 1, 0, len(x) - 2)
    cost = y[segment] + (np.diff(y) / np.diff(x))[segment] * (power - x[segment])
    return power.tolist(), cost.tolist()
