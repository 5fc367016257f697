"""DC lines: a flow within a limit each way. A one-way line may have losses and a cost."""

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.schedules.schedule import Contribution, Schedule
from frp_decomp.audit.schedules.slacks import energy


def audit_dc_lines(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    flow, (forward, reverse) = schedule.dc_flow, dc_limits(case, schedule.per_hour)
    cause, limit = "the flow exceeds the limit", np.where(flow < 0, reverse, forward)
    ledger.at_most("dc_flow", cause, "day dc_line step", abs(flow), limit, POWER)
    return Contribution(dc_injection(case, schedule), dc_line_cost(case, schedule))


def dc_limits(case: Case, per_hour: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """(From source to target, the other way): [DC line, step], MW."""
    forward, reverse = (stacked(case.dc_lines, key, per_hour) for key in ("limit", "reverse_limit"))
    return forward, reverse


def dc_injection(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, bus, step], MW. Over all buses, it is minus the losses."""
    flow, efficiency = schedule.dc_flow, stacked(case.dc_lines, "efficiency")
    arrives = schedule.at_buses(efficiency * flow, indices(case.dc_lines, "target"))
    return arrives - schedule.at_buses(flow, indices(case.dc_lines, "source"))


def dc_line_cost(case: Case, schedule: Schedule) -> np.ndarray:
    """[day], $."""
    return energy(schedule, stacked(case.dc_lines, "cost") * schedule.dc_flow)


def dc_margin(case: Case, price: np.ndarray) -> np.ndarray:
    """[..., DC line, step], $/MWh that one more MW sent earns at `price` [..., bus, step]."""
    source, target = (price[..., indices(case.dc_lines, end), :] for end in ("source", "target"))
    return stacked(case.dc_lines, "efficiency") * target - source - stacked(case.dc_lines, "cost")


def is_free_of_charge(case: Case) -> np.ndarray:
    """[DC line, 1]: whether it has neither losses nor a cost."""
    return (stacked(case.dc_lines, "efficiency") == 1) & (stacked(case.dc_lines, "cost") == 0)
