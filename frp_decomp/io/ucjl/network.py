"""The lines and interfaces of a UnitCommitment.jl case."""

import math
from collections.abc import Collection

import numpy as np

from frp_decomp.case.records import DcLine, Interface, Line
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.contingencies import EMERGENCY_LIMIT
from frp_decomp.io.ucjl.horizon import Horizon
from frp_decomp.io.ucjl.names import bus_of, known_name

BASE_POWER, SOFT_LINES = "Base MVA", "Soft line limits?"
SUSCEPTANCE, REACTANCE, PHASE_SHIFT = "Susceptance (S)", "Reactance (ohms)", "Phase shift (rad)"
NORMAL_LIMIT, FLOW_PENALTY = "Normal flow limit (MW)", "Flow limit penalty ($/MW)"
DC_LIMIT, REVERSE_LIMIT = "Flow limit (MW)", "Reverse flow limit (MW)"
DC_EFFICIENCY, DC_COST = "Efficiency", "Cost ($/MW)"
WEIGHTS, LOWER_LIMIT, UPPER_LIMIT = (
    "Branches",
    "Net flow lower limit (MW)",
    "Net flow upper limit (MW)",
)


def read_line(
    fields: Fields, name: str, buses: Collection[str], horizon: Horizon, *, with_emergency: bool
) -> Line:
    """Its emergency limit is left out unless `with_emergency`."""
    source, target = _ends(fields, buses)
    has_emergency = fields.get(EMERGENCY_LIMIT, None) is not None and with_emergency
    return Line(
        name=name,
        source=source,
        target=target,
        susceptance=_susceptance(fields),
        phase_shift=fields.number(PHASE_SHIFT, 0.0),
        limits=_limits(fields, NORMAL_LIMIT, horizon),
        emergency_limits=_limits(fields, EMERGENCY_LIMIT, horizon) if has_emergency else None,
        flow_penalties=_flow_penalties(fields, horizon),
    )


def read_dc_line(fields: Fields, name: str, buses: Collection[str], horizon: Horizon) -> DcLine:
    source, target = _ends(fields, buses)
    limits = reverse = horizon.series(fields, DC_LIMIT, least=0, merge=np.min)
    if fields.get(REVERSE_LIMIT, None) is not None:
        reverse = _limits(fields, REVERSE_LIMIT, horizon)
    efficiency, cost = fields.number(DC_EFFICIENCY, 1.0), fields.number(DC_COST, 0.0)
    if not 0 < efficiency <= 1:
        fields.fail(DC_EFFICIENCY, f"must be above 0 and at most 1, not {efficiency:g}")
    if any(reverse) and (efficiency != 1 or cost):
        fields.fail(
            DC_COST if cost else DC_EFFICIENCY,
            f"is for a line whose {REVERSE_LIMIT!r} is 0; give a line for each direction",
        )
    return DcLine(
        name=name,
        source=source,
        target=target,
        limits=limits,
        reverse_limits=reverse,
        efficiency=efficiency,
        cost=cost,
    )


def read_interface(
    fields: Fields, name: str, lines: Collection[str], horizon: Horizon
) -> Interface:
    """`lines` are the names of the AC and DC lines."""
    given = fields.section(WEIGHTS)
    names = [known_name(fields, WEIGHTS, str(line), lines, "line") for line in given.content]
    if not names:
        fields.fail(WEIGHTS, "needs at least one line")
    lower = horizon.series(fields, LOWER_LIMIT, -math.inf, merge=np.max)
    upper = horizon.series(fields, UPPER_LIMIT, math.inf, merge=np.min)
    for hour in np.flatnonzero(np.greater(lower, upper)):
        cause = f"is {lower[hour]:g} in hour {hour + 1}, above the upper limit of {upper[hour]:g}"
        fields.fail(LOWER_LIMIT, cause)
    return Interface(
        name=name,
        lines=tuple(names),
        weights=tuple(map(given.number, given.content)),
        lower_limits=lower,
        upper_limits=upper,
        flow_penalties=_flow_penalties(fields, horizon),
    )


def _susceptance(fields: Fields) -> float:
    """Infinite for a tie. Any other reactance is only a second spelling of the susceptance."""
    if fields.get(REACTANCE, None) == 0 and fields.get(SUSCEPTANCE, None) is None:
        return math.inf
    susceptance = fields.number(SUSCEPTANCE)
    if susceptance == 0:
        fields.fail(SUSCEPTANCE, "must not be 0")
    return susceptance


def _limits(fields: Fields, key: str, horizon: Horizon) -> tuple[float, ...]:
    return horizon.series(fields, key, math.inf, least=0, merge=np.min)


def _flow_penalties(fields: Fields, horizon: Horizon) -> tuple[float, ...] | None:
    return None if fields.get(FLOW_PENALTY, None) is None else horizon.series(fields, FLOW_PENALTY)


def _ends(fields: Fields, buses: Collection[str]) -> tuple[str, str]:
    source, target = bus_of(fields, buses, "Source bus"), bus_of(fields, buses, "Target bus")
    if source == target:
        fields.fail("Target bus", f"is the source bus, {source!r}")
    return source, target
