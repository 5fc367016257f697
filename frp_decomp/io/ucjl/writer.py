"""A case as UnitCommitment.jl JSON that reads back to the same case."""

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any

from frp_decomp.case.records import Case, Line, Reserve, Storage, ThermalUnit
from frp_decomp.io.ucjl.contingencies import AFFECTED_LINES, EMERGENCY_LIMIT
from frp_decomp.io.ucjl.load import DEMAND, REVENUE
from frp_decomp.io.ucjl.profiled import KIND
from frp_decomp.io.ucjl.reader import BID
from frp_decomp.io.ucjl.reserves import AMOUNT, DOWN_AMOUNT, ELIGIBILITY, PENALTY, RESPONSE
from frp_decomp.io.ucjl.storage import KEYS

_DC_LIMIT = "Flow limit (MW)"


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
            "Power balance penalty ($/MW)": _series(system.balance_penalties, per_hour),
            "FRP penalty ($/MW)": _series(system.frp_penalties, per_hour),
        },
        "Buses": {bus: _bus(case, n, per_hour) for n, bus in enumerate(system.buses)},
        "Generators": units
        | {unit.name: _renewable(case, j, per_hour) for j, unit in enumerate(system.renewables)},
        "Transmission lines": {line.name: _line(line, per_hour) for line in system.lines},
        "DC lines": {
            line.name: {"Source bus": line.source, "Target bus": line.target, _DC_LIMIT: line.limit}
            for line in system.dc_lines
        },
        "Contingencies": {c.name: {AFFECTED_LINES: [c.line]} for c in system.contingencies},
        "Reserves": reserves | frp,
        "Storage units": {unit.name: _storage(unit, per_hour) for unit in system.storage},
        "Price-sensitive loads": {
            load.name: {
                "Bus": load.bus,
                REVENUE: _series(load.values, per_hour),
                DEMAND: _series(load.demands, per_hour),
            }
            for load in system.price_sensitive_loads
        },
    }


def _series(by_hour: Sequence[float], per_hour: int) -> float | list[float]:
    if len(set(by_hour)) == 1:
        return by_hour[0]
    return [value for value in by_hour for _ in range(per_hour)]


def _bus(case: Case, n: int, per_hour: int) -> dict[str, Any]:
    bid = {} if case.bid is None else {BID: _series(case.bid[n].tolist(), per_hour)}
    return {"Load (MW)": case.load[n].tolist(), **bid}


def _renewable(case: Case, j: int, per_hour: int) -> dict[str, Any]:
    unit = case.system.renewables[j]
    return _without_unlimited(
        {
            "Bus": unit.bus,
            "Type": "Profiled",
            "Cost ($/MW)": _series(unit.costs, per_hour),
            "Minimum power (MW)": _series(case.renewable_minimum[j].tolist(), 1),
            "Maximum power (MW)": _series(case.availability[j].tolist(), 1),
            "Capacity (MW)": unit.capacity,
            **({} if unit.kind is None else {KIND: unit.kind}),
        }
    )


def curve_points(by_hour: list[tuple[float, ...]], per_hour: int) -> list[float | list[float]]:
    """The MW or the costs of the hourly curves. One with fewer points repeats its last."""
    count = max(map(len, by_hour))
    return [_series([c[min(i, len(c) - 1)] for c in by_hour], per_hour) for i in range(count)]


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
    if any(status is not None for status in unit.fixed_status):
        fields["Commitment status"] = [s for s in unit.fixed_status for _ in range(per_hour)]
    return _without_unlimited(fields)


def _line(line: Line, per_hour: int) -> dict[str, Any]:
    return _without_unlimited(
        {
            "Source bus": line.source,
            "Target bus": line.target,
            "Susceptance (S)": line.susceptance,
            "Normal flow limit (MW)": _series(line.limits, per_hour),
            EMERGENCY_LIMIT: _series(line.emergency_limits or [math.inf], per_hour),
        }
    )


def _reserve(reserve: Reserve, per_hour: int) -> dict[str, Any]:
    return _without_unlimited(
        {
            "Type": "spinning",
            "Direction": "up" if reserve.is_up else "down",
            AMOUNT: _series(reserve.amounts, per_hour),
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
    up, down = (_series(amounts, per_hour) for amounts in case.given_frp.tolist())
    penalty = _series(case.system.frp_penalties, per_hour)
    return {name: {"Type": "flexiramp", AMOUNT: up, DOWN_AMOUNT: down, PENALTY: penalty}}


def _storage(unit: Storage, per_hour: int) -> dict[str, Any]:
    fields: dict[str, Any] = {"Bus": unit.bus}
    for field, key in KEYS.items():
        value = getattr(unit, field)
        fields[key] = _series(value, per_hour) if isinstance(value, tuple) else value
    # The key is per step, and the models take an hour's loss as the hour begins.
    by_step = [share for loss in unit.losses for share in (loss, *[0.0] * (per_hour - 1))]
    return fields | {KEYS["losses"]: _series(by_step, 1)}


def _without_unlimited(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value != math.inf}
