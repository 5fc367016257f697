"""Units as they are: outages, derates, shutdown costs and energy budgets, on random systems."""

import copy

import numpy as np

from tests.program import in_hour, of_type
from tests.systems import renewable

BUDGET, SHUTDOWN_COST = "Daily energy budget (MWh)", "Shutdown cost ($)"
POWER, COST = "Production cost curve (MW)", "Production cost curve ($)"


def hydro(forecast, budget, **fields):
    return renewable(forecast, **fields) | {BUDGET: budget}


def with_real_units(case, seed):
    """The first unit begins above its maximum and is derated later; another is out for an hour."""
    case, rng = copy.deepcopy(case), np.random.default_rng([seed, 13])
    hours, units = case["Parameters"]["Time horizon (h)"], of_type(case, "Thermal")
    for fields in units:
        fields[SHUTDOWN_COST] = round(rng.uniform(0, 300), 2)
    first, other = units[:2]
    first["Initial power (MW)"] = round(in_hour(first[POWER][-1], 0) * rng.uniform(0.9, 1.4), 2)
    first.pop("Commitment status", None)
    _scale_range(first, hours, rng.integers(1, 3), rng.uniform(0.1, 0.6))
    out = rng.integers(hours)
    other |= {"Minimum uptime (h)": 1, "Commitment status": [None] * hours}
    other["Commitment status"][out] = False
    other.pop("Shutdown limit (MW)", None)
    for key in (POWER, COST):
        other[key] = [[in_hour(v, h) * (h != out) for h in range(hours)] for v in other[key]]
    most = rng.uniform(15, 40, hours).round(1)
    least = (most * rng.uniform(0, 0.2, hours)).round(1)
    case["Generators"]["dam"] = hydro(
        most.tolist(),
        round(least.sum() + rng.uniform(0.1, 0.5) * most.sum(), 1),
        bus=str(rng.choice(list(case["Buses"]))),
        cost=rng.uniform(0, 5, hours).round(2).tolist(),
        minimum=least.tolist(),
    )
    return case


def _scale_range(fields, hours, hour, share):
    """Keep that `share` of the range above the minimum, and of its cost, in one `hour`."""
    for key in (POWER, COST):
        points = np.array([[in_hour(value, h) for h in range(hours)] for value in fields[key]])
        points[:, hour] = points[0, hour] + share * (points[:, hour] - points[0, hour])
        fields[key] = points.tolist()
