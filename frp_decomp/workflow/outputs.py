"""The files that a job is going to write, known before it writes any."""

from frp_decomp.method_names import own_among
from frp_decomp.results.stored.folder import (
    REPORT,
    SEARCH,
    STAGE_FILES,
    SUBFOLDERS,
    RunFolder,
    plan_file,
)
from frp_decomp.settings import Settings, has_stochastic_pass

STAGES = list(STAGE_FILES)


def outputs(run: RunFolder, settings: Settings, redo_from: str | None, last: str) -> list[str]:
    """Of a job that discards the results from the stage `redo_from` on, and stops after `last`.

    The checkpoints of real time are left out: they are named by the markets' results.
    """
    kept = STAGES[: STAGES.index(redo_from)] if redo_from else STAGES
    done = list(filter(run.has_finished, kept))
    # A user's rule may yet ask for the stochastic pass.
    to_plan = (
        own_among(settings.methods, settings.method)
        if "day_ahead" not in done and last != "suc"
        else []
    )
    names = [plan_file(method) for method in to_plan]
    if "suc" not in done and (last == "suc" or has_stochastic_pass(settings) or to_plan):
        names += [*_single_files("suc"), SEARCH]
    if settings.replications > (run.replication_count() if "suc" in done else 0):
        names += [f"replications/{n}.json" for n in range(1, settings.replications + 1)]
        names += [REPORT] * ("real_time" in done)
    if "real_time" not in done and last != "suc":
        names += _single_files("day_ahead")  # each such job writes the markets' tables anew
        names += [f"day_ahead/{m}.npz" for m in settings.methods if "day_ahead" not in done]
    if "real_time" not in done and last == "real_time":
        names += _single_files("real_time")
        names += [f"{f}/{m}.npz" for f in ("real_time", "settlement") for m in settings.methods]
    return names


def _single_files(stage: str) -> list[str]:
    return [name for name in STAGE_FILES[stage] if name not in SUBFOLDERS]
