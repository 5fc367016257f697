"""The arrays of market design that the summaries and the tables repeat."""

import numpy as np

from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.reading.inputs import Inputs

ADDED = ("added_starts", "added_unit_hours")


def zone_names(inputs: Inputs) -> list[str]:
    """In the order of the arrays by zone."""
    return list(dict.fromkeys(inputs.case.bus_zones or ()))


def undeliverable(inputs: Inputs, method: str) -> np.ndarray | None:
    """[direction, hour], MW. None for an earlier release's market."""
    archive = inputs.archive(f"day_ahead/{method}")
    if not archive.has("frp_undeliverable") and not archive.has("lost_opportunity_cost"):
        return None
    return archive.numbers("frp_undeliverable", 2, inputs.case.hours)


def own_bus_frp_price(inputs: Inputs, method: str) -> np.ndarray | None:
    """[direction, bus, hour], $/MWh. None if the market has one price for all buses."""
    case, archive = inputs.case, inputs.archive(f"day_ahead/{method}")
    if not archive.has("bus_frp_price"):
        return None
    return archive.numbers("bus_frp_price", 2, len(case.buses), case.hours)


def bus_frp_price(inputs: Inputs, method: str, market: Market) -> np.ndarray:
    """As `own_bus_frp_price`, for any `market`."""
    own = own_bus_frp_price(inputs, method)
    return market.frp.price[:, None].repeat(len(market.lmp), axis=1) if own is None else own


def zones(inputs: Inputs, method: str) -> dict[str, np.ndarray]:
    """Requirement, shortfall and price, each [direction, zone, hour]. Empty unless zonal."""
    archive = inputs.archive(f"day_ahead/{method}")
    if not archive.has("zone_frp_requirement"):
        return {}
    shape = (2, len(zone_names(inputs)), inputs.case.hours)
    return {
        k: archive.numbers(f"zone_frp_{k}", *shape) for k in ("requirement", "shortfall", "price")
    }


def demand_curve(inputs: Inputs, method: str) -> tuple[np.ndarray, np.ndarray] | None:
    """(MW, $/MWh), each [direction, hour, step]. None for one step at the case's penalty."""
    case, archive = inputs.case, inputs.archive(f"day_ahead/{method}")
    if not archive.has("frp_terms.step_price"):
        return None
    price = archive.array("frp_terms.step_price", "f", 2, case.hours, None)
    if price.shape[2] == 1 and (price[:, :, 0] == case.frp_penalty).all():
        return None
    return archive.numbers("frp_terms.step_width", *price.shape), price


def added_in_real_time(inputs: Inputs, method: str) -> dict[str, np.ndarray]:
    """By name in `ADDED`: [realization]. Empty without quick starts."""
    case, archive = inputs.case, inputs.archive(f"real_time/{method}")
    if not archive.has("commitment"):
        return {}
    days, shape = len(inputs.realizations.probability), (len(case.units), case.hours)
    is_on = archive.array("commitment", "b", days, *shape)
    was_off = ~inputs.archive(f"day_ahead/{method}").array("commitment", "b", *shape)
    first = np.broadcast_to(case.of_units("initial_status") > 0, (days, shape[0], 1))
    starts = np.diff(1 * is_on, prepend=first) > 0
    return {
        name: 1.0 * np.count_nonzero(marked & was_off, axis=(1, 2))
        for name, marked in zip(ADDED, (starts, is_on), strict=True)
    }
