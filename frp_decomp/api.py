"""A whole study, and each stage alone. Under mpiexec, all ranks call one and get its result."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp._arrays import Bools
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.grid.arrays import Grid
from frp_decomp.log import log_warnings
from frp_decomp.markets.day_ahead import Purchase, clear
from frp_decomp.markets.methods import band
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.markets.real_time import PieceStore, simulate
from frp_decomp.markets.requirements import Requirements, from_served_net_load
from frp_decomp.markets.settlement import settle_units
from frp_decomp.progress import Progress
from frp_decomp.results import stage_warnings
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import Settings
from frp_decomp.suc.solve import run_suc
from frp_decomp.suc.state import SearchState, SucResult
from frp_decomp.uncertainty.profile import day_ahead_conditions, mean_conditions
from frp_decomp.uncertainty.sample import Sample
from frp_decomp.workflow.computing import computing, on_root_only
from frp_decomp.workflow.heartbeat import PASS, Heartbeat
from frp_decomp.workflow.opening import new_job
from frp_decomp.workflow.pipeline import finish


def run_study(
    case: Case,
    settings: Settings | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> StudyResult:
    """Compare the methods on a case. Under mpiexec, all ranks call this and get the result.

    With `out`, the work is saved in that folder as it is done. A folder that holds a run is
    refused, unless it is to be resumed or overwritten.
    """
    folder, settings = None if out is None else Path(out), settings or Settings()
    with new_job(case, settings, folder, progress, resume=resume, overwrite=overwrite) as job:
        return finish(job)


def solve_suc(
    case: Case, scenarios: Sample, settings: Settings, *, progress: Progress | None = None
) -> SucResult:
    """The stochastic pass, in parallel."""
    _require_fit("scenarios", scenarios, case, settings)
    with computing(settings) as world:
        grid, shown = Grid(case.system), Heartbeat(on_root_only(progress, world), world)

        def end_round(state: SearchState) -> None:
            shown.iteration(state.history[-1])

        with shown.watching(PASS) as report:
            suc = run_suc(grid, scenarios, settings, world, end_round, report=report)
    for warning in stage_warnings.of_suc(suc):
        log_warnings([warning])
        on_root_only(progress, world).warning(warning)
    return suc


def suc_requirements(case: Case, suc: SucResult) -> Requirements:
    """The steepest ramps of the served net load, over all scenarios."""
    return from_served_net_load(suc.served_net_load, case.hours)


def band_requirements(
    case: Case, scenarios: Sample, settings: Settings, *, level: float = 95
) -> Requirements:
    """The ramp to the edges of a confidence band, whose `level` is in percent."""
    if not 0 < level < 100:
        raise InputError(f"level: must be between 0 and 100, not {level}")
    _require_fit("scenarios", scenarios, case, settings)
    return band(case, scenarios, settings, level)


def clear_day_ahead(
    case: Case,
    settings: Settings,
    *,
    requirements: Requirements | None = None,
    must_run: ArrayLike | None = None,
    may_run: ArrayLike | None = None,
    progress: Progress | None = None,
) -> DayAheadResult:
    """One day-ahead market. A unit is on where `must_run` is, and off where `may_run` is not.

    Both are [unit, hour]. The same array for both fixes the commitment.
    """
    if requirements is not None:
        up, down = (np.asarray(mw, dtype=float) for mw in (requirements.up, requirements.down))
        if not up.shape == down.shape == (case.hours,) or not np.isfinite([up, down]).all():
            raise InputError(f"requirements: up and down each need {case.hours} finite values")
        requirements = Requirements(up, down)
    purchase, conditions = Purchase(requirements), day_ahead_conditions(case, settings)
    if must_run is not None or may_run is not None:
        floor = _statuses("must_run", must_run, case, default=False)
        ceiling = _statuses("may_run", may_run, case, default=True)
        if (floor > ceiling).any():
            unit, hour = np.argwhere(floor > ceiling)[0]
            raise InputError(
                f"may_run: forbids {case.unit_names[unit]!r} in hour {hour + 1}, where it must run"
            )
        purchase = Purchase(requirements, floor, ceiling)
    with computing(settings) as world:
        shown = Heartbeat(on_root_only(progress, world), world)

        def solve() -> DayAheadResult:
            with shown.watching("market") as report:
                return clear(Grid(case.system), conditions, purchase, settings, report)

        market = world.on_root(solve)
    log_warnings(stage_warnings.of_market(case, "clear_day_ahead", market, settings))
    return market


def simulate_real_time(
    case: Case,
    day_ahead: DayAheadResult,
    realizations: Sample,
    settings: Settings,
    *,
    progress: Progress | None = None,
) -> RealTimeResult:
    """The rolling market under the day-ahead commitment, in parallel over realizations."""
    _require_fit("realizations", realizations, case, settings)
    grid, mean = Grid(case.system), mean_conditions(case, settings)
    with computing(settings) as world:
        shown = on_root_only(progress, world)
        return simulate(grid, [day_ahead], realizations, mean, world, shown, PieceStore())[0]


def settle(case: Case, day_ahead: DayAheadResult, real_time: RealTimeResult) -> Settlement:
    """Each unit's payments and cost in each realization."""
    return settle_units(Grid(case.system), day_ahead, real_time)


def _statuses(name: str, values: ArrayLike | None, case: Case, *, default: bool) -> Bools:
    shape = (len(case.unit_names), case.hours)
    try:
        statuses = np.full(shape, default) if values is None else np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be an array of 0 and 1, of the shape {shape}") from None
    if statuses.shape != shape:
        raise InputError(f"{name}: has the shape {statuses.shape}, not {shape}")
    if not np.isfinite(statuses).all():
        raise InputError(f"{name}: has a value that is not finite")
    return statuses > 0.5


def _require_fit(name: str, sample: Sample, case: Case, settings: Settings) -> None:
    wanted = (len(case.bus_names + case.renewable_names), case.hours * settings.intervals_per_hour)
    if sample.shape[1:] != wanted:
        raise InputError(
            f"{name}: have (buses and renewables, intervals) = {sample.shape[1:]}, "
            f"but the case and settings make {wanted}"
        )
