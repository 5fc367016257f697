"""The run folder. docs/run-folder.md lists its files."""

import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.loading import load_case
from frp_decomp.io.study_file import study_file_text
from frp_decomp.log import not_logged
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.method_names import own_among
from frp_decomp.results import tables
from frp_decomp.results.stored import arrays, checkpoint, files, plans, stopping_rules
from frp_decomp.results.stored.inputs import FORMAT_VERSION
from frp_decomp.results.stored.own_files import OwnFiles
from frp_decomp.results.stored.store import RunStore
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import OWN, OptionError, Settings, settings_from
from frp_decomp.suc.state import Replication, SearchState, SucResult

MANIFEST, SUMMARY, REPORT = "run.json", "summary.json", "report.html"
CASE, STUDY = "case.json", "study.toml"
SAMPLES = {"scenarios": "scenario_file", "realizations": "realization_file"}  # with their options
# What a resumed job may change. The samples are compared by their values, not their files.
MAY_DIFFER = (*SAMPLES.values(), "threads", "replications", *stopping_rules.OPTIONS)
SEARCH, PIECES = "checkpoint/suc.npz", "checkpoint/real_time"
# Of a user's methods. They belong to no stage: without the rule's code, none could make them again.
PLANS = "plans"
SUBFOLDERS = ("replications", PLANS, "day_ahead", "real_time", "settlement", "checkpoint", PIECES)
# By stage. Each list starts with the file that marks the stage as finished, and is removed first.
STAGE_FILES = {
    "suc": ["suc.json", "suc.npz", "replications", *(f"{name}.csv" for name in tables.OF_SUC)],
    "day_ahead": ["day_ahead.json", "day_ahead", *(f"{n}.csv" for n in tables.OF_DAY_AHEAD)],
    "real_time": [
        *(SUMMARY, REPORT, "real_time", "settlement", PIECES),
        *(f"{name}.csv" for name in tables.OF_REAL_TIME),
    ],
}


def files_from(stage: str) -> list[str]:
    """The files and folders of that stage and the later ones, in the order in which to remove them.

    The search's checkpoint is not among them.
    """
    stages = list(STAGE_FILES)
    return [
        name for later in reversed(stages[stages.index(stage) :]) for name in STAGE_FILES[later]
    ]


def study_text(settings: dict[str, Any]) -> str:
    """The study file of a run with those settings, as in its manifest. It names the own copies."""
    own = own_among(settings["methods"], settings.get("method"))
    methods = [OWN * (method in own) + method for method in settings["methods"]]
    options = {"case": CASE, **settings, "errors": None, "methods": methods}
    for name, option in SAMPLES.items():
        is_data = settings[option] or settings["errors"] == "history"
        options[option] = f"{name}.npz" if is_data else None
    return study_file_text(options)


def plan_file(method: str) -> str:
    """Where a run folder has the plan of a user's `method`."""
    return f"{PLANS}/{method}.npz"


class RunFolder(RunStore):
    """The folder at `path`, in which a study keeps its inputs and its finished work."""

    can_resume = True

    def __init__(self, path: Path) -> None:
        self.path, self.own = path, OwnFiles(path)

    def manifest(self) -> dict[str, Any]:
        """The content of run.json."""
        path = self.path / MANIFEST
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on overlong names)
            raise InputError(f"{self.path}: holds no run ({MANIFEST} is missing)")
        manifest = files.read_json(path)
        with files.understanding(path):
            if manifest["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path}: format_version {manifest['format_version']} is newer than this "
                    f"release's {FORMAT_VERSION}; upgrade frp-decomp"
                )
            for key in ("case", "settings", "sha256", "warnings", "jobs"):
                if not isinstance(manifest[key], list | dict):
                    raise TypeError(f"{key} has the wrong type")
            if not isinstance(manifest.get("own_methods", {}), dict):
                raise TypeError("own_methods has the wrong type")
        return manifest

    def own_methods(self) -> dict[str, str]:
        """The descriptions of the user's methods that the run has or had, by name."""
        return self.manifest().get("own_methods", {})

    def settings(self) -> Settings:
        """The run's options."""
        try:
            return settings_from(self.manifest()["settings"], self.own_methods())
        except OptionError as error:
            raise InputError(f"{self.path / MANIFEST}: settings: {error}") from None

    def case(self) -> Case:
        """The run's own copy of its case."""
        about = self.manifest()["case"]
        with files.understanding(self.path / MANIFEST):
            name, ignored = about["name"], tuple(about["ignored"])
        with not_logged():  # the manifest has the warnings, under the user's own file name
            case = load_case(self.path / CASE)
        return replace(case, name=name, ignored=ignored, warnings=())

    def has_finished(self, stage: str) -> bool:
        """Whether the results of `stage`, a key of `STAGE_FILES`, are all there."""
        return (self.path / STAGE_FILES[stage][0]).is_file()

    def search(self) -> SearchState | None:
        return self._read_if_there(SEARCH, checkpoint.search_from)

    def save_search(self, state: SearchState) -> None:
        with self.own.writing(SEARCH) as file:
            files.write_arrays(file, checkpoint.arrays_of(state), compress=False)

    def suc(self) -> SucResult | None:
        return self._read("suc.npz", arrays.suc_from) if self.has_finished("suc") else None

    def save_suc(self, suc: SucResult, summary: dict[str, Any]) -> None:
        self._write("suc.npz", suc)
        self._write_tables(tables.of_suc(tuple(summary["suc"]["commitment"]), suc))
        self.own.write_json("suc.json", summary)

    def replication(self, number: int) -> Replication | None:
        path = self.path / f"replications/{number}.json"
        if not path.exists():
            return None
        with files.understanding(path):
            return Replication(**{k: float(v) for k, v in dict(files.read_json(path)).items()})

    def save_replication(self, number: int, replication: Replication) -> None:
        self.own.write_json(f"replications/{number}.json", asdict(replication))

    def add_replications(self, summary: dict[str, Any]) -> None:
        self.own.remove([REPORT])
        for stage in filter(self.has_finished, STAGE_FILES):
            path = self.path / STAGE_FILES[stage][0]
            with files.understanding(path):
                stored = files.read_json(path) | {"replications": summary["replications"]}
                stored["settings"] |= {option: summary["settings"][option] for option in MAY_DIFFER}
                seconds = stored["seconds"] | {"replications": summary["seconds"]["replications"]}
                del seconds["total"]
                stored["seconds"] = seconds | {"total": round(sum(seconds.values()), 3)}
                stored.setdefault("tasks", {})["replications"] = summary["tasks"]["replications"]
            self.own.write_json(path.name, stored)

    def plan(self, method: str) -> plans.OwnPlan | None:
        return self._read_if_there(plan_file(method), plans.plan_from)

    def save_plan(self, method: str, plan: plans.OwnPlan) -> None:
        with self.own.writing(plan_file(method)) as file:
            files.write_arrays(file, plans.arrays_of(plan))

    def plans_after_suc(self) -> list[str]:
        """The user's methods whose stored plans read the stochastic pass."""
        return [m for m in self.own_methods() if (plan := self.plan(m)) and plan.uses_suc]

    def has_market(self, method: str) -> bool:
        return (self.path / f"day_ahead/{method}.npz").exists()

    def market(self, method: str) -> DayAheadResult | None:
        return self._read_if_there(f"day_ahead/{method}.npz", arrays.day_ahead_from)

    def save_market(self, method: str, market: DayAheadResult, constraint_price: Floats) -> None:
        own = {"constraint_price": constraint_price} if len(constraint_price) else {}
        with self.own.writing(f"day_ahead/{method}.npz") as file:
            files.write_arrays(file, arrays.flatten(market) | own)

    def save_clearing(self, result: StudyResult) -> None:
        named = tables.of_day_ahead(result.case, result.day_ahead)
        named |= tables.of_flows(result.case, result.settings, result.day_ahead)
        self._write_tables(named)
        self.own.write_json("day_ahead.json", result.summary | {"tables": list(named)})

    def finished_pieces(self) -> dict[str, RealTimeResult]:
        names = self.own.among([PIECES])
        return {Path(name).stem: self._read(name, arrays.real_time_from) for name in names}

    def save_piece(self, name: str, piece: RealTimeResult) -> None:
        self._write(f"{PIECES}/{name}.npz", piece, compress=False)

    def earlier_summary(self) -> dict[str, Any]:
        for stage in reversed(STAGE_FILES):
            if self.has_finished(stage):
                return self.summary_in(STAGE_FILES[stage][0])
        return {}

    def summary_in(self, name: str) -> dict[str, Any]:
        """The summary in the file of that `name`."""
        summary = files.read_json(self.path / name)
        if not isinstance(summary, dict) or not {"settings", "seconds", "suc"} <= summary.keys():
            raise InputError(f"{self.path / name}: damaged, or not the summary of a run")
        return summary

    def save_details(self, result: StudyResult) -> None:
        for method in result.real_time:
            self._write(f"real_time/{method}.npz", result.real_time[method])
            self._write(f"settlement/{method}.npz", result.settlements[method])
        self._write_tables(
            tables.of_real_time(result.case, result.summary, result.real_time, result.settlements)
        )

    def save_summary(self, summary: dict[str, Any]) -> None:
        self.own.write_json(SUMMARY, summary)
        self.own.remove([PIECES])

    def missing_report(self) -> Path | None:
        return None if (self.path / REPORT).is_file() else self.path / REPORT

    def result(self) -> StudyResult | None:
        return self.load() if self.has_finished("real_time") else None

    def load(self) -> StudyResult:
        """The stages that are finished."""
        settings = self.settings()

        def by_method(stage: str, folder: str, build: Any) -> dict[str, Any]:
            methods = settings.methods if self.has_finished(stage) else ()
            return {method: self._read(f"{folder}/{method}.npz", build) for method in methods}

        return StudyResult(
            case=self.case(),
            settings=settings,
            summary=self.earlier_summary(),
            suc=self.suc(),
            day_ahead=by_method("day_ahead", "day_ahead", arrays.day_ahead_from),
            real_time=by_method("real_time", "real_time", arrays.real_time_from),
            settlements=by_method("real_time", "settlement", arrays.settlement_from),
            _realized_load=self._read_if_there("realizations.npz", lambda own: own["net_load"]),
        )

    def _read(self, name: str, build: Any) -> Any:
        with files.understanding(self.path / name):
            return build(files.read_arrays(self.path / name))

    def _read_if_there(self, name: str, build: Any) -> Any:
        return self._read(name, build) if (self.path / name).exists() else None

    def _write(self, name: str, result: Any, *, compress: bool = True) -> None:
        with self.own.writing(name) as file:
            files.write_arrays(file, arrays.flatten(result), compress=compress)

    def _write_tables(self, named: dict[str, tables.Table]) -> None:
        for name, table in named.items():
            self.own.write_text(f"{name}.csv", tables.csv_text(table))


def load_run(folder: str | os.PathLike[str]) -> StudyResult:
    """Read a finished run back, as the `StudyResult` that `run_study` gave.

    Args:
        folder: The run's folder. The code of a user's methods is not needed.
    """
    run = RunFolder(Path(folder))
    run.manifest()
    if not run.has_finished("real_time"):
        raise InputError(f"{folder}: the run is not finished; continue it with --resume")
    return run.load()
