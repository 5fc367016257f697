"""Running a sweep, or one task of it. Under mpiexec, all ranks share each run in turn."""

from collections.abc import Callable
from pathlib import Path

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.mip.solver import require_solver
from frp_decomp.parallel import get_world
from frp_decomp.progress import Progress
from frp_decomp.results.stored.inputs import describe, gather_inputs, with_earlier_frp_penalty
from frp_decomp.settings import Settings
from frp_decomp.workflow.computing import on_root_only
from frp_decomp.workflow.opening import new_job
from frp_decomp.workflow.pipeline import finish
from frp_decomp.workflow.sweep.folder import Identity, SweepFolder, differences, identity
from frp_decomp.workflow.sweep.plan import Axes, Point, label, points
from frp_decomp.workflow.sweep.table import Collected, collect

Study = Callable[[Point], tuple[Case, Settings]]


def run_sweep(
    study: Study, axes: Axes, out: Path, *, resume: bool, task: int | None, progress: Progress
) -> Collected:
    """`task` picks one run, counted from 1. The result has every run that is finished by now."""
    world, folder, every = get_world(), SweepFolder(out), points(axes)
    progress, names = on_root_only(progress, world), list(every)
    if task is not None and not 1 <= task <= len(names):
        raise InputError(f"--task: the sweep has the tasks 1-{len(names)}, not {task}")
    mine = names if task is None else [names[task - 1]]

    def as_begun(point: Point) -> tuple[Case, Settings]:
        case, settings = study(point)
        return folder.as_begun(case) if resume else case, settings

    def work_on(name: str) -> None:
        progress.stage(f"Run {names.index(name) + 1} of {len(names)}: {label(every[name])}")
        case, settings = world.on_root(lambda: as_begun(every[name]))
        hashes = world.on_root(lambda: folder.read_plan()[1][name]["sha256"])
        case = with_earlier_frp_penalty(case, hashes)
        out = folder.run(name).path
        with new_job(case, settings, out, progress, resume=True, overwrite=False) as job:
            finish(job)

    with world.ending_together():
        world.on_root(lambda: _enter(folder, as_begun, axes, mine, resume))
        finished = world.on_root(lambda: collect(folder, plot=False).finished)
        for name in mine:
            if name not in finished:
                work_on(name)
                world.on_root(lambda: collect(folder, plot=False))
        return world.on_root(lambda: collect(folder, plot=True))


def check_point(study: Study, point: Point, planned: Identity | None = None) -> Identity:
    """Read all that a run needs, so that no bad value is found hours into a sweep."""
    try:
        case, settings = study(point)
        require_solver(settings)
        if planned:
            case = with_earlier_frp_penalty(case, planned["sha256"])
        return identity(describe(gather_inputs(case, settings)))
    except InputError as error:
        raise InputError(f"{error} (in the run with {label(point)})") from None


def _enter(folder: SweepFolder, study: Study, axes: Axes, mine: list[str], resume: bool) -> None:
    """Begin the sweep, or add to it, or make sure that it is the one in the folder."""
    every = points(axes)
    now = {mine[0]: check_point(study, every[mine[0]])}  # most mistakes, before a folder is made
    with folder.locked():
        if not folder.has_begun():
            folder.refuse_foreign_files()
        elif not resume:
            raise InputError(
                f"{folder.path}: already holds a sweep. Continue it with --resume, or choose "
                "another folder"
            )
        earlier_axes, planned = folder.read_plan() if folder.has_begun() else ({}, {})
        if dropped := [name for name in planned if name not in every]:
            raise InputError(
                f"{folder.path}: cannot resume without its run {dropped[0]}. Values "
                "and seeds may be added, but not left out"
            )
        is_new = list(earlier_axes.items()) != list(axes.items())
        for name in every if is_new else mine:
            now[name] = now.get(name) or check_point(study, every[name])
            if name in planned and now[name]["sha256"] != planned[name]["sha256"]:
                now[name] = check_point(study, every[name], planned[name])
            if name in planned and (causes := differences(planned[name], now[name])):
                raise InputError(
                    f"{folder.path}: cannot resume: {causes}. Values and seeds may be added, gaps "
                    "widened and time limits shortened, and nothing else changed"
                )
        if is_new:
            folder.write_plan(axes, {name: planned.get(name, now[name]) for name in every})
