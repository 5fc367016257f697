"""A system's transmission constraints as rows of data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.contingencies import limits_after_outages, ratings
from frp_decomp.grid.overloads import interface_limits
from frp_decomp.grid.power_flow import PowerFlow, interface_weights


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkRows:
    """Limits on weighted sums of the buses' net injections. Each sum is called a *flow*.

    A line's factors are its shift factors, and a phase shifter gives it an offset. An interface's
    are a weighted sum of its lines'. An island's balance has factors of 1 at its buses, and both
    limits at 0. If the offset is within the limits, every commitment can be dispatched, since all
    load can be shed and all output spilled.
    """

    labels: Sequence[str]  # [row], the name of what carries the flow
    factors: Floats  # [row, bus], MW of flow for each MW injected
    offset: Floats  # [row, hour], MW that flow when no bus injects
    lower: Floats  # [row, hour], MW; −inf if there is none
    upper: Floats  # [row, hour], MW; inf if there is none
    # [row, (AC line then interface, line that is out or −1)], if they are such elements' limits
    elements: Ints | None = None
    dc_weights: Floats | None = None  # [row, DC line], MW of flow for each MW that it sends


def rows_of(power_flow: PowerFlow, penalty: Floats) -> list[NetworkRows]:
    """Of the lines with a limit, the lines after each outage, the interfaces, and the islands.

    `penalty` is [element, hour], as in `overload_penalties`.
    """
    system, factors, loop_flow = power_flow.system, power_flow.factors, power_flow.loop_flow
    normal, emergency = ratings(system)
    limited = np.flatnonzero(np.isfinite(normal).any(axis=1))
    pairs, share = limits_after_outages(power_flow, penalty)
    line, out = pairs.T
    return [
        _of_lines(system, _intact(limited), factors[limited], loop_flow[limited], normal[limited]),
        _of_lines(
            system,
            pairs,
            factors[line] + share[:, None] * factors[out],
            loop_flow[line] + share * loop_flow[out],
            emergency[line],
        ),
        _of_interfaces(power_flow),
        _of_islands(power_flow),
    ]


def _intact(elements: Ints) -> Ints:
    return np.column_stack([elements, np.full(len(elements), -1)])


def _of_lines(
    system: System, lines: Ints, factors: Floats, loop_flow: Floats, rating: Floats
) -> NetworkRows:
    return NetworkRows(
        labels=[system.lines[line].name for line in lines[:, 0].tolist()],
        factors=factors,
        offset=np.broadcast_to(loop_flow[:, None], rating.shape),
        lower=-rating,
        upper=rating,
        elements=lines,
    )


def _of_interfaces(power_flow: PowerFlow) -> NetworkRows:
    system = power_flow.system
    (of_ac, of_dc), (lower, upper) = interface_weights(system), interface_limits(system)
    return NetworkRows(
        labels=[interface.name for interface in system.interfaces],
        factors=of_ac @ power_flow.factors,
        offset=np.broadcast_to(of_ac @ power_flow.loop_flow[:, None], lower.shape),
        lower=lower,
        upper=upper,
        elements=_intact(len(system.lines) + np.arange(len(lower))),
        dc_weights=of_dc,
    )


def _of_islands(power_flow: PowerFlow) -> NetworkRows:
    """The first island's balance follows from the others' and the system's."""
    system, island = power_flow.system, power_flow.island
    numbers, firsts = (values[1:] for values in np.unique(island, return_index=True))
    zeros = np.zeros((len(numbers), system.hours))
    return NetworkRows(
        labels=[f"the island of {system.buses[bus]}" for bus in firsts.tolist()],
        factors=1.0 * (island == numbers[:, None]),
        offset=zeros,
        lower=zeros,
        upper=zeros,
    )
