"""A whole study, and each stage alone. Under mpiexec, all ranks call one and get its result."""

import os
from collections.abc import Sequence
from pathlib import Path

from numpy.typing import ArrayLike

from frp_decomp.case.penalties import with_frp_penalty
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.grid.arrays import Grid
from frp_decomp.io.formats import CaseLike
from frp_decomp.io.loading import as_case
from frp_decomp.log import log_warnings
from frp_decomp.markets.day_ahead import clear
from frp_decomp.markets.methods import Method
from frp_decomp.markets.opportunity import with_opportunity_cost
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.markets.purchase import Purchase, checked_fixing, checked_requirements
from frp_decomp.markets.real_time import PieceStore, simulate
from frp_decomp.markets.rent import EnergyAccounts
from frp_decomp.markets.requirements import Requirements, from_served_net_load
from frp_decomp.markets.settlement import settle_units
from frp_decomp.markets.sizing import band
from frp_decomp.progress import Progress
from frp_decomp.results import stage_warnings
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import Settings
from frp_decomp.suc.solve import run_suc
from frp_decomp.suc.state import SearchState, SucResult
from frp_decomp.uncertainty.profile import day_ahead_conditions, mean_conditions
from frp_decomp.uncertainty.sample import Sample
from frp_decomp.workflow.computing import computing, on_root_only
from frp_decomp.workflow.given import take_given
from frp_decomp.workflow.heartbeat import PASS, Heartbeat
from frp_decomp.workflow.opening import new_job
from frp_decomp.workflow.pipeline import finish


def run_study(
    case: CaseLike,
    settings: Settings | None = None,
    *,
    methods: Sequence[str | Method] | None = None,
    scenarios: Sample | None = None,
    realizations: Sample | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> StudyResult:
    """Compare ways of buying FRP on a case. Under mpiexec, all ranks call this and get the result.

    Args:
        case: A `Case`, or a built-in name or a path for `load_case`.
        settings: The options. Default: `Settings()`.
        methods: Names of built-in methods and your own `Method`s, in place of `settings.methods`.
            When resuming, your method's name stands for its stored plan.
        scenarios: The sample of the stochastic pass, in place of the one that `settings` make.
        realizations: The sample of real time, likewise.
        out: A folder in which the work is saved as it is done. Without it, nothing is saved.
        resume: Continue the run that `out` holds.
        overwrite: Replace the run that `out` holds. With neither, such a folder is refused.
        progress: Hears of the stages, the bounds and the warnings.
    """
    case, folder = as_case(case), None if out is None else Path(out)
    settings, given = take_given(case, settings or Settings(), methods, scenarios, realizations)
    with new_job(
        case, settings, folder, progress, resume=resume, overwrite=overwrite, given=given
    ) as job:
        return finish(job)


def solve_suc(
    case: CaseLike, scenarios: Sample, settings: Settings, *, progress: Progress | None = None
) -> SucResult:
    """The stochastic pass: one commitment for all scenarios, found in parallel.

    Args:
        case: A `Case`, or a built-in name or a path for `load_case`.
        scenarios: The sample whose expected cost is minimised.
        settings: The algorithm, its gap and its time limit, among others.
        progress: Hears of the rounds, their bounds and the warnings.
    """
    case = as_case(case)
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


def suc_requirements(case: CaseLike, suc: SucResult) -> Requirements:
    """What `damc` buys: each hour's steepest ramps of the served net load, over all scenarios.

    Args:
        case: A `Case`, or a built-in name or a path for `load_case`.
        suc: The stochastic pass of that case.
    """
    return from_served_net_load(suc.served_net_load, as_case(case).hours)


def band_requirements(
    case: CaseLike, scenarios: Sample, settings: Settings, *, level: float = 95
) -> Requirements:
    """What `damc-95` buys: the ramp from each hour's bid to the edges of the next hour's band.

    Args:
        case: A `Case`, or a built-in name or a path for `load_case`.
        scenarios: The sample whose standard deviation gives the band's width.
        settings: The bid factor and the intervals, among others.
        level: The band's confidence, in percent.
    """
    if not 0 < level < 100:
        raise InputError(f"level: must be between 0 and 100, not {level}")
    case = as_case(case)
    _require_fit("scenarios", scenarios, case, settings)
    return band(case, scenarios, settings, level)


def clear_day_ahead(
    case: CaseLike,
    settings: Settings,
    *,
    requirements: Requirements | None = None,
    must_run: ArrayLike | None = None,
    may_run: ArrayLike | None = None,
    progress: Progress | None = None,
) -> DayAheadResult:
    """Commit, dispatch and price one day-ahead market.

    Args:
        case: A `Case`, or a built-in name or a path for `load_case`.
        settings: The market's gap, its pricing, the FRP penalty and the bid factor, among others.
        requirements: The FRP to buy. Without it, the market has no FRP.
        must_run: [unit, hour], true where a thermal unit has to be on.
        may_run: [unit, hour], false where it has to be off. The same array as `must_run` fixes the
            commitment.
        progress: Hears of the bounds of a long solve.
    """
    given = as_case(case)
    case = with_frp_penalty(given, settings.frp_penalty)
    log_warnings(warning for warning in case.warnings if warning not in given.warnings)
    purchase = Purchase(
        None if requirements is None else checked_requirements(requirements, case),
        *checked_fixing(must_run, may_run, case, strict=False),
    )
    grid, conditions = Grid(case.system), day_ahead_conditions(case, settings)
    with computing(settings) as world:
        shown = Heartbeat(on_root_only(progress, world), world)

        def solve() -> DayAheadResult:
            with shown.watching("market") as report:
                market = clear(grid, conditions, purchase, settings, report)
            return with_opportunity_cost(grid, conditions, market)

        market = world.on_root(solve)
    log_warnings(stage_warnings.of_market(case, "clear_day_ahead", market, settings))
    return market


def simulate_real_time(
    case: CaseLike,
    day_ahead: DayAheadResult,
    realizations: Sample,
    settings: Settings,
    *,
    progress: Progress | None = None,
) -> RealTimeResult:
    """The rolling real-time market, in parallel over realizations.

    Args:
        case: A `Case`, or a built-in name or a path for `load_case`.
        day_ahead: The market whose commitment and storage levels real time follows.
        realizations: The days to simulate.
        settings: The intervals and the mean profile, among others.
        progress: Hears how many days are done.
    """
    case = as_case(case)
    _require_fit("realizations", realizations, case, settings)
    grid, mean = Grid(case.system), mean_conditions(case, settings)
    with computing(settings) as world:
        shown = on_root_only(progress, world)
        [days] = simulate(
            grid, [day_ahead], realizations, mean, world, shown, PieceStore(), settings=settings
        )
    log_warnings(stage_warnings.of_days(case, "simulate_real_time", days, settings))
    return days


def settle(
    case: CaseLike,
    day_ahead: DayAheadResult,
    real_time: RealTimeResult,
    *,
    realizations: Sample | None = None,
    settings: Settings | None = None,
) -> Settlement:
    """Each unit's payments and cost in each realization.

    Args:
        case: A `Case`, or a built-in name or a path for `load_case`.
        day_ahead: The day-ahead market.
        real_time: The realizations that were simulated under it.
        realizations: The sample that `real_time` was simulated on. With it and `settings`, the
            result also has what load pays and the congestion rent.
        settings: Those of both markets.
    """
    case = as_case(case)
    settlement = settle_units(Grid(case.system), day_ahead, real_time)
    if realizations is None and settings is None:
        return settlement
    if realizations is None or settings is None:
        raise InputError(
            "realizations and settings: what load pays needs both, so give both or none"
        )
    if (load := realizations.net_load).shape != real_time.lmp.shape:
        raise InputError(
            f"realizations: have (days, buses, intervals) = {load.shape}, but real_time has "
            f"{real_time.lmp.shape}"
        )
    return EnergyAccounts(case, settings).settled(settlement, day_ahead, real_time, load)


def _require_fit(name: str, sample: Sample, case: Case, settings: Settings) -> None:
    wanted = (len(case.bus_names + case.renewable_names), case.hours * settings.intervals_per_hour)
    if sample.shape[1:] != wanted:
        raise InputError(
            f"{name}: have (buses and renewables, intervals) = {sample.shape[1:]}, "
            f"but the case and settings make {wanted}"
        )
