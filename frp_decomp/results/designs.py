"""What the choices of market design leave in the results: curves, zones, bus prices and starts."""

from collections.abc import Mapping

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.results.tidy import Table, stacked, tidy

DIRECTIONS = ("up", "down")
TABLES = ("frp_curves", "frp_zones", "frp_bus_prices")  # each only if some method has its feature
ADDED = ("added_starts", "added_unit_hours")

Markets = Mapping[str, DayAheadResult]


def demand_curve(case: Case, market: DayAheadResult) -> tuple[Floats, Floats] | None:
    """The steps' (MW, $/MWh), each [direction, hour, step]. None if flat at the case's penalty."""
    if market._frp_terms is None:
        return None
    width, price = market._frp_terms["step_width"], market._frp_terms["step_price"]
    is_flat = price.shape[2] == 1 and (price[..., 0] == case.system.frp_penalties).all()
    return None if is_flat else (width, price)


def with_curves(case: Case, markets: Markets) -> dict[str, tuple[Floats, Floats]]:
    """The `demand_curve` of each of the `markets` that has one."""
    return {m: curve for m, own in markets.items() if (curve := demand_curve(case, own))}


def zonal(markets: Markets) -> dict[str, DayAheadResult]:
    """Those of the `markets` that have a requirement for each zone."""
    return {m: own for m, own in markets.items() if own.zone_frp_requirement is not None}


def priced_by_bus(markets: Markets) -> dict[str, DayAheadResult]:
    """Those of the `markets` whose FRP price can differ between buses."""
    return {m: own for m, own in markets.items() if own._bus_frp_price is not None}


def awards_by_bus(case: Case, market: DayAheadResult) -> Floats:
    """Of the thermal units and storage: [direction, bus, hour], MW."""
    system = case.system
    buses = [unit.bus for unit in system.units] + [store.bus for store in system.storage]
    at = np.array(system.buses)[:, None] == buses
    return at @ np.hstack([market.frp_award, market.storage_frp_award])


def added_in_real_time(
    case: Case, market: DayAheadResult, days: RealTimeResult
) -> dict[str, Floats]:
    """By name in `ADDED`: [realization]. Empty without quick starts.

    A start is added if the `market` has the unit off in its hour, even if it only comes early.
    """
    if (is_on := days.commitment) is None:
        return {}
    was_on = np.roll(is_on, 1, axis=2)
    was_on[:, :, 0] = [unit.initial_status > 0 for unit in case.system.units]
    added = is_on & ~market.commitment
    counts = (own.sum(axis=(1, 2), dtype=float) for own in (added & ~was_on, added))
    return dict(zip(ADDED, counts, strict=True))


def tables(case: Case, markets: Markets) -> dict[str, Table]:
    """Those of `TABLES` that the `markets` call for, with rows for the methods that do."""
    named, axes = {}, {"hour": None, "direction": DIRECTIONS}
    if curves := with_curves(case, markets):
        named["frp_curves"] = _of_curves(curves)
    if own := zonal(markets):
        in_zone = np.array(case.zone_names)[:, None] == case.system.bus_zones
        awarded = np.array([in_zone @ awards_by_bus(case, market) for market in own.values()])
        named["frp_zones"] = tidy(
            {"method": list(own), **axes, "zone": case.zone_names},
            requirement_mw=_hour_first(stacked(own, "zone_frp_requirement")),
            awarded_mw=_hour_first(awarded),
            shortfall_mw=_hour_first(stacked(own, "zone_frp_shortfall")),
            price_usd_per_mwh=_hour_first(stacked(own, "zone_frp_price")),
        )
    if own := priced_by_bus(markets):
        named["frp_bus_prices"] = tidy(
            {"method": list(own), **axes, "bus": case.bus_names},
            price_usd_per_mwh=_hour_first(stacked(own, "bus_frp_price")),
        )
    return named


def _of_curves(curves: Mapping[str, tuple[Floats, Floats]]) -> Table:
    """The methods' curves differ in their numbers of steps."""
    parts = [
        tidy(
            {"method": [method], "hour": None, "direction": DIRECTIONS, "step": None},
            width_mw=width.swapaxes(0, 1)[None],
            price_usd_per_mwh=price.swapaxes(0, 1)[None],
        )
        for method, (width, price) in curves.items()
    ]
    return {column: [cell for part in parts for cell in part[column]] for column in parts[0]}


def _hour_first(values: Floats) -> Floats:
    """[method, direction, place, hour] to [method, hour, direction, place]."""
    return np.moveaxis(values, 3, 1)
