"""The order of the penalties: FRP and reserves should fall short before load is shed."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from frp_decomp.case.records import Case, System

USUAL_FRP_PENALTY = 3_000.0  # $/MWh, the paper's
FRP_PENALTY = "FRP penalty ($/MW)"  # its key in a case's file
_OUTBIDS = "so the day-ahead market may shed load to hold FRP"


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


def frp_penalty_warnings(system: System, source: str) -> list[str]:
    penalties = system.frp_penalties
    is_own = penalties != default_frp_penalties(system.balance_penalties)
    if not is_own or not outbids_load(system, penalties):
        return []
    return [
        f"{source}: the FRP penalty of up to {max(penalties):g} $/MWh, with a unit's fuel cost, is "
        f"above the power balance penalty, {_OUTBIDS}; set a lower {FRP_PENALTY!r}"
    ]


def with_frp_penalty(case: Case, penalty: float | None) -> Case:
    """The `case` with that `penalty` in every hour, in $/MWh, and the warning that suits it."""
    if penalty is None or set(case.system.frp_penalties) == {penalty}:
        return case
    system = replace(case.system, frp_penalties=(float(penalty),) * case.hours)
    kept = [warning for warning in case.warnings if _OUTBIDS not in warning]
    return replace(
        case, system=system, warnings=(*kept, *frp_penalty_warnings(system, case.source))
    )
