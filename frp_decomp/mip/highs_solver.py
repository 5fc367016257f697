"""HiGHS's own MIP search."""

import math
import time
from typing import Any

import highspy
import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp._highs import new_highs
from frp_decomp.errors import SolverError
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.solver import Mip

_STATUS = highspy.HighsModelStatus
_ENDED = (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
# Most of these MIPs are small or tight, and plain branching ends them several times sooner than
# HiGHS's defaults do. One that outlasts its share of nodes starts again with all of HiGHS's tools.
_PLAIN_WORK = 4e13  # nodes × nonzeros²
_SMALL = 20_000  # nonzeros, under which presolve costs more than it saves
_THOROUGH = {"mip_pscost_minreliable": 0}
_PLAIN = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class HighsSolver:
    def solve(self, mip: Mip) -> Outcome:
        nonzeros = mip.lp.highs.getNumNz()
        plain = _PLAIN | {
            "mip_max_nodes": math.ceil(min(_PLAIN_WORK / max(nonzeros, 1) ** 2, 1e6, mip.nodes)),
            "presolve": "on" if mip.restricted or nonzeros > _SMALL else "off",
        }
        first, status = _run(mip, plain, mip.start)
        if status != _STATUS.kSolutionLimit or (mip.hasty and first.found):
            return first
        start = (mip.whole, np.rint(first.values[mip.whole])) if first.found else mip.start
        second, _ = _run(mip, _THOROUGH, start)
        return (second if second.found else first)._replace(bound=max(first.bound, second.bound))


def _run(
    mip: Mip, options: dict[str, Any], start: tuple[Ints, Floats] | None
) -> tuple[Outcome, Any]:
    seconds = max(mip.deadline - time.monotonic(), 0.0)
    highs = new_highs({**options, "mip_rel_gap": mip.gap, "time_limit": seconds})
    highs.passModel(mip.lp.highs.getLp())
    highs.changeColsIntegrality(len(mip.whole), mip.whole, np.ones(len(mip.whole), dtype=np.uint8))
    if start is not None:
        highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1].astype(float))
    if report := mip.report:
        highs.cbMipInterrupt.subscribe(
            lambda event: report(event.data_out.mip_dual_bound, event.data_out.mip_primal_bound)
        )
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE:
        return Outcome(math.inf, math.inf), status
    if status not in _ENDED:
        raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)!r}")
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Outcome(math.inf, info.mip_dual_bound), status
    values = np.array(highs.getSolution().col_value)
    return Outcome(info.objective_function_value, info.mip_dual_bound, values), status
