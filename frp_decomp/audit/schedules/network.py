"""Islands, and DC flows by voltage angles."""

import contextlib
from typing import NamedTuple

import numpy as np

from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.errors import InputError


class Response(NamedTuple):
    """What the AC lines carry, in the intact network or after an outage."""

    per_mw: np.ndarray  # [line, bus]. The first bus of each island takes up any imbalance.
    idle: np.ndarray  # [line, 1], MW that phase shifters drive when no bus injects

    def to(self, injection: np.ndarray) -> np.ndarray:
        """[..., line, step], MW, of [..., bus, step]."""
        return self.per_mw @ injection + self.idle


class Network:
    """The AC lines, for a DC power flow by voltage angles.

    A tie has no reactance. It holds the angles at its ends apart by its phase shift alone, and its
    flow is the difference of a second angle, so that ties in a loop share as equal lines would.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self._ends = np.array([indices(case.lines, end) for end in ("source", "target")])
        self.incidence = np.zeros((len(case.lines), len(case.buses)))
        for row, line in enumerate(case.lines.values()):
            self.incidence[row, line.source] += 1
            self.incidence[row, line.target] -= 1
        self._is_tie = np.isinf(susceptance := stacked(case.lines, "susceptance"))
        self._susceptance = np.where(self._is_tie, 0, susceptance)
        self._shift = case.base_power * stacked(case.lines, "phase_shift")
        self._first = _first_reached(len(case.buses), self._ends)  # [bus], that of its island
        self.islands = self._first == np.unique(self._first)[:, None]  # [island, bus]

    def response(self, without: int | None = None) -> Response:
        """With the line `without` out."""
        per_mw, idle = np.zeros(self.incidence.shape), np.zeros((len(self.incidence), 1))
        if not self.case.lines:
            return Response(per_mw, idle)
        buses, is_in = np.arange(len(self._first)), np.arange(len(idle))[:, None] != without
        susceptance, ties = self._susceptance * is_in, self._is_tie & is_in
        free = self._first != buses
        tied = _first_reached(len(buses), self._ends[:, ties[:, 0]]) != buses
        incidence, of_ties = self.incidence[:, free], ties * self.incidence[:, tied]
        # The unknowns are both kinds of angle. The equations: each bus's balance, then the ties'.
        flow_by_angle = np.hstack([susceptance * incidence, of_ties])
        equations = np.vstack(
            [incidence.T @ flow_by_angle, np.pad(of_ties.T @ incidence, ((0, 0), (0, tied.sum())))]
        )
        with contextlib.suppress(np.linalg.LinAlgError):
            solved = flow_by_angle @ np.linalg.inv(equations)
            per_mw[:, free], pushed = solved[:, : free.sum()], susceptance * self._shift
            idle = solved @ np.vstack([incidence.T @ pushed, of_ties.T @ self._shift]) - pushed
        # Rounding can hide a singular matrix, but a bus that is cut off cannot send 1 MW.
        if not np.allclose(per_mw.sum(axis=1) @ incidence, 1, atol=0.01):
            lost = "" if without is None else f" without {list(self.case.lines)[without]!r}"
            raise InputError(f"{self.case.path}: the lines do not join all buses{lost}")
        return Response(per_mw, idle)


def _first_reached(buses: int, ends: np.ndarray) -> np.ndarray:
    """[bus]: the first bus that it can reach over lines with those `ends` [end, line]."""
    first = np.arange(buses)
    while (first[ends[0]] != first[ends[1]]).any():
        np.minimum.at(first, ends.ravel(), first[ends[::-1].ravel()])
        first = first[first]
    return first
