"""Each island's balance, the limits of lines and interfaces, and the overloads of soft ones.

An *element* is an AC line or, after those, an interface. Its overload is the most by which it
passes a limit, in the intact network or after any outage.
"""

import functools
from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.audit.schedules.contingencies import check_outages
from frp_decomp.audit.schedules.network import Network
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.slacks import energy

_LAST_RESORT = 10  # times the power balance penalty
_EXCLUDED = 1e-7  # MW


@dataclass(frozen=True, eq=False)
class Room:
    """The MW that are left to the limits; negative with an overload."""

    anywhere: np.ndarray  # [day, step], on the tightest element, after any outage too
    interfaces: np.ndarray  # [day, interface, step]


def check_limits(case: Case, schedule: Schedule, injection: np.ndarray, ledger: Ledger) -> Room:
    """`injection` is [day, bus, step], MW into the AC lines."""
    network, per_hour = Network(case), schedule.per_hour
    _check_balance(case, network, injection, ledger)
    is_soft = np.isfinite(overload_penalties(case))
    soft_lines, soft_interfaces = np.split(is_soft.repeat(per_hour, axis=1), [len(case.lines)])
    flow, limit = network.response().to(injection), stacked(case.lines, "limit", per_hour)
    cause, most = "the flow exceeds the limit", np.where(soft_lines, np.inf, limit)
    ledger.at_most("line_flow", cause, "day line step", abs(flow), most, POWER)
    of_lines = limit - abs(flow)
    check_outages(case, injection, soft_lines, of_lines, ledger)

    across = interface_flows(case, flow, schedule.dc_flow)
    lower, upper = (stacked(case.interfaces, side, per_hour) for side in ("lower", "upper"))
    if case.interfaces:
        axes, is_hard = "day interface step", ~soft_interfaces
        cause = "the flow exceeds the upper limit"
        ledger.at_most("interface_flow", cause, axes, across, upper, POWER, is_hard)
        cause = "the flow is below the lower limit"
        ledger.at_least("interface_flow", cause, axes, across, lower, POWER, is_hard)
    of_interfaces = np.minimum(upper - across, across - lower)
    room = np.hstack([of_lines, of_interfaces])
    if case.may_overload:
        due = np.where(np.vstack([soft_lines, soft_interfaces]), np.maximum(-room, 0), 0)
        cause = "the stored overload differs from the flow beyond the soft limits"
        ledger.equal("overload", cause, "day element step", schedule.overload, due, POWER)
    return Room(room.min(axis=1, initial=np.inf), of_interfaces)


def interface_flows(case: Case, ac_flow: np.ndarray, dc_flow: np.ndarray) -> np.ndarray:
    """[..., interface, step], MW, of the lines' [..., line, step]."""
    return case.interface_weights("ac") @ ac_flow + case.interface_weights("dc") @ dc_flow


def overload_cost(case: Case, schedule: Schedule) -> np.ndarray:
    """[day], $."""
    penalty = overload_penalties(case)[: schedule.overload.shape[1]]
    paid = np.where(np.isfinite(penalty), penalty, 0).repeat(schedule.per_hour, axis=1)
    return energy(schedule, paid * schedule.overload)


@functools.lru_cache(maxsize=1)
def overload_penalties(case: Case) -> np.ndarray:
    """[element, hour], $/MWh; infinite where its limits are hard.

    A hard limit that excludes the flow at no injection yields as a last resort.
    """
    kinds = (case.lines, case.interfaces)
    given = np.vstack([stacked(kind, "penalty").reshape(-1, case.hours) for kind in kinds])
    penalty = np.where(case.soft_lines & (given >= 0), given, np.inf)
    if not case.may_overload:
        return penalty
    network = Network(case)
    idle = network.response().idle
    of_lines = np.broadcast_to(abs(idle) - stacked(case.lines, "limit"), (len(idle), case.hours))
    for lost in case.outages.values() if idle.any() else ():
        after = abs(network.response(lost).idle) - stacked(case.lines, "emergency_limit")
        of_lines = np.maximum(of_lines, after)
    across = case.interface_weights("ac") @ idle
    lower, upper = (stacked(case.interfaces, side) for side in ("lower", "upper"))
    of_interfaces = np.maximum(lower - across, across - upper).reshape(-1, case.hours)
    is_forced = np.isinf(penalty) & (np.vstack([of_lines, of_interfaces]) > _EXCLUDED)
    return np.where(is_forced, _LAST_RESORT * case.balance_penalty, penalty)


def _check_balance(case: Case, network: Network, injection: np.ndarray, ledger: Ledger) -> None:
    total = network.islands @ injection
    if len(network.islands) == 1:
        ledger.equal("balance", "supply differs from demand", "day step", total[:, 0], 0, POWER)
        return
    here = ledger.naming(bus=[case.buses[first] for first in network.islands.argmax(axis=1)])
    cause = "supply differs from demand in the island of this bus"
    here.equal("balance", cause, "day bus step", total, 0, POWER)
