"""One profiled unit of a UnitCommitment.jl case."""

import math

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import DAY_HOURS, RENEWABLE_KINDS, Renewable
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.horizon import Horizon

Profiled = tuple[Renewable, Floats]  # with [(minimum, maximum), step], MW
_MINIMUM, _MAXIMUM, _COST = "Minimum power (MW)", "Maximum power (MW)", "Cost ($/MW)"
KIND, BUDGET = "Renewable kind", "Daily energy budget (MWh)"


def read_profiled_unit(fields: Fields, name: str, bus: str, horizon: Horizon) -> Profiled:
    minimum = np.array(fields.series(_MINIMUM, horizon.steps, 0.0, least=0))
    maximum = np.array(fields.series(_MAXIMUM, horizon.steps, least=0))
    capacity = fields.number("Capacity (MW)", math.inf, least=0)
    for t in np.flatnonzero(minimum > maximum):
        fields.fail(_MINIMUM, f"entry {t + 1} is {minimum[t]:g}, above the maximum {maximum[t]:g}")
    for t in np.flatnonzero(maximum > capacity):
        fields.fail(_MAXIMUM, f"entry {t + 1} is {maximum[t]:g}, above the capacity {capacity:g}")
    costs = horizon.hourly(fields.where(_COST), fields.series(_COST, horizon.steps))
    unit = Renewable(
        name=name,
        bus=bus,
        costs=tuple(costs.tolist()),
        capacity=capacity,
        kind=_kind(fields),
        energy_budgets=_budgets(fields, horizon, minimum),
    )
    return unit, np.array([minimum, maximum])


def _budgets(fields: Fields, horizon: Horizon, minimum: Floats) -> tuple[float, ...] | None:
    given, days = fields.get(BUDGET, None), math.ceil(horizon.hours / DAY_HOURS)
    if given is None:
        return None
    if isinstance(given, list) and len(given) != days:
        fields.fail(BUDGET, f"has {len(given)} values; give one, or one for each of {days} days")
    budgets, steps = fields.series(BUDGET, days, least=0), DAY_HOURS * horizon.per_hour
    for day, budget in enumerate(budgets):
        least = minimum[day * steps : (day + 1) * steps].sum() / horizon.per_hour
        if least > budget + 1e-9:
            cause = f"is {budget:g} on day {day + 1}, but the minimum power takes {least:g} MWh"
            fields.fail(BUDGET, cause)
    return tuple(budgets)


def _kind(fields: Fields) -> str | None:
    if fields.get(KIND, None) is None:
        return None
    kind = fields.text(KIND).strip().lower()
    if kind not in RENEWABLE_KINDS:
        fields.fail(KIND, f"must be wind, solar or other, not {kind[:40]!r}")
    return kind
