"""A day-ahead market's prices of energy, FRP and reserves, against the dispatch that set them."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger
from frp_decomp.audit.markets.constraints import Constrained
from frp_decomp.audit.markets.next_megawatt import check_next_megawatt
from frp_decomp.audit.markets.prices import check_bus_prices, check_dc_prices, check_unit_prices
from frp_decomp.audit.markets.pricing_run import PricingRun, check_commitment_prices, of_pricing_run
from frp_decomp.audit.markets.reserves import check_reserve_prices
from frp_decomp.audit.markets.storage import check_market_storage_prices
from frp_decomp.audit.markets.zones import check_zone_prices
from frp_decomp.audit.reading.case import indices
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.reading.plan import Rows
from frp_decomp.audit.schedules.commitment import following
from frp_decomp.audit.schedules.limits import Room
from frp_decomp.audit.schedules.price_sensitive_loads import check_load_prices
from frp_decomp.audit.schedules.reserves import held_by_direction, less_reserves
from frp_decomp.audit.schedules.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Priced:
    """A market's checked prices, with how far each producer could move in its pricing run."""

    run: PricingRun
    lmp: np.ndarray  # [bus, hour], $/MWh
    reserve: np.ndarray  # [reserve, hour], $/MWh
    room: np.ndarray  # [direction, day, thermal unit, hour], MW
    movable: Schedule  # with the renewables' limits as a user's constraints leave them


def audit_prices(archive: Archive, run: PricingRun, rows: Rows | None, ledger: Ledger) -> Priced:
    """The prices in the `archive` are duals of the `run`, which has a user's `rows`, if any."""
    cleared, rule, is_whole = run.cleared, run.rule, run.is_whole
    case, day, frp = cleared.case, cleared.day, cleared.frp
    lmp = archive.numbers("lmp", len(case.buses), case.hours)
    reserve = archive.numbers("reserve_price", len(case.reserves), case.hours)
    if rule.pricing != "lmp" and not cleared.buys_frp and rows is None:
        check_commitment_prices(run, lmp, ledger)
    if rule.has_own_run:
        ledger = of_pricing_run(ledger, is_whole)
    _check_frp_prices(archive, run, ledger)
    for_reserves = cleared.for_reserves
    if cleared.deployed:  # a negative award moves the unit the other way
        for_reserves = for_reserves + np.minimum(frp.award.sum(axis=0), 0)
    for_reserves = np.where(is_whole[:, None], for_reserves, 0)
    check_reserve_prices(case, day, reserve, cleared.reserve_shortfall, for_reserves, ledger)

    in_zone, network = cleared.binding_zone > 0, cleared.network_room
    network = Room(np.where(in_zone.any(axis=0), 0, network.anywhere), network.interfaces)
    check_bus_prices(case, day, lmp[None], network, ledger)
    room = np.where(is_whole[:, None], less_reserves(case, day, cleared.room), 0)
    movable, surcharge = day, None
    if rows is not None:
        price = archive.numbers("constraint_price", len(rows.lower))
        constrained = Constrained(case, day, rows, price, is_whole)
        if rule.has_own_run:
            constrained.check_bounds(ledger)
        constrained.check_prices(lmp, room, ledger, is_low=rule.is_low)
        room, movable = np.minimum(room, constrained.thermal_room), constrained.narrowed_day
        surcharge = constrained.surcharge
    check_unit_prices(case, movable, lmp[None], room, ledger, is_day_ahead=True)
    if not archive.is_of_first_rules and rule.pricing == "lmp":
        known, injection = cleared.pays_no_frp_penalty, cleared.injection[None]
        check_next_megawatt(
            case, day, injection, lmp[None], known, ledger, surcharge, is_low=rule.is_low
        )
    # What a DC line brings into a zone does not count towards the zone's requirement.
    ends = [in_zone[indices(case.dc_lines, end)] for end in ("source", "target")]
    check_dc_prices(case, day, lmp[None], network, ledger, where=~(ends[0] | ends[1]))
    check_load_prices(case, day, lmp[None], ledger)
    is_plentiful: np.ndarray | bool = not cleared.buys_frp
    if cleared.buys_frp and not cleared.is_located:
        is_plentiful = _award_room(run).max(axis=1, keepdims=True, initial=0) > CLEARANCE
    check_market_storage_prices(case, day, lmp[None], frp, ledger, is_plentiful=is_plentiful)
    return Priced(run, lmp, reserve, room, movable)


def _award_room(run: PricingRun) -> np.ndarray:
    """[direction, unit, hour], MW by which an award could surely rise."""
    case, day = run.cleared.case, run.cleared.day
    is_known = day.commitment & following(day.commitment) & run.is_whole[:, None]
    return np.where(is_known, run.cleared.for_reserves - held_by_direction(case, day)[:, 0], 0)


def _check_frp_prices(archive: Archive, run: PricingRun, ledger: Ledger) -> None:
    cleared, case, frp = run.cleared, run.cleared.case, run.cleared.frp
    cause = "FRP has prices by bus where it is not zonal or nodal, or the reverse"
    ledger.require("frp_price", cause, archive.has("bus_frp_price") == cleared.is_located)
    if cleared.buys_frp:
        frp.demand.check_price("frp_price", frp.price, ledger)
    if cleared.zones:
        check_zone_prices(case, archive, cleared.zones, frp.price, frp.bus_price, ledger)
    if not cleared.is_located:
        return
    rise, stays_on = _award_room(run), cleared.day.commitment & following(cleared.day.commitment)
    fall = frp.award.sum(axis=0) + rise[::-1]  # to minus the largest award the other way
    price, axes = frp.bus_price[:, case.unit_bus], "direction unit hour"
    cause = "could hold a larger award at no cost, yet its FRP price is above 0"
    ledger.at_most("price_award", cause, axes, price, 0, PRICE, rise > CLEARANCE)
    cause = "could hold a smaller award at no cost, yet its FRP price is below 0"
    ledger.at_least("price_award", cause, axes, price, 0, PRICE, stays_on & (fall > CLEARANCE))
