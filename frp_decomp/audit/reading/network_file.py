"""The lines and interfaces of case.json."""

import math

import numpy as np

from frp_decomp.audit.reading.case import DcLine, Interface, Line
from frp_decomp.audit.reading.fields import Clock, bus_of
from frp_decomp.io.json_fields import Fields

_PENALTY, _USUAL_PENALTY = "Flow limit penalty ($/MW)", 5000.0


def read_line(fields: Fields, buses: list[str], clock: Clock) -> Line:
    is_tie = fields.content.get("Susceptance (S)") is None and "Reactance (ohms)" in fields.content
    if is_tie and fields.number("Reactance (ohms)"):
        fields.fail("Reactance (ohms)", "must be 0 in a line without a susceptance")
    return Line(
        source=bus_of(fields, "Source bus", buses),
        target=bus_of(fields, "Target bus", buses),
        susceptance=math.inf if is_tie else fields.number("Susceptance (S)"),
        phase_shift=fields.number("Phase shift (rad)", 0.0),
        limit=clock.read(fields, "Normal flow limit (MW)", math.inf),
        emergency_limit=clock.read(fields, "Emergency flow limit (MW)", math.inf),
        penalty=clock.read(fields, _PENALTY, _USUAL_PENALTY),
    )


def read_dc_line(fields: Fields, buses: list[str], clock: Clock) -> DcLine:
    limit = clock.read(fields, "Flow limit (MW)")
    return DcLine(
        source=bus_of(fields, "Source bus", buses),
        target=bus_of(fields, "Target bus", buses),
        limit=limit,
        reverse_limit=clock.read(fields, "Reverse flow limit (MW)", limit),
        efficiency=fields.number("Efficiency", 1.0),
        cost=fields.number("Cost ($/MW)", 0.0),
    )


def read_interface(fields: Fields, ac: list[str], dc: list[str], clock: Clock) -> Interface:
    """`ac` and `dc` are the lines' names."""
    weights = fields.section("Branches")
    for name in weights.content:
        if (name in ac) == (name in dc):
            weights.fail(name, "must be the name of one line of the case")
    return Interface(
        ac=np.array([weights.number(name, 0.0) for name in ac]),
        dc=np.array([weights.number(name, 0.0) for name in dc]),
        lower=clock.read(fields, "Net flow lower limit (MW)", -math.inf),
        upper=clock.read(fields, "Net flow upper limit (MW)", math.inf),
        penalty=clock.read(fields, _PENALTY, _USUAL_PENALTY),
    )
