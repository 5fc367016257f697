"""A branch of UnitCommitment.jl 0.5, which has AC data, as the line of a DC power flow."""

import math
from typing import Any

from frp_decomp.io.json_fields import Fields, Renamed, renamed
from frp_decomp.io.ucjl import network
from frp_decomp.io.ucjl.contingencies import EMERGENCY_LIMIT

_RESISTANCE, _REACTANCE, _TAP = "Resistance (p.u.)", "Reactance (p.u.)", "Tap ratio (p.u.)"
# The format's documentation has the first of each, and its reader the second.
_LEAST_ANGLE = ("Minimum angle difference (rad)", "Angle difference min (rad)")
_MOST_ANGLE = ("Maximum angle difference (rad)", "Angle difference max (rad)")
_CIRCUITS = ("Maximum parallel circuits", "Max number of parallel circuits")  # of candidates only
_FULL_TURN = 6.283  # radians, rounded down. Cases from MATPOWER mean no limit by it
_NEW_KEYS = {
    network.NORMAL_LIMIT: "Normal flow limit (MVA)",
    EMERGENCY_LIMIT: "Emergency flow limit (MVA)",
    network.SUSCEPTANCE: "Susceptance (p.u.)",
}


def as_line(branch: Fields) -> Renamed:
    """With the keys of a transmission line. Its angle limits are left to `angle_interface`."""
    line = renamed(branch, _NEW_KEYS)
    for key in (_REACTANCE, _RESISTANCE, _TAP, *_LEAST_ANGLE, *_MOST_ANGLE, *_CIRCUITS):
        line.pop(key, None)
    tap = branch.number(_TAP, 1.0)
    if tap <= 0:
        branch.fail(_TAP, f"must be positive, not {tap:g}")
    if branch.get(_REACTANCE, None) is None and line.get(network.SUSCEPTANCE) is not None:
        given = Fields(line, branch.source, branch.path).number(network.SUSCEPTANCE)
        line[network.SUSCEPTANCE] = given / tap
        return line
    if (unused := line.pop(network.SUSCEPTANCE, None)) is not None:
        line[_NEW_KEYS[network.SUSCEPTANCE]] = unused  # so that it is warned of
    x, r = branch.number(_REACTANCE), branch.number(_RESISTANCE, 0.0)
    if x:
        line[network.SUSCEPTANCE] = 1 / (x + r * r / x) / tap
        line.names[network.SUSCEPTANCE] = f"the susceptance of its {_REACTANCE}"
    else:
        line[network.REACTANCE] = 0
    return line


def departures(branch: Fields) -> list[str]:
    """Where the line is not what UnitCommitment.jl's own DC models make of the branch."""
    notes = []
    if branch.number(_TAP, 1.0) != 1 or branch.number(network.PHASE_SHIFT, 0.0):
        notes.append(
            "the tap ratio and the phase shift act on the flow here, where UnitCommitment.jl's DC "
            "models leave them out"
        )
    if branch.number(_REACTANCE, 1.0) == 0 and branch.number(_RESISTANCE, 0.0):
        notes.append("no reactance, so read as a tie, where UnitCommitment.jl gives it no flow")
    return notes


def angle_interface(
    name: str, branch: Fields, line: Fields, base_power: float, steps: int
) -> dict[str, Any] | None:
    """The limits on the flow that keep the angle within its own, if the rating does not."""
    least, most = _angle(branch, _LEAST_ANGLE, -math.inf), _angle(branch, _MOST_ANGLE, math.inf)
    if least > most:
        branch.fail(None, f"its least angle difference of {least:g} is above its most, {most:g}")
    shift = line.number(network.PHASE_SHIFT, 0.0)
    susceptance = line.number(network.SUSCEPTANCE, None)
    if susceptance is None:
        if not least <= shift <= most:
            branch.fail(None, f"a tie's angle difference is {shift:g}, which is outside its limits")
        return None
    low, high = sorted(base_power * susceptance * (angle - shift) for angle in (least, most))
    rating = max(line.series(network.NORMAL_LIMIT, steps, math.inf, least=0))
    tighter = {network.LOWER_LIMIT: low} if low > -rating else {}
    tighter |= {network.UPPER_LIMIT: high} if high < rating else {}
    return {network.WEIGHTS: {name: 1.0}, network.FLOW_PENALTY: -1.0} | tighter if tighter else None


def _angle(branch: Fields, keys: tuple[str, str], unlimited: float) -> float:
    given = {branch.number(key) for key in keys if branch.get(key, unlimited) != unlimited}
    if len(given) > 1:
        branch.fail(" and ".join(keys), "disagree")
    angle = given.pop() if given else unlimited
    return angle if abs(angle) < _FULL_TURN else unlimited
