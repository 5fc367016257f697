"""The shadow prices of a day-ahead market's lines and interfaces, against its flows and its LMPs.

In one dual solution, a bus's price is its island's plus, for each limit, its dual times the flow
that one MW injected at the bus puts on it. At a kink there are many solutions: each LMP is the
highest of them, and each stored dual the largest among those that set an LMP. The duals then only
bound the LMPs' differences. Where the dispatch leaves one solution, they must give the LMPs.
The limits of a nodal market's deployments count like any other.
"""

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger, Tolerance
from frp_decomp.audit.markets.cleared import Cleared
from frp_decomp.audit.markets.deployments import paid_overload
from frp_decomp.audit.markets.market_prices import Priced
from frp_decomp.audit.markets.network_rows import (
    Limits,
    check_only_at_limits,
    limits_of,
    read_priced_limits,
)
from frp_decomp.audit.reading.case import indices, stacked
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.budgets import has_budget
from frp_decomp.audit.schedules.dc_lines import dc_limits, is_free_of_charge
from frp_decomp.audit.schedules.limits import overload_penalties
from frp_decomp.audit.schedules.network import Network
from frp_decomp.audit.schedules.renewables import renewable_limits
from frp_decomp.audit.schedules.thermal import marginal_cost

_PRICED = 1e-7  # $/MWh; a smaller dual is the solver's noise
_DROPPED_FACTOR = 1e-8  # the models leave out smaller shift factors, which a high dual magnifies
_INDEPENDENT = 1e-3  # the least singular value of equations that settle the duals


def audit_line_prices(archive: Archive, priced: Priced, ledger: Ledger) -> np.ndarray:
    """Returns the dispatch's duals in the intact network.

    They are [AC line then interface, hour] in $/MWh, and negative at an upper limit.
    """
    cleared = priced.run.cleared
    case, deployed, network = cleared.case, cleared.deployed, Network(cleared.case)
    rows, duals = read_priced_limits(archive, case, is_nodal=deployed is not None)
    limits = limits_of(case, network, rows)
    paid = deployed.paid if deployed else paid_overload(case, cleared.day.overload[0])
    flows = [("the flow", cleared.injection, np.zeros(case.hours))]
    if deployed:
        names = ("the flow of the up deployment", "the flow of the down deployment")
        flows += 2 * [*zip(names, deployed.injection, deployed.overload, strict=True)]
    for own, (name, injection, widened) in zip(duals, flows, strict=True):
        flow = limits.per_mw @ injection + limits.dc @ cleared.day.dc_flow[0] + limits.idle
        # More room saves money, so a dual is negative at the upper limit.
        room = np.where(own < 0, limits.upper - flow, flow - limits.lower)
        check_only_at_limits(case, rows, own, room + paid[rows[:, 0]] + widened, name, ledger)
    ledger.require("price_line", "a shadow price is not finite", bool(np.isfinite(duals).all()))
    of_lmps = np.concatenate(duals[:3])
    repeated = Limits(*(np.concatenate([part] * len(duals[:3])) for part in limits))
    if case.may_overload:
        _check_against_penalties(priced, paid, repeated.element, abs(of_lmps), ledger)
    if not archive.is_of_first_rules:  # whose prices were those of a little more load
        _check_against_lmps(priced, paid, network.islands, repeated, of_lmps, ledger)
    if deployed:
        _check_against_frp_prices(cleared, network.islands, limits, duals[3:], ledger)
    intact = np.zeros(paid.shape)
    intact[rows[rows[:, 1] < 0, 0]] = duals[0, rows[:, 1] < 0]
    return intact


def _check_against_penalties(
    priced: Priced, paid: np.ndarray, element: np.ndarray, price: np.ndarray, ledger: Ledger
) -> None:
    """`price` is [limit, hour], $/MWh, and `element` [limit] is whose limit it is."""
    case = priced.run.cleared.case
    penalty = overload_penalties(case)
    highest, total = np.zeros((2, *penalty.shape))
    np.maximum.at(highest, element, price)
    np.add.at(total, element, price)
    cause = "a shadow price is above the flow penalty"
    ledger.at_most("price_overload", cause, "element hour", highest, penalty, PRICE)
    # The stored prices are those that set an LMP, and one at the balance penalty may need none.
    is_priced = (priced.lmp < case.balance_penalty - PRICE.absolute).any(axis=0)
    is_due = (paid > CLEARANCE) & is_priced
    cause = "is overloaded, yet its shadow prices are below the flow penalty"
    ledger.at_least("price_overload", cause, "element hour", total, penalty, PRICE, is_due)


def _check_against_lmps(
    priced: Priced,
    paid: np.ndarray,  # [element, hour], MW of overload
    islands: np.ndarray,  # [island, bus]
    limits: Limits,
    duals: np.ndarray,  # [limit, hour], $/MWh
    ledger: Ledger,
) -> None:
    case, day, zone = (
        priced.run.cleared.case,
        priced.run.cleared.day,
        priced.run.cleared.binding_zone,
    )
    lmp, is_marginal, factors = priced.lmp, _marginal_buses(priced), limits.per_mw
    (forward, reverse), flow = dc_limits(case), day.dc_flow[0]
    source, target = (indices(case.dc_lines, end) for end in ("source", "target"))
    # [bus, hour]: a zone whose requirement binds has a level of its own, as an island has.
    area = islands.argmax(axis=0)[:, None] + len(islands) * zone
    has_room = np.minimum(forward - flow, reverse + flow) > CLEARANCE
    has_room &= is_free_of_charge(case) & (area[source] == area[target])
    across = factors[:, target] - factors[:, source] + limits.dc  # [limit, DC line]
    most, implied = np.zeros((2, *lmp.shape))
    is_unique = np.zeros(lmp.shape, dtype=bool)
    for hour in range(case.hours):
        labels, own = np.unique(area[:, hour], return_inverse=True)
        areas = labels[:, None] == area[:, hour]
        # For each bus, its area's cheapest and its area's first marginal one, if any.
        cheapest = np.where(areas, lmp[:, hour], np.inf).argmin(axis=1)[own]
        first = (areas & is_marginal[:, hour]).argmax(axis=1)[own]
        parts = duals[:, [hour]] * (factors - factors[:, cheapest])  # [limit, bus], $/MWh
        # A limit that leaves the flow no range can have a dual of either sign.
        either_way = (limits.upper - limits.lower)[:, [hour]] <= 2 * CLEARANCE
        above = np.where(either_way, abs(parts), np.maximum(parts, 0)).sum(axis=0)
        most[:, hour] = lmp[cheapest, hour] + above
        implied[:, hour] = lmp[first, hour] + (parts - parts[:, first]).sum(axis=0)
        # Each other marginal bus, each DC line with room and each overload is an equation in the
        # duals: those of an overloaded line add up to its penalty.
        overloaded = np.flatnonzero(paid[:, hour] > CLEARANCE)
        adding_up = np.sign(duals[:, [hour]]) * (limits.element[:, None] == overloaded)
        differences = (factors - factors[:, first])[:, is_marginal[:, hour]]
        equations = np.hstack([differences, across[:, has_room[:, hour]], adding_up])
        counts = (abs(duals[:, hour]) > _PRICED) & (factors.any(axis=1) | equations.any(axis=1))
        equations = equations[counts]
        rank = np.linalg.matrix_rank(equations, tol=_INDEPENDENT) if equations.size else 0
        has_marginal = (areas & is_marginal[:, hour]).any(axis=1)[own]
        is_unique[:, hour] = has_marginal & (rank == counts.sum())
    # Where the next MW would be shed, the LMP is the penalty, whatever the duals are.
    from_duals = lmp < case.balance_penalty - PRICE.absolute
    within = _within(duals)
    cause = "the LMP is further above the lowest than the lines' shadow prices allow"
    ledger.at_most("price_congestion", cause, "bus hour", lmp, most, within, from_duals)
    cause = "the LMP differs from the one that the lines' shadow prices give"
    known = is_unique & (from_duals | is_marginal)
    ledger.equal("price_congestion", cause, "bus hour", lmp, implied, within, known)


def _check_against_frp_prices(
    cleared: Cleared,
    islands: np.ndarray,  # [island, bus]
    limits: Limits,
    duals: np.ndarray,  # [direction, limit, hour], $/MWh
    ledger: Ledger,
) -> None:
    """The FRP prices are of one dual solution, whose `duals` give them exactly."""
    assert cleared.deployed is not None
    price, within = cleared.frp.bus_price, _within(np.concatenate(duals))
    level = price - np.array([1, -1])[:, None, None] * (limits.per_mw.T @ duals)
    first = islands.argmax(axis=1)[islands.argmax(axis=0)]  # [bus], of its island
    cause = "the FRP price differs from the one that the deployment's shadow prices give"
    ledger.equal("price_award", cause, "direction bus hour", level, level[:, first], within)
    cause = "the FRP price differs from the mean of the buses', by the deployment's shares"
    mean = (cleared.deployed.share * price).sum(axis=1)
    ledger.equal("price_award", cause, "direction hour", cleared.frp.price, mean, within)


def _within(duals: np.ndarray) -> Tolerance:
    rounding = _DROPPED_FACTOR * np.nan_to_num(abs(duals), posinf=0).sum(axis=0).max()
    return PRICE._replace(absolute=PRICE.absolute + rounding)


def _marginal_buses(priced: Priced) -> np.ndarray:
    """[bus, hour]: where every dual solution has the LMP for its price.

    None has a higher one. Nor has any a lower one, where injecting less would save the LMP. Where
    the LMP is the lowest dual, it is injecting more that must cost as much.
    """
    case, day, is_low = priced.run.cleared.case, priced.movable, priced.run.rule.is_low
    least, most = renewable_limits(day)
    unconsumed = stacked(case.loads, "demand") - day.consumption
    rooms = priced.room[1], day.renewable_output - least, unconsumed
    if is_low:
        unused = (most - day.renewable_output) * ~has_budget(case)[:, None]
        rooms = priced.room[0], unused, day.consumption
    slope = marginal_cost(case, day.output + (CLEARANCE if is_low else -CLEARANCE))
    offers = slope, stacked(case.renewables, "cost"), stacked(case.loads, "value")
    is_marginal = (day.surplus > CLEARANCE) | (
        (day.shed > CLEARANCE) & (day.net_load - day.shed > CLEARANCE)
    )
    is_below_penalty = priced.lmp < case.balance_penalty - PRICE.absolute
    places = case.unit_bus, indices(case.renewables, "bus"), indices(case.loads, "bus")
    for buses, offer, room in zip(places, offers, rooms, strict=True):
        sets_price = (room > CLEARANCE) & (abs(offer - priced.lmp[buses]) < _PRICED)
        is_marginal |= is_below_penalty & (day.at_buses(sets_price, buses) > 0)
    return is_marginal[0]
