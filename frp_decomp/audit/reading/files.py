"""Reading the folder's files. One that cannot be taken apart is an InputError."""

import csv
import lzma
import math
import sys
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy

from frp_decomp import limits
from frp_decomp.audit.ledger import Ledger
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Fields, parse_json
from frp_decomp.io.text import read_text

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError),
    *(csv.Error, ValueError, TypeError, OverflowError, SyntaxError, TokenError),
)
_KINDS = {"f": "real numbers", "i": "whole numbers", "b": "booleans", "U": "text"}


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except _DAMAGE as error:
        raise InputError(f"{path}: damaged: {error}") from None


def read_object(path: Path) -> Fields:
    with reading(path):
        return Fields(parse_json(read_text(path), str(path)), str(path))


def as_object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def as_number(value: Any) -> float:
    is_number = type(value) in (int, float) and abs(value) <= sys.float_info.max
    return float(value) if is_number else math.nan


def read_rows(
    path: Path, keys: list[str], columns: list[str], rows: Sequence[tuple[str, ...]], ledger: Ledger
) -> list[list[str]]:
    """A table's cells under `columns`, in the order of `rows`. An absent row has none."""
    awaited = {key: position for position, key in enumerate(rows)}
    found: list[list[str]] = [[]] * len(rows)
    strays, header = [], keys + columns
    with reading(path), path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file)
        if next(reader, None) != header:
            raise InputError(f"{path}: line 1: the header must be {','.join(header)}")
        for cells in filter(None, reader):
            # An apostrophe keeps a name such as =A1 from running in a spreadsheet.
            key = tuple(cell.removeprefix("'") for cell in cells[: len(keys)])
            if key in awaited and len(cells) == len(header):
                found[awaited.pop(key)] = cells[len(keys) :]
            else:
                strays.append(reader.line_num)
    lines = ", ".join(map(str, strays[:5])) + " and more" * (len(strays) > 5)
    ledger.require("table", f"a row is doubled, unknown or ragged: line {lines}", not strays)
    return found


class Archive:
    """An .npz file. An array's shape and type are checked before its values are read."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @cached_property
    def _zip(self) -> zipfile.ZipFile:
        """Opened once for all arrays. It closes with this object."""
        return zipfile.ZipFile(self.path)

    def numbers(self, name: str, *shape: int) -> np.ndarray:
        return self.array(name, "f", *shape).astype(float, copy=False)

    def has(self, name: str) -> bool:
        with reading(self.path):
            return f"{name}.npy" in self._zip.namelist()

    @property
    def is_of_first_rules(self) -> bool:
        """The first release cut requirements at 0, and could take a lower dual for the LMP."""
        return not self.has("rules") or int(self.array("rules", "i")) == 1

    def text(self, name: str) -> str:
        with reading(self.path):
            return str(self.array(name, "U"))

    def array(self, name: str, kind: str, *shape: int | None) -> np.ndarray:
        """`kind` is NumPy's letter for the type. None stands for any length."""
        where = f"{self.path}: {name}"
        with reading(self.path):
            if f"{name}.npy" not in self._zip.namelist():
                raise InputError(f"{where}: the array is missing")
            with self._zip.open(f"{name}.npy") as stream:
                old = npy.read_magic(stream) == (1, 0)
                header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                found, _, dtype = header(stream)
                if dtype.kind != kind:
                    raise InputError(f"{where}: must hold {_KINDS[kind]}, not {dtype}")
                fits = all(want in (None, got) for want, got in zip(shape, found, strict=False))
                if len(found) != len(shape) or not fits:
                    raise InputError(f"{where}: has the shape {found}, not {shape}")
                size = np.prod(found, dtype=float) * dtype.itemsize
                limits.check_limit(where, size, 8 * limits.SAMPLE_VALUES, "bytes")
                if 0 in found:
                    return np.zeros(found, dtype)
                stream.seek(0)
                return npy.read_array(stream, allow_pickle=False)
