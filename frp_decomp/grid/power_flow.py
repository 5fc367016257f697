"""The DC power flow: a line carries shift factors · net injection + its loop flow."""

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.topology import components, ends_of, incidence

SMALLEST_FACTOR = 2e-9  # HiGHS drops smaller coefficients; the flow check must agree with it
_LEAST_DETOUR = 1e-6  # outage shares divide by it, and shift factors are only good to 2e-9
_SAME_ANGLE = 1e-9  # radians


class PowerFlow:
    """How a system's AC lines carry what the buses inject. It raises `LinAlgError` if undetermined.

    A *tie* has no reactance, so the buses that ties join are one node to the other lines. Ties
    carry what those leave at each bus, and in a loop they share it as if their reactances were
    equal.
    """

    def __init__(self, system: System) -> None:
        self.system, self._ends = system, ends_of(system, system.lines)
        buses, ends = len(system.buses), self._ends
        self.island = components(buses, ends)  # [bus]
        self._susceptance = np.array([line.susceptance for line in system.lines], dtype=float)
        self._is_tie = is_tie = np.isinf(self._susceptance)
        node = components(buses, ends[is_tie])
        by_node = _shift_factors(node.max() + 1, node[ends[~is_tie]], self._susceptance[~is_tie])
        self._of_ties, self._unrounded = np.zeros((0, buses)), by_node
        if is_tie.any():
            self._of_ties = _shift_factors(buses, ends[is_tie], np.ones(is_tie.sum()))
            self._unrounded = np.zeros((len(ends), buses))
            self._unrounded[~is_tie] = of_others = by_node[:, node]
            drawn = self._of_ties @ incidence(buses, ends[~is_tie]).T
            self._unrounded[is_tie] = self._of_ties - drawn @ of_others
        # [line, bus]: the flow from one MW injected there and taken out at its island's first bus
        self.factors = np.where(np.abs(self._unrounded) < SMALLEST_FACTOR, 0, self._unrounded)
        self._shifts = np.array([line.phase_shift for line in system.lines], dtype=float)
        self.loop_flow = self._driven_by(self._shifts)  # [line], MW when no bus injects

    def outage_shares(self, lost: int) -> Floats | None:
        """[line]: how much of the `lost` line's flow each takes on, a shifter's loop flow included.

        None if the other lines cannot take it, or are too weak to determine how.
        """
        source, target = self._ends[lost]
        transfer = self.factors[:, source] - self.factors[:, target]
        if abs(1 - transfer[lost]) >= _LEAST_DETOUR:
            shares: Floats = transfer / (1 - transfer[lost])
            return shares
        if not self._is_tie[lost]:
            return None
        # No transfer between its ends goes round a tie, but a phase shift in it drives that loop.
        loop = self._driven_by(1.0 * (np.arange(len(transfer)) == lost))
        is_closed = abs(loop[lost]) > _LEAST_DETOUR * np.abs(loop).max(initial=1.0)
        return -loop / loop[lost] if is_closed else None

    def shorted_shifters(self) -> Bools:
        """[line]: the ties on a loop of ties whose phase shifts do not add up to 0."""
        left = self._across(self._shifts) - self._shifts
        return self._is_tie & (np.abs(left) > _SAME_ANGLE)

    def _across(self, shifts: Floats) -> Floats:
        """[line], radians: the angle between its ends that the ties' `shifts` alone make."""
        angle = shifts[self._is_tie] @ self._of_ties
        return angle[self._ends[:, 0]] - angle[self._ends[:, 1]]

    def _driven_by(self, shifts: Floats) -> Floats:
        """[line], MW that those phase `shifts` [line] drive round the loops."""
        if not shifts.any():
            return np.zeros(len(shifts))
        per_radian = self.system.base_power * np.where(self._is_tie, 0, self._susceptance)
        pushed = per_radian * (self._across(shifts) - shifts)
        leaves, arrives = (np.bincount(end, pushed, len(self.island)) for end in self._ends.T)
        return pushed - self._unrounded @ (leaves - arrives)


def interface_weights(system: System) -> tuple[Floats, Floats]:
    """([interface, AC line], [interface, DC line])."""
    lines = [line.name for line in system.lines] + [line.name for line in system.dc_lines]
    position = {name: index for index, name in enumerate(lines)}
    weights = np.zeros((len(system.interfaces), len(lines)))
    for own, interface in zip(weights, system.interfaces, strict=True):
        own[[position[name] for name in interface.lines]] = interface.weights
    return weights[:, : len(system.lines)], weights[:, len(system.lines) :]


def _shift_factors(nodes: int, ends: Ints, susceptance: Floats) -> Floats:
    """[line, node]. The first node of each part of the graph takes up that part's injections."""
    firsts = np.unique(components(nodes, ends), return_index=True)[1]
    others = np.delete(np.arange(nodes), firsts)
    reduced = incidence(nodes, ends).take(others, axis=1)
    weighted = susceptance[:, None] * reduced
    factors = np.zeros((len(ends), nodes))
    factors[:, others] = np.linalg.solve(reduced.T @ weighted, weighted.T).T
    return factors
