"""The tables of a `pypsa.Network`, which is only read."""

import functools
import sys
from typing import Any, Protocol

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.pypsa.frames import (
    MOST,
    Frame,
    Frames,
    Series,
    check_count,
    check_series_size,
    refuse_periods,
    refuse_scenarios,
)


class Network(Protocol):
    """What is used of a `pypsa.Network`."""

    @property
    def name(self) -> str: ...
    @property
    def components(self) -> Any: ...
    @property
    def snapshot_weightings(self) -> Any: ...


def is_network(case: object) -> bool:
    """Whoever holds a network has imported PyPSA."""
    return isinstance(case, getattr(sys.modules.get("pypsa"), "Network", ()))


def frames_of(network: Network, source: str) -> Frames:
    if not hasattr(network, "has_scenarios"):
        raise InputError(f"{source}: PyPSA 1 is needed; upgrade it, or give the network as a file")
    if network.has_scenarios:
        refuse_scenarios(source)
    weightings = network.snapshot_weightings
    if weightings.index.nlevels > 1:
        refuse_periods(source)
    frames = {component: Frame(f"{source}: {component}") for component in MOST}
    frames["snapshots"] = _static(weightings, "snapshots", source)
    for given in network.components.values():
        if (component := given.list_name) not in MOST:
            continue
        frame = frames[component] = _static(given.static, component, source)
        for attribute, table in given.dynamic.items():
            if len(table.columns):
                place = f"{source}: {component}_t.{attribute}"
                read = functools.partial(_read, table, weightings.index, place)
                frame.series[attribute] = Series(place, read)
        for attribute, table in getattr(given, "piecewise", {}).items():
            if names := table.columns.unique(0).tolist():
                frame.curves[attribute] = {name: _curve(table[name], attribute) for name in names}
    return frames


def _static(table: Any, component: str, source: str) -> Frame:
    place = f"{source}: {component}"
    check_count(place, component, len(table))
    columns = {
        str(key): column.astype(object).where(column.notna(), None).tolist()
        for key, column in table.items()
    }
    return Frame(place, table.index.tolist(), columns)


def _curve(points: Any, attribute: str) -> Floats:
    return np.array([points.drop(columns=attribute).iloc[:, 0], points[attribute]], dtype=float)


def _read(table: Any, snapshots: Any, place: str, rows: range) -> dict[str, Floats]:
    if not table.index.equals(snapshots):
        raise InputError(f"{place}: its index is not the network's snapshots")
    if not table.columns.is_unique:
        raise InputError(f"{place}: {table.columns[table.columns.duplicated()][0]!r} appears twice")
    check_series_size(place, len(rows), len(table.columns))
    try:
        values = table.iloc[rows.start : rows.stop].to_numpy(float, copy=True, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{place}: must hold numbers ({error})") from None
    return dict(zip(map(str, table.columns), values.T, strict=True))
