"""A day-ahead market's line flows, limits and shadow prices, as day_ahead_flows.csv has them."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.line_prices import audit_line_prices
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.audit.reading.files import read_object
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.dc_lines import dc_limits, dc_margin, is_free_of_charge
from frp_decomp.audit.schedules.limits import interface_flows
from frp_decomp.audit.schedules.network import Network

TABLE = "day_ahead_flows"
_AT_LIMIT = 1e-5  # MW


@dataclass(frozen=True, eq=False)
class Flows:
    """What one market's lines carry, and at what price. The first three are by AC then DC line."""

    flow: np.ndarray  # MW from source to target
    limit: np.ndarray  # MW in the direction of the flow
    shadow_price: np.ndarray  # $/MWh
    interface_flow: np.ndarray  # [interface, hour], MW
    interface_price: np.ndarray  # [interface, hour], $/MWh


def has_flows(inputs: Inputs) -> bool:
    """Whether the run wrote the table. In one that did not, a file of that name is the user's."""
    summary = read_object(inputs.folder / "day_ahead.json")
    if inputs.case.may_overload:  # no release without the table took such a case
        return True
    return "tables" in summary.content and TABLE in summary.items("tables")


def audit_flows(inputs: Inputs, method: str, market: Market, ledger: Ledger) -> Flows:
    """Finds the flows from voltage angles, and checks the stored shadow prices."""
    case, archive = inputs.case, inputs.archive(f"day_ahead/{method}")
    injection = market.injection
    duals = audit_line_prices(archive, market.priced, ledger.at("day_ahead", method))
    of_lines, of_interfaces = np.split(duals, [len(case.lines)])
    ac_flow, dc_flow = Network(case).response().to(injection), market.day.dc_flow[0]
    dc_limit, dc_price = _of_dc_lines(case, market, of_interfaces)
    return Flows(
        flow=np.vstack([ac_flow, dc_flow]),
        limit=np.vstack([stacked(case.lines, "limit").reshape(-1, case.hours), dc_limit]),
        shadow_price=np.vstack([abs(of_lines), dc_price]),
        interface_flow=interface_flows(case, ac_flow, dc_flow),
        interface_price=abs(of_interfaces),
    )


def _of_dc_lines(
    case: Case, market: Market, interface_duals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(The limit in the direction of the flow, what one more MW of it saves): [DC line, hour]."""
    (forward, reverse), flow = dc_limits(case), market.day.dc_flow[0]
    weights, direction = case.interface_weights("dc"), np.where(flow < -_AT_LIMIT, -1, 1)
    limit = np.where(direction < 0, reverse, forward)
    margin = dc_margin(case, market.lmp) + weights.T @ interface_duals
    saving = np.where(abs(flow) > limit - _AT_LIMIT, np.maximum(direction * margin, 0), 0)
    is_alike_each_way = (forward == reverse) & ~weights.any(axis=0, keepdims=True).T
    return limit, np.where(is_alike_each_way & is_free_of_charge(case), abs(margin), saving)


def line_labels(case: Case) -> list[str]:
    """The table's names, in which " (DC)" tells a DC line from an AC line of the same name."""
    labels = list(case.lines)
    for name in case.dc_lines:
        label = name
        while label in labels or (label != name and label in case.dc_lines):
            label += " (DC)"
        labels.append(label)
    return labels
