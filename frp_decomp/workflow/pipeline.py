"""The order of a study's stages, from case to settlement."""

from dataclasses import replace

from frp_decomp.results.study_result import StudyResult
from frp_decomp.workflow.job import Job


def finish(job: Job) -> StudyResult:
    """Each stage does only what the run folder does not hold yet."""
    job.own_purchases()  # first, so that a changed rule does not get the results of the old one
    result = job.finished()
    if result is None:
        suc = job.stochastic_pass()  # parallel
        markets = job.day_ahead(suc)  # serial
        days = job.real_time(markets)  # parallel
        result = job.settle(suc, markets, days)
    job.report(result)
    # A new study of the result's case must not inherit an old run's rules.
    return replace(result, case=replace(result.case, _earlier_format=None, _past_errors=None))
