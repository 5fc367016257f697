"""The lines, transformers and links of a PyPSA network."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import USUAL_BASE_POWER
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.pypsa.elements import Element
from frp_decomp.io.translating import compact
from frp_decomp.io.ucjl.network import (
    DC_COST,
    DC_EFFICIENCY,
    DC_LIMIT,
    FLOW_PENALTY,
    LOWER_LIMIT,
    NORMAL_LIMIT,
    PHASE_SHIFT,
    REACTANCE,
    REVERSE_LIMIT,
    SUSCEPTANCE,
    UPPER_LIMIT,
    WEIGHTS,
)

Types = Mapping[str, Element]
_NAMES = {
    "Source bus": "bus0",
    "Target bus": "bus1",
    SUSCEPTANCE: "1 / x",
    NORMAL_LIMIT: "s_max_pu",
    DC_LIMIT: "p_max_pu",
    REVERSE_LIMIT: "p_min_pu",
    DC_EFFICIENCY: "efficiency",
    DC_COST: "marginal_cost",
    LOWER_LIMIT: "p_min_pu",
    UPPER_LIMIT: "p_max_pu",
}
_OF_FURTHER_PORTS = re.compile(r"(bus|efficiency|p|delay|cyclic_delay)([2-9]|[1-9]\d+)")


def read_line(line: Element, source: Element, types: Types, is_solved: bool) -> Translated:
    """`source` is its bus0. Unless that is an AC bus, PyPSA divides flows by resistance."""
    part = "x" if source.text("carrier", "AC") == "AC" else "r"
    if kind := _type_of(line, types):
        ohms = kind.number(f"{part}_per_length", 0.0) * line.number("length", 0.0)
        ohms /= _positive(line, "num_parallel", 1.0)
    else:
        ohms = line.number(part, 0.0)
    impedance = ohms / _positive(source, "v_nom", 1.0) ** 2
    limit = _limit(line, _rating(line, is_solved))
    return _ac_line(
        line, impedance, _within_angle(line, limit, impedance) if part == "x" else limit
    )


def read_transformer(
    transformer: Element, source: Element, types: Types, is_solved: bool
) -> Translated:
    shift = transformer.constant("phase_shift", 0.0)
    rating = _rating(transformer, is_solved)
    if kind := _type_of(transformer, types):
        base = _positive(kind, "s_nom", 0.0)
        total, r = kind.number("vsc", 0.0) / 100, kind.number("vscr", 0.0) / 100
        if abs(r) > total:
            kind.fail("vscr", "is above vsc")
        x = math.sqrt(total**2 - r**2) / _positive(transformer, "num_parallel", 1.0)
        r /= _positive(transformer, "num_parallel", 1.0)
        taps = transformer.number("tap_position", 0.0) - kind.number("tap_neutral", 0.0)
        ratio = 1 + taps * kind.number("tap_step", 0.0) / 100
        shift = shift if transformer.varies("phase_shift") else kind.number("phase_shift", 0.0)
        rating = rating if rating and transformer.flag("s_nom_extendable") else base
        transformer.asked.add("tap_ratio")
    else:
        base, ratio = _positive(transformer, "s_nom", 0.0), _positive(transformer, "tap_ratio", 1.0)
        x, r = transformer.number("x", 0.0), transformer.number("r", 0.0)
    impedance = (x if source.text("carrier", "AC") == "AC" else r) * ratio / base
    if transformer.number("phase_shift_min", 0.0) < transformer.number("phase_shift_max", 0.0):
        transformer.note("the phase shift is not optimised, but held at phase_shift")
    limit = _limit(transformer, rating)
    limit = limit if shift else _within_angle(transformer, limit, impedance)
    fields = _ac_line(transformer, impedance, limit)
    if shift:
        fields[PHASE_SHIFT] = math.radians(shift)
    return fields


def read_link(link: Element, is_solved: bool) -> tuple[list[Translated], Translated | None]:
    """(its DC line and perhaps one back, the limits that force a flow on the first, if any)."""
    _note_further_ports(link)
    for attribute in ("efficiency", "marginal_cost"):
        if link.curve(attribute) is not None:
            link.fail(attribute, "is piecewise, which is not modelled for a link; give one number")
    low, high = link.narrowed(*link.power_range(link.capacity("p_nom", is_solved)))
    efficiency, cost = link.constant("efficiency", 1.0), link.constant("marginal_cost", 0.0)
    forward, back = compact(np.maximum(high, 0)), compact(np.maximum(-low, 0))
    ends = _ends(link)
    forced = None
    if low.max() > 0 or high.min() < 0:
        bounds = {LOWER_LIMIT: compact(low), UPPER_LIMIT: compact(high)}
        forced = link.translated(_NAMES, bounds | {WEIGHTS: {}, FLOW_PENALTY: -1.0})
    if efficiency == 1 and not cost:
        return [link.translated(_NAMES, ends | {DC_LIMIT: forward, REVERSE_LIMIT: back})], forced
    one_way = {REVERSE_LIMIT: 0.0, DC_EFFICIENCY: efficiency, DC_COST: cost}
    lines = [ends | one_way | {DC_LIMIT: forward}]
    if low.min() < 0:
        link.note(
            "runs both ways, and is read as two lines that each have its efficiency and "
            "marginal_cost; in PyPSA a flow backwards gains energy and earns that cost"
        )
        swapped = dict(zip(ends, reversed(ends.values()), strict=True))
        lines.append(swapped | one_way | {DC_LIMIT: back})
    return [link.translated(_NAMES, line) for line in lines], forced


def _note_further_ports(link: Element) -> None:
    frame = link.component.frame
    further = list(filter(_OF_FURTHER_PORTS.fullmatch, [*frame.columns, *frame.series]))
    link.asked.update(further)
    if any(link.text(attribute) for attribute in further if attribute.startswith("bus")):
        link.note("only the flow from bus0 to bus1 is used; that at further buses is left out")


def _ends(branch: Element) -> dict[str, Any]:
    return {"Source bus": branch.text("bus0"), "Target bus": branch.text("bus1")}


def _type_of(branch: Element, types: Types) -> Element | None:
    if (name := branch.text("type")) and name not in types:
        branch.fail("type", f"unknown type {name!r}")
    return types.get(name)


def _positive(element: Element, attribute: str, default: float) -> float:
    if (value := element.number(attribute, default)) < 1e-12:
        element.fail(attribute, f"must be positive, not {value:g}")
    return value


def _rating(branch: Element, is_solved: bool) -> float:
    rating = branch.capacity("s_nom", is_solved)
    if not rating and not is_solved and branch.flag("s_nom_extendable"):
        branch.fail("s_nom", "is 0 and extendable; optimize the network first, or set a rating")
    return rating


def _limit(branch: Element, rating: float) -> Floats:
    shares = branch.series("s_max_pu", 1.0, least=0)
    if not rating:
        branch.note("s_nom is 0, so as in PyPSA nothing may flow; inf stands for no limit")
    return np.where(shares > 0, rating, 0.0) * shares


def _within_angle(branch: Element, limit: Floats, impedance: float) -> Floats:
    angle = math.radians(branch.number("v_ang_max", math.inf, least=0, finite=False))
    return np.minimum(limit, angle / abs(impedance)) if impedance else limit


def _ac_line(branch: Element, impedance: float, limit: Floats) -> Translated:
    """`impedance` is per unit of 1 MVA, which is PyPSA's base."""
    fields = _ends(branch)
    fields |= {SUSCEPTANCE: 1 / (USUAL_BASE_POWER * impedance)} if impedance else {REACTANCE: 0}
    if np.isfinite(limit).any():
        fields[NORMAL_LIMIT] = compact(limit)
    return branch.translated(_NAMES, fields)
