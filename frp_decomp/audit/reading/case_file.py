"""case.json, as the run wrote it. A field that the audit does not know is refused."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp import limits
from frp_decomp.audit.reading.case import Case, Renewable, Unit
from frp_decomp.audit.reading.fields import Clock, bus_of, divisor_of_60, whole
from frp_decomp.audit.reading.files import read_object
from frp_decomp.audit.reading.network_file import read_dc_line, read_interface, read_line
from frp_decomp.audit.schedules.contingencies import read_outage
from frp_decomp.audit.schedules.price_sensitive_loads import read_load
from frp_decomp.audit.schedules.reserves import read_reserves
from frp_decomp.audit.schedules.storage import read_storage
from frp_decomp.io.json_fields import Fields

_BUDGET = "Daily energy budget (MWh)"


def read_case(path: Path) -> Case:
    root = read_object(path)
    parameters = root.section("Parameters")
    parameters.skip("Version")
    hours = whole(parameters, "Time horizon (h)", least=1)
    clock = Clock(hours, 60 // divisor_of_60(parameters, "Time step (min)"))
    limits.check_limit(str(path), clock.steps, limits.INTERVALS, "time steps")
    buses = _entries(root, "Buses", limits.BUSES)
    generators = _entries(root, "Generators", limits.UNITS)
    lines = _entries(root, "Transmission lines", limits.LINES)
    dc_lines = _entries(root, "DC lines", limits.LINES)
    interfaces = _entries(root, "Interfaces", limits.LINES)
    outages = _entries(root, "Contingencies", limits.LINES)
    reserves = _entries(root, "Reserves", limits.UNITS)
    storage = _entries(root, "Storage units", limits.UNITS)
    loads = _entries(root, "Price-sensitive loads", limits.BUSES)
    if not buses:
        root.fail("Buses", "is empty")
    by_type: dict[str, dict[str, Fields]] = {"Thermal": {}, "Profiled": {}}
    for name, fields in generators.items():
        if fields.text("Type") not in by_type:
            fields.fail("Type", "is not known to the audit")
        by_type[fields.text("Type")][name] = fields
    names = list(buses)
    load = np.array([bus.series("Load (MW)", clock.steps) for bus in buses.values()])
    means = zip(buses.values(), load.reshape(len(buses), hours, -1).mean(axis=2), strict=True)
    spinning, given_frp = read_reserves(reserves, list(by_type["Thermal"].values()), clock)
    case = Case(
        path=path,
        hours=hours,
        balance_penalty=clock.read(parameters, "Power balance penalty ($/MW)"),
        frp_penalty=clock.read(parameters, "FRP penalty ($/MW)"),
        buses=names,
        bus_zones=_zones(buses),
        load=load,
        bid=np.array([clock.read(bus, "Bid-in demand (MW)", mean) for bus, mean in means]),
        units={name: _unit(unit, names, clock) for name, unit in by_type["Thermal"].items()},
        renewables={name: _renewable(r, names, clock) for name, r in by_type["Profiled"].items()},
        lines={name: read_line(line, names, clock) for name, line in lines.items()},
        dc_lines={name: read_dc_line(line, names, clock) for name, line in dc_lines.items()},
        interfaces={
            name: read_interface(fields, list(lines), list(dc_lines), clock)
            for name, fields in interfaces.items()
        },
        base_power=parameters.number("Base MVA", 100.0),
        soft_lines=bool(parameters.flags("Soft line limits?", 1)[0]),
        outages={name: read_outage(outage, list(lines)) for name, outage in outages.items()},
        reserves=spinning,
        storage={name: read_storage(unit, names, clock) for name, unit in storage.items()},
        loads={name: read_load(fields, names, clock) for name, fields in loads.items()},
        given_frp=given_frp,
    )
    kinds = buses, generators, lines, dc_lines, interfaces, outages, reserves, storage, loads
    entries = (fields for kind in kinds for fields in kind.values())
    for fields in (root, parameters, *entries):
        for key in fields.unread():
            fields.fail(key, "is not known to the audit")
    return case


def _entries(root: Fields, title: str, most: int) -> dict[str, Fields]:
    return dict(root.section(title, {}).entries(most))


def _zones(buses: dict[str, Fields]) -> list[str] | None:
    if all(bus.get("Zone", None) is None for bus in buses.values()):
        return None
    return [bus.text("Zone") for bus in buses.values()]


def _unit(fields: Fields, buses: list[str], clock: Clock) -> Unit:
    power, cost = _table(
        fields, "Production cost curve (MW)", "Production cost curve ($)", clock.by_hour
    )
    delays, startup_costs = _table(
        fields, "Startup delays (h)", "Startup costs ($)", Fields.checked
    )
    # An hour with fewer points than others repeats its last.
    distinct = np.diff(power, axis=0, prepend=-math.inf) > 0
    shutdown_limit = fields.number("Shutdown limit (MW)", math.inf)
    return Unit(
        bus=bus_of(fields, "Bus", buses),
        curves=[(power[keep, h], cost[keep, h]) for h, keep in enumerate(distinct.T)],
        startup_delays=delays,
        startup_costs=startup_costs,
        shutdown_cost=fields.number("Shutdown cost ($)", 0.0),
        least=power[0],
        most=power[-1],
        min_uptime=whole(fields, "Minimum uptime (h)"),
        min_downtime=whole(fields, "Minimum downtime (h)"),
        ramp_up=fields.number("Ramp up limit (MW)", math.inf) * clock.per_hour,
        ramp_down=fields.number("Ramp down limit (MW)", math.inf) * clock.per_hour,
        startup_limit=np.minimum(fields.number("Startup limit (MW)", math.inf), power[-1]),
        shutdown_limit=np.minimum(shutdown_limit, power[-1]),
        uncapped_shutdown_limit=shutdown_limit,
        initial_status=whole(fields, "Initial status (h)"),
        initial_power=fields.number("Initial power (MW)"),
        fixed_status=fields.flags("Commitment status", clock.steps)[:: clock.per_hour],
        quick_start=fields.flag("Quick start"),
    )


def _table(
    fields: Fields, argument: str, value: str, read: Callable[[Fields, str, object], ArrayLike]
) -> tuple[np.ndarray, np.ndarray]:
    x, y = (np.array([read(fields, k, v) for v in fields.items(k)]) for k in (argument, value))
    if len(x) != len(y):
        fields.fail(value, f"has {len(y)} values, but {argument!r} has {len(x)}")
    if (np.diff(x, axis=0) < 0).any():
        fields.fail(argument, "must not fall")
    return x, y


def _renewable(fields: Fields, buses: list[str], clock: Clock) -> Renewable:
    if (kind := fields.text("Renewable kind", "other")) not in ("wind", "solar", "other"):
        fields.fail("Renewable kind", "is not known to the audit")
    return Renewable(
        bus=bus_of(fields, "Bus", buses),
        cost=clock.read(fields, "Cost ($/MW)"),
        minimum=np.array(fields.series("Minimum power (MW)", clock.steps)),
        forecast=np.array(fields.series("Maximum power (MW)", clock.steps)),
        capacity=fields.number("Capacity (MW)", math.inf),
        kind=kind,
        stated_kind=fields.get("Renewable kind", None),
        energy_budget=np.array(fields.series(_BUDGET, math.ceil(clock.hours / 24), math.inf)),
    )
