"""What is lost as a case's series are brought to the study's intervals, and how much."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.phrases import some
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import mean_profile, minimum_profile

_NOISE = 1e-6  # MW


def profile_warnings(case: Case, settings: Settings) -> list[str]:
    causes = (_averaged_steps, _lowered_minimum, _crossed_zero)
    return [f"{case.source}: {text}" for cause in causes for text in cause(case, settings)]


def _averaged_steps(case: Case, settings: Settings) -> Iterator[str]:
    given, wanted = case.load.shape[1] // case.hours, settings.intervals_per_hour
    if wanted % given == 0:
        return
    series, parts = np.vstack([case.load, case.availability]), math.lcm(given, wanted)
    profile = mean_profile(case, settings)
    error = np.abs(series.repeat(parts // given, axis=1) - profile.repeat(parts // wanted, axis=1))
    if error.max() > _NOISE:
        name = (case.bus_names + case.renewable_names)[error.max(axis=1).argmax()]
        yield (
            f"steps of {60 // given} minutes are averaged into intervals of {60 // wanted}, which "
            f"are up to {error.max():,.4g} MW off, at {name!r}; --intervals-per-hour {given} "
            "keeps them"
        )


def _lowered_minimum(case: Case, settings: Settings) -> Iterator[str]:
    """A renewable's minimum and its forecast each get their own shape, and the two may cross."""
    available = mean_profile(case, settings)[len(case.bus_names) :]
    lost = np.maximum(minimum_profile(case, settings) - available, 0)
    if names := [case.renewable_names[j] for j in np.flatnonzero((lost > _NOISE).any(axis=1))]:
        yield (
            f"within an hour, the linear profile takes the minimum of {some(names)} above its "
            f"forecast, so {lost.sum() / settings.intervals_per_hour:,.4g} MWh less must be taken; "
            "--profile step avoids that"
        )


def _crossed_zero(case: Case, settings: Settings) -> Iterator[str]:
    if case._earlier_format != 1:
        return
    corrected = mean_profile(replace(case, _earlier_format=None), settings)
    error = np.abs(mean_profile(case, settings) - corrected).max(axis=1)
    if names := [case.bus_names[n] for n in np.flatnonzero(error > _NOISE)]:
        yield (
            f"this run keeps the profile of the release that began it, in which the load of "
            f"{some(names)} crosses 0 and is up to {error.max():,.4g} MW off. A new run corrects it"
        )
