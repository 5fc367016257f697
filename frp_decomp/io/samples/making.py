"""A study's two samples: drawn from the error model, or the user's own."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.formats import CaseLike
from frp_decomp.io.loading import as_case
from frp_decomp.io.samples.checks import (
    check_availability,
    check_availability_layout,
    check_finite,
    check_layout,
    checked_probability,
)
from frp_decomp.io.samples.npz import NpzSample
from frp_decomp.io.samples.profile_warnings import profile_warnings
from frp_decomp.io.samples.table import read_sample_table
from frp_decomp.io.ucjl.scenarios import own_scenarios
from frp_decomp.limits import check_sample_size
from frp_decomp.log import log_warnings
from frp_decomp.settings import OptionError, Settings
from frp_decomp.uncertainty.error_model import REALIZATION_STREAM, SCENARIO_STREAM, DrawnSample
from frp_decomp.uncertainty.history import HistoricalSample
from frp_decomp.uncertainty.profile import mean_profile, minimum_profile
from frp_decomp.uncertainty.sample import ArraySample, Sample
from frp_decomp.uncertainty.sigmas import sigma_warnings, sigmas


def make_scenarios(case: CaseLike, settings: Settings) -> Sample:
    """The sample of the stochastic pass: `scenario_file`, the case's own, or `scenarios` draws.

    `case` is a `Case`, or what `load_case` takes. The options named are those of `settings`.
    """
    case = as_case(case)
    return _logged(scenarios_of(case, settings), case, settings)


def make_realizations(case: CaseLike, settings: Settings) -> Sample:
    """The sample of real time: `realization_file`, or `realizations` draws.

    `case` is a `Case`, or what `load_case` takes. The options named are those of `settings`.
    """
    case = as_case(case)
    return _logged(realizations_of(case, settings), case, settings)


def _logged(sample: Sample, case: Case, settings: Settings) -> Sample:
    log_warnings([*sample.warnings, *profile_warnings(case, settings)])
    return sample


def scenarios_of(case: Case, settings: Settings) -> Sample:
    if case._scenarios and settings.scenario_file in (None, Path(case.source)):
        return own_scenarios(case, settings)
    if settings.scenario_file:
        return read_sample(settings.scenario_file, case, settings)
    return _draw(case, settings, SCENARIO_STREAM, settings.scenarios, "--scenarios")


def realizations_of(case: Case, settings: Settings) -> Sample:
    if settings.realization_file:
        return read_sample(settings.realization_file, case, settings)
    return _draw(case, settings, REALIZATION_STREAM, settings.realizations, "--realizations")


def make_sample(
    case: CaseLike,
    settings: Settings,
    net_load: ArrayLike,
    availability: ArrayLike | None = None,
    probability: ArrayLike | None = None,
) -> Sample:
    """A sample from `net_load` [day, bus, interval] and `availability` [day, renewable, interval].

    Both are in MW and in the case's order. Without `availability`, each day has the forecast.
    `probability` is by day, and equal by default. `case` is a `Case`, or what `load_case` takes,
    and `settings` gives the intervals.
    """
    case = as_case(case)
    load, per_hour = _array("net_load", net_load), settings.intervals_per_hour
    check_layout("net_load", load.shape, load.dtype, case, per_hour)
    check_finite("net_load", load.astype(float), case.bus_names)
    forecast = mean_profile(case, settings)[len(case.bus_names) :]
    available = np.broadcast_to(forecast, (len(load), *forecast.shape))
    if availability is not None:
        available = _array("availability", availability)
        check_availability_layout(
            "availability", available.shape, available.dtype, load.shape, case
        )
        check_availability("availability", available.astype(float), case)
    weights = None if probability is None else _array("probability", probability)
    warnings: list[str] = []
    if weights is not None:
        if weights.shape != load.shape[:1]:
            raise InputError(f"probability: has the shape {weights.shape}, not ({len(load)},)")
        weights = checked_probability("probability", weights, warnings)
    values = np.concatenate([load, available], axis=1, dtype=float)
    sample = ArraySample(values, weights, minimum_profile(case, settings))
    sample.warnings = warnings
    log_warnings(warnings)
    return sample


def read_sample(path: Path, case: Case, settings: Settings) -> Sample:
    """A file that is not named .npz is a table."""
    if path.suffix.lower() != ".npz":
        return read_sample_table(path, case, settings)
    sample = NpzSample(path, case, settings)
    sample.check_values()
    return sample


def _draw(case: Case, settings: Settings, stream: int, days: int, option: str) -> Sample:
    names = case.bus_names + case.renewable_names
    check_sample_size(option, (days, len(names), case.hours * settings.intervals_per_hour))
    if settings.errors == "parametric":
        sample = DrawnSample(case, settings, stream, days)
        sample.warnings = list(sigma_warnings(case, settings, ()))
        return sample
    if case.history is None:
        raise OptionError(
            "errors",
            f"{case.source} has no real-time series to take a history from; give "
            "--history-forecast and --history-actual",
        )
    wanted = settings.scenarios * (not settings.scenario_file)
    wanted += settings.realizations * (not settings.realization_file)
    if wanted > len(case.history.forecast):
        raise OptionError(
            "errors",
            f"the scenarios and realizations need {wanted} different days, but {case.source} has "
            f"{len(case.history.forecast)} beside the study's",
        )
    sample = HistoricalSample(case, settings, stream, days)
    drawn = sorted(set(range(len(names))) - set(case.history.series))
    buses = sum(series < len(case.bus_names) for series in drawn)
    warnings = list(sigma_warnings(case, settings, case.history.series))
    if drawn:
        used = sigmas(case, settings)[drawn]
        spread = f"sigmas of {used.min():g} to {used.max():g}"
        size = f"--sigma {settings.sigma:g}" if (used == settings.sigma).all() else spread
        warnings.append(
            f"{case.source}: the loads of {buses} buses and {len(drawn) - buses} renewables have "
            f"no real-time series; their errors are parametric, with {size}"
        )
    sample.warnings = warnings
    return sample


def _array(name: str, values: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: its rows differ in length") from None
