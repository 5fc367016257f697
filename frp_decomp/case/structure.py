"""The types, lengths and names of a case's records, which Python code can set to anything.

A file cannot get these wrong, and writing one would hide some of them. Messages name the records'
own attributes.
"""

import numbers
from collections import Counter
from collections.abc import Iterable
from dataclasses import fields, is_dataclass, replace
from types import UnionType
from typing import Any, NoReturn, TypeVar, get_args, get_origin

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, CaseScenarios, Curve, History, System
from frp_decomp.errors import InputError

AnyCase = TypeVar("AnyCase", bound=Case)

_SCALARS: dict[type, tuple[Any, str]] = {
    str: (str, "text"),
    bool: (bool, "True or False"),
    int: (numbers.Real, "a number"),  # a fraction of an hour is rounded, as in a file
    float: (numbers.Real, "a number"),
}
_HOURLY_TYPES = (float, bool, bool | None, Curve)
_NOT_HOURLY = ("power", "cost", "startup_costs", "weights", "energy_budgets")


def well_formed(case: AnyCase, source: str) -> AnyCase:
    """The case with tuples, plain numbers and arrays of floats. `source` starts each message."""
    try:
        return _well_formed(case)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _well_formed(case: AnyCase) -> AnyCase:
    if not isinstance(case.system, System):
        _fail("system", f"must be a System, not {type(case.system).__name__}")
    hours = case.system.hours
    if not isinstance(hours, numbers.Integral) or hours < 1:
        _fail("system.hours", f"must be a whole number from 1, not {hours!r}")
    checked = {
        field.name: _typed(getattr(case, field.name), field.type, field.name, hours)
        for field in fields(case)
        if field.name in ("name", "source", "system", "ignored", "warnings")
    }
    system = checked["system"]
    _check_names(system)
    buses, renewables = len(system.buses), len(system.renewables)
    load = checked["load"] = _array(case.load, "load", bus=buses, step=None)
    steps = _steps(load, "load", hours)
    for name in ("availability", "renewable_minimum"):
        checked[name] = _array(getattr(case, name), name, renewable=renewables, step=steps)
    if case.bid is not None:
        checked["bid"] = _array(case.bid, "bid", bus=buses, hour=hours)
    if case.given_frp is not None:
        checked["given_frp"] = _array(case.given_frp, "given_frp", direction=2, hour=hours)
    if case.history is not None:
        checked["history"] = _history(case.history, system)
    if isinstance(case._scenarios, CaseScenarios):
        _check_scenarios(case._scenarios, system)
    return replace(case, **checked)


def _typed(value: Any, hint: Any, where: str, hours: int) -> Any:
    """The value as its annotation `hint` describes it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(hint, UnionType):
        return None if value is None else _typed(value, get_args(hint)[0], where, hours)
    if get_origin(hint) is tuple:
        return _tuple(value, get_args(hint)[0], where, hours)
    if is_dataclass(hint):
        return _record(value, hint, where, hours)
    allowed, words = _SCALARS[hint]
    if not isinstance(value, allowed) or (isinstance(value, bool) and hint is not bool):
        _fail(where, f"must be {words}, not {value!r:.40}")
    return value


def _tuple(values: Any, hint: Any, where: str, hours: int) -> tuple[Any, ...]:
    if not isinstance(values, tuple | list):
        _fail(where, f"must be a tuple, not {values!r:.40}")
    is_hourly = hint in _HOURLY_TYPES and where.rpartition(".")[2] not in _NOT_HOURLY
    if is_hourly and len(values) != hours:
        _fail(where, f"has {len(values)} values, but the case has {hours} hours")
    if hint in _SCALARS and all(type(value) is hint for value in values):
        return tuple(values)
    done: dict[int, Any] = {}  # most hours share one object
    for index, value in enumerate(values):
        if id(value) not in done:
            label = getattr(value, "name", index)
            done[id(value)] = _typed(value, hint, f"{where}[{label!r}]", hours)
    return tuple(done[id(value)] for value in values)


def _record(value: Any, kind: Any, where: str, hours: int) -> Any:
    if not isinstance(value, kind):
        _fail(where, f"must be a {kind.__name__}, not {type(value).__name__}")
    record = kind(
        **{
            field.name: _typed(
                getattr(value, field.name), field.type, f"{where}.{field.name}", hours
            )
            for field in fields(kind)
        }
    )
    if kind is Curve and not 0 < len(record.power) == len(record.cost):
        _fail(where, f"has {len(record.power)} powers and {len(record.cost)} costs")
    return record


def _check_names(system: System) -> None:
    _refuse_repeats("system.buses", system.buses)
    if (zones := system.bus_zones) is not None and len(zones) != len(system.buses):
        _fail("system.bus_zones", f"has {len(zones)} zones for {len(system.buses)} buses")
    generators = [unit.name for unit in system.units] + [unit.name for unit in system.renewables]
    _refuse_repeats("system.units and renewables", generators)
    others = ("lines", "dc_lines", "contingencies", "reserves", "storage", "price_sensitive_loads")
    for kind in (*others, "interfaces"):
        _refuse_repeats(f"system.{kind}", (element.name for element in getattr(system, kind)))
    for interface in system.interfaces:
        where = f"system.interfaces[{interface.name!r}]"
        _refuse_repeats(f"{where}.lines", interface.lines)
        if len(interface.weights) != len(interface.lines):
            _fail(where, f"has {len(interface.lines)} lines and {len(interface.weights)} weights")
    thermal = {unit.name for unit in system.units}
    for reserve in system.reserves:
        for name in reserve.units:
            if name not in thermal:
                _fail(f"system.reserves[{reserve.name!r}].units", f"unknown thermal unit {name!r}")


def _refuse_repeats(where: str, names: Iterable[object]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            _fail(where, f"{name!r} appears {count} times")


def _array(values: Any, where: str, **axes: int | None) -> Floats:
    """`axes` are the lengths by name; None allows any."""
    try:
        array = np.asarray(values)
    except ValueError:
        _fail(where, "its rows differ in length")
    if array.dtype.kind not in "fiu":
        _fail(where, f"must hold real numbers, not {array.dtype}")
    pairs = zip(axes.values(), array.shape, strict=False)
    if array.ndim != len(axes) or any(wanted not in (None, length) for wanted, length in pairs):
        wanted = ", ".join(axis if n is None else f"{axis}: {n}" for axis, n in axes.items())
        _fail(where, f"has the shape {array.shape}, but the case needs [{wanted}]")
    return array.astype(float, copy=False)


def _steps(values: Floats, where: str, hours: int) -> int:
    steps = values.shape[-1]
    if not steps or steps % hours or 60 % (steps // hours):
        _fail(where, f"has {steps} steps, which do not divide {hours} hours into whole minutes")
    return steps


def _history(history: History, system: System) -> History:
    if not isinstance(history, History):
        _fail("history", f"must be a History, not {type(history).__name__}")
    series = _typed(history.series, tuple[int, ...], "history.series", system.hours)
    count = len(system.buses) + len(system.renewables)
    _refuse_repeats("history.series", series)
    for index in series:
        if not isinstance(index, int) or not 0 <= index < count:
            _fail("history.series", f"has {index}, but the case has the series 0 to {count - 1}")
    arrays, days = {}, None
    for name in ("forecast", "outcome"):
        where = f"history.{name}"
        values = _array(getattr(history, name), where, day=days, series=len(series), step=None)
        if not values.shape[2] or values.shape[2] % system.hours:
            _fail(where, f"has {values.shape[2]} steps, not a multiple of {system.hours} hours")
        if not np.isfinite(values).all():
            day, column, step = np.argwhere(~np.isfinite(values))[0]
            _fail(f"{where}[{day}, {column}, {step}]", "must be finite")
        arrays[name], days = values, len(values)
    return History(series=series, **arrays)


def _check_scenarios(scenarios: CaseScenarios, system: System) -> None:
    buses, where = len(system.buses), "its own scenarios"
    count = buses + len(system.renewables)
    values = _array(scenarios.values, where, scenario=None, series=count, step=None)
    _steps(values, where, system.hours)
    for plant, available in zip(system.renewables, values.swapaxes(0, 1)[buses:], strict=True):
        for scenario, step in np.argwhere((available < 0) | (available > plant.capacity))[:1]:
            _fail(
                where,
                f"{plant.name!r} has {available[scenario, step]:g} MW in step {step + 1} of "
                f"scenario {scenario + 1}; it must be between 0 and {plant.capacity:g} MW",
            )


def _fail(where: str, cause: str) -> NoReturn:
    raise InputError(f"{where}: {cause}")
