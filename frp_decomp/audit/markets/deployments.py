"""Deployments of FRP awards by the audit's own power flow: nodal ones fit, and others may not."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.markets.frp import Frp, at_buses
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.commitment import following
from frp_decomp.audit.schedules.contingencies import check_outages
from frp_decomp.audit.schedules.limits import interface_flows, overload_penalties
from frp_decomp.audit.schedules.network import Network
from frp_decomp.audit.schedules.schedule import Schedule

_LAST_RESORT = 100  # MW of awards that one MW of overload is worth
_SIGN = np.array([1, -1])[:, None, None]
_AXES = "direction hour"
_HELD_BACK = POWER._replace(absolute=1e-3)  # a flow's rounding, over a small shift factor


class Deploying:
    """What calling awards does to the `injection` [bus, hour] of a `day`, on a market's `terms`."""

    def __init__(self, case: Case, terms: Archive, day: Schedule, injection: np.ndarray) -> None:
        self._case, self._dc_flow, self._injection = case, day.dc_flow, injection
        self._network, shape = Network(case), (2, len(case.buses), case.hours)
        self.share = terms.numbers("frp_terms.share", *shape)
        self._offset = terms.numbers("frp_terms.offset", *shape)
        self.displaced = np.maximum(self._offset, 0).sum(axis=1)  # [direction, hour], MW

    def injection(self, awards: np.ndarray, unmoved: np.ndarray) -> np.ndarray:
        """[direction, bus, hour] as the `awards` are, less `unmoved` MW of the forecast move."""
        moved = 1 - unmoved / np.where(self.displaced > 0, self.displaced, 1)
        rise = self.share * awards.sum(axis=1, keepdims=True) + moved[:, None] * self._offset
        return self._injection + _SIGN * (awards - rise)

    def room(self, injection: np.ndarray) -> np.ndarray:
        """[direction, AC line then interface, hour], MW to its nearest limit, after outages too."""
        case, flow = self._case, self._network.response().to(injection)
        of_lines = stacked(case.lines, "limit") - abs(flow)
        check_outages(case, injection, np.ones(flow.shape[1:], bool), of_lines, Ledger({}))
        across = interface_flows(case, flow, self._dc_flow)
        lower, upper = (stacked(case.interfaces, side) for side in ("lower", "upper"))
        return np.hstack([of_lines, np.minimum(upper - across, across - lower)])

    def imbalance(self, injection: np.ndarray) -> np.ndarray:
        """[direction, hour], MW: the most that any island but the first lacks or has to spare."""
        return abs(self._network.islands[1:] @ injection).max(axis=1, initial=0)

    def excess(self, awards: np.ndarray, unmoved: np.ndarray, paid: np.ndarray) -> np.ndarray:
        """[direction, hour], MW: the worst flow beyond a limit and its `paid` overload."""
        injection = self.injection(awards, unmoved)
        worst = (-self.room(injection) - paid).max(axis=1, initial=0)
        return np.maximum(worst, self.imbalance(injection))


@dataclass(frozen=True, eq=False)
class Deployed:
    """The two deployments of a nodal market, with the slacks that it paid for."""

    share: np.ndarray  # [direction, bus, hour]
    injection: np.ndarray  # [direction, bus, hour], MW into the AC lines
    unmoved: np.ndarray  # [direction, hour], MW of the forecast move that are left out
    overload: np.ndarray  # [direction, hour], MW by which every limit is widened
    paid: np.ndarray  # [AC line then interface, hour], MW beyond its soft limits
    room: np.ndarray  # [direction, AC line then interface, hour], MW without those two
    cost: float  # $, beyond that of the dispatch's own overloads


def paid_overload(case: Case, overload: np.ndarray) -> np.ndarray:
    """A stored `overload` with a row for every AC line and interface."""
    return overload if case.may_overload else np.zeros((len(case.lines), case.hours))


def audit_deployments(
    case: Case,
    stored: Archive,
    deploying: Deploying,
    day: Schedule,
    frp: Frp,
    cap: float,
    ledger: Ledger,
) -> Deployed:
    """The `stored` slacks of a nodal market's `day` suffice. No penalty is above the `cap`."""
    unmoved, overload = (
        stored.numbers(f"frp_terms.{name}", 2, case.hours) for name in ("unmoved", "overload")
    )
    least = paid_overload(case, day.overload[0])
    paid = paid_overload(case, stored.numbers("frp_terms.paid_overload", *day.overload.shape[1:]))
    is_soft, check = np.isfinite(overload_penalties(case)), "frp_deployment"
    ledger.at_least(check, "a slack is negative", _AXES, np.minimum(unmoved, overload), 0, POWER)
    cause = "more is left out than the forecast move has"
    ledger.at_most(check, cause, _AXES, unmoved, deploying.displaced, POWER)
    cause = "less overload is paid for than the schedule has"
    ledger.at_least(check, cause, "element hour", paid, least, POWER)
    ledger.equal(check, "a hard limit has an overload", "element hour", paid, 0, POWER, ~is_soft)

    injection = deploying.injection(at_buses(case, frp.award, frp.storage_award), unmoved)
    room, cause = deploying.room(injection), "deploying the awards overloads it"
    ledger.at_most(check, cause, "direction element hour", -room - paid, overload[:, None], POWER)
    cause = "deploying the awards leaves an island out of balance"
    ledger.at_most(check, cause, _AXES, deploying.imbalance(injection), overload, POWER)

    top = frp.demand.curve.price[..., 0]
    last_resort = np.minimum(np.maximum(_LAST_RESORT * top, case.balance_penalty), cap)
    cost = (top * unmoved + last_resort * overload).sum()
    cost += (np.where(is_soft, overload_penalties(case), 0) * (paid - least)).sum()
    return Deployed(deploying.share, injection, unmoved, overload, paid, room, cost)


def check_undeliverable(
    case: Case,
    stored: np.ndarray,
    deploying: Deploying,
    day: Schedule,
    frp: Frp,
    deployed: Deployed | None,
    ledger: Ledger,
) -> None:
    """The `stored` MW [direction, hour] are an LP's optimum, which two of its solutions bound.

    One deploys all awards. The other holds back what thermal units surely can, and leaves out the
    forecast move.
    """
    check, paid = "frp_undeliverable", paid_overload(case, day.overload[0])
    ledger.at_least(check, "is negative", _AXES, stored, 0, POWER)
    awards, paid = at_buses(case, frp.award, frp.storage_award), deployed.paid if deployed else paid
    in_full = _LAST_RESORT * deploying.excess(awards, 0 * stored, paid)
    most = in_full
    if not (stored <= 0).all() or not (in_full <= _HELD_BACK.absolute).all():
        held_back = np.maximum(frp.award, 0) * (day.commitment & following(day.commitment))
        kept = at_buses(case, frp.award - held_back, frp.storage_award)
        cut = held_back.sum(axis=1) + deploying.displaced
        cut += _LAST_RESORT * deploying.excess(kept, deploying.displaced, paid)
        cause = "is 0, yet the deployment overloads a limit that less of it would relieve"
        is_due = cut < in_full - _HELD_BACK.absolute
        ledger.at_least(check, cause, _AXES, 1 * (stored > 0), 1, POWER, is_due)
        most = np.minimum(most, cut)
    if deployed:
        most = np.minimum(most, deployed.unmoved + _LAST_RESORT * deployed.overload)
    cause = "is more than it takes for the deployment to fit"
    ledger.at_most(check, cause, _AXES, stored, most, _HELD_BACK)
