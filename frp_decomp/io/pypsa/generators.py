"""The generators of a PyPSA network, as thermal units, renewables and flexible demand."""

import math
import re
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import DAY_HOURS
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.pypsa import operation
from frp_decomp.io.pypsa.costs import cost_curves, is_linear
from frp_decomp.io.pypsa.elements import Element
from frp_decomp.io.translating import compact, curve_fields, free_name
from frp_decomp.io.ucjl.load import DEMAND, REVENUE
from frp_decomp.io.ucjl.profiled import BUDGET, KIND
from frp_decomp.io.ucjl.times import FIXED
from frp_decomp.io.ucjl.unit import CURVE_COST, CURVE_POWER

_KINDS = {
    "wind": re.compile(r"wind"),
    "solar": re.compile(r"solar|(?<![a-z])pv(?![a-z])"),
    "other": re.compile(r"^ror$|run.of.river"),
}
_FUEL = re.compile(r"gas|[co]cgt|coal|lignite|oil|diesel|nuclear|biomass|waste|geothermal")
_SHEDDING = re.compile(r"load([ _-]?shedding)?")
_NAMES = operation.NAMES | {
    "Bus": "bus",
    CURVE_POWER: "p_min_pu to p_max_pu",
    CURVE_COST: "marginal_cost",
    "Cost ($/MW)": "marginal_cost",
    REVENUE: "marginal_cost",
    DEMAND: "p_min_pu to p_max_pu",
    "Minimum power (MW)": "p_min_pu",
    "Maximum power (MW)": "p_max_pu",
    BUDGET: "e_sum_max",
}


class Fleet:
    """What the generators become. `loads` are the buses' fixed loads, which some add to."""

    def __init__(self, loads: dict[str, Floats], is_solved: bool) -> None:
        self.loads, self.is_solved = loads, is_solved
        self.units: dict[str, Translated] = {}
        self.flexible_loads: dict[str, Translated] = {}
        self.shedding_prices: list[float] = []
        self.prices: list[tuple[Element, float]] = []  # the highest marginal cost of each unit

    def add(self, unit: Element) -> None:
        unit.asked.add("efficiency")  # it only counts fuel, for global constraints
        if abs(sign := unit.number("sign", 1.0)) < 1e-12:
            unit.fail("sign", "must not be 0")
        price = unit.series("marginal_cost", 0.0) / sign
        if sheds_load(unit) and sign > 0 and price.min() > 0:
            # As a unit, it would hold all the FRP that is asked for, at no cost.
            self.shedding_prices.append(float(price.min()))
            unit.leave_out("sheds load, so left out; the lowest such cost is the balance penalty")
            return
        capacity = unit.capacity("p_nom", self.is_solved)
        if not capacity:
            unit.leave_out("has no capacity, so left out")
            return
        self.prices.append((unit, float(price.max())))
        low, high = unit.power_range(capacity)
        if unit.flag("committable"):
            self.units[unit.name] = _committable(unit, capacity, sign, low, high)
            return
        low, high = np.sort(sign * np.array(unit.narrowed(low, high)), axis=0)
        if low.min() < 0:
            self._add_demand(unit, capacity, sign, np.minimum(low, 0), np.minimum(high, 0))
            if high.max() <= 0:
                return
            unit.note("its range below 0 MW is a price-sensitive load, apart from its output")
        low, high = np.maximum(low, 0), np.maximum(high, 0)
        read = _renewable if _is_renewable(unit, sign, high) else _dispatchable
        self.units[unit.name] = read(unit, capacity, sign, low, high)

    def _add_demand(
        self, unit: Element, capacity: float, sign: float, low: Floats, high: Floats
    ) -> None:
        """A price-sensitive load for each segment of the cost below 0 MW."""
        if high.any():
            self.loads[unit.text("bus")] = self.loads[unit.text("bus")] - high
            unit.note("what it must consume is added to the bus's load, without its cost")
        curves = cost_curves(unit, capacity, sign, low, high, np.zeros(len(low)))
        count = max(len(power) for power, _ in curves) - 1
        widths, values = np.zeros((2, count, len(curves)))
        for step, (power, cost) in enumerate(curves):
            widths[: len(power) - 1, step] = np.diff(power)[::-1]
            values[: len(power) - 1, step] = (np.diff(cost) / np.diff(power))[::-1]
        if count == 1 and is_linear(unit):
            values[0] = unit.series("marginal_cost", 0.0) / sign
        if (np.diff(values, axis=0) * widths[1:] > 1e-6).any():
            unit.fail("marginal_cost", "must be convex below 0 MW")
        for number, (width, value) in enumerate(zip(widths, values, strict=True), start=1):
            name = unit.name if count == 1 else f"{unit.name}.{number}"
            fields = {"Bus": unit.text("bus"), DEMAND: compact(width), REVENUE: compact(value)}
            name = free_name(name, "demand", self.flexible_loads)
            self.flexible_loads[name] = unit.translated(_NAMES, fields)


def sheds_load(unit: Element) -> bool:
    return bool(_SHEDDING.fullmatch(_carrier(unit)))


def _carrier(unit: Element) -> str:
    return unit.text("carrier").lower()


def _kind(unit: Element) -> str | None:
    return next((kind for kind, words in _KINDS.items() if words.search(_carrier(unit))), None)


def _is_renewable(unit: Element, sign: float, high: Floats) -> bool:
    """Only a renewable can have an energy budget, and only a thermal unit ramps or a curve."""
    if not is_linear(unit):
        return False
    if _budget(unit, sign, high) is not None or _kind(unit):
        return True
    has_ramps = any(np.isfinite(unit.series(a, math.nan)).any() for a in operation.RAMPS)
    if has_ramps or _FUEL.search(_carrier(unit)):
        return False
    if is_variable := unit.varies("p_max_pu") or unit.varies("p_set"):
        unit.note(
            "its available power is a series, so it is read as a renewable, with forecast errors "
            "and no FRP; a carrier such as gas makes it a thermal unit"
        )
    return is_variable


def _budget(unit: Element, sign: float, high: Floats) -> float | None:
    """MWh over the chosen snapshots; None if it has none, or none that it could reach."""
    window = unit.window
    total = unit.number("e_sum_max", math.inf, finite=False)
    budget = sign * total * window.share * window.step_hours / window.energy_weight
    if sign < 0:
        unit.asked.discard("e_sum_max")
    return budget if sign > 0 and budget < high.sum() * window.step_hours else None


def _renewable(
    unit: Element, capacity: float, sign: float, low: Floats, high: Floats
) -> Translated:
    fields: dict[str, Any] = {
        "Bus": unit.text("bus"),
        "Type": "Profiled",
        "Cost ($/MW)": compact(unit.series("marginal_cost", 0.0) / sign),
        "Minimum power (MW)": compact(low),
        "Maximum power (MW)": compact(high),
        "Capacity (MW)": max(abs(sign) * capacity, float(high.max())),
        KIND: _kind(unit),
    }
    if (budget := _budget(unit, sign, high)) is not None:
        hours = unit.window.hours
        starts = range(0, hours, DAY_HOURS)
        fields[BUDGET] = [budget * min(DAY_HOURS, hours - start) / hours for start in starts]
        if unit.window.share < 1 or hours > DAY_HOURS:
            unit.note("e_sum_max is for all snapshots; each day gets its share of that by time")
        if not _kind(unit):
            unit.note("has an e_sum_max, so it is read as a renewable: uncertain, and with no FRP")
    unit.asked.difference_update(operation.RAMPS)
    return unit.translated(_NAMES, fields)


def _dispatchable(
    unit: Element, capacity: float, sign: float, low: Floats, high: Floats
) -> Translated:
    curves = cost_curves(unit, capacity, sign, low, high, np.zeros(len(low)))
    limits = operation.always_on(unit, abs(sign) * capacity, sign, low)
    return _thermal(unit, sign, high, curve_fields(curves) | limits)


def _committable(
    unit: Element, capacity: float, sign: float, low: Floats, high: Floats
) -> Translated:
    if sign < 0 or low.min() < 0:
        unit.fail("committable", "is not modelled for a generator that can consume power")
    if unit.number("p_nom_mod", 0.0) not in (0, capacity):
        unit.note("is committed as one unit, not in modules of p_nom_mod")
    if unit.window.minutes < 60:
        unit.note("is committed by the hour, not by the snapshot")
    fixed = unit.series("p_set", math.nan)
    is_off = (low > high + 1e-6) | ((fixed == 0) & (low > 0))
    for step in np.flatnonzero(is_off & (fixed > 0)):
        unit.fail("p_set", f"is {fixed[step]:g} at {unit.window.labels[step]}, above p_max_pu")
    # While it is off any range will do, and its usual one does not disturb its ramps.
    usual = low, np.maximum(low, high.max())
    running = unit.narrowed(np.where(is_off, 0, low), np.where(is_off, 0, high))
    low, high = sign * np.where(is_off, usual, running)
    curves = cost_curves(unit, capacity, sign, low, high, unit.series("stand_by_cost", 0.0))
    fields = curve_fields(curves) | operation.committed(unit, sign * capacity, sign, low, high)
    if is_off.any() or (fixed > 0).any():
        pairs = zip(is_off, fixed > 0, strict=True)
        fields[FIXED] = [False if off else True if on else None for off, on in pairs]
    return _thermal(unit, sign, high, fields)


def _thermal(unit: Element, sign: float, high: Floats, fields: dict[str, Any]) -> Translated:
    if _kind(unit):
        unit.note("committable or not linear in cost, so a thermal unit, without forecast errors")
    if _budget(unit, sign, high) is not None:
        unit.note("e_sum_max is not used: a committable unit, or one with a curve, has no budget")
    return unit.translated(_NAMES, {"Bus": unit.text("bus"), **fields})
