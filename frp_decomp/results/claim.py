"""Taking a run folder for a job: the lock, and what may be kept of an earlier job's work."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from frp_decomp.errors import InputError
from frp_decomp.readers.study_file import study_file_text
from frp_decomp.readers.ucjl_writer import ucjl_text
from frp_decomp.results import files
from frp_decomp.results.folder import MANIFEST, SAMPLES, STAGE_FILES, RunFolder
from frp_decomp.results.inputs import Inputs, comes_from_data
from frp_decomp.results.resuming import Resumption

_OWN_FILES = ["case.json", "study.toml", "scenarios.npz", "realizations.npz", "checkpoint"]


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


def prepare(
    run: RunFolder,
    inputs: Inputs,
    manifest: dict[str, Any],
    *,
    resumption: Resumption | None,
    overwrite: bool,
) -> None:
    """Leave in the folder only what holds for these inputs, and the record of them."""
    if not (run.path / MANIFEST).exists():
        _refuse_foreign_files(run)
    elif resumption:
        earlier = run.manifest()
        if resumption.redo_from:
            run.discard_from(resumption.redo_from)
        elif run.has_finished("real_time") and _same_replications(run, inputs):
            return
        manifest = manifest | {"jobs": earlier["jobs"] + manifest["jobs"]}
    elif overwrite:
        _discard_everything(run, inputs)
    else:
        raise InputError(
            f"{run.path}: already holds a run. Continue it with --resume, replace it with "
            "--overwrite, or choose another folder"
        )
    record(run, inputs, manifest)


def _same_replications(run: RunFolder, inputs: Inputs) -> bool:
    return run.settings().replications == inputs.settings.replications == run.replication_count()


def record(run: RunFolder, inputs: Inputs, manifest: dict[str, Any]) -> None:
    """The manifest comes first: it marks the other files as this program's."""
    files.write_json(run.path / MANIFEST, manifest)
    files.write_text(run.path / "case.json", ucjl_text(inputs.case))
    options = {"case": "case.json", **manifest["settings"], "errors": None}
    for name, option in SAMPLES.items():
        options[option] = f"{name}.npz" if comes_from_data(inputs.settings, option) else None
        if not (run.path / f"{name}.npz").exists():
            files.write_sample(run.path / f"{name}.npz", getattr(inputs, name), inputs.case)
    files.write_text(run.path / "study.toml", study_file_text(options))


def _refuse_foreign_files(run: RunFolder) -> None:
    for name in [*_OWN_FILES, *(name for names in STAGE_FILES.values() for name in names)]:
        if (run.path / name).exists():
            raise InputError(
                f"{run.path}: holds no run, but has a {name} that a run would replace; "
                "choose another folder"
            )


def _discard_everything(run: RunFolder, inputs: Inputs) -> None:
    earlier = files.read_json(run.path / MANIFEST)
    if not isinstance(earlier, dict) or not {"format_version", "sha256"} <= earlier.keys():
        raise InputError(f"{run.path}: its {MANIFEST} is not from a run; choose another folder")
    stored = [(run.path / f"{name}.npz").resolve() for name in SAMPLES]
    for option in SAMPLES.values():
        if (path := getattr(inputs.settings, option)) and path.resolve() in stored:
            raise InputError(f"{path}: --overwrite would delete this sample; choose another folder")
    run.discard_from("suc")
    for name in ("checkpoint", "scenarios.npz", "realizations.npz"):
        run.remove(name)
