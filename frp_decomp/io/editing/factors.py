"""The arguments of `Case.scale`, as a factor for each series."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.python_values import PythonValues
from frp_decomp.io.ucjl.profiled import KIND
from frp_decomp.io.validation import as_edited
from frp_decomp.phrases import some, suggestion


def read_factors(case: Case, arguments: dict[str, Any]) -> tuple[Floats, list[str]]:
    """([series], the buses' and then the renewables'; warnings)."""
    source = f"{case.name}: scale"
    given = Fields(PythonValues(source).plain(arguments), source)
    if not given.unread():
        given.fail(None, f"needs a factor for one of {', '.join(arguments)}")
    of_buses = _by_name(given, "load", case.bus_names, "bus")
    of_plants = _by_name(given, "renewables", case.renewable_names, "renewable")
    warnings, plants = [], case.system.renewables
    unknown = [plant.name for plant in plants if plant.kind is None]
    for kind in ("wind", "solar"):
        if given.get(kind, None) is None:
            continue
        factor, chosen = given.number(kind, least=0), [plant.kind == kind for plant in plants]
        if not any(chosen):
            those = f" ({some(unknown)}: no kind is given)" if unknown else ""
            given.fail(
                kind,
                f"no renewable is of this kind{those}. Give it with change_unit(name, "
                f'kind="{kind}") or the key {KIND!r}, or scale by name with '
                "renewables={name: factor}",
            )
        of_plants[chosen] *= factor
        if unknown:
            place = f"{as_edited(case)}: Generators ({some(unknown)})"
            warnings.append(f"{place}: no kind is given, so not scaled as {kind}")
    return np.concatenate([of_buses, of_plants]), warnings


def _by_name(given: Fields, argument: str, names: Sequence[str], noun: str) -> Floats:
    factors = given.get(argument, None)
    if factors is None:
        return np.ones(len(names))
    if not names:
        given.fail(argument, "the case has none")
    if isinstance(factors, list):
        given.fail(argument, f"must be one number, or a dictionary of them by the {noun}'s name")
    if not isinstance(factors, dict):
        return np.full(len(names), given.number(argument, least=0))
    named = given.section(argument)
    for name, factor in factors.items():
        if name not in names:
            named.fail(None, f"unknown {noun} {name!r}{suggestion(name, names)}")
        named.checked(name, factor, least=0)
    return np.array([factors.get(name, 1.0) for name in names], dtype=float)
