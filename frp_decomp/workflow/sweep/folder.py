"""The sweep folder, which several jobs share. docs/sweep.md lists its files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.results.stored import files, stopping_rules
from frp_decomp.results.stored.earlier_formats import in_format
from frp_decomp.results.stored.folder import MANIFEST as RUN_MANIFEST
from frp_decomp.results.stored.folder import RunFolder
from frp_decomp.results.stored.inputs import FORMAT_VERSION
from frp_decomp.results.stored.own_files import OwnFiles
from frp_decomp.results.stored.stopping_rules import in_force, stricter
from frp_decomp.settings import Settings
from frp_decomp.workflow.resuming import describe_change, describe_changed_data
from frp_decomp.workflow.sweep.plan import FOLDER_NAME, Axes, points

MANIFEST, TABLE, PLOT, RUNS = "sweep.json", "sweep.csv", "sweep.svg", "runs"
_TABLE_HEADER = re.compile(
    rb"[-.\w,]*method,days,[\w,]*,seconds,warnings,run(,asked_\w+)*"
    rb"(,demand_payment_usd_per_day,[\w,]*,added_unit_hours)?\n"
)
Identity = dict[str, dict[str, Any]]  # "settings" and "sha256", as in a run's manifest


def identity(run_manifest: dict[str, Any]) -> Identity:
    """What decides a run's results. Files count by their values, and threads only for speed."""
    settings = {
        name: value
        for name, value in run_manifest["settings"].items()
        if name != "threads" and not name.endswith("_file")
    }
    return {"settings": settings, "sha256": run_manifest["sha256"]}


def eased(planned: Identity, now: Identity) -> list[str]:
    """The options with a wider gap or a shorter time limit than was planned."""
    return stricter(in_force(planned["settings"]), in_force(now["settings"]))


def differences(planned: Identity, now: Identity) -> str:
    """Empty if there are none. A wider gap or a shorter time limit leaves the study the same."""
    # An earlier release did not store the options that it lacked.
    usual = identity({"settings": Settings().model_dump(mode="json"), "sha256": {}})["settings"]
    old, new = (usual | run["settings"] | in_force(run["settings"]) for run in (planned, now))
    options = [
        name for name in old if name not in stopping_rules.OPTIONS and new.get(name) != old[name]
    ]
    options += stricter(new, old)
    causes = [describe_change(name, old[name], new.get(name)) for name in options]
    changed = [name for name, sha in planned["sha256"].items() if now["sha256"].get(name) != sha]
    return "; ".join(causes + describe_changed_data(changed, options))


class SweepFolder:
    """A sweep on disk: its plan, its tables, and a run folder for each point."""

    def __init__(self, path: Path) -> None:
        self.path, self.own = path, OwnFiles(path)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """For the files that all tasks write. It waits, and is never held during a solve."""
        import filelock

        lock = filelock.FileLock(self.path / ".sweep.lock", fallback_to_soft=False)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be a sweep folder, which must be writable and have locks "
                f"(flock): {error.strerror}"
            ) from None
        try:
            yield
        finally:
            lock.release()

    def run(self, name: str) -> RunFolder:
        """The folder of the run of that `name`."""
        return RunFolder(self.path / RUNS / name)

    def has_begun(self) -> bool:
        """Whether the folder has a sweep's plan."""
        return (self.path / MANIFEST).exists()

    def refuse_foreign_files(self) -> None:
        """Before a new sweep, which must not replace a user's files."""
        for name in (RUN_MANIFEST, TABLE, PLOT, RUNS):
            if files.is_taken(self.path / name):
                raise InputError(f"{self.path}: holds no sweep, but has {name}; choose another")

    def read_plan(self) -> tuple[Axes, dict[str, Identity]]:
        """(The options that are varied, what identifies each run by its name)."""
        path = self.path / MANIFEST
        manifest = files.read_json(path)
        with files.understanding(path):
            if manifest["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path}: is from a newer release; upgrade frp-decomp")
            axes = {name: list(values) for name, values in dict(manifest["vary"]).items()}
            runs = {
                name: {part: dict(run[part]) for part in ("settings", "sha256")}
                for name, run in dict(manifest["runs"]).items()
            }
            for run in runs.values():
                in_force(run["settings"])  # here, where a damaged rule is blamed on this file
            if not axes or points(axes).keys() != runs.keys():
                raise ValueError("its runs are not those of its values")
            if not all(map(FOLDER_NAME.fullmatch, runs)):
                raise ValueError("it varies something that is no option")
        return axes, runs

    def format_version(self) -> int:
        """That in which the sweep began."""
        if not files.is_taken(path := self.path / MANIFEST):
            return FORMAT_VERSION
        with files.understanding(path):
            return int(files.read_json(path)["format_version"])

    def as_begun(self, case: Case) -> Case:
        """All runs follow the rules that the sweep began with, so that its table has one set."""
        if not files.is_taken(self.path / MANIFEST):
            return case
        runs = map(self.run, self.read_plan()[1])
        begun = (run for run in runs if (run.path / RUN_MANIFEST).is_file())
        return in_format(self.format_version(), case, begun)

    def write_plan(self, axes: Axes, runs: dict[str, Identity]) -> None:
        """Store the `axes` and `runs` that `read_plan` gives."""
        content = {"format_version": self.format_version(), "vary": axes, "runs": runs}
        self.claim(MANIFEST)
        self.own.write_json(MANIFEST, content)

    def claim(self, *more: str) -> None:
        """Refuse a user's file in place of the table, the plot or those. Needs the lock."""
        if not self.own.has_record():
            self.own.adopt(self._unrecorded_files())
        for name in (TABLE, PLOT, *more):
            self.own.require_replaceable(name)
        self.own.keep_record()

    def _unrecorded_files(self) -> Iterator[str]:
        """Of a sweep without a record. The plan has been read by now, so it is a plan."""
        if files.is_plain_file(self.path / MANIFEST):
            yield MANIFEST
        if files.is_plain_file(table := self.path / TABLE):
            with files.understanding(table):
                if _TABLE_HEADER.match(table.read_bytes()):
                    yield TABLE
