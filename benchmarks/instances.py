"""A case with a sample of scenarios, named so that any process can load the same numbers."""

import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.dispatching import all_conditions
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.formats import BUILT_IN
from frp_decomp.io.loading import load_case
from frp_decomp.io.samples.making import make_scenarios
from frp_decomp.io.ucjl.writer import ucjl_text
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.sample import Sample

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
DATA = SHARED / "cases"  # unless --data names another folder
REFERENCE_CASES = ("paper14", "congested118")
REFERENCE_SCENARIOS = 100
WEATHER = {
    "calm": {"sigma": 0.01, "autocorrelation": 0.0, "correlation": 0.0},
    "stormy": {"sigma": 0.05, "autocorrelation": 0.9, "correlation": 0.5},
}


@dataclass(frozen=True)
class Instance:
    case: str  # a built-in name or an absolute path
    sample_name: str
    options: dict[str, Any]  # of `Settings`
    case_options: dict[str, Any] = field(default_factory=dict)  # of `load_case`
    name: str = ""  # of the case, where its file's name does not tell

    @property
    def case_name(self) -> str:
        file = Path(self.case).name
        return self.name or _plain(file.removesuffix(".gz").removesuffix(".json"))

    @property
    def settings(self) -> Settings:
        return Settings(**self.options)

    def flags(self) -> list[str]:
        """The options, as the command line takes them."""
        options = self.case_options | self.options
        return [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]

    def load(self) -> tuple[Case, Sample]:
        case = load_case(self.case, **self.case_options)
        return case, make_scenarios(case, self.settings)

    def fingerprint(self) -> str:
        """Changes with the case and the scenarios, so that old rows are not reused."""
        case, sample = self.load()
        digest = hashlib.sha256(ucjl_text(case).encode())
        digest.update(all_conditions(sample).round(6).tobytes() + sample.probability.tobytes())
        return digest.hexdigest()[:12]


def default_cases(data: Path) -> list[str]:
    """A small system and a large one. A built-in one stands in for a case that `data` lacks."""
    pairs = zip(REFERENCE_CASES, ("ieee14", "ieee118"), strict=True)
    return [name if (data / f"{name}.json").is_file() else built_in for name, built_in in pairs]


def find_case(name: str, data: Path = DATA) -> str:
    if name in BUILT_IN:
        return name
    return in_data(data, f"{name}.json") if name in REFERENCE_CASES else str(Path(name).resolve())


def in_data(data: Path, name: str) -> str:
    if not (data / name).exists():
        raise InputError(
            f"--data: {data}: has no {name}; docs/cases.md says where the cases come from"
        )
    return str(data / name)


def case_file(case: str) -> Path:
    return (
        ROOT / "frp_decomp" / "io" / "built_in" / f"{case}.json" if case in BUILT_IN else Path(case)
    )


def drawn(
    case: str, weather: str, seed: int, scenarios: int, data: Path = DATA, **options: Any
) -> Instance:
    options = {"scenarios": scenarios, "seed": seed, **WEATHER[weather], **options}
    return Instance(find_case(case, data), f"{weather}-seed{seed}", options)


def instances(
    case: str,
    sample: str,
    seeds: list[int] | None,
    scenarios: int,
    data: Path = DATA,
    **options: Any,
) -> list[Instance]:
    """`sample` is a file, or a weather: the case's reference sample if it fits, or else drawn."""
    if sample not in WEATHER:
        name, file = _plain(Path(sample).stem), Path(sample).resolve()
    else:
        name, file = f"{sample}-reference", SHARED / "reference" / f"{case}-{sample}-scenarios.npz"
        is_reference = data == DATA and case in REFERENCE_CASES and scenarios == REFERENCE_SCENARIOS
        if seeds or not (is_reference and file.is_file()):
            return [drawn(case, sample, seed, scenarios, data, **options) for seed in seeds or [0]]
    return [Instance(find_case(case, data), name, {"scenario_file": str(file), **options})]


def _plain(name: str) -> str:
    """Safe as a folder's name and as a cell of a table or a spreadsheet."""
    return re.sub(r"^[-.]|[^\w.-]", "_", name)
