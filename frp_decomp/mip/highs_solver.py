"""HiGHS's own MIP search."""

import math
import time
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp._highs import new_highs
from frp_decomp.errors import SolverError
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.policy import HIGHS, PLAIN_OPTIONS, THOROUGH_OPTIONS
from frp_decomp.mip.solver import Mip

_STATUS = highspy.HighsModelStatus
_ENDED = (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit)
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)


class HighsSolver:
    """HiGHS's branch and cut, as a `Solver`."""

    def solve(self, mip: Mip) -> Outcome:
        """By plain branching first, and with all tools if that runs out of nodes."""
        nonzeros = mip.lp.highs.getNumNz()
        nodes = min(HIGHS.plain_work / max(nonzeros, 1) ** 2, HIGHS.most_plain_nodes, mip.nodes)
        plain = {
            **PLAIN_OPTIONS,
            "mip_max_nodes": math.ceil(nodes),
            "presolve": "on" if mip.restricted or nonzeros > HIGHS.small_nonzeros else "off",
        }
        first, status = _run(mip, plain, mip.start)
        if status != _STATUS.kSolutionLimit or (mip.hasty and first.found):
            return first
        start = (mip.whole, np.rint(first.values[mip.whole])) if first.found else mip.start
        second, _ = _run(mip, THOROUGH_OPTIONS, start)
        return (second if second.found else first)._replace(bound=max(first.bound, second.bound))


def _run(
    mip: Mip, options: Mapping[str, Any], start: tuple[Ints, Floats] | None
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
