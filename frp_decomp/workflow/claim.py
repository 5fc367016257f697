"""Taking a run folder for a job: the lock, and making room for the job's results.

Every check comes before the first change, so a refusal leaves the folder as it was.
"""

import errno
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from frp_decomp.errors import InputError
from frp_decomp.io.ucjl.writer import ucjl_text
from frp_decomp.results.stored import files, past_errors
from frp_decomp.results.stored.folder import (
    CASE,
    MANIFEST,
    PIECES,
    PLANS,
    SAMPLES,
    STAGE_FILES,
    STUDY,
    SUBFOLDERS,
    SUMMARY,
    RunFolder,
    files_from,
    plan_file,
    study_text,
)
from frp_decomp.results.stored.inputs import Inputs
from frp_decomp.results.stored.past_errors import PAST_ERRORS
from frp_decomp.results.stored.unrecorded import recognised_files
from frp_decomp.workflow.outputs import outputs

_SAMPLE_FILES = [f"{name}.npz" for name in SAMPLES]
# A user's file under one of these names would pass for a finished stage.
_SUMMARIES = [names[0] for names in STAGE_FILES.values()]


def _from_the_pass_on(plans: list[str]) -> list[str]:
    """In the order of removal: after a kill, no market lacks its plan, and no plan its pass."""
    return list(dict.fromkeys([*files_from("day_ahead"), *plans, *files_from("suc")]))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The operating system holds the lock, and drops it however the process ends."""
    import filelock

    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The fallback is a marker file, which would outlive a job that is killed on another node.
        lock = filelock.FileLock(folder / ".lock", fallback_to_soft=False)
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{folder}: in use by another job") from None
    except OSError as error:
        if error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise InputError(
                f"{folder}: its file system has no locks (flock); choose another"
            ) from None
        raise InputError(f"{folder}: cannot be a run folder: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


@dataclass(frozen=True)
class Claim:
    """A job's claim on a folder whose lock it holds."""

    run: RunFolder
    inputs: Inputs
    input_files: Sequence[Path]  # that the job was given
    last_stage: str

    def begin(self, manifest: dict[str, Any], *, overwrite: bool) -> None:
        """For a new run, in place of any that the folder holds."""
        run, data = self.run, self._data_files()
        earlier = [*_from_the_pass_on([PLANS]), "checkpoint", *_SAMPLE_FILES, PAST_ERRORS]
        written = outputs(run, self.inputs.settings, "suc", "real_time")
        written += outputs(run, self.inputs.settings, "suc", self.last_stage)
        if not files.is_taken(run.path / MANIFEST):
            names = [CASE, STUDY, *data, *_SUMMARIES, *written, *run.own.among(earlier)]
            self._require_absent(names)
        elif not overwrite:
            raise InputError(
                f"{run.path}: already holds a run. Continue it with --resume, replace it with "
                "--overwrite, or choose another folder"
            )
        texts = self._texts(manifest)
        self._check([*written, *self._changed(texts)], earlier, kept=[*texts, *data])
        self._commit(earlier, texts)

    def go_on(
        self, manifest: dict[str, Any], redo_from: str | None, *, new_realizations: bool = False
    ) -> list[str]:
        """For the run that the folder holds, under a new manifest. Returns any warnings."""
        run, texts, warnings = self.run, self._texts(manifest), []
        discarded = files_from(redo_from) if redo_from else []
        if redo_from == "suc":
            discarded = _from_the_pass_on([plan_file(name) for name in run.plans_after_suc()])
        discarded += ["realizations.npz"] * new_realizations
        # The run's own study file is how a user names the run, and has to follow its options.
        # So it may be an input, unlike any other file that changes.
        changed = self._changed(texts)
        written = [name for name in changed if name != STUDY]
        written += outputs(run, self.inputs.settings, redo_from, self.last_stage)
        self._check(written, discarded, kept=[CASE, *self._data_files()])
        self._read_results_before(redo_from)
        if STUDY in changed and files.is_taken(run.path / STUDY) and not run.own.owns(STUDY):
            del texts[STUDY]
            warnings.append(
                f"{run.path / STUDY}: is left as it was edited; {MANIFEST} has the run's options"
            )
        self._commit(discarded, texts)
        return warnings

    def keep(self) -> None:
        """For a job that leaves the manifest as it is. A finished run is not written to at all."""
        if written := outputs(self.run, self.inputs.settings, None, self.last_stage):
            self._check(written, [], kept=[])
            self.run.own.keep_record(SUBFOLDERS)

    def _data_files(self) -> list[str]:
        return _SAMPLE_FILES + [PAST_ERRORS] * (self.inputs.case._past_errors is not None)

    def _texts(self, manifest: dict[str, Any]) -> dict[str, str]:
        """The manifest comes first: it marks the folder as a run's."""
        return {
            MANIFEST: files.json_text(manifest),
            CASE: ucjl_text(self.inputs.case),
            STUDY: study_text(manifest["settings"]),
        }

    def _changed(self, texts: dict[str, str]) -> list[str]:
        def has(path: Path, text: str) -> bool:
            with files.understanding(path):
                return path.is_file() and path.read_bytes() == files.encoded(text)

        return [name for name, text in texts.items() if not has(self.run.path / name, text)]

    def _require_absent(self, names: list[str]) -> None:
        for name in names:
            if files.is_taken(self.run.path / name):
                raise InputError(
                    f"{self.run.path}: holds no run, but has a {name} that a run would replace; "
                    "choose another folder"
                )

    def _check(self, written: list[str], discarded: list[str], kept: list[str]) -> None:
        """The job relies on the `kept` files, so they too must be the program's or absent."""
        run = self.run
        if not run.own.has_record():
            run.own.adopt(recognised_files(run))
        doomed = [*written, *run.own.among(discarded)]
        files.refuse_inputs((run.path / name for name in doomed), self.input_files)
        for name in dict.fromkeys([MANIFEST, *kept, *written, *_SUMMARIES]):
            run.own.require_replaceable(name)
        if SUMMARY in written:
            files.require_parents(run.path / PIECES / "checkpoint")

    def _read_results_before(self, stage: str | None) -> None:
        """The stage is redone from these, so damage has to show before its results are gone."""
        if stage == "suc":
            self.run.search()
        elif stage:
            self.run.suc()
        if stage == "real_time":
            for method in self.inputs.settings.methods:
                self.run.market(method)

    def _commit(self, discarded: list[str], texts: dict[str, str]) -> None:
        own = self.run.own
        own.keep_record(SUBFOLDERS)
        own.remove(discarded)
        for name in self._changed(texts):
            own.write_text(name, texts[name])
        for name in SAMPLES:
            if not (self.run.path / f"{name}.npz").exists():
                with own.writing(f"{name}.npz") as file:
                    files.write_sample(file, getattr(self.inputs, name), self.inputs.case)
        if (past := self.inputs.case._past_errors) and not (self.run.path / PAST_ERRORS).exists():
            with own.writing(PAST_ERRORS) as file:
                files.write_arrays(file, past_errors.arrays_of(past, self.inputs.settings))
