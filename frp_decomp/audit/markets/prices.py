"""Conditions that every optimal dual meets, so that they hold where prices are not unique."""

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.schedules.budgets import check_water_value, has_budget
from frp_decomp.audit.schedules.dc_lines import dc_limits, dc_margin, is_free_of_charge
from frp_decomp.audit.schedules.limits import Room
from frp_decomp.audit.schedules.network import Network
from frp_decomp.audit.schedules.renewables import renewable_limits
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.thermal import marginal_cost


def check_bus_prices(
    case: Case, schedule: Schedule, lmp: np.ndarray, room: Room, ledger: Ledger
) -> None:
    """`lmp` is [day, bus, step], $/MWh."""
    axes, penalty = "day bus step", case.balance_penalty.repeat(schedule.per_hour)
    ledger.at_most("price_range", "the LMP is beyond the penalty", axes, abs(lmp), penalty, PRICE)
    for slack, price in ((schedule.shed, penalty), (schedule.surplus, -penalty)):
        cause = "with shed or surplus, the LMP differs from the penalty"
        ledger.equal("price_scarcity", cause, axes, lmp, price, PRICE, slack > CLEARANCE)
    cause = "with no line at its limit, the LMP differs from the median of its island"
    median, uncongested = np.zeros(lmp.shape), room.anywhere[:, None] > CLEARANCE
    for island in Network(case).islands:
        median[:, island] = np.median(lmp[:, island], axis=1, keepdims=True)
    ledger.equal("price_spread", cause, axes, lmp, median, PRICE, uncongested)


def check_unit_prices(
    case: Case,
    schedule: Schedule,
    lmp: np.ndarray,
    room: np.ndarray,
    ledger: Ledger,
    *,
    is_day_ahead: bool = False,
) -> None:
    """No unit would gain by moving. The thermal ones' `room` is [direction, day, unit, step]."""
    slopes = [marginal_cost(case, schedule.output + step) for step in (CLEARANCE, -CLEARANCE)]
    _check_margin(case, "day unit step", lmp[:, case.unit_bus], slopes, room, ledger)

    output, (least, most) = schedule.renewable_output, renewable_limits(schedule)
    slopes = [stacked(case.renewables, "cost", schedule.per_hour)] * 2
    price, room = lmp[:, indices(case.renewables, "bus")], np.array([most - output, output - least])
    if is_day_ahead:
        check_water_value(case, schedule, lmp, room, ledger)
    room[0][:, has_budget(case)] = 0  # their water has a value too
    _check_margin(case, "day renewable step", price, slopes, room, ledger)


def check_dc_prices(
    case: Case,
    schedule: Schedule,
    lmp: np.ndarray,
    room: Room,
    ledger: Ledger,
    *,
    where: np.ndarray | bool = True,
) -> None:
    """No DC line would gain by carrying more or less, unless a full interface has it.

    That is checked `where` [DC line, step] says.
    """
    (forward, reverse), flow = dc_limits(case, schedule.per_hour), schedule.dc_flow
    margin, is_full = dc_margin(case, lmp), ~(room.interfaces > CLEARANCE)
    can_move = np.where(margin < 0, flow + reverse, forward - flow) > CLEARANCE
    can_move &= abs(case.interface_weights("dc").T) @ is_full == 0
    # The LMP is cut at the penalty, which can hide what losses or a cost add to it.
    source, target = (lmp[:, indices(case.dc_lines, end)] for end in ("source", "target"))
    penalty = case.balance_penalty.repeat(schedule.per_hour)
    is_cut = np.where(margin < 0, target, source) > penalty - PRICE.absolute
    can_move &= is_free_of_charge(case) | ~is_cut
    cause = "could carry more to its dearer end, yet the LMPs differ"
    cause += "" if is_free_of_charge(case).all() else " by other than its losses and cost"
    ledger.equal("price_dc_line", cause, "day dc_line step", margin, 0, PRICE, can_move & where)


def _check_margin(
    case: Case,
    axes: str,
    price: np.ndarray,
    slopes: list[np.ndarray],  # of the cost, up and down
    room: np.ndarray,  # [direction, ...], MW
    ledger: Ledger,
) -> None:
    cause = "could rise, yet the LMP is above its marginal cost"
    ledger.at_most("price_marginal", cause, axes, price, slopes[0], PRICE, room[0] > CLEARANCE)
    less = np.minimum(slopes[1], case.balance_penalty.repeat(price.shape[2] // case.hours))
    cause = "could fall, yet the LMP is below its marginal cost"
    ledger.at_least("price_marginal", cause, axes, price, less, PRICE, room[1] > CLEARANCE)
