"""A requirement that may be missed, at the prices of its demand curve."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.frp.terms import DemandCurve


class Shortfall:
    """The MW that are not bought of each step of a `curve`, as variables of the `block`.

    `first[key]` is that of the first step, which has no limit. A key is an index of the curve's
    arrays without the step.
    """

    def __init__(self, block: pyo.Block, name: str, curve: DemandCurve) -> None:
        self.curve = curve
        keys = list(np.ndindex(curve.price.shape[:-1]))
        self.first = pyo.Var(keys, bounds=(0, None))
        later = [tuple(at) for at in np.argwhere(curve.width > 0).tolist() if at[-1]]
        self.later = pyo.Var(later, bounds=lambda _, *at: (0, float(curve.width[at])))
        block.add_component(name, self.first)
        block.add_component(f"later_{name}", self.later)
        self._steps = {key: {0: self.first[key]} for key in keys}
        for (*key, step), variable in self.later.items():
            self._steps[tuple(key)][step] = variable

    def total(self, key: tuple[int, ...]) -> Any:
        """Over all steps, MW."""
        return pyo.quicksum(self._steps[key].values())

    def cost(self) -> Any:
        """Of all shortfalls, $."""
        return pyo.quicksum(
            float(self.curve.price[*key, step]) * variable
            for key, steps in self._steps.items()
            for step, variable in steps.items()
        )

    def values(self) -> Floats:
        """Of the solved model: `total` for every key, MW."""
        totals = [sum(v.value or 0.0 for v in steps.values()) for steps in self._steps.values()]
        return np.maximum(np.reshape(totals, self.curve.price.shape[:-1]), 0)
