"""A folder of UnitCommitment.jl files, one for each scenario."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, CaseScenarios
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Fields, read_json_case
from frp_decomp.io.samples.minimum import check_minimum
from frp_decomp.io.ucjl.reader import read_ucjl
from frp_decomp.io.ucjl.writer import to_ucjl
from frp_decomp.phrases import some
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import mean_profile, minimum_profile
from frp_decomp.uncertainty.sample import ArraySample, Sample

_UNCERTAIN = ("Load (MW)", "Minimum power (MW)", "Maximum power (MW)")


def read_scenario_folder(folder: Path, ignore: Collection[str]) -> Case:
    """The forecast is the scenarios' weighted mean."""
    paths, strays = _files(folder)
    first, name, weight = _read(paths[0], ignore)
    shape = (len(paths), len(first.load) + 2 * len(first.availability), first.load.shape[1])
    limits.check_sample_size(str(folder), shape)
    values, weights, names = np.empty(shape), [weight], {name: paths[0]}
    values[0], fixed = _series(first, first), to_ucjl(first)
    warnings = {text.removeprefix(first.source): text for text in first.warnings}
    ignored = list(first.ignored)
    for number, path in enumerate(paths[1:], start=1):
        case, name, weight = _read(path, ignore)
        for field in _differences(fixed, to_ucjl(case)):
            raise InputError(
                f"{path}: {' > '.join(field)}: differs from {paths[0].name}. Scenarios may differ "
                "only in the buses' loads and the profiled units' minimum and maximum power"
            )
        if names.setdefault(name, path) != path:
            raise InputError(
                f"{path}: Parameters > Scenario name: {names[name].name} is {name!r} too"
            )
        values[number] = _series(case, first)
        weights.append(weight)
        ignored += case.ignored
        for text in case.warnings:
            warnings.setdefault(text.removeprefix(case.source), text)
    if strays:
        warnings[""] = f"{folder}: {some(strays)}: not read, as only .json and .json.gz files are"
    probability = np.array(weights) / sum(weights)
    # Rounding must not take the mean past a minimum or a capacity.
    mean = np.clip(np.tensordot(probability, values, 1), values.min(axis=0), values.max(axis=0))
    series = len(first.load) + len(first.availability)
    minimum = values[:, series:] if np.ptp(values[:, series:], axis=0).any() else None
    return replace(
        first,
        name=folder.resolve().name,
        source=str(folder),
        load=mean[: len(first.load)],
        availability=mean[len(first.load) : series],
        renewable_minimum=np.minimum(mean[series:], mean[len(first.load) : series]),
        ignored=tuple(dict.fromkeys(ignored)),
        warnings=tuple(warnings.values()),
        _scenarios=CaseScenarios(
            values=values[:, :series], probability=probability, minimum=minimum
        ),
    )


def own_scenarios(case: Case, settings: Settings) -> Sample:
    """Each is brought to the study's intervals as the forecast is."""
    assert case._scenarios is not None
    given, buses = case._scenarios.values, len(case.bus_names)
    shape = (*given.shape[:2], case.hours * settings.intervals_per_hour)
    limits.check_sample_size(case.source, shape)
    values = [
        mean_profile(replace(case, load=day[:buses], availability=day[buses:]), settings)
        for day in given
    ]
    sample = ArraySample(
        np.array(values), case._scenarios.probability, minimum_profile(case, settings)
    )
    if case._scenarios.minimum is not None:
        by_day = (replace(case, renewable_minimum=day) for day in case._scenarios.minimum)
        sample.own_minimum = np.array([minimum_profile(day, settings) for day in by_day])
        check_minimum(f"{case.source}: its own scenarios", sample.own_minimum, case)
    return sample


def _files(folder: Path) -> tuple[list[Path], list[str]]:
    """(the scenarios' files, the names of the others), without hidden files."""
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    if folder / "run.json" in entries and folder / "study.toml" in entries:
        raise InputError(f"{folder}: is a run folder; to repeat it, name {folder / 'study.toml'}")
    is_json = {path: path.name.lower().endswith((".json", ".json.gz")) for path in entries}
    paths = [path for path in entries if is_json[path]]
    if not paths:
        raise InputError(
            f"{folder}: holds neither RTS-GMLC's or Prescient's gen.csv, nor PyPSA's buses.csv, "
            "nor scenario files (.json)"
        )
    return paths, [path.name for path in entries if not is_json[path]]


def _read(path: Path, ignore: Collection[str]) -> tuple[Case, str, float]:
    content, warnings = read_json_case(path)
    case = read_ucjl(content, path.name, str(path), ignore, warnings)
    if case._scenarios is not None:
        raise InputError(f"{path}: has scenarios of its own, so it cannot be one of a folder's")
    parameters = Fields(content, str(path)).section("Parameters")
    weight = parameters.number("Scenario weight", 1.0)
    if weight <= 0:
        parameters.fail("Scenario weight", f"must be positive, not {weight:g}")
    name = parameters.text("Scenario name", "") or path.name.removesuffix(".gz")
    return case, name, weight


def _series(case: Case, order: Case) -> Floats:
    """[row, step], MW: the loads, the renewables' availability, and then their minimum."""
    load = dict(zip(case.bus_names, case.load, strict=True))
    plants = [case.renewable_names.index(name) for name in order.renewable_names]
    loads = [load[bus] for bus in order.bus_names]
    return np.vstack([loads, case.availability[plants], case.renewable_minimum[plants]])


def _differences(one: Any, other: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if isinstance(one, dict) and isinstance(other, dict):
        for key in one | other:
            if len(path) < 2 or key not in _UNCERTAIN:
                yield from _differences(one.get(key), other.get(key), (*path, key))
    elif one != other and (one == one or other == other):  # NaN is a missing initial power
        yield path
