"""The order of the penalties: FRP and reserves should fall short before load is shed."""

from collections.abc import Collection, Sequence

import numpy as np

from frp_decomp.case.records import System

USUAL_FRP_PENALTY = 3_000.0  # $/MWh, the paper's


def default_frp_penalties(balance_penalties: Sequence[float]) -> tuple[float, ...]:
    return tuple(min(USUAL_FRP_PENALTY, penalty / 2) for penalty in balance_penalties)


def outbids_load(
    system: System, penalties: Sequence[float] | float, units: Collection[str] | None = None
) -> bool:
    """Whether it can pay to shed load, so that one of those units, or any, has room for a product.

    A shed MW saves the product's penalty, by hour, and the unit's fuel as well.
    """
    balance, fuel = np.array(system.balance_penalties), np.zeros(system.hours)
    for unit in (unit for unit in system.units if units is None or unit.name in units):
        for hour, curve in enumerate(unit.curves):
            slopes = np.diff(curve.cost) / np.diff(curve.power)
            fuel[hour] = slopes[slopes < balance[hour]].max(initial=fuel[hour])
    return bool(np.any(np.add(penalties, fuel) > balance))
