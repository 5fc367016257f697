"""The production and start-up costs of an Egret generator."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.io.egret.elements import Element
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.matpower.polynomial import Misfit
from frp_decomp.io.translating import Points, piecewise_points, polynomial_points
from frp_decomp.io.ucjl.times import DELAYS, STARTUP


def curve_key(unit: Element) -> str:
    return "p_fuel" if unit.has("p_fuel") else "p_cost"


def cost_curves(unit: Element, low: Floats, high: Floats) -> list[Points]:
    """By step."""
    key, no_load = curve_key(unit), unit.values("non_fuel_no_load_cost", 0.0)
    if key == "p_fuel" and unit.has("p_cost"):
        unit.note("p_cost is not used, as in Egret where there is a p_fuel")
    if not unit.has(key):
        unit.refuse_misspelling(key)
        unit.note("has neither p_cost nor p_fuel, so its output is free")
    prices = unit.values("fuel_cost") if key == "p_fuel" else np.ones(unit.steps)
    known: dict[tuple[float, ...], Points] = {}
    curves, misfits = [], list[Misfit]()
    steps = np.column_stack([low, high, prices, no_load]).tolist()
    for curve, (least, most, price, fixed) in zip(unit.by_step(key, None), steps, strict=True):
        if (step := (id(curve), least, most, price, fixed)) not in known:
            (power, cost), errors = _points(unit, key, curve, price, least, most)
            known[step] = power, tuple(value + fixed for value in cost)
            misfits += errors
            if len(known) == 2:
                unit.notes.count_curve(unit.where(key), len(power), unit.steps)
        curves.append(known[step])
    unit.notes.add_misfits(f"{unit.source}: elements > generator", unit.name, misfits)
    return curves


def _points(
    unit: Element, key: str, given: Any, price: float, low: float, high: float
) -> tuple[Points, list[Misfit]]:
    if given is None:
        return polynomial_points([0.0], low, high)
    curve = Fields(given, unit.source, (*unit.path, key))
    kind = "fuel_curve" if key == "p_fuel" else "cost_curve"
    if (data_type := curve.text("data_type")) != kind:
        curve.fail("data_type", f"must be {kind!r} or 'time_series', not {data_type[:40]!r}")
    if (form := curve.text(f"{kind}_type", "piecewise")) == "polynomial":
        terms = _terms(curve.section("values"))
        if terms[0] and low < high:
            unit.note("a quadratic cost is followed more closely than by Egret's two segments")
        return polynomial_points([price * term for term in terms], low, high)
    if form != "piecewise":
        curve.fail(f"{kind}_type", f"must be piecewise or polynomial, not {form[:40]!r}")
    power, cost = np.array(list(dict.fromkeys(_pairs(curve, "values")))).T
    if (np.diff(power) <= 0).any():
        curve.fail("values", "the MW must rise from one point to the next")
    if low < power[0] - 1e-6 or high > power[-1] + 1e-6:
        if len(power) == 1:
            curve.fail("values", f"has one point, but p_min is {low:g} and p_max is {high:g}")
        unit.note(f"{key} is extended to p_min and p_max, as in Egret")
    return piecewise_points(power, price * cost, low, high), []


def _terms(values: Fields) -> list[float]:
    """The highest first. JSON has the exponents as text, and Python as numbers."""
    terms = [0.0] * 3
    for exponent, factor in values.content.items():
        if str(exponent) not in ("0", "1", "2"):
            values.fail(None, f"the exponents must be 0, 1 or 2, not {exponent!r:.40}")
        terms[2 - int(exponent)] = values.checked(str(exponent), factor)
    if terms[0] < 0:
        values.fail("2", f"must be at least 0, not {terms[0]:g}")
    return terms


def _pairs(fields: Fields, key: str) -> list[tuple[float, float]]:
    pairs = []
    for number, pair in enumerate(fields.items(key), start=1):
        if not isinstance(pair, list) or len(pair) != 2:
            fields.fail(key, f"entry {number} must be a pair of numbers, such as [8, 500]")
        first, second = (fields.checked(key, value, entry=number) for value in pair)
        pairs.append((first, second))
    return pairs


def startup_key(unit: Element) -> str:
    return (
        "startup_fuel"
        if unit.has("startup_fuel") and not unit.has("startup_cost")
        else "startup_cost"
    )


def startup_costs(unit: Element, step_hours: float) -> Mapping[str, list[float]]:
    key, fixed = startup_key(unit), unit.number("non_fuel_startup_cost", 0.0)
    if key == "startup_cost" and unit.has("startup_fuel"):
        unit.note("startup_fuel is not used, as in Egret where there is a startup_cost")
    price = unit.constant("fuel_cost") if key == "startup_fuel" else 1.0
    if not isinstance(unit.get(key, None), list):
        return {STARTUP: [fixed + price * unit.number(key, 0.0)]}
    pairs = _pairs(unit, key)
    if (np.diff([lag for lag, _ in pairs]) <= 0).any():
        unit.fail(key, "the hours must rise from one entry to the next")
    # Egret takes a lag to the nearest time step. The first cost covers all shorter stops.
    by_lag = {
        round(max(round(lag / step_hours), 1) * step_hours, 9): fixed + price * amount
        for lag, amount in pairs
    }
    delays = list(by_lag)
    if len(delays) == 1 or math.ceil(delays[0]) < delays[1]:
        delays[0] = math.ceil(delays[0])
    return {DELAYS: delays, STARTUP: list(by_lag.values())}
