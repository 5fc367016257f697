"""What must hold of a network, and what its user should know. It is found before any solve."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp._arrays import Bools
from frp_decomp.case.records import System
from frp_decomp.grid.network import Network
from frp_decomp.grid.overloads import LAST_RESORT, elements_of, forced_limits
from frp_decomp.grid.power_flow import PowerFlow
from frp_decomp.grid.topology import bridges, components, ends_of
from frp_decomp.phrases import some

_LEAST_EXCESS = 1e-5  # MW
_MOST_NAMED = 10


def network_conflict(system: System) -> str | None:
    """Why the network has no DC power flow, if so."""
    shared = {line.name for line in system.lines} & {line.name for line in system.dc_lines}
    for interface in system.interfaces:
        for name in sorted(shared.intersection(interface.lines)):
            return (
                f"{name!r} is in the interface {interface.name!r}, but a DC line has that name "
                "too; rename one of the two"
            )
    try:
        shorted = PowerFlow(system).shorted_shifters()
    except np.linalg.LinAlgError:
        return "the susceptances cancel out, so that the flows are not determined"
    if shorted.any():
        ties = [system.lines[line].name for line in np.flatnonzero(shorted)]
        return (
            f"{_named(ties)} form a loop without reactance whose phase shifts do not add up to 0, "
            "so that its flow would be infinite; give one of them a reactance"
        )
    return None


def network_warnings(system: System) -> Iterator[str]:
    """Each starts with its section of the case."""
    part = components(len(system.buses), ends_of(system, [*system.lines, *system.dc_lines]))
    if part.any():
        apart = [system.buses[bus] for bus in np.flatnonzero(part != np.bincount(part).argmax())]
        yield (
            f"Transmission lines: no line joins {_named(apart)} to the rest of the system; each "
            "island has its own balance and prices"
        )
    ties = [line for line in system.lines if math.isinf(line.susceptance)]
    alone = bridges(system, ties) if ties else ()
    if looped := [tie.name for tie in ties if tie.name not in alone]:
        yield (
            f"Transmission lines: {_named(looped)} have no reactance and lie in parallel or on a "
            "loop; they share their flow as if their reactances were equal"
        )
    if not system.soft_lines:
        for section, names in _by_section(system, _has_a_penalty(system)):
            yield (
                f"{section} ({some(names)}): the key 'Flow limit penalty ($/MW)' is not used "
                "without --soft-lines"
            )
    for section, names in _by_section(system, _forced(system).any(axis=1)):
        yield (
            f"{section}: the limits of {_named(names)} exclude the flow that there is when no bus "
            f"injects; where no cheaper dispatch keeps them, they yield at {LAST_RESORT} times "
            "the power balance penalty, and the overload is reported"
        )


def impossible_limits(system: System) -> str | None:
    """The section of the case and the cause, if no injections whatever keep the hard limits."""
    if not (forced := _forced(system)).any():
        return None
    from frp_decomp.case.limited_lp import least_overloads  # it loads HiGHS

    network, seen = Network(system), set()
    by_hour = [(line.reverse_limits, line.limits) for line in system.dc_lines]
    dc_limits = np.reshape(by_hour, (-1, 2, system.hours)) * [[-1], [1]]
    for hour in np.flatnonzero(forced.any(axis=0)).tolist():
        data = network.lower, network.upper, network.penalty, dc_limits
        if (key := b"".join(part[..., hour].tobytes() for part in data)) in seen:
            continue
        seen.add(key)
        excess = least_overloads(network, hour, dc_limits[..., hour], forced[:, hour].astype(float))
        for section, names in _by_section(system, excess > _LEAST_EXCESS):
            return (
                f"{section}: in hour {hour + 1}, no injections keep {_named(names)} and all other "
                f"lines within their limits, which are {excess.sum():,.6g} MW short; widen the "
                "limits, change the phase shifts, or allow overloads with --soft-lines"
            )
    return None


def _forced(system: System) -> Bools:
    """[element, hour]. Most cases need no power flow to tell that there are none."""
    if system.interfaces or any(line.phase_shift for line in system.lines):
        return forced_limits(PowerFlow(system))
    return np.zeros((len(system.lines), 1), dtype=bool)


def _has_a_penalty(system: System) -> list[bool]:
    """[element]. A negative one asks for a hard limit, which it gets."""
    return [max(element.flow_penalties or [-1]) >= 0 for element in elements_of(system)]


def _by_section(system: System, marks: ArrayLike) -> Iterator[tuple[str, list[str]]]:
    """The names of the elements that `marks` [element] has, by section of the case."""
    marked, elements = np.flatnonzero(marks), elements_of(system)
    is_line = marked < len(system.lines)
    for section, own in (("Transmission lines", marked[is_line]), ("Interfaces", marked[~is_line])):
        if len(own):
            yield section, [elements[element].name for element in own]


def _named(names: list[str]) -> str:
    return some(names, _MOST_NAMED)
