"""The branches, DC lines and interfaces of a MATPOWER case."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.matpower.rows import Row
from frp_decomp.io.ucjl import network as keys
from frp_decomp.io.ucjl.contingencies import EMERGENCY_LIMIT

ENDS = {"Source bus": "F_BUS", "Target bus": "T_BUS"}
Remarks = dict[str, str]  # what is not used, each with its size


def line(row: Row) -> Translated:
    fields, reactance = _ends(row), _reactance(row)
    fields |= {keys.SUSCEPTANCE: 1 / reactance} if reactance else {keys.REACTANCE: 0}
    fields[keys.PHASE_SHIFT] = math.radians(row.number("SHIFT"))
    for key, column in ((keys.NORMAL_LIMIT, "RATE_A"), (EMERGENCY_LIMIT, "RATE_C")):
        if 0 < row.number(column, least=0) < math.inf:
            fields[key] = row.number(column)
    return Translated(row.place, ENDS | {keys.SUSCEPTANCE: "1 / BR_X"}, fields)


def has_tight_angle(row: Row, base_power: float) -> bool:
    """Whether an angle limit would stop the flow short of the rating."""
    rating, reactance = row.number("RATE_A") or math.inf, abs(_reactance(row))
    margins = [
        side * (row.number(column) - row.number("SHIFT"))
        for side, column in ((-1, "ANGMIN"), (1, "ANGMAX"))
        if 0 < abs(row.number(column)) < 360
    ]
    if not reactance:
        return any(margin < 0 for margin in margins)
    return any(base_power * math.radians(margin / reactance) < rating for margin in margins)


def dc_line(row: Row, cost: Row | None) -> tuple[Translated, Remarks]:
    """MATPOWER's loss is LOSS0 + LOSS1 · flow, with its sign. Only a one-way line has a share."""
    least = row.number("PMIN")
    most, remarks = row.number("PMAX", least=least), {}
    fields = _ends(row) | {keys.DC_LIMIT: max(most, 0.0), keys.REVERSE_LIMIT: max(0.0, -least)}
    if (forced := max(least, -most)) > 0:
        remark = "the least flow that PMIN and PMAX ask for is not held, so the line may be idle"
        remarks[remark] = f"it is {forced:g} MW"
    is_one_way, share = least >= 0 and most > 0, row.number("LOSS1")
    if is_one_way and 0 <= share < 1:
        fields[keys.DC_EFFICIENCY], share = 1 - share, 0.0
    if row.number("LOSS0") or share:
        size = max(abs(row.number("LOSS0") + share * flow) for flow in (least, most))
        remark = "of the losses (LOSS0, LOSS1), only a one-way line's LOSS1 is used"
        remarks[remark] = f"up to {size:g} MW are left out"
    if cost is not None:
        price, rest = _price(cost)
        if is_one_way:
            fields[keys.DC_COST] = price
        if rest or (price and not is_one_way):
            remark = "of mpc.dclinecost, only a one-way line's linear term is used"
            remarks[remark] = f"the rest of {cost.place.rpartition(': ')[2]} is left out"
    return Translated(row.place, ENDS, fields), remarks


def interfaces(
    members: Iterable[Row], limited: Iterable[Row], branches: int, in_service: Collection[str]
) -> dict[str, Translated]:
    """From the rows of if.map and if.lims. One without a line in service has no weights."""
    weights: dict[int, dict[str, float]] = defaultdict(dict)
    for row in members:
        branch, own = row.number("BRANCH"), weights[row.whole("INTERFACE")]
        if branch % 1 or not 1 <= abs(branch) <= branches:
            row.fail("BRANCH", f"must be ± a row of the {branches} branches, not {branch:g}")
        if (name := f"l{abs(branch):.0f}") in in_service:
            own[name] = own.get(name, 0.0) + math.copysign(1, branch)
    section, columns = {}, {keys.LOWER_LIMIT: "LOWER", keys.UPPER_LIMIT: "UPPER"}
    for row in limited:
        number = row.whole("INTERFACE")
        if f"if{number}" in section:
            row.fail("INTERFACE", f"interface {number} appears twice")
        if number not in weights:
            row.fail("INTERFACE", f"mpc.if.map has no interface {number}")
        fields: dict[str, Any] = {keys.WEIGHTS: weights[number]}
        for (key, column), unlimited in zip(columns.items(), (-math.inf, math.inf), strict=True):
            if row.number(column) != unlimited:
                fields[key] = row.number(column)
        section[f"if{number}"] = Translated(row.place, columns, fields)
    return section


def _price(cost: Row) -> tuple[float, bool]:
    """($/MWh of a cost that is a straight line, whether there is more to the cost than that)."""
    model, count = cost.whole("MODEL"), cost.whole("NCOST")
    terms = [cost.number("COST", offset=i) for i in range(count * (2 if model == 1 else 1))]
    if model == 2 and count > 1:
        return terms[-2], any(terms[:-2]) or bool(terms[-1])
    if model == 1 and count == 2 and terms[2] > terms[0]:
        slope = (terms[3] - terms[1]) / (terms[2] - terms[0])
        return slope, not math.isclose(terms[1], slope * terms[0])
    return 0.0, any(terms[1::2] if model == 1 else terms)


def _reactance(row: Row) -> float:
    return row.number("BR_X") * (row.number("TAP", least=0) or 1)


def _ends(row: Row) -> dict[str, Any]:
    return {key: row.bus(column) for key, column in ENDS.items()}
