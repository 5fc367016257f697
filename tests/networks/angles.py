"""The oracle's network: voltage angles, and a whole network for each outage."""

import math

import numpy as np

from tests.program import Program, balance_penalty, in_hour

LINES, PENALTY = "Transmission lines", "Flow limit penalty ($/MW)"


def add_lines(program, case, hour, inflow, load, weight):
    """`inflow` has each bus's terms, which must meet its `load`. Costs count for `weight`."""
    sent = {}
    for name, line in case.get("DC lines", {}).items():
        most = in_hour(line["Flow limit (MW)"], hour)
        back = in_hour(line.get("Reverse flow limit (MW)", most), hour)
        sent[name] = program.column(weight * line.get("Cost ($/MW)", 0), -back, most)
        inflow[line["Source bus"]].append((sent[name], -1))
        inflow[line["Target bus"]].append((sent[name], line.get("Efficiency", 1)))
    limits = _limits(program, case, hour, inflow, load, sent)
    for key, penalty in _penalties(case, hour).items():
        over = program.column(weight * (penalty or 0), upper=0 if penalty is None else math.inf)
        for terms, lower, upper in limits.get(key, []):
            program.row([*terms, (over, 1)], lower=lower)
            program.row([*terms, (over, -1)], upper=upper)


def _limits(program, case, hour, inflow, load, sent):
    """By (section, name), a list of (terms of a flow, lower limit, upper limit)."""
    lines, limits = case.get(LINES, {}), {}
    outages = [outage["Affected lines"] for outage in case.get("Contingencies", {}).values()]
    for lost in [[], *outages]:
        left = {name: line for name, line in lines.items() if name not in lost}
        flows = _add_flows(program, case, left, inflow, load)
        key = f"{'Emergency' if lost else 'Normal'} flow limit (MW)"
        for name, line in left.items():
            if key in line:
                most = in_hour(line[key], hour)
                limits.setdefault((LINES, name), []).append(([(flows[name], 1)], -most, most))
        for name, fields in {} if lost else case.get("Interfaces", {}).items():
            terms = [((flows | sent)[line], w) for line, w in fields["Branches"].items()]
            lower = in_hour(fields.get("Net flow lower limit (MW)", -math.inf), hour)
            upper = in_hour(fields.get("Net flow upper limit (MW)", math.inf), hour)
            limits["Interfaces", name] = [(terms, lower, upper)]
    return limits


def _add_flows(program, case, lines, injected, load):
    inflow, flows = {bus: list(terms) for bus, terms in injected.items()}, {}
    angle, of_ties = ({bus: program.column(lower=-math.inf) for bus in inflow} for _ in range(2))
    program.row([(angle[list(angle)[-1]], 1)], 0, 0)
    for name, line in lines.items():
        source, target = line["Source bus"], line["Target bus"]
        flows[name] = flow = program.column(lower=-math.inf)
        shift = case["Parameters"].get("Base MVA", 100) * line.get("Phase shift (rad)", 0)
        reactance = 1 / line.get("Susceptance (S)", math.inf)
        program.row([(angle[source], 1), (angle[target], -1), (flow, -reactance)], shift, shift)
        if not reactance:
            program.row([(of_ties[source], 1), (of_ties[target], -1), (flow, -1)], 0, 0)
        inflow[source].append((flow, -1))
        inflow[target].append((flow, 1))
    for terms, demand in zip(inflow.values(), load, strict=True):
        program.row(terms, demand, demand)
    return flows


def _penalties(case, hour):
    """By (section, name), $/MWh of overload, or None if the limits are hard."""
    penalties = dict.fromkeys(_excluding_idle_flows(case, hour), 10 * balance_penalty(case, hour))
    for section in (LINES, "Interfaces"):
        for name, fields in case.get(section, {}).items():
            own = in_hour(fields.get(PENALTY, 5000), hour)
            if case["Parameters"].get("Soft line limits?") and own >= 0:
                penalties[section, name] = own
            penalties.setdefault((section, name), None)
    return penalties


def _excluding_idle_flows(case, hour):
    is_shifted = any("Phase shift (rad)" in line for line in case.get(LINES, {}).values())
    if not is_shifted and "Interfaces" not in case:
        return []
    program, buses = Program(), case["Buses"]
    idle = {name: program.column(upper=0) for name in case.get("DC lines", {})}
    inflow = {bus: [(program.column(upper=0), 1)] for bus in buses}
    limits = _limits(program, case, hour, inflow, np.zeros(len(buses)), idle)
    values = program.solve().x
    return [
        key
        for key, own in limits.items()
        for terms, lower, upper in own
        if not lower - 1e-6 <= sum(values[column] * w for column, w in terms) <= upper + 1e-6
    ]
