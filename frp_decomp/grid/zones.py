"""The zones of a system, and the ties between them."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import DcLine, Line, System


def membership(system: System) -> Floats:
    """[zone, bus]: 1 where the bus is in the zone. The order is that of `Case.zone_names`."""
    zones = system.bus_zones or ()
    belongs = [[own == zone for own in zones] for zone in dict.fromkeys(zones)]
    return np.reshape(belongs, (-1, len(system.buses))).astype(float)


def tie_capacity(system: System) -> Floats:
    """[(inwards, outwards), zone, hour], MW: the limits of the lines that cross a zone's border."""
    members = membership(system)
    zone_of = dict(zip(system.buses, members.argmax(axis=0).tolist(), strict=True))
    capacity = np.zeros((2, len(members), system.hours))
    ties: list[tuple[Line | DcLine, tuple[float, ...], tuple[float, ...], float]]
    ties = [(line, line.limits, line.limits, 1.0) for line in system.lines]
    ties += [(dc, dc.limits, dc.reverse_limits, dc.efficiency) for dc in system.dc_lines]
    for line, forward, backward, efficiency in ties:
        source, target = zone_of[line.source], zone_of[line.target]
        if source != target:
            capacity[:, target] += np.array([np.multiply(forward, efficiency), backward])
            capacity[:, source] += np.array([backward, forward])
    return capacity
