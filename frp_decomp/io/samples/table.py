"""Samples as a CSV, Excel or Parquet table."""

from pathlib import Path

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.samples.checks import checked_probability
from frp_decomp.io.tables.layout import read_sample_series
from frp_decomp.io.tables.table import some
from frp_decomp.limits import TABLE_CELLS, check_limit, check_sample_size
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import mean_profile, minimum_profile
from frp_decomp.uncertainty.sample import ArraySample, Sample


def read_sample_table(path: Path, case: Case, settings: Settings) -> Sample:
    read = read_sample_series(path, case)
    source, warnings = read.source, read.warnings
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
    if left_out := read.left_out(case):
        warnings.append(f"{source}: has no values for {some(left_out)}; the forecast is used")
    probability = read.probability
    if probability is not None:
        probability = checked_probability(f"{source}: probability", probability, warnings)
    sample = ArraySample(values, probability, minimum_profile(case, settings))
    sample.warnings = warnings
    return sample
