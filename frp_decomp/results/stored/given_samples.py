"""Samples that a caller hands to a study as objects."""

from contextlib import suppress

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.samples.making import make_sample, realizations_of, scenarios_of
from frp_decomp.io.samples.minimum import check_minimum
from frp_decomp.settings import GIVEN_SAMPLE, OptionError, Settings
from frp_decomp.uncertainty.sample import Sample

_KINDS = {
    "scenarios": ("scenario_file", scenarios_of),
    "realizations": ("realization_file", realizations_of),
}


def sample_to_use(
    name: str, given: Sample | None, case: Case, settings: Settings
) -> tuple[Sample, Settings]:
    """The "scenarios" or "realizations" of that `name`, and the `settings` that describe them.

    A `given` sample counts as data, like one from a file, unless the `case` and `settings` make
    the same one. So the study is the same when it is resumed from the folder's copy.
    """
    option, make = _KINDS[name]
    file = getattr(settings, option)
    if given is None:
        if file == GIVEN_SAMPLE:
            raise OptionError(
                option,
                f"these settings are of a study whose {name} were given in Python; give them "
                f"again, as {name}=, or use the study.toml of its folder",
            )
        return make(case, settings), settings
    if file is None:
        with suppress(InputError):
            if _are_equal(
                made := make(case, settings.model_copy(update={name: len(given)})), given
            ):
                return made, settings
    elif file != GIVEN_SAMPLE:
        if _are_equal(made := make(case, settings), given):
            return made, settings
        raise InputError(f"{name}: differ from those of {option} {file}; give only one of the two")
    try:  # it may have been made for another case, whose renewables have other limits
        sample = make_sample(case, settings, given.net_load, given.availability, given.probability)
        if given.own_minimum is not None:
            check_minimum("renewable_minimum", given.own_minimum, case)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    sample.warnings, sample.own_minimum = given.warnings, given.own_minimum
    return sample, settings.model_copy(update={option: GIVEN_SAMPLE})


def _are_equal(one: Sample, other: Sample) -> bool:
    if one.shape != other.shape or not np.array_equal(one.probability, other.probability):
        return False
    if not np.array_equal(one.own_minimum, other.own_minimum):  # type: ignore[arg-type]
        return False
    return all(map(np.array_equal, one.blocks(), other.blocks()))
