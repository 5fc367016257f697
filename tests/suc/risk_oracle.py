"""The risk measures a second time, as plain programs on scipy."""

import itertools
import math

import numpy as np

from tests import oracle
from tests.program import Program, times


def distances(series, buses):
    """[scenario, scenario]: the root mean square difference in load less availability."""
    net_load = series[:, :buses].sum(axis=1) - series[:, buses:].sum(axis=1)
    return np.sqrt(((net_load[:, None] - net_load) ** 2).mean(axis=2))


def measure(costs, probability, distance, options):
    """By an LP over the distributions, or over the plans of transport."""
    program = Program()
    if options["risk"] == "cvar":
        weight, most = options["risk_weight"], probability / (1 - options["risk_level"])
        tail = [program.column(-cost, upper=top) for cost, top in zip(costs, most, strict=True)]
        program.row(times(1, tail), 1, 1)
        return (1 - weight) * probability @ costs - weight * program.solve().fun
    plan = np.array([[program.column(-cost) for cost in costs] for _ in costs])
    for moves, mass in zip(plan, probability, strict=True):
        program.row(times(1, moves), mass, mass)
    program.row(zip(plan.ravel(), distance.ravel(), strict=True), upper=options["risk_radius"])
    return -program.solve().fun


def least_transport(source, target, distance):
    program = Program()
    plan = np.array([[program.column(each) for each in row] for row in distance])
    for moves, mass in [*zip(plan, source, strict=True), *zip(plan.T, target, strict=True)]:
        program.row(times(1, moves), mass, mass)
    return program.solve().fun


def day_costs(case, is_on, series):
    """[scenario], with the commitment's own cost."""
    own = oracle.first_stage_cost(case, is_on)
    return own + np.array([oracle.dispatch_cost(case, is_on, day) for day in series])


def every_commitment(case):
    return [np.array(rows) for rows in itertools.product(*oracle.schedules(case))]


def optimum(case, series, probability, options):
    """By one MIP, where there are too many commitments to try."""
    program, free = Program(), -math.inf
    is_on, costs = oracle.add_commitment(program, oracle.schedules(case)), []
    for day in series:
        first = len(program.columns)
        oracle.add_day(program, case, is_on, day, np.ones(day.shape[1]))
        terms = [(at, program.columns[at][0]) for at in range(first, len(program.columns))]
        for at, _ in terms:
            program.columns[at][0] = 0
        costs.append(program.column(lower=free))
        program.row([*terms, (costs[-1], -1)], 0, 0)
    if options["risk"] == "cvar":
        weight, tail = options["risk_weight"], 1 - options["risk_level"]
        threshold = program.column(weight, free)
        for cost, chance in zip(costs, probability, strict=True):
            program.columns[cost][0] = (1 - weight) * chance
            program.row(
                [(cost, 1), (threshold, -1), (program.column(weight * chance / tail), -1)], upper=0
            )
    else:
        toll = program.column(options["risk_radius"])
        for row, chance in zip(distances(series, len(case["Buses"])), probability, strict=True):
            worst = program.column(chance, free)
            for cost, distance in zip(costs, row, strict=True):
                program.row([(cost, 1), (toll, -distance), (worst, -1)], upper=0)
    return program.solve().fun
