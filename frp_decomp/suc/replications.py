"""One of Mak, Morton and Wood's replications: a commitment against the optimum of a fresh sample.

A sample's optimum is on average at most the true one, so the difference is on average at least the
commitment's true gap. A lower bound in place of the optimum keeps that true.
"""

import time

from frp_decomp._arrays import Bools
from frp_decomp.case.records import Case
from frp_decomp.grid.arrays import Grid
from frp_decomp.mip.solver import Report
from frp_decomp.parallel import World
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.closing import close
from frp_decomp.suc.evaluation import Evaluator
from frp_decomp.suc.search import Search
from frp_decomp.suc.state import Replication, SearchState
from frp_decomp.uncertainty.error_model import DrawnSample

_FIRST_STREAM = 1000  # clear of the streams of the study's own samples


def replicate(
    case: Case, settings: Settings, commitment: Bools, number: int, report: Report = lambda *_: None
) -> Replication:
    """On the calling rank alone, so the result depends on the seed and `number`, not the ranks."""
    started, grid = time.monotonic(), Grid(case.system)
    sample = DrawnSample(case, settings, _FIRST_STREAM + number, settings.scenarios)
    state = SearchState()
    search = Search(
        Evaluator(grid, sample, 1, World()), settings, state, started, lambda _: None, report
    )
    search.evaluate(commitment)
    # The time limit must not come before there is a bound.
    search.raise_bound(search.ask_master(lambda master, _: master.relax().bound))
    close(search)
    return Replication(state.costs[0], state.upper_bound, float(state.lower_bound))
