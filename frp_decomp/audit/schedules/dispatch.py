"""The checks that every stage's dispatch gets."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import Ledger
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.schedules.dc_lines import audit_dc_lines
from frp_decomp.audit.schedules.limits import Room, check_limits, overload_cost
from frp_decomp.audit.schedules.price_sensitive_loads import audit_loads
from frp_decomp.audit.schedules.renewables import audit_renewables
from frp_decomp.audit.schedules.reserves import audit_reserves
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.slacks import audit_slacks
from frp_decomp.audit.schedules.storage import audit_storage
from frp_decomp.audit.schedules.thermal import audit_units

# A kind of element checks its own limits, and returns its injections and its cost.
ELEMENTS = (
    audit_units,
    audit_renewables,
    audit_dc_lines,
    audit_slacks,
    audit_reserves,
    audit_storage,
    audit_loads,
)


@dataclass(frozen=True, eq=False)
class Recomputed:
    """What the audit works out from a schedule, to hold the stored costs and prices against."""

    cost: np.ndarray  # [day], $, penalties included
    room: Room
    injection: np.ndarray  # [day, bus, step], MW into the AC lines


def audit_dispatch(case: Case, schedule: Schedule, ledger: Ledger) -> Recomputed:
    injection, cost = -schedule.net_load, np.zeros(len(schedule.net_load))
    for audit_element in ELEMENTS:
        part = audit_element(case, schedule, ledger)
        injection += part.injection
        cost += part.cost
    room = check_limits(case, schedule, injection, ledger)
    return Recomputed(cost + overload_cost(case, schedule), room, injection)
