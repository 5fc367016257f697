"""Which lines and interfaces may be overloaded, and at what price.

An *element* is an AC line or, after those, an interface. Its overload is the most by which its flow
passes a limit: a line pays once, for the worst of the intact network and all outages.
"""

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.case.records import USUAL_FLOW_PENALTY, Interface, Line, System
from frp_decomp.grid.contingencies import outages, ratings
from frp_decomp.grid.power_flow import PowerFlow, interface_weights

LAST_RESORT = 10  # times the power balance penalty
LEAST_OVERLOAD = 1e-7  # MW; the solver's tolerance


def elements_of(system: System) -> list[Line | Interface]:
    """In the order of every array by element."""
    return [*system.lines, *system.interfaces]


def may_overload(system: System) -> bool:
    """If not, every limit is hard, and arrays by element have no rows."""
    is_shifted = any(line.phase_shift for line in system.lines)
    return system.soft_lines or is_shifted or bool(system.interfaces)


def interface_limits(system: System) -> tuple[Floats, Floats]:
    """(lower, upper): [interface, hour], MW."""
    limits = [(each.lower_limits, each.upper_limits) for each in system.interfaces]
    lower, upper = np.reshape(limits, (-1, 2, system.hours)).swapaxes(0, 1)
    return lower, upper


def overload_penalties(power_flow: PowerFlow) -> Floats:
    """[element, hour], $/MWh; infinite where the limits are hard, or there are none."""
    system = power_flow.system
    if not may_overload(system):
        return np.zeros((0, system.hours))
    last_resort = LAST_RESORT * np.array(system.balance_penalties)
    return np.where(forced_limits(power_flow), last_resort, _soft_penalties(system))


def forced_limits(power_flow: PowerFlow) -> Bools:
    """[element, hour]: where a hard limit excludes the flow at no injection.

    Any other limit can be kept by shedding all load and spilling all output. These may need a unit
    that is off, so they yield as a last resort, and every commitment still has a dispatch.
    """
    system, flow = power_flow.system, power_flow.loop_flow
    normal, emergency = ratings(system)
    excess = np.abs(flow)[:, None] - normal
    for out, share in outages(power_flow) if flow.any() else ():
        after = np.abs(flow + share * flow[out])
        after[out] = 0
        excess = np.maximum(excess, after[:, None] - emergency)
    (lower, upper), across = interface_limits(system), interface_weights(system)[0] @ flow[:, None]
    excess = np.vstack([excess, np.maximum(lower - across, across - upper)])
    return (excess > LEAST_OVERLOAD) & np.isinf(_soft_penalties(system))


def _soft_penalties(system: System) -> Floats:
    usual = (USUAL_FLOW_PENALTY,) * system.hours
    given = [element.flow_penalties or usual for element in elements_of(system)]
    penalty = np.reshape(given, (-1, system.hours))
    (normal, emergency), (lower, upper) = ratings(system), interface_limits(system)
    is_limited = np.isfinite(np.vstack([np.minimum(normal, emergency), np.minimum(-lower, upper)]))
    return np.where(system.soft_lines & is_limited & (penalty >= 0), penalty, np.inf)
