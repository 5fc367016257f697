"""A case as UnitCommitment.jl JSON that reads back to the same case."""

import hashlib
import json
import math
from typing import Any

from frp_decomp.case.records import Case, Reserve, Storage, ThermalUnit
from frp_decomp.io.ucjl.buses import BID, ZONE
from frp_decomp.io.ucjl.horizon import by_step
from frp_decomp.io.ucjl.load import DEMAND, REVENUE
from frp_decomp.io.ucjl.network_writer import network_parameters, network_sections
from frp_decomp.io.ucjl.profiled import BUDGET, KIND
from frp_decomp.io.ucjl.reserves import AMOUNT, DOWN_AMOUNT, ELIGIBILITY, PENALTY, RESPONSE
from frp_decomp.io.ucjl.storage import KEYS
from frp_decomp.io.ucjl.unit import QUICK_START, SHUTDOWN_COST


def ucjl_text(case: Case) -> str:
    """One line for each bus, unit or line, so that the file can be read and compared."""
    sections = []
    for title, section in to_ucjl(case).items():
        entries = ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in section.items())
        if not section:
            continue
        sections.append(f" {json.dumps(title)}: {{\n{entries}\n }}")
    return "{\n" + ",\n".join(sections) + "\n}\n"


def case_hash(case: Case) -> str:
    """The SHA-256 of that text, by which a run knows its case."""
    return hashlib.sha256(ucjl_text(case).encode()).hexdigest()


def to_ucjl(case: Case) -> dict[str, dict[str, Any]]:
    """The file's content, made of new lists and dictionaries."""
    system, per_hour = case.system, case.load.shape[1] // case.hours
    reserves = {reserve.name: _reserve(reserve, per_hour) for reserve in system.reserves}
    frp = _flexiramp(case, per_hour)
    units = {unit.name: _unit(unit, per_hour) for unit in system.units}
    for name, fields in units.items():
        if eligibility := [*(r.name for r in system.reserves if name in r.units), *frp]:
            fields[ELIGIBILITY] = sorted(eligibility)  # scenario files may order them differently
    return {
        "Parameters": {
            "Version": "0.4",
            "Time horizon (h)": case.hours,
            "Time step (min)": 60 // per_hour,
            "Power balance penalty ($/MW)": by_step(system.balance_penalties, per_hour),
            "FRP penalty ($/MW)": by_step(system.frp_penalties, per_hour),
            **network_parameters(system),
        },
        "Buses": {bus: _bus(case, n, per_hour) for n, bus in enumerate(system.buses)},
        "Generators": units
        | {unit.name: _renewable(case, j, per_hour) for j, unit in enumerate(system.renewables)},
        **network_sections(system, per_hour),
        "Reserves": reserves | frp,
        "Storage units": {unit.name: _storage(unit, per_hour) for unit in system.storage},
        "Price-sensitive loads": {
            load.name: {
                "Bus": load.bus,
                REVENUE: by_step(load.values, per_hour),
                DEMAND: by_step(load.demands, per_hour),
            }
            for load in system.price_sensitive_loads
        },
    }


def _bus(case: Case, n: int, per_hour: int) -> dict[str, Any]:
    bid = {} if case.bid is None else {BID: by_step(case.bid[n].tolist(), per_hour)}
    zone = {} if case.system.bus_zones is None else {ZONE: case.system.bus_zones[n]}
    return {"Load (MW)": case.load[n].tolist(), **bid, **zone}


def _renewable(case: Case, j: int, per_hour: int) -> dict[str, Any]:
    unit = case.system.renewables[j]
    return _without_unlimited(
        {
            "Bus": unit.bus,
            "Type": "Profiled",
            "Cost ($/MW)": by_step(unit.costs, per_hour),
            "Minimum power (MW)": by_step(case.renewable_minimum[j].tolist(), 1),
            "Maximum power (MW)": by_step(case.availability[j].tolist(), 1),
            "Capacity (MW)": unit.capacity,
            **({} if unit.kind is None else {KIND: unit.kind}),
            **({BUDGET: by_step(unit.energy_budgets, 1)} if unit.energy_budgets else {}),
        }
    )


def curve_points(by_hour: list[tuple[float, ...]], per_hour: int) -> list[float | list[float]]:
    """The MW or the costs of the hourly curves. One with fewer points repeats its last."""
    count = max(map(len, by_hour))
    return [by_step([c[min(i, len(c) - 1)] for c in by_hour], per_hour) for i in range(count)]


def _unit(unit: ThermalUnit, per_hour: int) -> dict[str, Any]:
    fields = {
        "Bus": unit.bus,
        "Type": "Thermal",
        "Production cost curve (MW)": curve_points(
            [curve.power for curve in unit.curves], per_hour
        ),
        "Production cost curve ($)": curve_points([curve.cost for curve in unit.curves], per_hour),
        "Startup delays (h)": list(unit.startup_delays),
        "Startup costs ($)": list(unit.startup_costs),
        "Minimum uptime (h)": unit.min_uptime,
        "Minimum downtime (h)": unit.min_downtime,
        "Ramp up limit (MW)": unit.ramp_up / per_hour,
        "Ramp down limit (MW)": unit.ramp_down / per_hour,
        "Startup limit (MW)": unit.startup_limit,
        "Shutdown limit (MW)": unit.shutdown_limit,
        "Initial status (h)": unit.initial_status,
        "Initial power (MW)": unit.initial_power,
    }
    if unit.shutdown_cost:
        fields[SHUTDOWN_COST] = unit.shutdown_cost
    if unit.quick_start is not None:
        fields[QUICK_START] = unit.quick_start
    if any(status is not None for status in unit.fixed_status):
        fields["Commitment status"] = [s for s in unit.fixed_status for _ in range(per_hour)]
    return _without_unlimited(fields)


def _reserve(reserve: Reserve, per_hour: int) -> dict[str, Any]:
    return _without_unlimited(
        {
            "Type": "spinning",
            "Direction": "up" if reserve.is_up else "down",
            AMOUNT: by_step(reserve.amounts, per_hour),
            PENALTY: reserve.penalty,
            RESPONSE: reserve.response_minutes,
        }
    )


def _flexiramp(case: Case, per_hour: int) -> dict[str, Any]:
    """The given FRP requirement, if any, under a name that no reserve has."""
    if case.given_frp is None:
        return {}
    name = "FRP"
    while name in case.reserve_names:
        name += "+"
    up, down = (by_step(amounts, per_hour) for amounts in case.given_frp.tolist())
    penalty = by_step(case.system.frp_penalties, per_hour)
    return {name: {"Type": "flexiramp", AMOUNT: up, DOWN_AMOUNT: down, PENALTY: penalty}}


def _storage(unit: Storage, per_hour: int) -> dict[str, Any]:
    fields: dict[str, Any] = {"Bus": unit.bus}
    for field, key in KEYS.items():
        value = getattr(unit, field)
        fields[key] = by_step(value, per_hour) if isinstance(value, tuple) else value
    # The key is per step, and the models take an hour's loss as the hour begins.
    losses = [share for loss in unit.losses for share in (loss, *[0.0] * (per_hour - 1))]
    return fields | {KEYS["losses"]: by_step(losses, 1)}


def _without_unlimited(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value != math.inf}
