"""A case's elements as pandas frames, whose columns are the keywords that edit them."""

import math
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, Interface, Line, ThermalUnit
from frp_decomp.io.editing.curves import cost_at_no_load, mean_slope
from frp_decomp.io.editing.keywords import STORAGE_LEVELS, STORAGE_SERIES
from frp_decomp.io.ucjl.writer import curve_points

if TYPE_CHECKING:
    import pandas as pd

Columns = Mapping[str, Callable[[Any], Any]]  # each gives its cell of an element


def units(case: Case) -> "pd.DataFrame":
    """A row for each thermal unit."""
    columns: Columns = {
        **_as_they_are("bus"),
        "min_power": lambda unit: _cell([curve.power[0] for curve in unit.curves]),
        "max_power": lambda unit: _cell([curve.power[-1] for curve in unit.curves]),
        "cost": lambda unit: _cell([mean_slope(curve) for curve in unit.curves]),
        "no_load_cost": lambda unit: _cell([cost_at_no_load(curve) for curve in unit.curves]),
        **_as_they_are("ramp_up", "ramp_down", "startup_limit", "shutdown_limit"),
        **_as_they_are("min_uptime", "min_downtime", "initial_status", "initial_power"),
        "startup_cost": _startup_cost,
        "status": lambda unit: _cell(unit.fixed_status),
        "reserves": lambda unit: [r.name for r in case.system.reserves if unit.name in r.units],
        "cost_curve": _cost_curve,
        **_as_they_are("shutdown_cost", "quick_start"),
    }
    return _frame("unit", case.system.units, columns)


def renewables(case: Case) -> "pd.DataFrame":
    """A row for each renewable."""
    minima = dict(zip(case.renewable_names, case.renewable_minimum.tolist(), strict=True))
    columns: Columns = {
        **_as_they_are("bus", "kind", "capacity"),
        "cost": lambda plant: _cell(plant.costs),
        "min_power": lambda plant: _cell(minima[plant.name]),
        "energy_budget": lambda plant: _cell(plant.energy_budgets or [math.inf]),
    }
    return _frame("renewable", case.system.renewables, columns)


def storage(case: Case) -> "pd.DataFrame":
    """A row for each storage unit."""

    def by_hour(field: str) -> Callable[[Any], Any]:
        return lambda unit: _cell(getattr(unit, field))

    series = {keyword: by_hour(field) for keyword, field in STORAGE_SERIES.items()}
    columns = {**_as_they_are("bus"), **series, **_as_they_are(*STORAGE_LEVELS)}
    return _frame("storage", case.system.storage, columns)


def lines(case: Case) -> "pd.DataFrame":
    """A row for each AC line."""
    columns: Columns = {
        **_as_they_are("source", "target", "susceptance"),
        "limit": lambda line: _cell(line.limits),
        "emergency_limit": lambda line: _cell(line.emergency_limits or [math.inf]),
        **_as_they_are("phase_shift"),
        "flow_penalty": _flow_penalty,
    }
    return _frame("line", case.system.lines, columns)


def dc_lines(case: Case) -> "pd.DataFrame":
    """A row for each DC line."""
    columns: Columns = {
        **_as_they_are("source", "target"),
        "limit": lambda line: _cell(line.limits),
        "reverse_limit": lambda line: _cell(line.reverse_limits),
        **_as_they_are("efficiency", "cost"),
    }
    return _frame("line", case.system.dc_lines, columns)


def interfaces(case: Case) -> "pd.DataFrame":
    """A row for each interface."""
    columns: Columns = {
        "lines": lambda each: dict(zip(each.lines, each.weights, strict=True)),
        "lower_limit": lambda each: _cell(each.lower_limits),
        "upper_limit": lambda each: _cell(each.upper_limits),
        "flow_penalty": _flow_penalty,
    }
    return _frame("interface", case.system.interfaces, columns)


def zones(case: Case) -> "pd.Series":
    """By bus."""
    import pandas as pd

    index = pd.Index(list(case.bus_names), name="bus")
    return pd.Series(case.system.bus_zones or [None] * len(index), index, object, name="zone")


def by_time(values: Floats, names: Sequence[str], noun: str, hours: int) -> "pd.DataFrame":
    """`values` [name, step] with a row for each step, by the hour at which it ends."""
    import pandas as pd

    steps = values.shape[1]
    ends = pd.RangeIndex(1, steps + 1, name="hour")
    index = ends if steps == hours else ends / (steps // hours)
    return pd.DataFrame(values.T.copy(), index=index, columns=pd.Index(list(names), name=noun))


def _frame(noun: str, elements: Sequence[Any], columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    index = pd.Index([element.name for element in elements], name=noun)
    cells = {title: list(map(cell, elements)) for title, cell in columns.items()}
    # Among text, pandas would make None into NaN, which an edit refuses.
    return pd.DataFrame(
        {
            title: pd.Series(column, index=index, dtype=object if None in column else None)
            for title, column in cells.items()
        }
    )


def _as_they_are(*fields: str) -> Columns:
    return {field: attrgetter(field) for field in fields}


def _cell(values: Sequence[Any]) -> Any:
    return values[0] if len(set(values)) == 1 else tuple(values)


def _flow_penalty(element: Line | Interface) -> Any:
    return _cell(element.flow_penalties or [None])


def _startup_cost(unit: ThermalUnit) -> float | dict[int, float]:
    by_delay = dict(zip(unit.startup_delays, unit.startup_costs, strict=True))
    return by_delay if len(by_delay) > 1 else unit.startup_costs[0]


def _cost_curve(unit: ThermalUnit) -> list[tuple[Any, Any]]:
    power = curve_points([curve.power for curve in unit.curves], 1)
    return list(zip(power, curve_points([curve.cost for curve in unit.curves], 1), strict=True))
