"""Files that are either whole or absent, and reading them back. No pickles."""

import json
import os
import secrets
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from frp_decomp.case.records import Case
from frp_decomp.errors import FrpDecompError, InputError
from frp_decomp.io.json_fields import parse_json
from frp_decomp.io.text import read_text
from frp_decomp.uncertainty.sample import Sample

_TEMPORARY = ".frp-decomp-{}.partial"
_RANDOM_BYTES = 8


@contextmanager
def replacing(
    path: Path, before_renaming: Callable[[Path], None] = lambda _: None
) -> Iterator[IO[bytes]]:
    """Write beside the file, reach the disk, then take its name.

    The temporary file has a random name, so that it takes the place of no other.
    """
    temporary = path.with_name(_TEMPORARY.format(secrets.token_hex(_RANDOM_BYTES)))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        before_renaming(temporary)
        temporary.replace(path)
    except OSError as error:
        raise FrpDecompError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove_temporary(folder: Path) -> None:
    """Remove what `replacing` left there when it was killed."""
    for path in folder.glob(_TEMPORARY.format("[0-9a-f]" * 2 * _RANDOM_BYTES)):
        path.unlink(missing_ok=True)


def is_taken(path: Path) -> bool:
    """Whether anything has that name, even a link that leads nowhere."""
    return os.path.lexists(path)


def is_plain_file(path: Path) -> bool:
    """Whether `path` is a file, and no link to one."""
    return is_taken(path) and path.is_file() and not path.is_symlink()


def is_empty(path: Path) -> bool:
    """Such a file, as `mktemp` makes, has nothing to lose."""
    return is_plain_file(path) and path.stat().st_size == 0


def not_own(path: Path) -> InputError:
    """The refusal to replace a user's file at `path`."""
    return InputError(
        f"{path}: is not a file as frp-decomp wrote it, and would be lost; move it away, or write "
        "elsewhere"
    )


def require_parents(path: Path) -> None:
    """Refuse a file that stands where a folder is needed."""
    nearest = next(filter(is_taken, path.parents), None)
    if nearest and not nearest.is_dir():
        raise InputError(f"{nearest}: is not a folder, so {path.name} cannot be written in it")


def refuse_inputs(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse to replace or delete an input. Links and other spellings lead to the same inode."""
    given = {_inode(path): path for path in inputs if os.path.exists(path)}  # noqa: PTH110
    for path in filter(os.path.exists, paths):
        if source := given.get(_inode(path)):
            alias = "" if source.absolute() == path.absolute() else f" (as {source})"
            raise InputError(
                f"{path}: is an input{alias}, and would be replaced or deleted; give a copy of "
                "it, or write elsewhere"
            )


def _inode(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def encoded(text: str) -> bytes:
    """`text` in UTF-8, with escapes for what that cannot hold."""
    return text.encode(errors="backslashreplace")


def json_text(content: Any) -> str:
    """`content` as the JSON files of a run have it."""
    return _json(content, "") + "\n"


def write_text(path: Path, text: str) -> None:
    """Replace the file at `path` with `text`, whole or not at all."""
    with replacing(path) as file:
        file.write(encoded(text))


def write_arrays(file: IO[bytes], arrays: Mapping[str, Any], *, compress: bool = True) -> None:
    """Write the named `arrays` to `file` as .npz, deflated if `compress`."""
    kind = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(file, "w", kind, compresslevel=1) as archive:
        _add_arrays(archive, arrays)


def write_sample(file: IO[bytes], sample: Sample, case: Case) -> None:
    """In the layout of a user's sample file, a few days at a time."""
    arrays = {"buses": case.bus_names, "probability": sample.probability}
    parts = {"net_load": range(len(case.bus_names))}
    if case.renewable_names:
        arrays["renewables"] = case.renewable_names
        parts["availability"] = range(len(case.bus_names), sample.shape[1])
    if sample.own_minimum is not None:
        arrays["renewable_minimum"] = sample.own_minimum
    with zipfile.ZipFile(file, "w") as archive:
        _add_arrays(archive, arrays)
        for name, series in parts.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                shape = (len(sample), len(series), sample.shape[2])
                header = {"descr": "<f8", "fortran_order": False, "shape": shape}
                npy.write_array_header_1_0(member, header)
                for block in sample.blocks():
                    member.write(block[:, series].astype("<f8").tobytes())


def read_json(path: Path) -> Any:
    """The content of the file at `path`. Damage is an `InputError`."""
    return parse_json(read_text(path), str(path))


def read_arrays(path: Path) -> dict[str, np.ndarray]:
    """The arrays of the .npz at `path`, by name. Damage is an `InputError`."""
    with understanding(path), path.open("rb") as file, np.load(file) as archive:
        return dict(archive)


@contextmanager
def understanding(path: Path) -> Iterator[None]:
    """Blame the stored file for what goes wrong while it is taken apart."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except KeyError as error:
        raise InputError(f"{path}: damaged: {error} is missing") from None
    except (zipfile.BadZipFile, zlib.error, ValueError, TypeError, EOFError) as error:
        raise InputError(f"{path}: damaged: {error}") from None


def _add_arrays(archive: zipfile.ZipFile, arrays: Mapping[str, Any]) -> None:
    for name, values in arrays.items():
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            npy.write_array(member, np.asarray(values), allow_pickle=False)


def _json(content: Any, indent: str) -> str:
    """Indented, but with each list of numbers on one line, and each record of a nested list."""
    inner = indent + "  "
    if isinstance(content, dict) and content:
        lines = [f"{inner}{json.dumps(key)}: {_json(v, inner)}" for key, v in content.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(content, list) and content and isinstance(content[0], dict):
        is_nested = len(indent) > 2
        lines = [json.dumps(v, allow_nan=False) if is_nested else _json(v, inner) for v in content]
        return "[\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}]"
    return json.dumps(content, allow_nan=False)
