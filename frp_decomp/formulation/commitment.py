"""The hourly first stage, (2)-(8) and (29)-(35). Variables are indexed [unit, hour], from 0."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.grid.fleet import Fleet

Reader = Callable[[pyo.Var, int], Floats]  # as `values_of`


def add_commitment(model: pyo.ConcreteModel, fleet: Fleet) -> Any:
    """Give the model `is_on`, `switch_on`, `switch_off` and `rows`; return their cost."""
    must, may = fleet.status_bounds()
    index = (range(fleet.size), range(fleet.hours))
    model.is_on = pyo.Var(
        *index, domain=pyo.Binary, bounds=lambda _, g, h: (int(must[g, h]), int(may[g, h]))
    )
    # Whole wherever is_on is, by the minimum up and down rows.
    model.switch_on = pyo.Var(*index, bounds=(0, 1))
    model.switch_off = pyo.Var(*index, bounds=(0, 1))
    model.modes = pyo.VarList(domain=pyo.Binary)  # other binaries, which only a market has
    model.rows = pyo.ConstraintList()
    _add_switching(model, fleet)
    _add_minimum_times(model, fleet)
    no_load_cost = fleet.no_load_cost.tolist()
    no_load = pyo.quicksum(no_load_cost[g][h] * on for (g, h), on in model.is_on.items())
    stopping = pyo.quicksum(
        cost * model.switch_off[g, h]
        for g, cost in enumerate(fleet.shutdown_cost.tolist())
        if cost
        for h in range(fleet.hours)
    )
    return no_load + _startup_cost(model, fleet) + stopping


def values_of(variable: pyo.Var, rows: int) -> Floats:
    """A solved variable with two indices, as an array."""
    return np.array([entry.value or 0.0 for entry in variable.values()]).reshape(rows, -1)


def was_on(model: pyo.ConcreteModel, fleet: Fleet, g: int, h: int) -> Any:
    """Unit `g`'s status in the hour before `h`: a variable, or its initial status."""
    return model.is_on[g, h - 1] if h else int(fleet.initially_on[g])


def _add_switching(model: pyo.ConcreteModel, fleet: Fleet) -> None:
    """(2)-(3): is_on(h) − is_on(h−1) = switch_on(h) − switch_off(h)."""
    for (g, h), on in model.is_on.items():
        change = model.switch_on[g, h] - model.switch_off[g, h]
        model.rows.add(on - was_on(model, fleet, g, h) - change == 0)


def _add_minimum_times(model: pyo.ConcreteModel, fleet: Fleet) -> None:
    """(4)-(5): recent starts ≤ is_on ≤ 1 − recent stops. (6)-(7) are bounds of is_on."""
    for (g, h), on in model.is_on.items():
        unit = fleet.units[g]
        starts = (model.switch_on[g, i] for i in range(max(0, h + 1 - unit.min_uptime), h + 1))
        stops = (model.switch_off[g, i] for i in range(max(0, h + 1 - unit.min_downtime), h + 1))
        model.rows.add(sum(starts) - on <= 0)
        model.rows.add(sum(stops) + on <= 1)


def _startup_cost(model: pyo.ConcreteModel, fleet: Fleet) -> Any:
    """Every start costs the cold price, less a saving if it is matched with a recent stop.

    Each start and each stop is in at most one match. Costs rise with the time off, so the best
    match is the true one.
    """
    model.match = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    cost = []
    for g, unit in enumerate(fleet.units):
        cold = unit.startup_costs[-1]
        stops = ([unit.initial_status] if unit.initial_status < 0 else []) + [*range(fleet.hours)]
        of_start: dict[int, list[Any]] = {}
        for stop in stops:
            of_stop = []
            for start in range(max(0, stop + unit.min_downtime), fleet.hours):
                saving = cold - unit.startup_cost(start - stop)
                if saving <= 0:
                    break
                match = model.match[g, stop, start]
                of_stop.append(match)
                of_start.setdefault(start, []).append(match)
                cost.append(-saving * match)
            if of_stop:
                model.rows.add(sum(of_stop) <= (model.switch_off[g, stop] if stop >= 0 else 1))
        for start, matches in of_start.items():
            model.rows.add(sum(matches) <= model.switch_on[g, start])
        cost += [cold * model.switch_on[g, h] for h in range(fleet.hours)]
    return pyo.quicksum(cost)
