"""A system's lines and interfaces as UnitCommitment.jl JSON. Keys at their default are left out."""

import math
from collections.abc import Sequence
from typing import Any

from frp_decomp.case.records import USUAL_BASE_POWER, DcLine, Interface, Line, System
from frp_decomp.io.ucjl import network as keys
from frp_decomp.io.ucjl.contingencies import AFFECTED_LINES, EMERGENCY_LIMIT
from frp_decomp.io.ucjl.horizon import by_step


def network_parameters(system: System) -> dict[str, Any]:
    """The network's keys of the section `Parameters`."""
    return _without_defaults(
        {
            keys.BASE_POWER: (system.base_power, USUAL_BASE_POWER),
            keys.SOFT_LINES: (system.soft_lines, False),
        }
    )


def network_sections(system: System, per_hour: int) -> dict[str, dict[str, Any]]:
    """For a case with so many time steps `per_hour`."""
    return {
        "Transmission lines": {line.name: _line(line, per_hour) for line in system.lines},
        "DC lines": {line.name: _dc_line(line, per_hour) for line in system.dc_lines},
        "Interfaces": {each.name: _interface(each, per_hour) for each in system.interfaces},
        "Contingencies": {c.name: {AFFECTED_LINES: [c.line]} for c in system.contingencies},
    }


def _line(line: Line, per_hour: int) -> dict[str, Any]:
    is_tie = line.susceptance == math.inf
    return {
        "Source bus": line.source,
        "Target bus": line.target,
        **({keys.REACTANCE: 0.0} if is_tie else {keys.SUSCEPTANCE: line.susceptance}),
    } | _without_defaults(
        {
            keys.NORMAL_LIMIT: (by_step(line.limits, per_hour), math.inf),
            EMERGENCY_LIMIT: (by_step(line.emergency_limits or [math.inf], per_hour), math.inf),
            keys.PHASE_SHIFT: (line.phase_shift, 0),
            keys.FLOW_PENALTY: (_optional(line.flow_penalties, per_hour), None),
        }
    )


def _dc_line(line: DcLine, per_hour: int) -> dict[str, Any]:
    limit = by_step(line.limits, per_hour)
    return {
        "Source bus": line.source,
        "Target bus": line.target,
        keys.DC_LIMIT: limit,
    } | _without_defaults(
        {
            keys.REVERSE_LIMIT: (by_step(line.reverse_limits, per_hour), limit),
            keys.DC_EFFICIENCY: (line.efficiency, 1),
            keys.DC_COST: (line.cost, 0),
        }
    )


def _interface(interface: Interface, per_hour: int) -> dict[str, Any]:
    weights = dict(zip(interface.lines, interface.weights, strict=True))
    return {keys.WEIGHTS: weights} | _without_defaults(
        {
            keys.LOWER_LIMIT: (by_step(interface.lower_limits, per_hour), -math.inf),
            keys.UPPER_LIMIT: (by_step(interface.upper_limits, per_hour), math.inf),
            keys.FLOW_PENALTY: (_optional(interface.flow_penalties, per_hour), None),
        }
    )


def _optional(by_hour: Sequence[float] | None, per_hour: int) -> Any:
    return None if by_hour is None else by_step(by_hour, per_hour)


def _without_defaults(fields: dict[str, tuple[Any, Any]]) -> dict[str, Any]:
    """`fields` has each key's (value, default)."""
    return {key: value for key, (value, default) in fields.items() if value != default}
