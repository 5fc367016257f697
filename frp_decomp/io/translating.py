"""What the readers of PyPSA's and Egret's models share, in making UnitCommitment.jl's entries."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.io.matpower.polynomial import Misfit, breakpoints, describe, misfit
from frp_decomp.io.ucjl.unit import CURVE_COST, CURVE_POWER
from frp_decomp.io.ucjl.writer import curve_points
from frp_decomp.phrases import some

Points = tuple[tuple[float, ...], tuple[float, ...]]  # MW, and $/h


class Notes:
    """Warnings about elements. Those of one section with the same words become one."""

    def __init__(self, warnings: list[str]) -> None:
        self.warnings = warnings
        self._sizes: dict[tuple[str, str], dict[str, float | None]] = defaultdict(dict)
        self._misfits: dict[str, list[tuple[str, Misfit]]] = defaultdict(list)
        self._curve_values = 0

    def add(self, section: str, name: str, text: str, size: float | None = None) -> None:
        """The largest `size` takes the place of {} in the text."""
        self._sizes[section, text][name] = size

    def add_misfits(self, section: str, name: str, misfits: Sequence[Misfit]) -> None:
        """`misfits` are those of one unit's curves, over time."""
        if misfits:
            worst = np.max([(m.dollars, m.cost_share, m.price_share) for m in misfits], axis=0)
            self._misfits[section].append((name, Misfit(*worst)))

    def count_curve(self, where: str, points: int, steps: int) -> None:
        """A few numbers in a file can stand for a curve of many points in each time step."""
        self._curve_values += points * steps
        what = "points of cost curves that vary in time"
        limits.check_limit(where, self._curve_values, limits.TABLE_CELLS, what)

    def finished(self) -> list[str]:
        for section, pairs in self._misfits.items():
            text = describe([each for _, each in pairs])
            self._sizes[section, text] = dict.fromkeys(name for name, _ in pairs)
        grouped = []
        for (section, text), sizes in self._sizes.items():
            given = [size for size in sizes.values() if size is not None]
            words = text.replace("{}", f"{max(given):,.6g}") if given else text
            grouped.append(f"{section} ({some(list(sizes))}): {words}")
        return [*self.warnings, *grouped]


def compact(values: Floats) -> float | list[float]:
    """A series as one number if it is constant. Adding 0 turns −0.0 into 0.0."""
    return float(values[0]) + 0.0 if (values == values[0]).all() else (values + 0.0).tolist()


def free_name(name: str, kind: str, taken: Collection[str]) -> str:
    """Each kind of element has its own names in these formats, but not in a case."""
    while name in taken:
        name = f"{name} ({kind})"
    return name


def polynomial_points(terms: list[float], low: float, high: float) -> tuple[Points, list[Misfit]]:
    """`terms` has the highest first. `low` and `high` MW are on the same side of 0."""
    with np.errstate(all="ignore"):  # a cost that overflows is refused as not finite
        power = breakpoints(terms, low, high, limits.CURVE_POINTS - 1)
        cost, error = np.polyval(terms, power), misfit(terms, power)
    return (tuple(power.tolist()), tuple(cost.tolist())), [error] if error else []


def piecewise_points(power: Floats, cost: Floats, low: float, high: float) -> Points:
    """From `low` to `high` MW. The end segments go on beyond the given points."""
    margin = 1e-9 * max(abs(low), abs(high))
    inner = power[(low + margin < power) & (power < high - margin)]
    at = np.unique([low, *inner, high])
    if len(power) == 1:
        return tuple(at.tolist()), (float(cost[0]),) * len(at)
    segment = np.clip(np.searchsorted(power, at, side="right") - 1, 0, len(power) - 2)
    values = cost[segment] + (np.diff(cost) / np.diff(power))[segment] * (at - power[segment])
    return tuple(at.tolist()), tuple(values.tolist())


def curve_fields(by_step: Sequence[Points]) -> dict[str, Any]:
    curves = by_step[:1] if len(set(by_step)) == 1 else by_step
    return {
        CURVE_POWER: curve_points([power for power, _ in curves], 1),
        CURVE_COST: curve_points([cost for _, cost in curves], 1),
    }
