"""The flexible ramping product of a day-ahead market: equations (50)-(55), and its prices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frp_decomp.audit.ledger import POWER, PRICE, Ledger
from frp_decomp.audit.markets.steps import Demand, Steps, read_steps
from frp_decomp.audit.reading.case import Case, indices
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.commitment import following
from frp_decomp.audit.schedules.reserves import held_by_direction
from frp_decomp.audit.schedules.schedule import Schedule

_BY_UNIT, _BY_HOUR = "direction unit hour", "direction hour"


@dataclass(frozen=True, eq=False)
class Frp:
    """A market's flexible ramping product, as stored: what was asked, bought and paid."""

    requirement: np.ndarray  # [direction, hour], MW
    award: np.ndarray  # [direction, unit, hour], MW
    storage_award: np.ndarray  # [direction, storage, hour], MW
    shortfall: np.ndarray  # [direction, hour], MW
    price: np.ndarray  # [direction, hour], $/MWh
    bus_price: np.ndarray  # [direction, bus, hour], $/MWh that a unit there is paid
    curve: Steps  # [direction]
    is_firm: bool  # whether a unit's coming stop counts against its awards

    @property
    def awarded(self) -> np.ndarray:
        """[direction, hour], MW."""
        return self.award.sum(axis=1) + self.storage_award.sum(axis=1)

    @property
    def demand(self) -> Demand:
        return Demand(_BY_HOUR, self.requirement, self.awarded, self.shortfall, self.curve)


def read_frp(market: Archive, stored: Archive, case: Case, cap: float) -> Frp:
    """The terms and prices of a `market` under a `cap`, with one dispatch's `stored` awards."""
    price, shape = market.numbers("frp_price", 2, case.hours), (2, len(case.buses), case.hours)
    bus_price = np.broadcast_to(price[:, None], shape)
    if market.has("bus_frp_price"):
        bus_price = market.numbers("bus_frp_price", *shape)
    curve = Steps(np.zeros((2, case.hours, 1)), case.frp_penalty[:, None])  # of earlier releases
    if market.has("frp_terms.share"):
        curve = read_steps(market, "frp_terms.", 2, case.hours)
    return Frp(
        requirement=market.numbers("frp_requirement", 2, case.hours),
        award=stored.numbers("frp_award", 2, len(case.units), case.hours),
        storage_award=stored.numbers("storage_frp_award", 2, len(case.storage), case.hours),
        shortfall=stored.numbers("frp_shortfall", 2, case.hours),
        price=price,
        bus_price=bus_price,
        curve=curve.capped(cap),
        is_firm=market.has("frp_terms.firm"),
    )


def at_buses(case: Case, thermal: np.ndarray, storage: np.ndarray) -> np.ndarray:
    """[direction, bus, hour], of the `thermal` units' awards and those of `storage`."""
    bus = np.append(case.unit_bus, indices(case.storage, "bus"))
    return (np.arange(len(case.buses))[:, None] == bus) @ np.hstack([thermal, storage])


def check_none_bought(frp: Frp, ledger: Ledger) -> None:
    """For a method without FRP: all of `frp` is 0."""
    cause = "in a market without FRP, the {} differs from 0"
    ledger.equal("frp_unwanted", cause.format("award"), _BY_UNIT, frp.award, 0, POWER)
    axes = "direction storage hour"
    ledger.equal("frp_unwanted", cause.format("award"), axes, frp.storage_award, 0, POWER)
    ledger.equal("frp_unwanted", cause.format("shortfall"), _BY_HOUR, frp.shortfall, 0, POWER)
    ledger.equal("frp_unwanted", cause.format("price"), _BY_HOUR, frp.price, 0, PRICE)


def move_limits(case: Case, now: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most move into the next hour under a commitment: [unit, hour], MW.

    Both awards are such a move, r↑ and −r↓, and (50)-(53) put the same bounds on both. They are
    written out here for each pair of statuses. The move is of the output above the minimum if the
    unit stays on, and of its total output if it starts or stops.
    """
    then, of = following(now), case.of_units
    stays, starts, stops = now & then, ~now & then, now & ~then
    least = np.select(
        [stays, starts, stops], [-of("ramp_down"), following(of("least")), -of("shutdown_limit")]
    )
    return least, np.select([stays, starts], [of("ramp_up"), following(of("startup_limit"))])


class Room(NamedTuple):
    """What the awards leave: [direction, unit, hour], MW."""

    output: np.ndarray  # to move the output
    reserve: np.ndarray  # to hold reserves, those that are held included


def check_awards(case: Case, day: Schedule, frp: Frp, ledger: Ledger) -> Room:
    """Each thermal unit of the `case` can deliver its awards in `frp` from its schedule `day`."""
    now, of = day.commitment, case.of_units
    then = following(now)
    move, (least, most) = frp.award * np.array([1, -1])[:, None, None], move_limits(case, now)
    span, first_most = of("most") - of("least"), following(of("startup_limit"))
    next_span, last_most = following(span), of("most")
    if frp.is_firm:
        move = move - (following(of("least")) - of("least")) * (now & then)
        # In the hour before a stop it keeps to its shutdown limit, and then gives 0
        is_last, limit = then & ~following(then), following(of("shutdown_limit"))
        next_span = np.where(is_last, limit - following(of("least")), next_span)
        first_most, last_most = (
            np.where(is_last, np.minimum(first_most, limit), first_most),
            0 * span,
        )
    # Where the range shrinks, an award also gives up what a reserve takes of it or of the ramp.
    shrinks = now & np.where(then, next_span < span, frp.is_firm)
    yielded, unfallen = np.zeros((2, *move.shape))
    yielded[0], unfallen[1] = held_by_direction(case, day)[:, 0] * shrinks
    beyond = np.maximum(least - move - yielded, move - most - unfallen)
    ledger.at_most("frp_ramp", "the award is beyond the unit's ramp", _BY_UNIT, beyond, 0, POWER)
    reached = day.output[0] + move
    top = of("least") + next_span
    room_up = np.select([now & then, ~now & then], [top, first_most], last_most) - reached
    room_down = reached - of("least") * (now.astype(int) + then - 1)
    cause, room = (
        "the award is beyond the unit's capacity",
        np.minimum(room_up + unfallen, room_down + yielded),
    )
    ledger.at_least("frp_capacity", cause, _BY_UNIT, room, 0, POWER)
    ramp_left = np.where(then, most - move[0], np.inf)  # one that stops has no up ramp to sell
    up = np.minimum(np.minimum(room_up[0], ramp_left), of("ramp_up"))
    down = np.minimum(np.minimum(room_down[1], move[1] - least), of("ramp_down"))
    return Room(np.array([room_up.min(axis=0), room_down.min(axis=0)]), np.array([up, down]))
