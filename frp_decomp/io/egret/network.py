"""The branches, interfaces and contingencies of an Egret model."""

import math
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp.io.egret.elements import Element, Elements
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.translating import compact, free_name
from frp_decomp.io.ucjl.contingencies import AFFECTED_LINES, EMERGENCY_LIMIT
from frp_decomp.io.ucjl.names import known_name, listed
from frp_decomp.io.ucjl.network import (
    DC_LIMIT,
    FLOW_PENALTY,
    LOWER_LIMIT,
    NORMAL_LIMIT,
    PHASE_SHIFT,
    REACTANCE,
    SUSCEPTANCE,
    UPPER_LIMIT,
    WEIGHTS,
)

_NAMES = {
    "Source bus": "from_bus",
    "Target bus": "to_bus",
    SUSCEPTANCE: "1 / reactance",
    NORMAL_LIMIT: "rating_long_term",
    DC_LIMIT: "rating_long_term",
    EMERGENCY_LIMIT: "rating_emergency",
    FLOW_PENALTY: "violation_penalty",
    WEIGHTS: "lines",
    LOWER_LIMIT: "minimum_limit",
    UPPER_LIMIT: "maximum_limit",
    AFFECTED_LINES: "branch_contingency",
}
_HARD = -1.0  # as a flow penalty


class Network:
    """Reads the network's sections. Only what has a violation_penalty is soft, as in Egret."""

    def __init__(self, system: Element, elements: Elements, base_power: float) -> None:
        self.system, self.elements, self.base_power = system, elements, base_power
        self.branches = dict.fromkeys(elements.names("branch"))  # also those out of service
        self.lines = {
            branch.name: self._line(branch)
            for branch in elements.of("branch", limits.LINES)
            if not _is_out(branch)
        }
        self.interfaces = {
            interface.name: fields
            for interface in elements.of("interface", limits.LINES)
            if (fields := self._interface(interface))
        }
        limited = [*self.lines.values(), *self.interfaces.values()]
        self.is_soft = any(fields[FLOW_PENALTY] is not None for fields in limited)
        for kind, entries in (("transmission", self.lines), ("interface", self.interfaces)):
            usual = system.number(f"{kind}_flow_violation_cost", None, least=0)
            for fields in entries.values():
                if fields[FLOW_PENALTY] is None:
                    fields[FLOW_PENALTY] = _HARD if self.is_soft else usual

    def sections(self, *, with_contingencies: bool) -> dict[str, Translated]:
        elements, dc_lines = self.elements, dict[str, Translated]()
        for branch in elements.of("dc_branch", limits.LINES):
            dc_lines[free_name(branch.name, "DC", self.lines | dc_lines)] = _dc_line(branch)
        outages: dict[str, Any] = {name: {} for name in elements.names("contingency")}
        if with_contingencies:
            outages = self._contingencies()
        return {
            "Transmission lines": elements.translated("branch", self.lines),
            "DC lines": elements.translated("dc_branch", dc_lines),
            "Interfaces": elements.translated("interface", self.interfaces),
            "Contingencies": elements.translated("contingency", outages),
        }

    def _line(self, branch: Element) -> Translated:
        reactance, fields = branch.number("reactance"), _ends(branch)
        if (kind := branch.text("branch_type", "line")) == "transformer":
            if (ratio := branch.number("transformer_tap_ratio", 1.0)) <= 0:
                branch.fail("transformer_tap_ratio", f"must be positive, not {ratio:g}")
            reactance *= ratio
            fields[PHASE_SHIFT] = math.radians(branch.number("transformer_phase_shift", 0.0))
        elif kind != "line":
            branch.fail("branch_type", f"must be line or transformer, not {kind[:40]!r}")
        fields |= {SUSCEPTANCE: 1 / reactance} if reactance else {REACTANCE: 0}
        if not branch.has("rating_long_term"):
            branch.refuse_misspelling("rating_long_term")
        for key in (NORMAL_LIMIT, EMERGENCY_LIMIT):
            if (rating := branch.limit(_NAMES[key], least=0)) < math.inf:
                fields[key] = rating
        if fields.get(NORMAL_LIMIT) == 0:
            branch.note("rating_long_term is 0, so nothing may flow; null stands for no limit")
        angle = min(-branch.limit("angle_diff_min", -math.inf), branch.limit("angle_diff_max"))
        reach = self.base_power * math.radians(angle)
        if angle < 90 and reach < fields.get(NORMAL_LIMIT, math.inf) * abs(reactance):
            branch.note("an angle limit is tighter than the rating, and is not used")
        fields[FLOW_PENALTY] = branch.number("violation_penalty", None, least=0)
        return branch.translated(_NAMES, fields)

    def _interface(self, interface: Element) -> Translated | None:
        names, signs = interface.get("lines"), interface.get("line_orientation")
        known = listed(interface, "lines", self.branches, "branch")
        if len(known) != len(names):
            interface.fail("lines", "has a branch twice")
        if not isinstance(signs, list) or len(signs) != len(names):
            interface.fail("line_orientation", f"must be a list of {len(names)}, one for each line")
        weights = {
            name: interface.checked("line_orientation", sign)
            for name, sign in zip(known, signs, strict=True)
            if name in self.lines
        }
        fields: dict[str, Any] = {WEIGHTS: weights}
        for key, none in ((LOWER_LIMIT, -math.inf), (UPPER_LIMIT, math.inf)):
            if (limit := interface.limit(_NAMES[key], none)) != none:
                fields[key] = limit
        fields[FLOW_PENALTY] = interface.number("violation_penalty", None, least=0)
        if not weights:
            interface.note("none of its lines is in service, so left out")
        return interface.translated(_NAMES, fields) if weights else None

    def _contingencies(self) -> dict[str, Translated]:
        outages = {}
        for outage in self.elements.of("contingency", limits.CONTINGENCIES):
            key = _NAMES[AFFECTED_LINES]
            if isinstance(given := outage.get(key, []), str):
                names = [known_name(outage, key, given, self.branches, "branch")]
            else:
                names = listed(outage, key, self.branches, "branch")
            lines = [name for name in names if name in self.lines]
            outages[outage.name] = outage.translated(_NAMES, {AFFECTED_LINES: lines})
        self.system.skip("contingency_flow_violation_cost")
        if outages:
            self.system.note(
                "Egret lets a flow pass its emergency rating at contingency_flow_violation_cost; "
                "here that rating is as hard as the branch's normal one"
            )
        return outages


def _ends(branch: Element) -> dict[str, Any]:
    return {"Source bus": branch.get("from_bus"), "Target bus": branch.get("to_bus")}


def _is_out(branch: Element) -> bool:
    outage = set(map(bool, branch.switches("planned_outage")))
    if len(outage) > 1:
        branch.fail(
            "planned_outage", "holds for part of the horizon, but the network cannot change"
        )
    if True in outage:
        branch.note("has a planned_outage throughout, so left out")
        branch.skip(*branch.content)
    return True in outage


def _dc_line(branch: Element) -> Translated:
    is_out = [bool(state) for state in branch.switches("planned_outage")]
    limit = np.where(is_out, 0.0, branch.number("rating_long_term", least=0))
    branch.skip("rating_emergency")  # a DC line's flow does not change after an outage
    return branch.translated(_NAMES, _ends(branch) | {DC_LIMIT: compact(limit)})
