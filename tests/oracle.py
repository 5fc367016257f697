"""The stochastic unit commitment a second time, sharing no code with the package.

It reads an hourly case dictionary itself, and differs from the package wherever it can: voltage
angles for shift factors, a whole network for each outage, total output as a mix of the cost curve's
points, and a first stage that picks for each unit one of its schedules, listed by brute force.

A scenario is [series, interval]: the buses' net load, then the renewables' availability. A
renewable's minimum is constant within an hour.
"""

import itertools
import math
from types import SimpleNamespace

import numpy as np

from tests.elements import rows
from tests.networks import angles
from tests.program import BIG, Program, balance_penalty, in_hour, of_type, points, times


def schedules(case):
    """For each unit, {on or off by hour: start-up cost} of all that it is allowed to do."""
    hours = case["Parameters"]["Time horizon (h)"]
    every = list(itertools.product([False, True], repeat=hours))
    return [
        {s: cost for s in every if (cost := _startup_cost(unit, s)) is not None}
        for unit in of_type(case, "Thermal")
    ]


def random_commitment(case, rng):
    """[unit, hour], drawn evenly from the feasible ones."""
    return np.array([list(options)[rng.integers(len(options))] for options in schedules(case)])


def fullest_commitment(case):
    """Every unit on for as long as it may be."""
    return np.array([max(options, key=sum) for options in schedules(case)])


def first_stage_cost(case, is_on):
    """Start-ups, and the cost of running at minimum output."""
    units = zip(of_type(case, "Thermal"), is_on.tolist(), strict=True)
    return sum(_startup_cost(unit, row) for unit, row in units) + cost_at_minimum(case, is_on)


def dispatch_cost(case, is_on, net_load):
    """Cost above minimum output, penalties included, of `net_load` [bus, interval]."""
    return _solve(case, only(is_on), [net_load], [1.0])[0] - cost_at_minimum(case, is_on)


def hourly_costs(case, is_on, day):
    """[hour]: what the `output`, `injection` and `slack` of a day cost above minimum output."""
    costs, per_hour = np.zeros(is_on.shape[1]), day.slack.shape[1] // is_on.shape[1]
    for t, hour in enumerate(np.arange(len(costs)).repeat(per_hour)):
        penalty = balance_penalty(case, hour)
        costs[hour] += penalty * np.abs(day.slack[:, t]).sum()
        for unit, output in zip(of_type(case, "Thermal"), day.output[:, t], strict=True):
            power, cost = points(unit, "MW", hour), points(unit, "$", hour)
            costs[hour] += np.interp(output, power, cost) - cost[0]
        for j, unit in enumerate(of_type(case, "Profiled")):
            costs[hour] += in_hour(unit["Cost ($/MW)"], hour) * day.injection[j, t]
    return costs / per_hour


def expected_cost(case, is_on, net_load, probability):
    costs = [dispatch_cost(case, is_on, scenario) for scenario in net_load]
    return first_stage_cost(case, is_on) + np.dot(probability, costs)


def suc_optimum(case, net_load, probability):
    """(least expected cost, a commitment that has it) for `net_load` [scenario, bus, interval]."""
    return _solve(case, schedules(case), net_load, probability)


def only(is_on):
    """In place of `schedules`: one commitment, its start-ups free."""
    return [{tuple(row): 0.0} for row in is_on.tolist()]


def cost_at_minimum(case, is_on):
    units = of_type(case, "Thermal")
    return sum(points(units[g], "$", hour)[0] for g, hour in np.argwhere(is_on))


def _startup_cost(unit, schedule):
    """None if the unit cannot follow the schedule."""
    fixed = unit.get("Commitment status", [None] * len(schedule))
    on, held = unit["Initial status (h)"] > 0, abs(unit["Initial status (h)"])
    minima = [points(unit, "MW", hour)[0] for hour in range(len(schedule))]
    # The least output it can have come down to, were its minimum at its largest.
    lowest, cost = unit["Initial power (MW)"] - minima[0] + max(minima), 0.0
    if fixed[0] is False:
        lowest = unit["Initial power (MW)"]
    leeway = _leeway(unit, len(schedule), 1)
    for wanted, status in zip(schedule, fixed, strict=True):
        if status not in (None, wanted) or (unit.get("Must run?") and not wanted):
            return None
        if wanted != on:
            if held < unit.get("Minimum uptime (h)" if on else "Minimum downtime (h)", 1):
                return None
            if on and lowest > unit.get("Shutdown limit (MW)", math.inf) + 1e-9:
                return None
            if not wanted:
                cost += unit.get("Shutdown cost ($)", 0)
            else:
                costs = unit.get("Startup costs ($)", [0])
                delays = unit.get("Startup delays (h)", [1])
                cost += max(
                    [costs[0], *(c for c, d in zip(costs, delays, strict=True) if d <= held)]
                )
            on, held, lowest = wanted, 0, 0.0
        held += 1
        lowest, leeway = lowest - unit.get("Ramp down limit (MW)", math.inf) - leeway, 0
    return cost


def _leeway(unit, hours, per_hour):
    """The most by which a unit that ramps down from the start stays above its maxima, MW."""
    above, most = unit["Initial power (MW)"] - points(unit, "MW", 0)[0], 0
    for hour in np.arange(hours).repeat(per_hour):
        if unit.get("Commitment status", [None] * hours)[hour] is False:
            break
        above -= unit.get("Ramp down limit (MW)", math.inf) / per_hour
        most = max(most, above - np.ptp(points(unit, "MW", hour)))
    return most


def _solve(case, options, net_load, probability):
    program = Program()
    is_on = add_commitment(program, options)
    for scenario, weight in zip(net_load, probability, strict=True):
        add_day(program, case, is_on, scenario, np.full(scenario.shape[1], weight))
    result = program.solve()
    return result.fun, result.x[is_on] > 0.5


def add_commitment(program, options):
    """Returns the columns [unit, hour]."""
    is_on = []
    for allowed in options:
        picks = [program.column(cost, upper=1) for cost in allowed.values()]
        program.row(times(1, picks), 1, 1)
        by_hour = list(zip(*allowed, strict=True))
        is_on.append([program.column(upper=1, whole=len(allowed) > 1) for _ in by_hour])
        for column, states in zip(is_on[-1], by_hour, strict=True):
            program.row([(column, -1), *zip(picks, map(float, states), strict=True)], 0, 0)
    return np.array(is_on)


def add_day(program, case, is_on, scenario, weights):
    """A scenario whose intervals' costs count for `weights`. Returns its columns by name."""
    per_hour = len(weights) // is_on.shape[1]
    day = SimpleNamespace(held=rows.add_reserves(program, case, weights, per_hour))
    day.charge, day.discharge, day.level = rows.add_storage(program, case, weights, per_hour)
    day.consumption = rows.add_loads(program, case, weights, per_hour)
    day.output = np.array(
        [
            _add_unit(program, unit, is_on[g], weights, *rows.by_direction(case, day.held[:, g]))
            for g, unit in enumerate(of_type(case, "Thermal"))
        ]
    )
    storage, loads = (case.get(k, {}).values() for k in ("Storage units", "Price-sensitive loads"))
    by_plant = []
    for t, series in enumerate(scenario.T):
        injections = [
            (fields["Bus"], column, sign)
            for elements, columns, sign in (
                (of_type(case, "Thermal"), day.output, 1),
                (storage, day.discharge, 1),
                (storage, day.charge, -1),
                (loads, day.consumption, -1),
            )
            for fields, column in zip(elements, columns[:, t], strict=True)
        ]
        if weights[t]:
            weight = weights[t] / per_hour
            by_plant.append(_add_network(program, case, t // per_hour, series, injections, weight))
    for unit, outputs in zip(of_type(case, "Profiled"), zip(*by_plant, strict=True), strict=True):
        if budget := unit.get("Daily energy budget (MWh)"):
            program.row(times(1 / per_hour, outputs), upper=budget)
    return day


def _add_unit(program, unit, is_on, weights, up, down):
    """Returns the columns of total output, by interval."""
    per_hour = len(weights) // len(is_on)
    rise, fall, start, stop = (
        min(unit.get(f"{name} limit (MW)", math.inf) / parts, BIG)
        for name, parts in (
            ("Ramp up", per_hour),
            ("Ramp down", per_hour),
            ("Startup", 1),
            ("Shutdown", 1),
        )
    )
    initial, state = unit["Initial power (MW)"], float(unit["Initial status (h)"] > 0)
    before, was_on = program.column(0, initial, initial), program.column(0, state, state)
    outputs, leeway = [], _leeway(unit, len(is_on), per_hour)
    for t, (on, weight) in enumerate(zip(is_on.repeat(per_hour), weights / per_hour, strict=True)):
        power = points(unit, "MW", t // per_hour)
        mix = [program.column(weight * cost) for cost in points(unit, "$", t // per_hour)]
        output = program.column()
        program.row([(on, -1), *times(1, mix)], 0, 0)
        program.row([(output, -1), *zip(mix, power, strict=True)], 0, 0)
        # A change of the minimum uses up no ramp.
        lift = power[0] - points(unit, "MW", max(t - 1, 0) // per_hour)[0]
        rising = [(output, 1), (before, -1), *times(1 / per_hour, up[:, t])]
        falling = [(before, 1), (output, -1), *times(1 / per_hour, down[:, t])]
        # From off the step is the start-up limit, and to off it is the shutdown limit.
        program.row([*rising, (was_on, start - rise - lift)], upper=start)
        program.row([*falling, (on, stop - fall + lift - leeway)], upper=stop)
        leeway = 0
        before, was_on = output, on
        outputs.append(output)
    if len(up) + len(down):
        rows.add_headroom(program, unit, is_on, outputs, up, down)
    return outputs


def _add_network(program, case, hour, series, injections, weight):
    """Returns the columns of the renewables' output."""
    outputs = []
    load, availability = np.split(series, [len(case["Buses"])])
    penalty = weight * balance_penalty(case, hour)
    inflow = {
        bus: [(program.column(penalty, upper=max(demand, 0)), 1), (program.column(penalty), -1)]
        for bus, demand in zip(case["Buses"], load, strict=True)
    }
    for bus, column, sign in injections:
        inflow[bus].append((column, sign))
    for unit, most in zip(of_type(case, "Profiled"), availability, strict=True):
        least = min(in_hour(unit.get("Minimum power (MW)", 0), hour), most)
        output = program.column(weight * in_hour(unit["Cost ($/MW)"], hour), least, most)
        inflow[unit["Bus"]].append((output, 1))
        outputs.append(output)
    angles.add_lines(program, case, hour, inflow, load, weight)
    return outputs
