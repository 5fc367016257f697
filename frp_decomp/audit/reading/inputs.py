"""What the run started from: its options, its case and its samples, against their hashes."""

import hashlib
import itertools
import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frp_decomp import limits
from frp_decomp.audit.ledger import POWER, RATIO, Ledger
from frp_decomp.audit.reading.case import Case, stacked
from frp_decomp.audit.reading.case_file import read_case
from frp_decomp.audit.reading.choices import Choices, read_choices
from frp_decomp.audit.reading.fields import divisor_of_60, whole
from frp_decomp.audit.reading.files import Archive, read_object, reading
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.text import read_text

FORMAT_VERSION = 4
_NAME = re.compile(r"[A-Za-z][-_.A-Za-z0-9]*")  # so that it leads to no other folder


@dataclass(frozen=True, eq=False)
class Sample:
    """The scenarios or the realizations, as stored."""

    probability: np.ndarray  # [day]
    net_load: np.ndarray  # [day, bus, interval], MW, without the renewables
    availability: np.ndarray  # [day, renewable, interval], MW
    minimum: np.ndarray | None  # likewise; None if it is the case's


@dataclass(frozen=True, eq=False)
class Inputs:
    """A run's folder, with the options, case and samples that it started from."""

    folder: Path
    manifest: Fields
    settings: Fields
    methods: list[str]
    per_hour: int
    case: Case
    scenarios: Sample
    realizations: Sample
    scenarios_are_data: bool  # not drawn from the error model
    own_methods: list[str]  # the user's, each with a stored plan
    choices: dict[str, Choices]  # of all other methods

    def archive(self, name: str) -> Archive:
        """The run's arrays of that `name`, which is without .npz."""
        return Archive(self.folder / f"{name}.npz")


def read_inputs(folder: Path) -> Inputs:
    """Of the finished run in `folder`."""
    if not os.path.isfile(folder / "run.json"):  # noqa: PTH113 (Path's raises on overlong names)
        raise InputError(f"{folder}: holds no run (run.json is missing)")
    manifest = read_object(folder / "run.json")
    if not 1 <= (version := whole(manifest, "format_version")) <= FORMAT_VERSION:
        cause = f"is {version}, and this release audits 1 to {FORMAT_VERSION}"
        manifest.fail("format_version", cause)
    if not (folder / "summary.json").exists():
        raise InputError(f"{folder}: the run is not finished; continue it with --resume")
    settings, case = manifest.section("settings"), read_case(folder / "case.json")
    methods, own, chosen = settings.items("methods"), [], {}
    declared = list(manifest.section("own_methods", {}).content)
    for method in methods:
        is_name = isinstance(method, str) and _NAME.fullmatch(method)
        if is_name and (choices := read_choices(settings, method)):
            chosen[method] = choices
            if choices.requirement == "given" and case.given_frp is None:
                settings.fail("methods", f"has {method}, but case.json has no flexiramp reserve")
            if choices.location == "zonal" and not case.bus_zones:
                settings.fail("methods", f"has {method}, but case.json has no zones")
        elif is_name and method in declared:
            own.append(method)
        else:
            settings.fail("methods", f"{method!r} is not known to the audit")
        if methods.count(method) > 1:
            settings.fail("methods", f"{method!r} is listed twice")
    per_hour = divisor_of_60(settings, "intervals_per_hour")

    def sample(name: str) -> Sample:
        archive = Archive(folder / f"{name}.npz")
        days, intervals = whole(settings, name, least=1), case.hours * per_hour
        shape = (days, len(case.buses) + len(case.renewables), intervals)
        limits.check_sample_size(settings.where(name), shape)

        def series(values: str, labels: str, names: list[str]) -> np.ndarray:
            if not names:
                return np.zeros((days, 0, intervals))
            with reading(archive.path):
                if archive.array(labels, "U", len(names)).tolist() != names:
                    cause = "are not those of case.json, in order"
                    raise InputError(f"{archive.path}: {labels}: {cause}")
            return archive.numbers(values, days, len(names), intervals)

        net_load = series("net_load", "buses", case.buses)
        availability = series("availability", "renewables", list(case.renewables))
        minimum = None
        if archive.has("renewable_minimum"):
            minimum = archive.numbers("renewable_minimum", *availability.shape)
        return Sample(archive.numbers("probability", days), net_load, availability, minimum)

    samples = sample("scenarios"), sample("realizations")
    with reading(folder / "study.toml"):
        are_data = "scenario-file" in tomllib.loads(read_text(folder / "study.toml"))
    return Inputs(
        folder, manifest, settings, methods, per_hour, case, *samples, are_data, own, chosen
    )


def check_inputs(inputs: Inputs, ledger: Ledger) -> None:
    """Note in `ledger` where the case or a sample of `inputs` is not the one that was used."""

    def check_hash(file: str, digest: str) -> None:
        recorded = inputs.manifest.section("sha256").text(Path(file).stem)
        ledger.require("hash", f"{file} does not have the SHA-256 in run.json", digest == recorded)

    with reading(inputs.case.path):
        check_hash("case.json", hashlib.sha256(inputs.case.path.read_bytes()).hexdigest())
    samples = {"scenarios.npz": inputs.scenarios, "realizations.npz": inputs.realizations}
    for file, sample in samples.items():
        digest = hashlib.sha256()
        days = map(np.vstack, zip(sample.net_load, sample.availability, strict=True))
        minima = [] if sample.minimum is None else [sample.minimum]
        for values in itertools.chain([sample.probability], days, minima):
            digest.update(np.ascontiguousarray(values, "<f8").data)
        check_hash(file, digest.hexdigest())
        weights, here = sample.probability, ledger.at(file, per_hour=inputs.per_hour)
        here.at_least("probability", "the probability is negative", "day", weights, 0, RATIO)
        here.equal("probability", "the sum differs from 1", "", weights.sum(), 1, RATIO)
        capacity = stacked(inputs.case.renewables, "capacity")
        beyond = np.maximum(-sample.availability, sample.availability - capacity)
        cause = "the availability is outside 0 to the capacity"
        here.at_most("availability", cause, "day renewable step", beyond, 0, POWER)
