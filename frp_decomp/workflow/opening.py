"""Opening a job: from a case and settings, or from what a run folder holds."""

import time
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.samples.making import read_sample
from frp_decomp.log import log_warnings
from frp_decomp.mip.solver import solver_version
from frp_decomp.parallel import World, get_world
from frp_decomp.progress import Progress
from frp_decomp.results.stored import files
from frp_decomp.results.stored.design_checks import design_warnings
from frp_decomp.results.stored.earlier_formats import as_begun
from frp_decomp.results.stored.folder import MANIFEST, SAMPLES, RunFolder
from frp_decomp.results.stored.inputs import (
    Inputs,
    as_recorded,
    comes_from_data,
    describe,
    describe_job,
    gather_inputs,
)
from frp_decomp.results.stored.past_errors import with_stored_fits
from frp_decomp.results.stored.stopping_rules import in_force, stricter
from frp_decomp.results.stored.store import RunStore
from frp_decomp.settings import Settings, has_stochastic_pass, settings_from
from frp_decomp.workflow.claim import Claim, locked
from frp_decomp.workflow.computing import computing, on_root_only
from frp_decomp.workflow.given import Given, with_stored_methods
from frp_decomp.workflow.job import Job
from frp_decomp.workflow.own_plans import require_plans, require_rules
from frp_decomp.workflow.resuming import plan_resumption

_OF_REALIZATIONS = {"realizations", "realization_file"}
_OF_DESIGN = ("pricing", "price_cap", "kink", "quick_start")  # that a later stage may change


@contextmanager
def new_job(
    case: Case,
    settings: Settings,
    out: Path | None,
    progress: Progress | None,
    *,
    resume: bool,
    overwrite: bool,
    last_stage: str = "real_time",
    given: Given | None = None,
) -> Iterator[Job]:
    """From the arguments of `run_study`. `last_stage` tells which files the job will write."""
    if resume and overwrite:
        raise InputError("--resume and --overwrite contradict each other; give one")
    if (resume or overwrite) and out is None:
        raise InputError(f"--{'resume' if resume else 'overwrite'} needs --out, the run's folder")
    started, own = time.perf_counter(), given or Given()
    with computing(settings) as world, ExitStack() as held:
        store = RunStore() if out is None else RunFolder(out)

        def begin() -> Inputs:
            if out and resume and files.is_taken(out / MANIFEST):
                asked = with_stored_methods(settings, own, RunFolder(out).own_methods())
            else:
                require_rules(asked := settings, own.rules)
            begun = as_begun(case, RunFolder(out)) if out and resume else case
            inputs = gather_inputs(begun, asked, own.scenarios, own.realizations)
            inputs = replace(
                inputs,
                warnings=inputs.warnings + own.warnings,
                own_methods={name: rule.description for name, rule in own.rules.items()},
            )
            if not isinstance(store, RunFolder):
                return inputs
            held.enter_context(locked(store.path))
            claim = Claim(store, inputs, _input_files(case, settings), last_stage)
            if resume and (store.path / MANIFEST).exists():
                inputs = _resume(claim, own.rules, world, shown)
            else:
                jobs = {"jobs": [_job(settings, world)]}
                claim.begin(describe(inputs) | jobs, overwrite=overwrite)
            return replace(inputs, case=with_stored_fits(inputs.case, store.path))

        shown = on_root_only(progress, world)
        yield Job(world.on_root(begin), store, world, shown, started, own.rules)


def _resume(claim: Claim, rules: Collection[str], world: World, progress: Progress) -> Inputs:
    run = claim.run
    earlier = run.manifest()
    with files.understanding(run.path / MANIFEST):
        inputs = as_recorded(claim.inputs, run.path, earlier, run.settings())
    manifest = describe(inputs)
    plan = plan_resumption(run, inputs.settings, manifest["sha256"])
    # A market that stays keeps the description of the rule that it was cleared for.
    own = run.own_methods() | {
        name: description
        for name, description in inputs.own_methods.items()
        if plan.redo_from or not run.has_market(name)
    }
    inputs, notices = replace(inputs, settings=plan.settings, own_methods=own), plan.notices
    claim, manifest = (
        replace(claim, inputs=inputs),
        manifest | ({"own_methods": own} if own else {}),
    )
    clears = claim.last_stage != "suc"
    require_plans(run, inputs, rules, redoes_suc=plan.redo_from == "suc", clears=clears)
    replications = {
        run.settings().replications,
        run.replication_count(),
        plan.settings.replications,
    }
    if run.has_finished("real_time") and not plan.redo_from and len(replications) == 1:
        claim.keep()
    else:
        manifest["settings"] = plan.settings.model_dump(mode="json")
        manifest["jobs"] = [*earlier["jobs"], _job(plan.settings, world)]
        notices = notices + claim.go_on(manifest, plan.redo_from)
    log_warnings(notices)
    for notice in notices:
        progress.warning(notice)
    return claim.inputs


@contextmanager
def later_job(
    folder: Path, stage: str, changes: dict[str, Any], progress: Progress, *, overwrite: bool
) -> Iterator[Job]:
    """For the stage "day_ahead" or "real_time". `changes` are options that only it reads."""
    started, run = time.perf_counter(), RunFolder(folder)
    with ExitStack() as held:

        def read_settings() -> Settings:
            run.manifest()  # before a lock is made in a folder that holds no run
            held.enter_context(locked(folder))
            return run.settings()

        settings = get_world().on_root(read_settings)
        # Real time solves no MIP, so it does not need the run's solver.
        used = settings if stage == "day_ahead" else settings.model_copy(update={"solver": "highs"})
        with computing(used) as world:
            job, shown = _job(used, world), on_root_only(progress, world)
            inputs = world.on_root(lambda: _reopen(run, stage, changes, job, shown, overwrite))
            yield Job(inputs, run, world, shown, started)


def _reopen(
    run: RunFolder,
    stage: str,
    changes: dict[str, Any],
    job: dict[str, Any],
    progress: Progress,
    overwrite: bool,
) -> Inputs:
    manifest, case, before = run.manifest(), as_begun(run.case(), run), run.settings()
    inputs = _stored_inputs(run, case, before, changes)
    settings = inputs.settings
    require_plans(run, inputs, (), redoes_suc=False, clears=True)
    if stage == "day_ahead" and has_stochastic_pass(settings):
        _require_finished(run, "suc", f"frp-decomp suc {run.path / 'study.toml'} --resume --out")
    if stage == "real_time":
        _require_finished(run, "day_ahead", "frp-decomp clear")
    now = describe(inputs)
    if now["sha256"]["case"] != manifest["sha256"].get("case"):
        raise InputError(f"{run.path / 'case.json'}: has changed since the run began")
    new_sample = now["sha256"]["realizations"] != manifest["sha256"].get("realizations")
    if new_sample and not changes.keys() & _OF_REALIZATIONS:
        raise InputError(f"{run.path / 'realizations.npz'}: has changed since the run began")
    was, asked = in_force(before.model_dump()), in_force(settings.model_dump())
    # Markets that are cleared also meet a looser rule, so an unfinished stage keeps them.
    other_rules = was != asked if run.has_finished(stage) else bool(stricter(asked, was))
    new_markets = settings.methods != before.methods or other_rules
    new_design = any(getattr(settings, o) != getattr(before, o) for o in _OF_DESIGN)
    redo = overwrite or new_sample or new_markets or new_design
    given = [Path(changes[option]) for option in SAMPLES.values() if option in changes]
    claim = Claim(run, inputs, given, stage)
    if run.has_finished(stage) and not overwrite:
        if redo:
            raise InputError(
                f"{run.path}: holds results of this stage for other options. Replace them with "
                "--overwrite, or work on a copy of the folder"
            )
        claim.keep()
        return inputs
    manifest["sha256"]["realizations"] = now["sha256"]["realizations"]
    manifest |= {key: now[key] for key in ("settings", "warnings")}
    manifest["jobs"].append(job | {"stopping_rules": asked})
    for notice in claim.go_on(manifest, stage if redo else None, new_realizations=new_sample):
        progress.warning(notice)
    return inputs


def _input_files(case: Case, settings: Settings) -> list[Path]:
    samples = (getattr(settings, option) for option in SAMPLES.values())
    return [*case._input_files, *filter(None, samples)]


def _stored_inputs(
    run: RunFolder, case: Case, settings: Settings, changes: dict[str, Any]
) -> Inputs:
    """The samples come from the folder, so the user's own files need not be there any more."""
    before, options = settings, settings.model_dump()
    if new_sample := bool(changes.keys() & _OF_REALIZATIONS):
        del options["realizations"], options["realization_file"]
    settings = settings_from(options | changes, run.own_methods())
    for name in sorted(run.own_methods().keys() & (settings.method or {}).keys()):
        raise InputError(
            f"{run.path}: has a method of your own named {name}, so it cannot hold that design "
            "too; list the methods by name, or start a new run"
        )
    stored: dict[str, Any] = {"errors": "parametric"}
    if comes_from_data(settings, "scenario_file"):
        stored["scenario_file"] = run.path / "scenarios.npz"
    if not new_sample:
        stored["realization_file"] = None
    elif settings.errors == "history" and not settings.realization_file:
        raise InputError(
            f"{run.path}: keeps no history to take other realizations from; give "
            "--realization-file, or start a new run"
        )
    inputs = gather_inputs(case, settings.model_copy(update=stored))
    if not new_sample:
        realizations = read_sample(run.path / "realizations.npz", case, settings)
        inputs = replace(inputs, realizations=realizations)
    used = {"realizations": len(inputs.realizations), "methods": inputs.settings.methods}
    outdated = set(design_warnings(inputs.case, before)) - set(inputs.warnings)
    told = [warning for warning in run.manifest()["warnings"] if warning not in outdated]
    return replace(
        inputs,
        settings=settings.model_copy(update=used),
        warnings=tuple(dict.fromkeys([*told, *inputs.warnings])),
        own_methods=run.own_methods(),
    )


def _require_finished(run: RunFolder, stage: str, command: str) -> None:
    if not run.has_finished(stage):
        raise InputError(f"{run.path}: an earlier stage is not finished; run {command} {run.path}")


def _job(settings: Settings, world: World) -> dict[str, Any]:
    rules = in_force(settings.model_dump())
    return describe_job(world.size) | {"solver": solver_version(settings), "stopping_rules": rules}
