"""The shadow prices of a day-ahead market's lines and interfaces, against its flows and its LMPs.

In one dual solution, a bus's price is its island's plus, for each limit, its dual times the flow
that one MW injected at the bus puts on it. At a kink there are many solutions: each LMP is the
highest of them, and each stored dual the largest among those that set an LMP. The duals then only
bound the LMPs' differences. Where the dispatch leaves one solution, they must give the LMPs.
"""

from typing import NamedTuple

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.frp import check_awards
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.dc_lines import dc_limits, is_free_of_charge
from frp_decomp.audit.schedules.limits import overload_penalties
from frp_decomp.audit.schedules.network import Network
from frp_decomp.audit.schedules.renewables import renewable_limits
from frp_decomp.audit.schedules.reserves import less_reserves
from frp_decomp.audit.schedules.thermal import marginal_cost, room_to_move
from frp_decomp.errors import InputError

_PRICED = 1e-7  # $/MWh; a smaller dual is the solver's noise
_DROPPED_FACTOR = 1e-8  # the models leave out smaller shift factors, which a high dual magnifies
_INDEPENDENT = 1e-3  # the least singular value of equations that settle the duals


class _Limits(NamedTuple):
    """Limits on flows: lower ≤ per_mw · injection + dc · DC flows + idle ≤ upper."""

    element: np.ndarray  # [limit], the AC line or interface
    per_mw: np.ndarray  # [limit, bus]
    dc: np.ndarray  # [limit, DC line]
    idle: np.ndarray  # [limit, 1], MW
    lower: np.ndarray  # [limit, hour], MW
    upper: np.ndarray  # [limit, hour], MW


def audit_line_prices(
    archive: Archive, case: Case, market: Market, injection: np.ndarray, ledger: Ledger
) -> np.ndarray:
    """`injection` is [bus, hour], MW. Returns the duals in the intact network.

    They are [AC line then interface, hour] in $/MWh, and negative at an upper limit.
    """
    rows, duals = _read_priced_limits(archive, case)
    network, names = Network(case), [*case.lines, *case.interfaces]
    limits = _limits_of(case, network, rows)
    flow = limits.per_mw @ injection + limits.dc @ market.day.dc_flow[0] + limits.idle
    # More room saves money, so a dual is negative at the upper limit.
    room = np.where(duals < 0, limits.upper - flow, flow - limits.lower)
    if case.may_overload:  # which lifts all of a line's limits
        room += market.day.overload[0, rows[:, 0]]
    contingency = {lost: name for name, lost in case.outages.items()}
    for lost in np.unique(rows[:, 1]).tolist():
        own = np.flatnonzero(rows[:, 1] == lost)
        here = ledger.naming(line=np.take(names, rows[own, 0]).tolist())
        axes, price, is_slack = "line hour", abs(duals[own]), ~(room[own] <= CLEARANCE)
        if lost >= 0:
            here, axes = here.naming(contingency=[contingency[lost]]), f"contingency {axes}"
            price, is_slack = price[None], is_slack[None]
        cause = "the flow is not at this limit, yet its shadow price differs from 0"
        here.equal("price_line", cause, axes, price, 0, PRICE, is_slack)
    ledger.require("price_line", "a shadow price is not finite", bool(np.isfinite(duals).all()))
    if case.may_overload:
        _check_against_penalties(case, market, rows[:, 0], abs(duals), ledger)
    if not archive.is_of_first_rules:  # whose prices were those of a little more load
        _check_against_lmps(case, market, network.islands, limits, duals, ledger)
    intact = np.zeros((len(names), case.hours))
    intact[rows[rows[:, 1] < 0, 0]] = duals[rows[:, 1] < 0]
    return intact


def _read_priced_limits(archive: Archive, case: Case) -> tuple[np.ndarray, np.ndarray]:
    """([limit, (element, line that is out or −1)], [limit, hour] in $/MWh), where any is not 0."""
    rows = archive.array("network_rows", "i", None, 2)
    duals = archive.numbers("line_price", len(rows), case.hours)
    is_balance = (rows == -1).all(axis=1)  # of an island but the first; its LMPs show its price
    rows, duals = rows[~is_balance], duals[~is_balance]
    elements = len(case.lines) + len(case.interfaces) * (rows[:, 1] < 0)
    is_known = (rows[:, 0] >= 0) & (rows[:, 0] < elements)
    is_known &= np.isin(rows[:, 1], [-1, *case.outages.values()])
    is_known &= is_balance.sum() < len(Network(case).islands)
    if not is_known.all() or len(np.unique(rows, axis=0)) < len(rows):
        raise InputError(f"{archive.path}: network_rows: a row is doubled, or is not the case's")
    priced = duals.any(axis=1)
    return rows[priced], duals[priced]


def _limits_of(case: Case, network: Network, rows: np.ndarray) -> _Limits:
    widths = len(case.buses), len(case.dc_lines), 1, case.hours, case.hours
    limits = _Limits(rows[:, 0], *(np.zeros((len(rows), width)) for width in widths))
    lines, interfaces = list(case.lines.values()), list(case.interfaces.values())
    for lost in np.unique(rows[:, 1]).tolist():
        per_mw, idle = network.response(None if lost < 0 else lost)
        for row in np.flatnonzero(rows[:, 1] == lost):
            if (element := rows[row, 0]) < len(lines):
                most = lines[element].limit if lost < 0 else lines[element].emergency_limit
                parts = per_mw[element], 0, idle[element], -most, most
            else:
                own = interfaces[element - len(lines)]
                parts = own.ac @ per_mw, own.dc, own.ac @ idle, own.lower, own.upper
            for whole, part in zip(limits[1:], parts, strict=True):
                whole[row] = part
    return limits


def _check_against_penalties(
    case: Case, market: Market, element: np.ndarray, price: np.ndarray, ledger: Ledger
) -> None:
    """`price` is [limit, hour], $/MWh, and `element` [limit] is whose limit it is."""
    penalty = overload_penalties(case)
    highest, total = np.zeros((2, *penalty.shape))
    np.maximum.at(highest, element, price)
    np.add.at(total, element, price)
    cause = "a shadow price is above the flow penalty"
    ledger.at_most("price_overload", cause, "element hour", highest, penalty, PRICE)
    # The stored prices are those that set an LMP, and one at the balance penalty may need none.
    is_priced = (market.lmp < case.balance_penalty - PRICE.absolute).any(axis=0)
    is_due = (market.day.overload[0] > CLEARANCE) & is_priced
    cause = "is overloaded, yet its shadow prices are below the flow penalty"
    ledger.at_least("price_overload", cause, "element hour", total, penalty, PRICE, is_due)


def _check_against_lmps(
    case: Case,
    market: Market,
    islands: np.ndarray,  # [island, bus]
    limits: _Limits,
    duals: np.ndarray,  # [limit, hour], $/MWh
    ledger: Ledger,
) -> None:
    lmp, is_marginal, factors = market.lmp, _marginal_buses(case, market), limits.per_mw
    (forward, reverse), flow = dc_limits(case), market.day.dc_flow[0]
    source, target = (indices(case.dc_lines, end) for end in ("source", "target"))
    island = islands.argmax(axis=0)  # [bus]
    has_room = np.minimum(forward - flow, reverse + flow) > CLEARANCE
    has_room &= is_free_of_charge(case) & (island[source] == island[target])[:, None]
    across = factors[:, target] - factors[:, source] + limits.dc  # [limit, DC line]
    most, implied = np.zeros((2, *lmp.shape))
    is_unique = np.zeros(lmp.shape, dtype=bool)
    for hour in range(case.hours):
        # For each bus, its island's cheapest and its island's first marginal one, if any.
        cheapest = np.where(islands, lmp[:, hour], np.inf).argmin(axis=1)[island]
        first = (islands & is_marginal[:, hour]).argmax(axis=1)[island]
        parts = duals[:, [hour]] * (factors - factors[:, cheapest])  # [limit, bus], $/MWh
        # A limit that leaves the flow no range can have a dual of either sign.
        either_way = (limits.upper - limits.lower)[:, [hour]] <= 2 * CLEARANCE
        above = np.where(either_way, abs(parts), np.maximum(parts, 0)).sum(axis=0)
        most[:, hour] = lmp[cheapest, hour] + above
        implied[:, hour] = lmp[first, hour] + (parts - parts[:, first]).sum(axis=0)
        # Each other marginal bus, each DC line with room and each overload is an equation in the
        # duals: those of an overloaded line add up to its penalty.
        overloaded = np.flatnonzero(market.day.overload[0, :, hour] > CLEARANCE)
        adding_up = np.sign(duals[:, [hour]]) * (limits.element[:, None] == overloaded)
        differences = (factors - factors[:, first])[:, is_marginal[:, hour]]
        equations = np.hstack([differences, across[:, has_room[:, hour]], adding_up])
        priced = (abs(duals[:, hour]) > _PRICED) & (factors.any(axis=1) | equations.any(axis=1))
        equations = equations[priced]
        rank = np.linalg.matrix_rank(equations, tol=_INDEPENDENT) if equations.size else 0
        has_marginal = (islands & is_marginal[:, hour]).any(axis=1)[island]
        is_unique[:, hour] = has_marginal & (rank == priced.sum())
    # Where the next MW would be shed, the LMP is the penalty, whatever the duals are.
    from_duals = lmp < case.balance_penalty - PRICE.absolute
    rounding = _DROPPED_FACTOR * np.nan_to_num(abs(duals), posinf=0).sum(axis=0).max()
    within = PRICE._replace(absolute=PRICE.absolute + rounding)
    cause = "the LMP is further above the lowest than the lines' shadow prices allow"
    ledger.at_most("price_congestion", cause, "bus hour", lmp, most, within, from_duals)
    cause = "the LMP differs from the one that the lines' shadow prices give"
    known = is_unique & (from_duals | is_marginal)
    ledger.equal("price_congestion", cause, "bus hour", lmp, implied, within, known)


def _marginal_buses(case: Case, market: Market) -> np.ndarray:
    """[bus, hour]: where every dual solution has the LMP for its price.

    None has a higher one. Nor has any a lower one, where injecting less would save the LMP.
    """
    day, penalty = market.day, case.balance_penalty
    left_by_frp = check_awards(case, day, market.frp, Ledger({})).output  # they are checked apart
    room = less_reserves(case, day, np.minimum(room_to_move(case, day), left_by_frp[:, None]))
    curtailable = day.renewable_output - renewable_limits(day)[0]
    unconsumed = stacked(case.loads, "demand") - day.consumption
    is_marginal = (day.surplus > CLEARANCE) | (
        (day.shed > CLEARANCE) & (day.net_load - day.shed > CLEARANCE)
    )
    is_below_penalty = market.lmp < penalty - PRICE.absolute
    for buses, saving, can_fall in (
        (case.unit_bus, marginal_cost(case, day.output - CLEARANCE), room[1]),
        (indices(case.renewables, "bus"), stacked(case.renewables, "cost"), curtailable),
        (indices(case.loads, "bus"), stacked(case.loads, "value"), unconsumed),
    ):
        sets_price = (can_fall > CLEARANCE) & (abs(saving - market.lmp[buses]) < _PRICED)
        is_marginal |= is_below_penalty & (day.at_buses(sets_price, buses) > 0)
    return is_marginal[0]
