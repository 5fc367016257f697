"""What a run folder keeps of a history, for the methods that fit a regression to it."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp.case.records import Case, PastErrors
from frp_decomp.errors import InputError
from frp_decomp.io.ucjl.writer import case_hash
from frp_decomp.markets.regression import coefficients, days_needed
from frp_decomp.method_choices import Choices, choices_from
from frp_decomp.results.stored import files
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.past_errors import past_errors, system_and_zones

PAST_ERRORS = "past_errors.npz"
HASH = "past_errors"  # its key in the manifest
_TABLE = ("series", "groups", "features", "errors")


def with_past_errors(case: Case, settings: Settings) -> Case:
    """The `case` with the table that a method of `settings` needs, where one can be had.

    A method that is only defined counts too, since `clear` may ask for it later.
    """
    past = None
    if (regressions := _regressions(settings)) and case.history is None:
        past = _of_its_run(case, settings)
    elif regressions:
        is_zonal = any(choices.location == "zonal" for choices in regressions)
        past = past_errors(case, settings, system_and_zones(case)[: None if is_zonal else 1])
    return case if past is case._past_errors else replace(case, _past_errors=past)


def with_stored_fits(case: Case, folder: Path) -> Case:
    """The `case` of the run in `folder`, whose markets are to use the fits that the audit reads."""
    if case._past_errors is None or not (folder / PAST_ERRORS).exists():
        return case
    return replace(case, _past_errors=read_past_errors(folder, table_hash(case._past_errors)))


def table_hash(past: PastErrors) -> str:
    """Of the `past` without its fits, which the audit checks by their optimality."""
    digest = hashlib.sha256()
    for name in _TABLE:
        digest.update(np.ascontiguousarray(getattr(past, name), "<f8").tobytes())
    return digest.hexdigest()


def arrays_of(past: PastErrors, settings: Settings) -> dict[str, Any]:
    """The `past`, with its fit at each level of the `settings` that it is long enough for."""
    days, _, _, hours = past.features.shape
    levels = sorted({choices.level for choices in _regressions(settings)})
    levels = [level for level in levels if days >= days_needed(hours, level)[0]]
    arrays = {name: getattr(past, name) for name in _TABLE} | {"levels": np.array(levels, float)}
    for index, level in enumerate(levels):
        fit = past.fits[level] if level in past.fits else coefficients(past, level)
        arrays[f"coefficients_{index}"] = fit
    return arrays


def read_past_errors(folder: Path, sha256: str) -> PastErrors:
    """Those of the run in `folder`, whose manifest has that `sha256` for them."""
    path = folder / PAST_ERRORS
    arrays = files.read_arrays(path)
    with files.understanding(path):
        levels = enumerate(arrays["levels"].tolist())
        fits = {level: arrays[f"coefficients_{index}"] for index, level in levels}
        past = PastErrors(**{name: arrays[name] for name in _TABLE}, fits=fits)
        if table_hash(past) != sha256:
            raise InputError(f"{path}: has changed since the run began")
    return past


def _regressions(settings: Settings) -> list[Choices]:
    defined = map(choices_from, (settings.method or {}).values())
    return [choices for choices in defined if choices.requirement == "regression"]


def _of_its_run(case: Case, settings: Settings) -> PastErrors | None:
    """If the `case` is a run folder's own copy, as for `clear` or in the run's study file."""
    source = Path(case.source)
    path = source.parent / "run.json"
    if source.name != "case.json" or not files.is_taken(path):
        return None
    manifest = files.read_json(path)
    with files.understanding(path):
        hashes, first = manifest["sha256"], manifest["settings"]
        if HASH not in hashes or hashes["case"] != case_hash(case):
            return None
        for option in ("intervals_per_hour", "profile"):
            if getattr(settings, option) != first[option]:
                raise InputError(
                    f"{source.parent / PAST_ERRORS}: holds the history only for "
                    f"--{option.replace('_', '-')} {first[option]}; for another, start from the "
                    "case that has the history"
                )
    return read_past_errors(source.parent, hashes[HASH])
