"""The whole method, from case to settlement."""

import os
from dataclasses import replace
from pathlib import Path

from frp_decomp.grid.system import Case
from frp_decomp.job import Job
from frp_decomp.progress import Progress
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import Settings
from frp_decomp.start import new_job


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


def finish(job: Job) -> StudyResult:
    """Each stage does only what the run folder does not hold yet."""
    result = job.finished()
    if result is None:
        suc = job.stochastic_pass()  # parallel
        markets = job.day_ahead(suc)  # serial
        days = job.real_time(markets)  # parallel
        result = job.settle(suc, markets, days)
    job.report(result)
    # A new study of the result's case must not inherit an old run's rules.
    return replace(result, case=replace(result.case, _is_format_1=False))
