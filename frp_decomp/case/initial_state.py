"""Initial conditions for units that have none, from a merit order.

Until then such a unit has an `initial_status` of 0, an `initial_power` of NaN, or both.
"""

import math
from dataclasses import replace

import numpy as np

from frp_decomp._arrays import Bools
from frp_decomp.case.contradictions import unit_conflicts
from frp_decomp.case.records import Case, ThermalUnit
from frp_decomp.case.structure import AnyCase
from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.grid.injectors import Injectors
from frp_decomp.grid.network import Network
from frp_decomp.grid.topology import islands

_MARGIN = 1.1
_TOLERATED_LOADING = 1.1  # the first interval's ramps can mend that much
_HOURS = 24


def lacks_initial_conditions(unit: ThermalUnit) -> bool:
    return not unit.initial_status or math.isnan(unit.initial_power)


def at_rest(unit: ThermalUnit) -> ThermalUnit:
    """With what is missing filled in so that it holds the unit back least."""
    on = bool(_known_state(unit))
    return _in_state(unit, on, unit.curves[0].power[0] * on)


def derived_conditions(case: Case) -> list[tuple[str, str]]:
    """(unit, field) of the initial conditions that were derived, and not replaced since."""
    units = {unit.name: unit for unit in case.system.units}
    return [
        (name, field)
        for name, field, value in case._derived
        if name in units and getattr(units[name], field) == value
    ]


def with_initial_conditions(case: AnyCase) -> AnyCase:
    units = case.system.units
    if not any(map(lacks_initial_conditions, units)):
        return case
    island = islands(case.system)
    by_island = [_commitment(case, island == number) for number in range(island.max() + 1)]
    on = np.any(by_island, axis=0).tolist()
    powers, network = _dispatch(case, on), Network(case.system)
    if island.any() or _overloads_a_line(case, network, powers):
        from frp_decomp.case.initial_dispatch import within_line_limits

        spare = [not on[g] and _known_state(unit) is None for g, unit in enumerate(units)]
        called = within_line_limits(case, network, on, spare)
        on = [state or power > 0 for state, power in zip(on, called, strict=True)]
        powers = within_line_limits(case, network, on, [False] * len(units))
    derived = tuple(map(_without_conflict, units, on, powers))
    filled_in = tuple(
        (unit.name, field, getattr(unit, field))
        for given, unit in zip(units, derived, strict=True)
        for field in ("initial_status", "initial_power")
        if getattr(given, field) != getattr(unit, field)
    )
    return replace(case, system=replace(case.system, units=derived), _derived=filled_in)


def _known_state(unit: ThermalUnit) -> bool | None:
    if unit.initial_status:
        return unit.initial_status > 0
    if not math.isnan(unit.initial_power):
        return unit.initial_power > 0
    return unit.fixed_status[0]


def _in_state(unit: ThermalUnit, on: bool, power: float) -> ThermalUnit:
    free = max(_HOURS, unit.min_uptime) if on else -max(_HOURS, unit.min_downtime)
    if math.isnan(unit.initial_power):
        unit = replace(unit, initial_power=float(power))
    return replace(unit, initial_status=unit.initial_status or free)


def _without_conflict(unit: ThermalUnit, on: bool, power: float) -> ThermalUnit:
    """A unit that has to stop soon may need to start from lower down."""
    states = (_in_state(unit, on, power), _in_state(unit, on, unit.curves[0].power[0] * on))
    sound = (
        state for state in states if _keeps_its_maxima(state) and not any(unit_conflicts(state))
    )
    return next(sound, at_rest(unit))


def _keeps_its_maxima(unit: ThermalUnit) -> bool:
    """By ramping alone, whatever its statuses."""
    return not replace(unit, fixed_status=(None,) * len(unit.curves)).first_fall_allowance(math.inf)


def _commitment(case: Case, island: Bools) -> list[bool]:
    """[unit]: those of the `island` [bus] that run for its own load."""
    buses = {bus for bus, inside in zip(case.bus_names, island, strict=True) if inside}
    plants = np.array([plant.bus in buses for plant in case.system.renewables], dtype=bool)
    net_load = case.load[island].sum(axis=0) - case.availability[plants].sum(axis=0)
    wanted = _MARGIN * max(net_load[0], net_load.mean())
    room = case.load[island, 0].sum() - case.renewable_minimum[plants, 0].sum()
    own = [g for g, unit in enumerate(case.system.units) if unit.bus in buses]
    known = [_known_state(unit) for unit in case.system.units]
    curves = [unit.curves[0] for unit in case.system.units]
    at_full_load = [c.cost[-1] / c.power[-1] if c.power[-1] else math.inf for c in curves]
    on = [False] * len(curves)
    for g in sorted(own, key=lambda g: (not known[g], at_full_load[g])):
        low, high = curves[g].power[0], curves[g].power[-1]
        idles_free = low == curves[g].cost[0] == 0
        if known[g] or (known[g] is None and (idles_free or (wanted > 0 and low <= room))):
            on[g], wanted, room = True, wanted - high, room - low
    return on


def _dispatch(case: Case, on: list[bool]) -> list[float]:
    powers, segments = [], []
    for g, unit in enumerate(case.system.units):
        curve, given = unit.curves[0], not math.isnan(unit.initial_power)
        powers.append(unit.initial_power if given else curve.power[0] * on[g])
        if on[g] and not given:
            slopes = np.diff(curve.cost) / np.diff(curve.power)
            segments += [(s, g, end) for s, end in zip(slopes, curve.power[1:], strict=True)]
    missing = float(case.load[:, 0].sum() - case.availability[:, 0].sum()) - sum(powers)
    for _, g, end in sorted(segments):
        raised = max(powers[g], min(end, round(powers[g] + missing, 3)))
        missing, powers[g] = missing - (raised - powers[g]), raised
    return powers


def _overloads_a_line(case: Case, network: Network, powers: list[float]) -> bool:
    system, load = case.system, case.load[:, 0]
    least, most = case.renewable_minimum[:, 0], case.availability[:, 0]
    used = np.interp(load.sum() - sum(powers), [least.sum(), most.sum()], [0, 1])
    injection = Injectors(system).pattern[:, : len(most)] @ (least + used * (most - least)) - load
    np.add.at(injection, [system.buses.index(unit.bus) for unit in system.units], powers)
    limits = FlowLimits(network, np.zeros(1, dtype=np.int64))
    flow = network.factors @ injection[:, None] + limits.offset
    return bool(limits.loaded(flow, _TOLERATED_LOADING).any())
