"""Samples as a CSV or Excel table."""

from pathlib import Path

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.samples.checks import checked_probability
from frp_decomp.io.tables.layout import read_series, some
from frp_decomp.limits import TABLE_CELLS, check_limit, check_sample_size
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import mean_profile, minimum_profile
from frp_decomp.uncertainty.sample import ArraySample, Sample


def read_sample_table(path: Path, case: Case, settings: Settings) -> Sample:
    read = read_series(path, case, scenarios=True)
    source, warnings = read.table.source, read.table.warnings
    days, _, intervals = read.values.shape
    if intervals != case.hours * settings.intervals_per_hour:
        raise InputError(
            f"{source}: has {intervals} intervals, but the case's {case.hours} hours at "
            f"--intervals-per-hour {settings.intervals_per_hour} make "
            f"{case.hours * settings.intervals_per_hour}; if each is {read.minutes} minutes "
            f"long, give --intervals-per-hour {60 // read.minutes}"
        )
    forecast = mean_profile(case, settings)
    check_sample_size(source, (days, *forecast.shape))
    check_limit(source, days * forecast.size, 4 * TABLE_CELLS, "values with the renewables'")
    values = np.tile(forecast, (days, 1, 1))
    values[:, read.given] = read.values
    if read.left_out:
        warnings.append(f"{source}: has no values for {some(read.left_out)}; the forecast is used")
    probability = read.probability
    if probability is not None:
        probability = checked_probability(f"{source}: probability", probability)
    sample = ArraySample(values, probability, minimum_profile(case, settings))
    sample.warnings = warnings
    return sample
