"""The first time step's dispatch within the line limits, for derived initial conditions."""

import math
from typing import Any

import highspy
import numpy as np

from frp_decomp._arrays import Bools, Ints
from frp_decomp._highs import new_highs
from frp_decomp.case.limited_lp import LimitedLP
from frp_decomp.case.records import Case, System
from frp_decomp.grid.network import Network
from frp_decomp.grid.topology import ends_of, incidence


def within_line_limits(
    case: Case, network: Network, on: list[bool], spare: list[bool]
) -> list[float]:
    """[unit], MW. A `spare` unit runs, at any level, only where load would be shed without it."""
    system, highs = case.system, new_highs({})
    penalty = system.balance_penalties[0]
    inflow: dict[str, list[Any]] = {bus: [] for bus in system.buses}

    def inject(bus: str, least: float, most: float, price: float) -> Any:
        inflow[bus].append(highs.addVariable(least, most, price))
        return inflow[bus][-1]

    parts: list[list[Any]] = []
    for g, unit in enumerate(system.units):
        curve, given = unit.curves[0], not math.isnan(unit.initial_power)
        base = unit.initial_power if given else curve.power[0] * on[g]
        blocks = [(base, base, 0.0)]
        if spare[g]:
            blocks.append((0, curve.power[-1], penalty / 2))
        elif on[g] and not given:
            steps = zip(np.diff(curve.power), np.diff(curve.cost), strict=True)
            blocks += [(0, width, cost / width) for width, cost in steps]
        parts.append([inject(unit.bus, *block) for block in blocks])
    for j, plant in enumerate(system.renewables):
        inject(plant.bus, case.renewable_minimum[j, 0], case.availability[j, 0], plant.costs[0])
    is_hard = np.ones(len(system.lines), dtype=bool)
    if network.has_soft_limits:
        is_hard = np.isinf(network.penalty[: len(is_hard), 0])
    flows = _add_flows(highs, system, inflow, is_hard), _add_dc_flows(highs, system, inflow)
    for bus, load in zip(system.buses, case.load[:, 0].tolist(), strict=True):
        inject(bus, 0, max(load, 0), penalty)
        inject(bus, -math.inf, 0, -penalty)
        highs.addConstr(highs.qsum(inflow[bus]) == load)
    values = _solve(highs, case, network, is_hard, flows)
    powers = [round(sum(values[part.index] for part in own), 3) for own in parts]
    return [
        min(max(power, unit.curves[0].power[0] * state), unit.curves[0].power[-1])
        for power, unit, state in zip(powers, system.units, on, strict=True)
    ]


def _solve(
    highs: highspy.Highs, case: Case, network: Network, is_hard: Bools, flows: tuple[Ints, Ints]
) -> list[float]:
    """`flows` are the columns of the (AC, DC) lines. Their bounds keep the hard normal limits."""
    system, (of_ac, of_dc) = case.system, flows
    pattern = incidence(len(system.buses), ends_of(system, system.lines)).T
    element, out = network.rows.T
    is_kept = (element < 0) | ((out < 0) & np.isin(element, np.flatnonzero(is_hard)))
    lp = LimitedLP(highs, network, 0, (of_ac, pattern), of_dc)
    failure = f"{case.source}: no initial dispatch was found; give initial conditions"
    values: list[float] = lp.solve(~is_kept[:, None], network.penalty[:, 0], failure).tolist()
    return values


def _add_flows(
    highs: highspy.Highs, system: System, inflow: dict[str, list[Any]], is_hard: Bools
) -> Ints:
    """Returns the column of each AC line's flow."""

    def free_at_each_bus() -> dict[str, Any]:
        return {bus: highs.addVariable(-math.inf, math.inf) for bus in system.buses}

    angle, columns = free_at_each_bus(), []  # in radians times the base power
    # Ties in a loop share their flow as lines of equal reactance do, by angles of their own.
    of_ties = free_at_each_bus() if any(math.isinf(x.susceptance) for x in system.lines) else {}
    for line, hard in zip(system.lines, is_hard, strict=True):
        limit = line.limits[0] if hard else math.inf
        flow = highs.addVariable(-limit, limit)
        inflow[line.source].append(-flow)
        inflow[line.target].append(flow)
        drop = angle[line.source] - angle[line.target] - system.base_power * line.phase_shift
        if math.isinf(line.susceptance):
            highs.addConstr(drop == 0)
            highs.addConstr(flow == of_ties[line.source] - of_ties[line.target])
        else:
            highs.addConstr(flow == line.susceptance * drop)
        columns.append(flow.index)
    return np.array(columns, dtype=np.int64)


def _add_dc_flows(highs: highspy.Highs, system: System, inflow: dict[str, list[Any]]) -> Ints:
    """Returns the column of each DC line's flow."""
    columns = []
    for line in system.dc_lines:
        flow = highs.addVariable(-line.reverse_limits[0], line.limits[0], line.cost)
        inflow[line.source].append(-flow)
        inflow[line.target].append(line.efficiency * flow)
        columns.append(flow.index)
    return np.array(columns, dtype=np.int64)
