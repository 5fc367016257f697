"""Storage in the markets: the day-ahead market's binary limits, FRP awards, and prices."""

from functools import partial

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, POWER, PRICE, Ledger
from frp_decomp.audit.markets.frp import Frp
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.schedules.commitment import following
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.storage import kept_share, level_limits

_RATES = ("charge", "discharge")


def check_modes(case: Case, day: Schedule, ledger: Ledger) -> None:
    axes = "day storage step"
    for name in _RATES:
        rate, least = getattr(day, name), stacked(case.storage, f"min_{name}")
        cause = f"the {name} is above 0, yet below its minimum"
        ledger.at_least("storage_mode", cause, axes, rate, least, POWER, rate > POWER.absolute)
    both, barred = np.minimum(day.charge, day.discharge), stacked(case.storage, "simultaneous") == 0
    ledger.at_most("storage_mode", "charges while it discharges", axes, both, 0, POWER, barred)


def check_storage_awards(
    case: Case, day: Schedule, frp: Frp, ledger: Ledger, *, is_nodal: bool = False
) -> None:
    """Only a market that `is_nodal` has a use for awards that move a unit the other way."""
    limits, axes = _award_limits(case, day), "direction storage hour"
    for limit, name in zip(limits, ("rate", "level"), strict=True):
        cause = f"the award is beyond what the next hour's {name} allows"
        ledger.at_most("storage_frp", cause, axes, frp.storage_award, limit, POWER)
    if is_nodal:
        largest = limits.min(axis=0)
        smallest = np.minimum(-largest[::-1], largest)
        cause = "the award is further the other way than the next hour allows"
        ledger.at_least("storage_frp", cause, axes, frp.storage_award, smallest, POWER)


def _award_limits(case: Case, day: Schedule) -> np.ndarray:
    """[(by rate, by level), direction, storage, hour], MW."""

    def then(field: str) -> np.ndarray:
        return following(stacked(case.storage, field))

    net, kept = (day.discharge - day.charge)[0], then("keep") * day.level[0]
    power = [then("max_discharge") - net, then("max_charge") + net]
    energy = [
        then("discharge_efficiency") * (kept - then("min_level")) - net,
        (then("max_level") - kept) / then("charge_efficiency") + net,
    ]
    return np.array([power, energy])


def largest_storage_awards(case: Case) -> np.ndarray:
    """[direction, hour], MW: from full rate one way to full rate the other."""
    charge, discharge = (stacked(case.storage, f"max_{name}") for name in _RATES)
    return np.sum([following(discharge) + charge, following(charge) + discharge], axis=1)


def check_market_storage_prices(
    case: Case,
    day: Schedule,
    lmp: np.ndarray,
    frp: Frp,
    ledger: Ledger,
    *,
    is_plentiful: np.ndarray | bool = True,
) -> None:
    """Hours with an FRP price are passed over: there a rate or a level also earns FRP.

    So are those in which an award is at a limit, unless FRP `is_plentiful` [direction, 1, hour]. At
    a kink, the dual solution that sets an LMP may price an award that the stored one does not.
    """
    if not case.storage:
        return
    of = partial(stacked, case.storage)
    unpriced = abs(frp.bus_price[:, indices(case.storage, "bus")]).max(axis=0) <= 0
    largest, award = _award_limits(case, day).min(axis=0), frp.storage_award
    has_room = np.minimum(largest - award, award + largest[::-1]) > CLEARANCE
    unpriced &= (has_room | is_plentiful).all(axis=0)
    # In a pricing run a unit may share an hour between its modes, which limits both rates.
    shares = (np.minimum(day.charge, day.discharge) > POWER.absolute) & (of("simultaneous") == 0)
    room = {}
    for name in _RATES:
        rate, least = getattr(day, name), of(f"min_{name}")
        # Prices fix the binaries, so a rate of 0 may have to stay 0.
        free = ((rate > CLEARANCE) & ~shares) | ((least == 0) & of("simultaneous"))
        room[name] = unpriced * np.array([free * (of(f"max_{name}") - rate), rate - least])
    _check_worth(case, day, lmp, room, unpriced, ledger)


def check_real_time_storage_prices(
    case: Case, days: Schedule, lmp: np.ndarray, ledger: Ledger
) -> None:
    """Each hour stands alone: it was dispatched with a look-ahead that is not stored."""
    if not case.storage:
        return
    room = {}
    for name in _RATES:
        rate, most = getattr(days, name), stacked(case.storage, f"max_{name}", days.per_hour)
        room[name] = np.array([most - rate, rate])
    within_hour = (np.arange(lmp.shape[2]) + 1) % days.per_hour > 0
    _check_worth(case, days, lmp, room, within_hour, ledger)


def _check_worth(
    case: Case,
    schedule: Schedule,
    lmp: np.ndarray,  # [day, bus, step], $/MWh
    room: dict[str, np.ndarray],  # by rate, to rise and to fall: [2, day, storage, step], MW
    carries: np.ndarray,  # [step], or by storage too: its level has no use but the next step
    ledger: Ledger,
) -> None:
    """Some worth of a stored MWh must explain the schedule: no trade between two steps gains."""
    of = partial(stacked, case.storage, per_hour=schedule.per_hour)
    price = lmp[:, indices(case.storage, "bus")]
    bought = (price + of("charge_cost")) / of("charge_efficiency")
    sold = (price - of("discharge_cost")) * of("discharge_efficiency")
    charge, discharge = (room[name] > CLEARANCE for name in _RATES)
    low = np.maximum(np.where(charge[1], bought, -np.inf), np.where(discharge[0], sold, -np.inf))
    high = np.minimum(np.where(charge[0], bought, np.inf), np.where(discharge[1], sold, np.inf))
    # An LMP stops at the penalty, though power there may be worth more.
    high[price >= case.balance_penalty.repeat(schedule.per_hour) - PRICE.absolute] = np.inf
    least, most = level_limits(case, schedule.per_hour)
    may_rise = carries & (most - schedule.level > CLEARANCE)
    may_fall = carries & (schedule.level - least > CLEARANCE)
    keep, later = kept_share(case, schedule.per_hour), np.zeros((2, *price.shape[:2]))
    for step in reversed(range(price.shape[2])):  # after the day, energy is worth nothing
        floor, ceiling = low[..., step], high[..., step]
        np.maximum(floor, later[0], out=floor, where=may_rise[..., step])
        np.minimum(ceiling, later[1], out=ceiling, where=may_fall[..., step])
        later = np.where(keep[:, step] > 0, keep[:, step] * np.array([floor, ceiling]), 0)
    cause = "would gain at these LMPs by trading energy in this step or a later one"
    ledger.at_most("price_storage", cause, "day storage step", low, high, PRICE)
