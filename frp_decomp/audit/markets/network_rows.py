"""The limits on flows that a day-ahead market priced, by the audit's own power flow."""

from typing import NamedTuple

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.schedules.network import Network
from frp_decomp.errors import InputError


class Limits(NamedTuple):
    """Limits on flows: lower ≤ per_mw · injection + dc · DC flows + idle ≤ upper."""

    element: np.ndarray  # [limit], the AC line or interface
    per_mw: np.ndarray  # [limit, bus]
    dc: np.ndarray  # [limit, DC line]
    idle: np.ndarray  # [limit, 1], MW
    lower: np.ndarray  # [limit, hour], MW
    upper: np.ndarray  # [limit, hour], MW


def read_priced_limits(
    archive: Archive, case: Case, *, is_nodal: bool
) -> tuple[np.ndarray, np.ndarray]:
    """([limit, (element, line that is out or −1)], [set, limit, hour] in $/MWh), if any is not 0.

    The first set is the dispatch's. A nodal market has its two deployments' as they set the LMPs,
    and then as they set the FRP prices.
    """
    rows = archive.array("network_rows", "i", None, 2)
    duals = archive.numbers("line_price", len(rows), case.hours)[None]
    for name in ("deployment_price", "frp_terms.deployment_price") * is_nodal:
        duals = np.vstack([duals, archive.numbers(name, 2, len(rows), case.hours)])
    is_balance = (rows == -1).all(axis=1)  # of an island but the first; its LMPs show its price
    rows, duals = rows[~is_balance], duals[:, ~is_balance]
    elements = len(case.lines) + len(case.interfaces) * (rows[:, 1] < 0)
    is_known = (rows[:, 0] >= 0) & (rows[:, 0] < elements)
    is_known &= np.isin(rows[:, 1], [-1, *case.outages.values()])
    is_known &= is_balance.sum() < len(Network(case).islands)
    if not is_known.all() or len(np.unique(rows, axis=0)) < len(rows):
        raise InputError(f"{archive.path}: network_rows: a row is doubled, or is not the case's")
    priced = duals.any(axis=(0, 2))
    return rows[priced], duals[:, priced]


def limits_of(case: Case, network: Network, rows: np.ndarray) -> Limits:
    widths = len(case.buses), len(case.dc_lines), 1, case.hours, case.hours
    limits = Limits(rows[:, 0], *(np.zeros((len(rows), width)) for width in widths))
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


def check_only_at_limits(
    case: Case, rows: np.ndarray, duals: np.ndarray, room: np.ndarray, flow: str, ledger: Ledger
) -> None:
    """`room` [limit, hour] is the MW from that `flow` to the side of a limit that `duals` price."""
    names = [*case.lines, *case.interfaces]
    contingency = {lost: name for name, lost in case.outages.items()}
    for lost in np.unique(rows[:, 1]).tolist():
        own = np.flatnonzero(rows[:, 1] == lost)
        here = ledger.naming(line=np.take(names, rows[own, 0]).tolist())
        axes, price, is_slack = "line hour", abs(duals[own]), ~(room[own] <= CLEARANCE)
        if lost >= 0:
            here, axes = here.naming(contingency=[contingency[lost]]), f"contingency {axes}"
            price, is_slack = price[None], is_slack[None]
        cause = f"{flow} is not at this limit, yet its shadow price differs from 0"
        here.equal("price_line", cause, axes, price, 0, PRICE, is_slack)
