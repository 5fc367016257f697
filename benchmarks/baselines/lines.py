"""Line limits for the baselines, which would be hopeless with every row in their models."""

import highspy
import numpy as np

from benchmarks.dispatching import dispatches
from frp_decomp._arrays import Bools, Floats
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import hour_of
from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.extensive import extensive_form
from frp_decomp.uncertainty.profile import hourly_mean

_WATCHED_LOADING = 0.9
_QUICK_GAP = 0.01


def screen_lines(grid: Grid, conditions: Floats, settings: Settings) -> Bools:
    """The limits that each scenario's model starts with: [scenario, network row, interval].

    They are those within 10% of binding when the scenario is dispatched under a quick hourly
    commitment for the mean load. That commitment is not passed on.
    """
    if not grid.network.size:
        return np.zeros((len(conditions), 0, conditions.shape[2]), dtype=bool)
    mean = hourly_mean(conditions.mean(axis=0), grid.hours)
    problem = extensive_form(grid, mean[None], np.ones(1), settings)
    is_on = problem.counts.commitment(problem.repair(problem.relax().values, _QUICK_GAP).values)
    days = dispatches(grid, is_on, conditions)
    limits = FlowLimits(grid.network, hour_of(conditions.shape[2], grid.hours))
    screened = np.array([limits.loaded(day.flow, _WATCHED_LOADING) for day in days])
    # These solves fixed the thread pool, and HiGHS refuses to run with another `threads`.
    highspy.Highs.resetGlobalScheduler(True)
    return screened
