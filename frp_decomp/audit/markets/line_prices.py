"""The shadow prices of a day-ahead market's line limits, against its flows and its LMPs.

In one dual solution, a bus's price is the first bus's plus, for each limit, its dual times the
flow that one MW injected at the bus puts on it. At a kink there are many solutions: each LMP is the
highest of them, and each stored dual the largest among those that set an LMP. The duals then only
bound the LMPs' differences. Where the dispatch leaves one solution, they must give the LMPs.
"""

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.frp import check_awards
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.network import Network
from frp_decomp.audit.schedules.renewables import renewable_limits
from frp_decomp.audit.schedules.reserves import less_reserves
from frp_decomp.audit.schedules.thermal import marginal_cost, room_to_move
from frp_decomp.errors import InputError

_PRICED = 1e-7  # $/MWh; a smaller dual is the solver's noise
_DROPPED_FACTOR = 1e-8  # the models leave out smaller shift factors, which a high dual magnifies
_INDEPENDENT = 1e-3  # the least singular value of equations that settle the duals


def audit_line_prices(
    archive: Archive, case: Case, market: Market, injection: np.ndarray, ledger: Ledger
) -> np.ndarray:
    """`injection` is [bus, hour], MW. Returns the normal limits' prices: [AC line, hour], $/MWh."""
    rows, duals = _read_priced_limits(archive, case)
    network, lines = Network(case), list(case.lines.values())
    factors, limit = np.zeros((len(rows), len(case.buses))), np.zeros(duals.shape)
    prices = np.zeros((len(lines), case.hours))
    contingency = {lost: name for name, lost in case.outages.items()}
    for lost in np.unique(rows[:, 1]).tolist():
        own = np.flatnonzero(rows[:, 1] == lost)
        watched = rows[own, 0]
        factors[own] = network.flows_per_mw(None if lost < 0 else lost)[watched]
        limit[own] = [lines[n].limit if lost < 0 else lines[n].emergency_limit for n in watched]
        # More room saves money, so a dual is negative at the upper limit.
        loading = -np.sign(duals[own]) * (factors[own] @ injection)
        room = np.maximum(limit[own] - loading, 0)
        here = ledger.naming(line=np.take(list(case.lines), watched).tolist())
        axes, price = "line hour", abs(duals[own])
        if lost < 0:
            prices[watched] = price
        else:
            here, axes = here.naming(contingency=[contingency[lost]]), f"contingency {axes}"
            room, price = room[None], price[None]
        cause = "the flow is not at this limit, yet its shadow price differs from 0"
        here.equal("price_line", cause, axes, price, 0, PRICE, ~(room <= CLEARANCE))
    ledger.require("price_line", "a shadow price is not finite", bool(np.isfinite(duals).all()))
    if not archive.is_of_first_rules:  # whose prices were those of a little more load
        _check_against_lmps(case, market, factors, duals, limit, ledger)
    return prices


def _read_priced_limits(archive: Archive, case: Case) -> tuple[np.ndarray, np.ndarray]:
    """([limit, (line, line that is out or −1)], [limit, hour] in $/MWh), where any is not 0."""
    rows = archive.array("network_rows", "i", None, 2)
    duals = archive.numbers("line_price", len(rows), case.hours)
    is_known = np.isin(rows[:, 0], range(len(case.lines)))
    is_known &= np.isin(rows[:, 1], [-1, *case.outages.values()])
    if not is_known.all() or len(np.unique(rows, axis=0)) < len(rows):
        raise InputError(f"{archive.path}: network_rows: a row is doubled, or is not the case's")
    priced = duals.any(axis=1)
    return rows[priced], duals[priced]


def _check_against_lmps(
    case: Case,
    market: Market,
    factors: np.ndarray,  # [limit, bus]
    duals: np.ndarray,  # [limit, hour], $/MWh
    limit: np.ndarray,  # [limit, hour], MW
    ledger: Ledger,
) -> None:
    lmp, is_marginal = market.lmp, _marginal_buses(case, market)
    has_room = abs(market.day.dc_flow[0]) < stacked(case.dc_lines, "limit") - CLEARANCE
    across = factors[:, indices(case.dc_lines, "target")]
    across = across - factors[:, indices(case.dc_lines, "source")]  # [limit, DC line]
    most, implied = np.zeros((2, *lmp.shape))
    is_unique = np.zeros(case.hours, dtype=bool)
    for hour in range(case.hours):
        cheapest, marginal = lmp[:, hour].argmin(), np.flatnonzero(is_marginal[:, hour])
        parts = duals[:, [hour]] * (factors - factors[:, [cheapest]])  # [limit, bus], $/MWh
        either_way = limit[:, [hour]] <= CLEARANCE  # such a limit's dual can have either sign
        above = np.where(either_way, abs(parts), np.maximum(parts, 0)).sum(axis=0)
        most[:, hour] = lmp[cheapest, hour] + above
        if len(marginal):
            first, priced = marginal[0], abs(duals[:, hour]) > _PRICED
            implied[:, hour] = lmp[first, hour] + (parts - parts[:, [first]]).sum(axis=0)
            # Each other marginal bus, and each DC line with room, is an equation in the duals.
            differences = factors[:, marginal] - factors[:, [first]]
            equations = np.hstack([differences, across[:, has_room[:, hour]]])[priced]
            rank = np.linalg.matrix_rank(equations, tol=_INDEPENDENT) if priced.any() else 0
            is_unique[hour] = rank == priced.sum()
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
