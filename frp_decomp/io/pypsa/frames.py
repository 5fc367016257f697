"""A network's tables as they were given, whether in memory, in a netCDF file or in CSV files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError

# The components that are read, with the most that a network may have of each.
MOST = {
    "buses": limits.BUSES,
    "generators": limits.UNITS,
    "storage_units": limits.UNITS,
    "loads": 10 * limits.BUSES,
    "lines": limits.LINES,
    "transformers": limits.LINES,
    "links": limits.LINES,
    "line_types": limits.LINES,
    "transformer_types": limits.LINES,
    "shunt_impedances": 10 * limits.BUSES,
    "stores": 10 * limits.BUSES,
    "processes": 10 * limits.BUSES,
    "global_constraints": 10 * limits.BUSES,
    "snapshots": limits.TABLE_ROWS,
}
WEIGHTINGS = ("objective", "generators", "stores")


class Series(NamedTuple):
    """An attribute that varies in time. Only the snapshots that are needed are ever read."""

    place: str  # for messages
    read: Callable[[range], dict[str, Floats]]  # those snapshots' values, by element


@dataclass(frozen=True)
class Frame:
    """The elements of one component. The snapshots are a frame too, whose names may be times."""

    place: str  # for messages
    names: Sequence[Any] = ()
    columns: dict[str, Sequence[Any]] = field(default_factory=dict)  # numbers, flags or text
    series: dict[str, Series] = field(default_factory=dict)
    curves: dict[str, dict[str, Floats]] = field(default_factory=dict)  # [(share, value), point]
    point_is_usual: bool = True  # false where numbers may have decimal commas


Frames = dict[str, Frame]  # one for each key of MOST


def check_count(place: str, component: str, count: int) -> None:
    limits.check_limit(place, count, MOST[component], component.replace("_", " "))


def check_series_size(place: str, snapshots: int, elements: int) -> None:
    what = "values (snapshots × elements)"
    limits.check_limit(place, snapshots * elements, limits.TABLE_CELLS, what)


def refuse_periods(source: str) -> NoReturn:
    raise InputError(
        f"{source}: has investment periods; give a network with the snapshots and the "
        "components of one period"
    )


def refuse_scenarios(source: str) -> NoReturn:
    raise InputError(
        f"{source}: is a stochastic network; give one of its scenarios, from get_scenario(), "
        "and the others as a --scenario-file"
    )
