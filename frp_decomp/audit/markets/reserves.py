"""Reserves in a day-ahead market: beside FRP awards, against the requirement, and their prices."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, POWER, PRICE, Ledger
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules import reserves
from frp_decomp.audit.schedules.schedule import Schedule

_AXES = "reserve hour"


@dataclass(frozen=True, eq=False)
class ReserveMarket:
    """A day-ahead market's stored prices and shortfalls of the spinning reserves."""

    price: np.ndarray  # [reserve, hour], $/MWh
    shortfall: np.ndarray  # [reserve, hour], MW


def audit_reserve_awards(
    archive: Archive, case: Case, day: Schedule, beside_frp: np.ndarray, ledger: Ledger
) -> np.ndarray:
    """`beside_frp` is what the FRP awards leave for reserves: [direction, unit, hour], MW.

    Returns the stored shortfall.
    """
    shortfall = archive.numbers("reserve_shortfall", len(case.reserves), case.hours)
    if not case.reserves:
        return shortfall
    held, axes = reserves.held_by_direction(case, day)[:, 0], "direction unit hour"
    cause = "FRP award and reserves are beyond the unit's ramp or capacity"
    ledger.at_most("reserve_frp", cause, axes, held, beside_frp, POWER, held > 0)
    cause, due = "the shortfall differs from requirement − awards", reserves.reserve_shortfall
    ledger.equal("reserve_cover", cause, _AXES, shortfall, due(case, day)[0], POWER)
    return shortfall


def check_reserve_prices(
    case: Case,
    day: Schedule,
    price: np.ndarray,
    shortfall: np.ndarray,
    beside_frp: np.ndarray,
    ledger: Ledger,
) -> None:
    """The `price` and the `shortfall` are [reserve, hour]. `beside_frp` is as for the awards."""
    if not case.reserves:
        return
    held, penalty = reserves.held_by_direction(case, day)[:, 0], stacked(case.reserves, "penalty")
    ledger.at_least("reserve_price", "the price is negative", _AXES, price, 0, PRICE)
    ledger.at_most("reserve_price", "the price exceeds the penalty", _AXES, price, penalty, PRICE)
    cause = "with a shortfall, the price differs from the penalty"
    ledger.equal("reserve_price", cause, _AXES, price, penalty, PRICE, shortfall > CLEARANCE)
    own = np.minimum(reserves.headroom(case, day), reserves.ramp_left(case, day))[:, 0]
    spare = _is_spare(case, day, np.minimum(own, beside_frp) - held)
    cause = "a unit could hold more at no cost, yet the price exceeds 0"
    ledger.at_most("reserve_price", cause, _AXES, price, 0, PRICE, spare)


def _is_spare(case: Case, day: Schedule, room: np.ndarray) -> np.ndarray:
    """[reserve, hour], of each unit's room for more: [direction, unit, hour], MW."""
    in_time, counts_in = reserves.response_room(case, day)[0], reserves.as_quick_as(case).T
    rooms = [
        np.minimum(room[0 if reserve.is_up else 1], in_time[counts_in[row]].min(axis=0))
        for row, reserve in enumerate(case.reserves.values())
    ]
    return (reserves.may_hold(case, day) & (np.array(rooms) > CLEARANCE)).any(axis=1)
