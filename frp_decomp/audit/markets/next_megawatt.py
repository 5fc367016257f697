"""That the LMP is the cost of one more MW: at a kink, no valid dual may be higher.

A step that nothing ties to its neighbours is an LP of its own. Its duals with a price on one line
at most can be written down, and each is a lower bound on the cost of one more MW. Where
the LMP is the saving from one MW less, each is an upper bound on it.
"""

from collections.abc import Iterator

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.schedules.budgets import has_budget
from frp_decomp.audit.schedules.commitment import status_before
from frp_decomp.audit.schedules.dc_lines import dc_limits, dc_margin
from frp_decomp.audit.schedules.limits import overload_penalties
from frp_decomp.audit.schedules.network import Network
from frp_decomp.audit.schedules.renewables import renewable_limits
from frp_decomp.audit.schedules.reserves import reserve_shortfall
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.thermal import above_minimum, marginal_cost, room_to_move

_AT_LIMIT = 5e-7  # MW; the markets take twice as much for no room
_SAME_FACTOR = 1e-9
_SAME_PRICE = 1e-7  # $/MWh


def check_next_megawatt(
    case: Case,
    schedule: Schedule,
    injection: np.ndarray,
    lmp: np.ndarray,
    known: np.ndarray,
    ledger: Ledger,
    surcharge: np.ndarray | None = None,
    *,
    is_low: bool = False,
) -> None:
    """`known` [step] is where no unseen limit can have a price.

    The net `injection` and the `lmp` are [day, bus, step]. It `is_low` if it is the lowest dual.

    A user's constraints tie the steps together, but not once their shadow prices are added to the
    costs. That `surcharge` is [thermal unit then renewable, step], $/MWh.
    """
    if case.storage or has_budget(case).any():  # either ties every step to the others
        return
    alone = known & _has_free_ramps(case, schedule)
    alone &= ~(reserve_shortfall(case, schedule) > _AT_LIMIT).any(axis=1)
    alone &= ~(schedule.overload > _AT_LIMIT).any(axis=1)  # its line must then have a price
    more, less = _offers(case, schedule, surcharge)
    network, per_hour = Network(case), schedule.per_hour
    response, penalty = network.response(), case.balance_penalty.repeat(per_hour)
    flow = response.to(injection)
    full = abs(flow) > stacked(case.lines, "limit", per_hour) - _AT_LIMIT
    forward, reverse = dc_limits(case, per_hour)
    dc_room = np.array([forward - schedule.dc_flow, reverse + schedule.dc_flow])
    sign = -1 if is_low else 1
    extreme, partitions = np.full(lmp.shape, -np.inf), [network.islands]  # of sign · price
    if len(network.islands) > 1:
        partitions.append(network.islands.any(axis=0, keepdims=True))
    for parts in partitions:
        price = _uniform_duals(more, less, parts, penalty, is_low)
        is_valid = alone & ((less <= price) & (price <= more)).all(axis=1)
        is_valid &= _suits_dc_lines(case, dc_room, price)
        extreme = np.where(is_valid[:, None], np.maximum(extreme, sign * price), extreme)
    # Beyond the marginal buses that the full lines take, one more leaves the duals no choice.
    at_a_kink = alone & ((more <= less).sum(axis=1) < full.sum(axis=1) + len(network.islands))
    for day, line, step in np.argwhere(full & at_a_kink[:, None]):
        loading = np.sign(flow[day, line, step]) * response.per_mw[line]
        highest = overload_penalties(case)[line, step // per_hour]
        offers = more[day, :, step], less[day, :, step]
        for price in _extreme_duals(*offers, loading, highest, is_low):
            if _suits_dc_lines(case, dc_room[:, day, :, step, None], price[:, None]):
                extreme[day, :, step] = np.maximum(extreme[day, :, step], sign * price)
    due, axes, is_found = np.minimum(sign * extreme, penalty), "day bus step", extreme > -np.inf
    if is_low:
        cause = "the LMP is above the saving from one MW less"
        ledger.at_most("price_next_mw", cause, axes, lmp, due, PRICE, is_found)
    else:
        cause = "the LMP is below the cost of one more MW"
        ledger.at_least("price_next_mw", cause, axes, lmp, due, PRICE, is_found)


def has_no_ramp_limits(case: Case) -> bool:
    """Whether every unit of the `case` can move any distance from one step to the next."""
    return bool(np.isinf([case.of_units("ramp_up"), case.of_units("ramp_down")]).all())


def _has_free_ramps(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, step]: no unit is at a ramp limit into the step or out of it, with its reserves."""
    extra, before = above_minimum(case, schedule)
    is_up = np.array([reserve.is_up for reserve in case.reserves.values()], dtype=bool)
    room = np.inf
    for sign, limit, own in ((1, "ramp_up", is_up), (-1, "ramp_down", ~is_up)):
        used = sign * (extra - before) * schedule.per_hour + schedule.reserve[:, own].sum(axis=1)
        room = np.minimum(room, case.of_units(limit) - used)
    stays = schedule.is_on & status_before(case, schedule.is_on)
    tied = (stays & (room < CLEARANCE)).any(axis=1)
    tied[:, 0] = False  # the initial power is given, so that limit is a plain bound
    return ~(tied | np.roll(tied, -1, axis=1))


def _offers(
    case: Case, schedule: Schedule, surcharge: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """(The least that injecting more costs, the most that less saves): [day, bus, step], $/MWh."""
    per_hour, output, taken = schedule.per_hour, schedule.renewable_output, schedule.consumption
    penalty = case.balance_penalty.repeat(per_hour)
    more = np.where(schedule.net_load - schedule.shed > _AT_LIMIT, penalty, np.inf)
    more = np.where(schedule.surplus > _AT_LIMIT, -penalty, more)
    less = np.where(schedule.shed > _AT_LIMIT, penalty, -penalty)
    slopes = [marginal_cost(case, schedule.output + step) for step in (_AT_LIMIT, -_AT_LIMIT)]
    (lowest, highest), cost = renewable_limits(schedule), stacked(case.renewables, "cost", per_hour)
    if surcharge is not None:
        thermal, renewable = np.split(surcharge, [len(case.units)])
        slopes, cost = [slope + thermal for slope in slopes], cost + renewable
    demand, value = (stacked(case.loads, field, per_hour) for field in ("demand", "value"))
    for buses, prices, room in (
        (case.unit_bus, slopes, room_to_move(case, schedule)),
        (indices(case.renewables, "bus"), (cost, cost), (highest - output, output - lowest)),
        (indices(case.loads, "bus"), (value, value), (taken, demand - taken)),
    ):
        up = np.where(room[0] > _AT_LIMIT, prices[0], np.inf)
        down = np.where(room[1] > _AT_LIMIT, prices[1], -np.inf)
        for row, bus in enumerate(buses):
            more[:, bus] = np.minimum(more[:, bus], up[:, row])
            less[:, bus] = np.maximum(less[:, bus], down[:, row])
    return more, less


def _uniform_duals(
    more: np.ndarray, less: np.ndarray, parts: np.ndarray, penalty: np.ndarray, is_low: bool
) -> np.ndarray:
    """[day, bus, step]: in each of the `parts` [part, bus], one price that no offer undercuts."""
    price = np.zeros(more.shape)
    for part in parts:
        lowest = less[:, part].max(axis=1)
        enough = np.maximum(lowest, penalty)  # finite, where nothing is offered
        highest = np.minimum(more[:, part].min(axis=1), enough)
        price[:, part] = (lowest if is_low else highest)[:, None]
    return price


def _extreme_duals(
    more: np.ndarray, less: np.ndarray, loading: np.ndarray, highest: float, is_low: bool
) -> Iterator[np.ndarray]:
    """The highest bus prices, or the lowest, at the least and the most that a line's price can be.

    That is never above `highest`, the penalty on its overload.
    The arrays are [bus]; `loading` is the line's MW for each one injected. No shift of power from
    one bus to another may gain, after it has paid for the line.
    """
    gain, relief = less - more[:, None], loading[:, None] - loading  # [to, from]
    adds, eases = relief > _SAME_FACTOR, relief < -_SAME_FACTOR
    if (gain[~adds & ~eases] > _SAME_PRICE).any():
        return
    least = (gain[adds] / relief[adds]).max(initial=0)
    most = (gain[eases] / relief[eases]).min(initial=highest)
    if least <= most + _SAME_PRICE:
        for line_price in filter(np.isfinite, (least, most)):
            toll = line_price * loading
            yield ((less + toll).max() if is_low else (more + toll).min()) - toll


def _suits_dc_lines(case: Case, room: np.ndarray, price: np.ndarray) -> np.ndarray:
    """[..., step]: no DC line gains by its `room` [direction, ..., DC line, step] at `price`."""
    margin = dc_margin(case, price)
    can_move = np.where(margin < 0, room[1], room[0]) > _AT_LIMIT
    return ~((abs(margin) > _SAME_PRICE) & can_move).any(axis=-2)
