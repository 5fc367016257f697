"""A day-ahead dispatch with its FRP and reserves: the market's schedule, or its pricing run."""

import math
from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, POWER, Ledger
from frp_decomp.audit.markets import frp as product
from frp_decomp.audit.markets.deployments import (
    Deployed,
    Deploying,
    audit_deployments,
    check_undeliverable,
)
from frp_decomp.audit.markets.reserves import audit_reserve_awards
from frp_decomp.audit.markets.steps import Demand
from frp_decomp.audit.markets.storage import check_storage_awards
from frp_decomp.audit.markets.zones import audit_zones, zone_members
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.dc_lines import dc_injection
from frp_decomp.audit.schedules.dispatch import audit_dispatch
from frp_decomp.audit.schedules.limits import Room
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.thermal import room_to_move


@dataclass(frozen=True, eq=False)
class Cleared:
    """A checked dispatch, with what its prices are held against."""

    case: Case  # with the penalties that it had
    day: Schedule
    frp: product.Frp
    buys_frp: bool
    reserve_shortfall: np.ndarray  # [reserve, hour], MW, as stored
    cost: float  # $, as worked out, without the first interval's shortfall
    injection: np.ndarray  # [bus, hour], MW into the AC lines
    network_room: Room  # with nodal FRP, in the deployments too
    room: np.ndarray  # [direction, day, unit, hour], MW to move the output beside the awards
    for_reserves: np.ndarray  # [direction, unit, hour], MW that the awards leave
    zones: Demand | None
    deployed: Deployed | None

    @property
    def is_located(self) -> bool:
        return bool(self.zones or self.deployed)

    @property
    def binding_zone(self) -> np.ndarray:
        """[bus, hour]: 0, or one more than its zone where that has no FRP to spare."""
        if self.zones is None:
            return np.zeros(self.injection.shape, dtype=int)
        binds = ~(self.zones.spare.min(axis=0) > CLEARANCE)
        return zone_members(self.case).T @ (binds * (1 + np.arange(len(binds)))[:, None])

    @property
    def pays_no_frp_penalty(self) -> np.ndarray:
        """[hour]."""
        slacks = [self.frp.shortfall]
        if self.zones:
            slacks += [*self.zones.shortfall]
        if self.deployed:
            slacks += [self.deployed.unmoved, self.deployed.overload, self.deployed.paid]
        return np.vstack(slacks).max(axis=0) <= 0


def audit_cleared(
    case: Case,
    market: Archive,
    stored: Archive,
    day: Schedule,
    ledger: Ledger,
    *,
    buys_frp: bool,
    cap: float = math.inf,
) -> Cleared:
    """Check the `day` and the other `stored` quantities, on the terms of the `market`.

    No step of a demand curve is above the `cap`. The `case` has the other penalties.
    """
    frp, recomputed = product.read_frp(market, stored, case, cap), audit_dispatch(case, day, ledger)
    injection, network_room, cost = recomputed.injection[0], recomputed.room, recomputed.cost[0]
    room, for_reserves, zones, deployed = room_to_move(case, day), np.array(np.inf), None, None
    if not buys_frp:
        product.check_none_bought(frp, ledger)
    else:
        for_output, for_reserves = product.check_awards(case, day, frp, ledger)
        room, is_nodal = np.minimum(room, for_output[:, None]), market.has("frp_terms.unmoved")
        check_storage_awards(case, day, frp, ledger, is_nodal=is_nodal)
        frp.demand.check_cover("frp_cover", ledger)
        if market.has("frp_terms.zone_need"):
            supplied = injection - dc_injection(case, day)[0]
            awards = product.at_buses(case, frp.award, frp.storage_award)
            zones = audit_zones(case, market, stored, supplied, awards, cap, ledger)
            cost += zones.curve.cost(zones.shortfall)
        if is_nodal:
            deploying = Deploying(case, market, day, injection)
            deployed = audit_deployments(case, stored, deploying, day, frp, cap, ledger)
            least, cost = deployed.room.min(axis=0), cost + deployed.cost
            network_room = Room(
                np.minimum(network_room.anywhere, least.min(axis=0, initial=np.inf)),
                np.minimum(network_room.interfaces, least[len(case.lines) :]),
            )
    return Cleared(
        case=case,
        day=day,
        frp=frp,
        buys_frp=buys_frp,
        reserve_shortfall=audit_reserve_awards(stored, case, day, for_reserves, ledger),
        cost=cost + frp.curve.cost(frp.shortfall),
        injection=injection,
        network_room=network_room,
        room=room,
        for_reserves=for_reserves,
        zones=zones,
        deployed=deployed,
    )


def check_delivery(archive: Archive, cleared: Cleared, ledger: Ledger) -> None:
    """What the `archive` says that the network could not carry. Earlier releases did not say."""
    case, day = cleared.case, cleared.day
    if not archive.has("frp_undeliverable") and not archive.has("frp_terms.share"):
        return
    stored = archive.numbers("frp_undeliverable", 2, case.hours)
    if cleared.buys_frp:
        deploying = Deploying(case, archive, day, cleared.injection)
        check_undeliverable(case, stored, deploying, day, cleared.frp, cleared.deployed, ledger)
    else:
        cause = "in a market without FRP, what is undeliverable differs from 0"
        ledger.equal("frp_unwanted", cause, "direction hour", stored, 0, POWER)
