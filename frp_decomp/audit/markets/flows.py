"""A day-ahead market's line flows, limits and shadow prices, as day_ahead_flows.csv has them."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.line_prices import audit_line_prices
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.reading.files import read_object
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.dispatch import net_injection
from frp_decomp.audit.schedules.network import Network

TABLE = "day_ahead_flows"


@dataclass(frozen=True, eq=False)
class Flows:
    """What one market's lines carry, and at what price. Each is [AC line then DC line, hour]."""

    flow: np.ndarray  # MW from source to target
    limit: np.ndarray  # MW
    shadow_price: np.ndarray  # $/MWh


def has_flows(inputs: Inputs) -> bool:
    """Whether the run wrote the table. In one that did not, a file of that name is the user's."""
    summary = read_object(inputs.folder / "day_ahead.json")
    return "tables" in summary.content and TABLE in summary.items("tables")


def audit_flows(inputs: Inputs, method: str, market: Market, ledger: Ledger) -> Flows:
    """Finds the flows from voltage angles, and checks the stored shadow prices."""
    case, archive = inputs.case, inputs.archive(f"day_ahead/{method}")
    injection = net_injection(case, market.day)[0]
    prices = audit_line_prices(archive, case, market, injection, ledger.at("day_ahead", method))
    ends = [market.lmp[indices(case.dc_lines, end)] for end in ("source", "target")]
    limits = stacked(case.lines, "limit"), stacked(case.dc_lines, "limit")
    return Flows(
        flow=np.vstack([Network(case).flows_per_mw() @ injection, market.day.dc_flow[0]]),
        limit=np.vstack([np.broadcast_to(own, (len(own), case.hours)) for own in limits]),
        shadow_price=np.vstack([prices, abs(ends[1] - ends[0])]),
    )


def line_labels(case: Case) -> list[str]:
    """The table's names, in which " (DC)" tells a DC line from an AC line of the same name."""
    labels = list(case.lines)
    for name in case.dc_lines:
        label = name
        while label in labels or (label != name and label in case.dc_lines):
            label += " (DC)"
        labels.append(label)
    return labels
