"""DC lines: a lossless flow within ± a limit, at no cost."""

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.schedules.schedule import Contribution, Schedule


def audit_dc_lines(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    flow, limit = schedule.dc_flow, stacked(case.dc_lines, "limit")
    cause = "the flow exceeds the limit"
    ledger.at_most("dc_flow", cause, "day dc_line step", abs(flow), limit, POWER)
    arrives = schedule.at_buses(flow, indices(case.dc_lines, "target"))
    leaves = schedule.at_buses(flow, indices(case.dc_lines, "source"))
    return Contribution(arrives - leaves, np.zeros(len(flow)))
