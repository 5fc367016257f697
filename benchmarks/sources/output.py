"""The built files. The same source gives the same bytes, so a second build changes nothing."""

import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp.errors import InputError


def json_bytes(case: Mapping[str, Any]) -> bytes:
    return (json.dumps(case, indent=1) + "\n").encode()


def npz_bytes(net_load: np.ndarray, buses: list[str]) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, net_load=net_load, buses=np.array(buses))  # compressed bytes vary with zlib
    return buffer.getvalue()


def write_files(files: Mapping[Path, bytes], overwrite: bool) -> list[Path]:
    """The files that were new or replaced. If one is refused, none is written."""
    due = [path for path, data in files.items() if not _holds(path, data)]
    if not overwrite and (differing := [str(path) for path in due if path.exists()]):
        raise InputError(
            f"{', '.join(differing)}: already there with other content; nothing is written "
            "without --overwrite"
        )
    for path in due:
        _write(path, files[path])
    return due


def _holds(path: Path, data: bytes) -> bool:
    if path.is_dir():
        raise InputError(f"{path}: is a folder, where a file is to be written")
    for parent in path.parents:
        if parent.is_file():
            raise InputError(f"{parent}: is a file, where a folder is needed")
    return path.exists() and path.read_bytes() == data


def _write(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")  # so that no case is ever half there
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
