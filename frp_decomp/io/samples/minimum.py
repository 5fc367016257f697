"""The check of a sample's own least output of the renewables."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.grid.budgets import Budgets


def check_minimum(where: str, minimum: Floats, case: Case) -> None:
    """`minimum` is [day, renewable, interval], MW. It yields to a lower availability."""
    names, budgets = case.renewable_names, Budgets(case.system)
    for day, plant, interval in np.argwhere(~((minimum >= 0) & (minimum < np.inf)))[:1]:
        raise InputError(
            f"{where}: {names[plant]!r} has {minimum[day, plant, interval]:g} MW in interval "
            f"{interval + 1} of day {day + 1}; it must be finite and at least 0"
        )
    energy = budgets.by_day(minimum[:, budgets.injector])
    for at in np.argwhere(energy > budgets.energy + 1e-8)[:1].tolist():
        raise InputError(
            f"{where}: {names[budgets.injector[at[1]]]!r} takes {energy[*at]:g} MWh in 24 hours of "
            f"day {at[0] + 1}, more than its budget of {budgets.energy[*at[1:]]:g}"
        )
