"""What a study starts from, and the record of it that a run folder keeps."""

import hashlib
import platform
import sys
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp._version import __version__
from frp_decomp.case.penalties import USUAL_FRP_PENALTY, default_frp_penalties, with_frp_penalty
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.samples.profile_warnings import profile_warnings
from frp_decomp.io.ucjl.writer import case_hash
from frp_decomp.method_names import ALL, all_methods, needs_given_frp
from frp_decomp.results.stored import past_errors
from frp_decomp.results.stored.design_checks import design_warnings, require_workable
from frp_decomp.results.stored.given_samples import sample_to_use
from frp_decomp.settings import OptionError, Settings
from frp_decomp.uncertainty.sample import Sample

FORMAT_VERSION = 4
_LIBRARIES = ("highspy", "mpi-sppy", "mpi4py", "numpy", "pyomo", "scikit-learn", "scipy")


@dataclass(frozen=True, eq=False)
class Inputs:
    """A study's case, options and samples, read and checked. All ranks get a copy."""

    case: Case
    settings: Settings
    scenarios: Sample
    realizations: Sample
    warnings: tuple[str, ...]
    own_methods: Mapping[str, str] = field(default_factory=dict)  # descriptions, by name

    @property
    def format_version(self) -> int:
        """A run stays in the format that it began in, which decides the rules of its numbers."""
        return self.case._earlier_format or FORMAT_VERSION


def gather_inputs(
    case: Case,
    settings: Settings,
    scenarios: Sample | None = None,
    realizations: Sample | None = None,
) -> Inputs:
    """Check `scenarios` and `realizations`, or else make those of the `case` and `settings`.

    The settings come back with the samples' true sizes.
    """
    methods = _methods(case, settings)
    case = with_frp_penalty(past_errors.with_past_errors(case, settings), settings.frp_penalty)
    require_workable(case, settings)
    objects = ["scenarios"] * (scenarios is not None) + ["realizations"] * (
        realizations is not None
    )
    if scenarios is None:  # before a file is read in vain
        _require_fresh_samples(case, settings)
    scenarios, settings = sample_to_use("scenarios", scenarios, case, settings)
    _require_fresh_samples(case, settings)
    realizations, settings = sample_to_use("realizations", realizations, case, settings)
    warnings = [*case.warnings, *scenarios.warnings, *realizations.warnings]
    warnings += profile_warnings(case, settings)
    if np.ptp(realizations.probability) > 1e-12:
        warnings.append(
            f"{settings.realization_file}: probability: not used; every realization counts once"
        )
    sizes = {"scenarios": len(scenarios), "realizations": len(realizations)}
    warnings += _options_without_effect(settings, sizes, objects)
    used = settings.model_copy(update={**sizes, "methods": methods})
    warnings += design_warnings(case, used)
    if case._scenarios and not settings.scenario_file:  # later stages then use the stored sample
        used = used.model_copy(update={"scenario_file": Path(case.source)})
    return Inputs(case, used, scenarios, realizations, tuple(dict.fromkeys(warnings)))


def _methods(case: Case, settings: Settings) -> tuple[str, ...]:
    for method in settings.methods:
        if needs_given_frp(method, settings.method) and case.given_frp is None:
            raise InputError(
                f"{case.source}: has no FRP requirement for the method {method}; give one with "
                "--frp-file"
            )
    every = all_methods(with_given=case.given_frp is not None)
    return tuple(m for method in settings.methods for m in (every if method == ALL else [method]))


def _require_fresh_samples(case: Case, settings: Settings) -> None:
    if settings.replications and (case._scenarios or comes_from_data(settings, "scenario_file")):
        origin = case.source if case._scenarios else "the history of --errors"
        raise OptionError(
            "replications",
            "each needs a fresh sample from the parametric error model, but the scenarios come "
            f"from {settings.scenario_file or origin}",
        )


def as_recorded(inputs: Inputs, folder: Path, manifest: dict[str, Any], first: Settings) -> Inputs:
    """Inputs read from a run folder's own copies, under the names and origins that they had.

    So its `study.toml` resumes the run that it describes, whose settings were `first`.
    """
    case, settings, about = inputs.case, inputs.settings, manifest["case"]
    if Path(case.source).resolve() != (folder / "case.json").resolve():
        case = with_earlier_frp_penalty(case, manifest["sha256"])
        told = tuple(dict.fromkeys(inputs.warnings + case.warnings))
        return replace(inputs, case=case, warnings=told)
    origins: dict[str, Any] = {}
    for name in ("scenario", "realization"):
        path, copy = getattr(settings, f"{name}_file"), folder / f"{name}s.npz"
        if path and path.resolve() == copy.resolve() and comes_from_data(first, f"{name}_file"):
            origins |= {f"{name}_file": getattr(first, f"{name}_file"), "errors": first.errors}
    of_the_copies = set(_options_without_effect(settings, {}))
    warnings = [*manifest["warnings"], *(w for w in inputs.warnings if w not in of_the_copies)]
    return replace(
        inputs,
        case=replace(
            case, name=about["name"], source=about["source"], ignored=tuple(about["ignored"])
        ),
        settings=settings.model_copy(update=origins),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def with_earlier_frp_penalty(case: Case, hashes: dict[str, str]) -> Case:
    """Format 1 had another default. A run that began with it, as its `hashes` tell, keeps it."""
    system = replace(case.system, frp_penalties=(USUAL_FRP_PENALTY,) * case.hours)
    default = default_frp_penalties(system.balance_penalties)
    if case.system.frp_penalties != default or default == system.frp_penalties:
        return case
    if case_hash(replace(case, system=system)) != hashes.get("case"):
        return case
    warning = (
        f"{case.source}: the run keeps the FRP penalty of {USUAL_FRP_PENALTY:g} $/MWh that it "
        "began with, at which the day-ahead market may shed load to hold FRP; a new run has half "
        "the power balance penalty"
    )
    return replace(case, system=system, warnings=(*case.warnings, warning))


def comes_from_data(settings: Settings, file_option: str) -> bool:
    """Whether that sample takes more than the case and the seed to make."""
    return bool(getattr(settings, file_option)) or settings.errors == "history"


def _options_without_effect(
    settings: Settings, sizes: dict[str, int], objects: Collection[str] = ()
) -> Iterator[str]:
    """`sizes` are the samples' true ones, and `objects` the samples that were given in Python."""
    for option, size in sizes.items():
        if option in settings.model_fields_set and getattr(settings, option) != size:
            source = "sample" if option in objects else "file"
            yield f"--{option} {getattr(settings, option)} has no effect: the {source} has {size}"
    idle: dict[str, str] = {}
    if settings.scenario_file and settings.realization_file:
        drawing = ("errors", "seed", "autocorrelation", "correlation")
        sigmas = ("sigma", "load_sigma", "wind_sigma", "solar_sigma", "series_sigma")
        origin = "are given" if objects else "come from files"
        idle |= dict.fromkeys((*drawing, *sigmas), f"both samples {origin}")
    if settings.suc != "ph":
        idle |= dict.fromkeys(("clusters", "close"), "it is an option of --suc ph")
    for option, reason in idle.items():
        if getattr(settings, option) != Settings.model_fields[option].default:
            flag = "no-close" if option == "close" else option.replace("_", "-")
            yield f"--{flag} has no effect: {reason}"


def describe(inputs: Inputs) -> dict[str, Any]:
    """The content of `run.json`, before any job is added to it."""
    case, past = inputs.case, inputs.case._past_errors
    return {
        "format_version": inputs.format_version,
        "case": {"name": case.name, "source": case.source, "ignored": list(case.ignored)},
        "settings": inputs.settings.model_dump(mode="json"),
        "sha256": {
            "case": case_hash(case),
            "scenarios": _sample_hash(inputs.scenarios),
            "realizations": _sample_hash(inputs.realizations),
        }
        | ({past_errors.HASH: past_errors.table_hash(past)} if past else {}),
        "warnings": list(inputs.warnings),
        "jobs": [],
    } | ({"own_methods": dict(inputs.own_methods)} if inputs.own_methods else {})


def describe_job(ranks: int) -> dict[str, Any]:
    """This job on so many `ranks`, as `run.json` lists it."""
    versions = {"frp-decomp": __version__, "python": platform.python_version()}
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": ["frp-decomp" if _is_command() else sys.argv[0], *sys.argv[1:]],
        "ranks": ranks,
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": versions | {name: _version(name) for name in _LIBRARIES},
    }


def _is_command() -> bool:
    return sys.argv[0].replace("\\", "/").endswith(("frp-decomp", "frp_decomp/__main__.py"))


def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def _sample_hash(sample: Sample) -> str:
    """Of the values, so that it does not depend on the file's name, format or order of buses."""
    digest = hashlib.sha256(sample.probability.astype("<f8").tobytes())
    for block in sample.blocks():
        digest.update(block.astype("<f8").tobytes())
    if sample.own_minimum is not None:
        digest.update(sample.own_minimum.astype("<f8").tobytes())
    return digest.hexdigest()
