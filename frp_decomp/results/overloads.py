"""Where lines and interfaces carry more than their limits, as tables and as warnings."""

from collections.abc import Iterator, Mapping

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.overloads import elements_of, may_overload
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.results.penalties import in_day_ahead, up_to_the_cap
from frp_decomp.results.tidy import Table
from frp_decomp.settings import Settings
from frp_decomp.suc.state import SucResult

_LEAST_TOLD = 1e-6  # MW; less is the solver's rounding
_MOST_NAMED = 3

Entries = tuple[Ints, Floats]  # ([entry, (each period, then the element)], [entry] in MW)


def of_day_ahead(system: System, markets: Mapping[str, DayAheadResult]) -> dict[str, Table]:
    """A row for each overload of the `markets`. No table if the `system` can have none."""
    if not may_overload(system):
        return {}
    by_hour = {method: market.overload.T for method, market in markets.items()}
    entries = {method: (np.argwhere(own), own[own != 0]) for method, own in by_hour.items()}
    return {"day_ahead_overloads": _table(system, ["hour"], entries)}


def of_real_time(system: System, days: Mapping[str, RealTimeResult]) -> dict[str, Table]:
    """A row for each overload of the `days`. No table if the `system` can have none."""
    if not may_overload(system):
        return {}
    entries = {}
    for method, own in days.items():
        at = own._operation.overload_at[:, [0, 2, 1]]
        order = np.lexsort(at.T[::-1])
        entries[method] = at[order], own._operation.overload[order]
    return {"real_time_overloads": _table(system, ["realization", "interval"], entries)}


def by_element(system: System, days: RealTimeResult) -> tuple[Floats, Floats]:
    """(MWh over all the `days`, the highest MW), each [AC line then interface]."""
    energy, peak = np.zeros((2, len(elements_of(system))))
    element, overload = days._operation.overload_at[:, 1], days._operation.overload
    np.add.at(energy, element, overload * system.hours / days.lmp.shape[2])
    np.maximum.at(peak, element, overload)
    return energy, peak


def in_the_pass(suc: SucResult) -> Iterator[str]:
    """A warning if any scenario of the pass `suc` has an overload."""
    operation = suc._operation
    if (told := operation.overload > _LEAST_TOLD).any():
        yield (
            f"the stochastic pass overloads a line or interface in "
            f"{len(set(operation.overload_at[told, 0]))} of {len(operation.output)} scenarios, by "
            f"up to {operation.overload.max():,.6g} MW; the flow penalty is in its expected cost"
        )


def in_the_market(
    system: System, method: str, market: DayAheadResult, settings: Settings
) -> Iterator[str]:
    """A warning if the `market` of that `method` has an overload."""
    if (peak := market.overload.max(axis=1)).max(initial=0) > _LEAST_TOLD:
        yield (
            f"{method}: the day-ahead market overloads {_worst(system, peak)}, "
            f"{market.overload.sum():,.6g} MWh in all; the flow penalty is in "
            f"{in_day_ahead(settings)}"
        )


def in_real_time(
    system: System, method: str, days: RealTimeResult, settings: Settings
) -> Iterator[str]:
    """A warning if the `days` of that `method` have an overload."""
    if days._operation.overload.max(initial=0) > _LEAST_TOLD:
        energy, peak = by_element(system, days)
        count = (days.overload > _LEAST_TOLD).any(axis=1).sum()
        yield (
            f"{method}: real time overloads {_worst(system, peak)}, {energy.sum():,.6g} MWh in "
            f"{count} of {len(days.lmp)} realizations; the flow penalty is in the total cost and "
            f"the LMPs{up_to_the_cap(settings)}"
        )


def _worst(system: System, peak: Floats) -> str:
    """In words, the elements with the highest `peak` [element], MW."""
    elements, count = elements_of(system), int((peak > _LEAST_TOLD).sum())
    worst = np.argsort(-peak, kind="stable")[: min(count, _MOST_NAMED)].tolist()
    names = ", ".join(f"{_kind(system, e)} {elements[e].name!r}" for e in worst)
    more = f" and {count - len(worst)} more" * (count > len(worst))
    return f"{names}{more} by up to {peak.max():,.6g} MW"


def _kind(system: System, element: int) -> str:
    return "line" if element < len(system.lines) else "interface"


def _table(system: System, periods: list[str], entries: Mapping[str, Entries]) -> Table:
    at = np.vstack([places for places, _ in entries.values()])
    elements, places = elements_of(system), at[:, -1].tolist()
    return {
        "method": [method for method, (own, _) in entries.items() for _ in own],
        **{name: (at[:, axis] + 1).tolist() for axis, name in enumerate(periods)},
        "kind": [_kind(system, element) for element in places],
        "name": [elements[element].name for element in places],
        "overload_mw": np.hstack([own for _, own in entries.values()]).round(6).tolist(),
    }
