"""The contingencies of a UnitCommitment.jl case."""

import functools
from collections import defaultdict
from collections.abc import Collection, Iterable

from frp_decomp import limits
from frp_decomp.case.records import Contingency, System
from frp_decomp.grid.power_flow import PowerFlow
from frp_decomp.grid.topology import bridges
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.names import listed
from frp_decomp.phrases import some

AFFECTED_LINES, EMERGENCY_LIMIT = "Affected lines", "Emergency flow limit (MW)"
# The format's documentation has the first, and its reader the second.
_AFFECTED_UNITS = ("Affected generators", "Affected units")


def read_contingencies(
    entries: Iterable[tuple[str, Fields]],
    where: str,
    system: System,
    generators: Collection[str],
    warnings: list[str],
) -> tuple[Contingency, ...]:
    """The losses of one AC line that the grid survives. Each other one gets a warning."""
    dc_lines = {line.name for line in system.dc_lines}
    ac_lines = {line.name: index for index, line in enumerate(system.lines)}
    known, islanding = ac_lines.keys() | dc_lines, bridges(system, system.lines)
    power_flow = functools.cache(lambda: PowerFlow(system))  # only if needed
    kept: dict[str, Contingency] = {}
    skipped = defaultdict(list)
    for name, fields in entries:
        lines = listed(fields, AFFECTED_LINES, known, "line")
        units = [u for key in _AFFECTED_UNITS for u in listed(fields, key, generators, "generator")]
        if units:
            cause = "the loss of a generator is not modelled"
        elif not lines:
            fields.refuse_misspelling(AFFECTED_LINES)
            cause = "no line is affected"
        elif len(lines) > 1:
            cause = "the loss of several lines at once is not modelled"
        elif lines[0] not in ac_lines:
            cause = "the loss of a DC line is not modelled"
        elif lines[0] in islanding:
            cause = "the outage would leave an island that no AC line reaches"
        elif power_flow().outage_shares(ac_lines[lines[0]]) is None:
            cause = "the other lines are too weak to determine the flows after the outage"
        elif lines[0] in kept:
            cause = "an earlier contingency has the same line"
        else:
            kept[lines[0]] = Contingency(name=name, line=lines[0])
            continue
        skipped[cause].append(name)
    warnings += [f"{where} ({some(names)}): skipped: {cause}" for cause, names in skipped.items()]
    monitored = {line.name for line in system.lines if line.emergency_limits is not None}
    pairs = len(kept) * len(monitored) - len(monitored & kept.keys())
    limits.check_outage_size(where, pairs, len(system.buses), system.hours)
    if kept and not pairs:
        other = "other " * bool(monitored)
        warnings.append(f"{where}: have no effect, as no {other}line has an {EMERGENCY_LIMIT!r}")
    return tuple(kept.values())
