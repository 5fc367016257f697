"""One storage unit of a UnitCommitment.jl case."""

import functools
from typing import Any

import numpy as np

from frp_decomp.case.contradictions import storage_conflicts, unreachable_minimum
from frp_decomp.case.records import Storage
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.horizon import Horizon

# The key of each field of `Storage`.
KEYS = {
    "min_levels": "Minimum level (MWh)",
    "max_levels": "Maximum level (MWh)",
    "min_charge_rates": "Minimum charge rate (MW)",
    "max_charge_rates": "Maximum charge rate (MW)",
    "min_discharge_rates": "Minimum discharge rate (MW)",
    "max_discharge_rates": "Maximum discharge rate (MW)",
    "charge_costs": "Charge cost ($/MW)",
    "discharge_costs": "Discharge cost ($/MW)",
    "charge_efficiencies": "Charge efficiency",
    "discharge_efficiencies": "Discharge efficiency",
    "losses": "Loss factor",
    "simultaneous": "Allow simultaneous charging and discharging",
    "initial_level": "Initial level (MWh)",
    "final_min_level": "Last period minimum level (MWh)",
    "final_max_level": "Last period maximum level (MWh)",
}
_LEAST_SHARE = 1e-6  # the models divide by an efficiency, and solvers drop tiny coefficients


def read_storage_unit(fields: Fields, name: str, bus: str, horizon: Horizon) -> Storage:
    read: dict[str, Any] = {}
    for limit in ("levels", "charge_rates", "discharge_rates"):
        low, high = f"min_{limit}", f"max_{limit}"
        read[low] = horizon.series(fields, KEYS[low], 0.0, least=0, merge=np.max)
        read[high] = horizon.series(fields, KEYS[high], least=0, merge=np.min)
    for way in ("charge", "discharge"):
        read[f"{way}_costs"] = horizon.series(fields, KEYS[f"{way}_costs"])
        read[f"{way}_efficiencies"] = _efficiencies(fields, KEYS[f"{way}_efficiencies"], horizon)
    for field, default in (
        ("initial_level", 0.0),
        ("final_min_level", read["min_levels"][-1]),
        ("final_max_level", read["max_levels"][-1]),
    ):
        read[field] = fields.number(KEYS[field], default, least=0)
    unit = Storage(
        name=name,
        bus=bus,
        losses=_losses(fields, horizon),
        simultaneous=_simultaneous(fields, horizon),
        **read,
    )
    for field, cause in storage_conflicts(unit):
        fields.fail(field, cause)
    if shortfall := unreachable_minimum(unit):
        horizon.warnings.append(f"{fields.where(None)}: {shortfall}")
    return unit


def _efficiencies(fields: Fields, key: str, horizon: Horizon) -> tuple[float, ...]:
    for value in fields.series(key, horizon.steps, 1.0):
        if not _LEAST_SHARE <= value <= 1:
            fields.fail(key, f"must be a share from {_LEAST_SHARE:f} to 1, not {value}")
    return horizon.series(fields, key, 1.0)


def _simultaneous(fields: Fields, horizon: Horizon) -> tuple[bool, ...]:
    key = KEYS["simultaneous"]
    allowed = [flag is not False for flag in fields.flags(key, horizon.steps)]
    return tuple(horizon.hourly(fields.where(key), allowed, np.min).tolist())


def _losses(fields: Fields, horizon: Horizon) -> tuple[float, ...]:
    """By hour, from those by step. In this form, a step without loss adds no rounding error."""
    key = KEYS["losses"]
    by_step = np.reshape(fields.series(key, horizon.steps, 0.0, least=0), (horizon.hours, -1))
    if by_step.max() >= 1:
        fields.fail(key, f"must be a share below 1, not {by_step.max():g}")
    losses = functools.reduce(lambda lost, share: lost + share * (1 - lost), by_step.T)
    if losses.max() >= 1:
        fields.fail(key, "is per time step, and leaves nothing after an hour")
    return tuple(losses.tolist())
