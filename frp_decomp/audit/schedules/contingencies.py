"""Flows after each outage, from the network solved again without the line."""

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, POWER, Ledger
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.audit.reading.fields import positions
from frp_decomp.audit.schedules.network import Network
from frp_decomp.io.json_fields import Fields


def read_outage(fields: Fields, lines: list[str]) -> int:
    lost = positions(fields, "Affected lines", lines, "line")
    if len(lost) != 1:
        fields.fail("Affected lines", "must name one line")
    return lost[0]


def check_outages(
    case: Case, injection: np.ndarray, is_soft: np.ndarray, room: np.ndarray, ledger: Ledger
) -> None:
    """Of [day, bus, step] in MW. Where `is_soft` [line, step], a flow may pass its limit.

    Lowers `room` [day, line, step] to the MW that are left on each line that is near that limit.
    """
    days, _, steps = injection.shape
    limit = stacked(case.lines, "emergency_limit")
    if not case.outages or np.isinf(limit).all():
        return
    network, names = Network(case), list(case.lines)
    intact = network.response().per_mw
    flow_middle, flow_radius = _hourly_range(intact @ injection, case.hours)
    middle, radius = _hourly_range(injection, case.hours)
    by_bus = injection.transpose(1, 0, 2).reshape(-1, days * steps)
    for name, lost in case.outages.items():
        after, idle = network.response(without=lost)
        # An outage moves few flows much, so this bound over each hour of all days clears most.
        change = after - intact
        largest = abs(flow_middle + change @ middle + idle) + flow_radius + abs(change) @ radius
        watched = np.isfinite(limit).any(axis=1) & (np.arange(len(names)) != lost)
        near = np.flatnonzero(watched & ~(largest < limit - CLEARANCE).all(axis=1))
        ledger.passed_by_bound("outage_flow", (int(watched.sum()) - len(near)) * days * steps)
        flow = abs(after[near] @ by_bus + idle[near]).reshape(1, len(near), days, steps)
        most = limit[near, None].repeat(steps // case.hours, axis=2)
        here = ledger.naming(contingency=[name], line=[names[row] for row in near])
        cause, axes = "the flow exceeds the emergency limit", "contingency line day step"
        hard = np.where(is_soft[near, None], np.inf, most)
        here.at_most("outage_flow", cause, axes, flow, hard, POWER)
        room[:, near] = np.minimum(room[:, near], (most - flow[0]).swapaxes(0, 1))


def _hourly_range(power: np.ndarray, hours: int) -> tuple[np.ndarray, np.ndarray]:
    """The middle and half the width, [row, hour], of [day, row, step]."""
    shape = (power.shape[1], hours, -1)
    low, high = power.min(axis=0).reshape(shape), power.max(axis=0).reshape(shape)
    low, high = low.min(axis=2), high.max(axis=2)
    return (high + low) / 2, (high - low) / 2
