"""Balance, and DC flows by voltage angles."""

import contextlib

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.errors import InputError


def check_network(case: Case, injection: np.ndarray, ledger: Ledger) -> np.ndarray:
    """Of [day, bus, step] in MW. Returns [day, step]: the MW left on the tightest line."""
    total = injection.sum(axis=1)
    ledger.equal("balance", "supply differs from demand", "day step", total, 0, POWER)
    flow = np.abs(Network(case).flows_per_mw() @ injection)
    limit = stacked(case.lines, "limit", injection.shape[2] // case.hours)
    ledger.at_most("line_flow", "the flow exceeds the limit", "day line step", flow, limit, POWER)
    return (limit - flow).min(axis=1, initial=np.inf)


class Network:
    """The AC lines, for a DC power flow by voltage angles."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.incidence = np.zeros((len(case.lines), len(case.buses)))
        for row, line in enumerate(case.lines.values()):
            self.incidence[row, line.source] += 1
            self.incidence[row, line.target] -= 1
        self.susceptance = stacked(case.lines, "susceptance")

    def flows_per_mw(self, without: int | None = None) -> np.ndarray:
        """[line, bus]. The first bus has the angle 0, and takes up any imbalance."""
        flows = np.zeros(self.incidence.shape)
        if not self.case.lines:
            return flows
        incidence = self.incidence[:, 1:]
        flow_by_angle = self.susceptance * incidence
        if without is not None:
            flow_by_angle[without] = 0
        with contextlib.suppress(np.linalg.LinAlgError):
            flows[:, 1:] = flow_by_angle @ np.linalg.inv(incidence.T @ flow_by_angle)
        # Rounding can hide a singular matrix, but an island cannot send 1 MW from each bus.
        if not np.allclose(flows.sum(axis=1) @ incidence, 1, atol=0.01):
            lost = "" if without is None else f" without {list(self.case.lines)[without]!r}"
            raise InputError(f"{self.case.path}: the lines do not join all buses{lost}")
        return flows
