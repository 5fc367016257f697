"""Zonal FRP: each zone's requirement from the case's ties, and its prices."""

import numpy as np

from frp_decomp.audit.ledger import POWER, PRICE, Ledger
from frp_decomp.audit.markets.steps import Demand, read_steps
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.commitment import following

_AXES = "direction zone hour"


def zone_members(case: Case) -> np.ndarray:
    """[zone, bus], with the zones in the order of their first buses."""
    zones = case.bus_zones or []
    belongs = [[own == zone for own in zones] for zone in dict.fromkeys(zones)]
    return np.array(belongs, dtype=bool).reshape(-1, len(case.buses))


def bus_groups(case: Case, zonal: bool) -> np.ndarray:
    """[group, bus]: the whole system and, if `zonal`, then each zone."""
    return np.vstack([np.ones(len(case.buses), dtype=bool), *[zone_members(case)] * zonal])


def audit_zones(
    case: Case,
    terms: Archive,
    stored: Archive,
    supplied: np.ndarray,
    awards: np.ndarray,
    cap: float,
    ledger: Ledger,
) -> Demand:
    """What the zones require on those `terms`, against the `stored` arrays of one dispatch.

    `supplied` [bus, hour] is its injection into AC and DC lines together, and `awards` are
    [direction, bus, hour], both in MW. No step of the curve is above the `cap`.
    """
    members = zone_members(case)
    shape, export = (2, len(members), case.hours), members @ supplied
    room = _tie_capacity(case, members) + np.array([export, -export])
    required = terms.numbers("frp_terms.zone_need", *shape) - room
    cause = "a zone's requirement differs from its need less the room on its ties"
    shown, due = (
        stored.numbers("zone_frp_requirement", *shape),
        np.where(room < np.inf, required, 0),
    )
    ledger.equal("zone_requirement", cause, _AXES, shown, due, POWER)
    shortfall = stored.numbers("zone_frp_shortfall", *shape)
    curve = read_steps(terms, "frp_terms.zone_", *shape).capped(cap)
    zones = Demand(_AXES, required, members @ awards, shortfall, curve)
    zones.check_cover("zone_cover", ledger)
    return zones


def check_zone_prices(
    case: Case,
    archive: Archive,
    zones: Demand,
    of_system: np.ndarray,
    of_buses: np.ndarray,
    ledger: Ledger,
) -> None:
    """A zone's price is the system's plus that of its own requirement, at each of its buses."""
    price = archive.numbers("zone_frp_price", *zones.shortfall.shape)
    zones.check_price("zone_price", price - of_system[:, None], ledger)
    cause, due = "the FRP price differs from its zone's", zone_members(case).T @ price
    ledger.equal("zone_price", cause, "direction bus hour", of_buses, due, PRICE)


def _tie_capacity(case: Case, members: np.ndarray) -> np.ndarray:
    """[(inwards, outwards), zone, hour], MW, of the hour after."""
    capacity, zone_of = np.zeros((2, len(members), case.hours)), members.argmax(axis=0)
    ways = [(ac.source, ac.target, ac.limit, 1.0) for ac in case.lines.values()]
    ways += [(target, source, limit, 1.0) for source, target, limit, _ in ways]
    for dc in case.dc_lines.values():
        ways += [(dc.source, dc.target, dc.limit, dc.efficiency)]
        ways += [(dc.target, dc.source, dc.reverse_limit, 1.0)]
    for source, target, limit, arrives in ways:
        if zone_of[source] != zone_of[target]:
            capacity[0, zone_of[target]] += arrives * limit
            capacity[1, zone_of[source]] += limit
    return np.array([following(side) for side in capacity])
