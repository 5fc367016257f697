"""The first time step's dispatch within the line limits, for derived initial conditions."""

import math
from typing import Any

import highspy
import numpy as np

from frp_decomp._highs import new_highs, thread_pool
from frp_decomp.case.records import Case, System
from frp_decomp.errors import SolverError
from frp_decomp.grid.network import Network, loaded_beyond


def within_line_limits(case: Case, on: list[bool], spare: list[bool]) -> list[float]:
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
    flows = _add_flows(highs, system, inflow)
    for bus, load in zip(system.buses, case.load[:, 0].tolist(), strict=True):
        inject(bus, 0, max(load, 0), penalty)
        inject(bus, -math.inf, 0, -penalty)
        highs.addConstr(highs.qsum(inflow[bus]) == load)
    values = _solve(highs, case.source)
    if system.contingencies:
        values = _survive_outages(highs, case, flows, values)
    powers = [round(sum(values[part.index] for part in own), 3) for own in parts]
    return [
        min(max(power, unit.curves[0].power[0] * state), unit.curves[0].power[-1])
        for power, unit, state in zip(powers, system.units, on, strict=True)
    ]


def _solve(highs: highspy.Highs, source: str) -> list[float]:
    with thread_pool(1):
        highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"{source}: no initial dispatch was found; give initial conditions")
    return highs.getSolution().col_value


def _survive_outages(
    highs: highspy.Highs, case: Case, flows: list[int], values: list[float]
) -> list[float]:
    """Solve again, with each emergency limit that the solution passes after an outage."""
    network, position = Network(case.system), {bus: n for n, bus in enumerate(case.bus_names)}
    sources = [position[line.source] for line in case.system.lines]
    targets = [position[line.target] for line in case.system.lines]
    columns, limit = np.array(flows, dtype=np.int32), network.limit[:, :1]
    waiting = network.rows[:, 1:] >= 0
    while True:
        injection = np.zeros((len(position), 1))
        np.add.at(injection[:, 0], sources, np.take(values, columns))
        np.subtract.at(injection[:, 0], targets, np.take(values, columns))
        flow = network.factors @ injection
        rows = np.flatnonzero(
            network.most_loaded(waiting & loaded_beyond(flow, limit), flow, limit)
        )
        if not len(rows):
            return values
        for row in rows:
            factors = network.factors[row, sources] - network.factors[row, targets]
            highs.addRow(-limit[row, 0], limit[row, 0], len(columns), columns, factors)
        waiting[rows] = False
        values = _solve(highs, case.source)


def _add_flows(highs: highspy.Highs, system: System, inflow: dict[str, list[Any]]) -> list[int]:
    """Returns the column of each AC line's flow."""

    def connect(source: str, target: str, limit: float) -> Any:
        flow = highs.addVariable(-limit, limit)
        inflow[source].append(-flow)
        inflow[target].append(flow)
        return flow

    angle = {bus: highs.addVariable(-math.inf, math.inf) for bus in system.buses}
    columns = []
    for line in system.lines:
        flow = connect(line.source, line.target, line.limits[0])
        highs.addConstr(flow == line.susceptance * (angle[line.source] - angle[line.target]))
        columns.append(flow.index)
    for link in system.dc_lines:
        connect(link.source, link.target, link.limits[0])
    return columns
