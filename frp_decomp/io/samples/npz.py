"""Samples as .npz: arrays of [day, bus or renewable, interval], with the names beside them."""

import math
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.samples.checks import (
    check_availability,
    check_availability_layout,
    check_finite,
    check_layout,
    checked_probability,
)
from frp_decomp.io.samples.minimum import check_minimum
from frp_decomp.limits import check_limit
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import mean_profile, minimum_profile
from frp_decomp.uncertainty.sample import Sample, cut_up

_ENTRY_BYTES = 4096
_MINIMUM = "renewable_minimum"


class NpzSample(Sample):
    """A sample in an .npz file, streamed on each use. Its series come in the case's order."""

    def __init__(self, path: Path, case: Case, settings: Settings) -> None:
        self._path, self._case = path, case
        with self._archive() as archive:
            keys = [name.removesuffix(".npy") for name in archive.namelist()]
        with self._array("net_load") as (_, shape, dtype, _):
            check_layout(f"{path}: net_load", shape, dtype, case, settings.intervals_per_hour)
        self._order = {"net_load": self._read_order("buses", "bus", case.bus_names)}
        self._forecast = mean_profile(case, settings)[shape[1] :]
        used, self.warnings = ["net_load", "buses", "probability"], []
        if case.renewable_names and "availability" in keys:
            with self._array("availability") as (_, own_shape, dtype, _):
                check_availability_layout(f"{path}: availability", own_shape, dtype, shape, case)
            order = self._read_order("renewables", "renewable", case.renewable_names)
            self._order["availability"] = order
            used += ["availability", "renewables", _MINIMUM]
            if _MINIMUM in keys:
                self.own_minimum = self._read_minimum(shape)[:, order]
                check_minimum(f"{path}: {_MINIMUM}", self.own_minimum, case)
        elif case.renewable_names:
            self.warnings.append(f"{path}: has no availability, so the renewables are as forecast")
        self.warnings += [f"{path}: the array {k!r} is not used" for k in keys if k not in used]
        probability = None
        if "probability" in keys:
            values = self._read_vector("probability", shape[0], "days")
            probability = checked_probability(f"{path}: probability", values, self.warnings)
        series = shape[1] + len(self._forecast)
        super().__init__((shape[0], series, shape[2]), probability, minimum_profile(case, settings))

    def check_values(self) -> None:
        first, case = 0, self._case
        for block in self.blocks():
            check_finite(f"{self._path}: net_load", block[:, : self._buses], case.bus_names, first)
            check_availability(f"{self._path}: availability", block[:, self._buses :], case, first)
            first += len(block)

    def series(self, days: Sequence[int]) -> Floats:
        wanted = np.zeros(len(self), dtype=bool)
        wanted[list(days)] = True
        taken = np.empty((len(days), *self.shape[1:]))
        first = filled = 0
        for block in self.blocks():
            kept = block[wanted[first : first + len(block)]]
            taken[filled : filled + len(kept)] = kept
            first, filled = first + len(block), filled + len(kept)
        return taken

    def blocks(self) -> Iterator[Floats]:
        for load, *available in zip(*map(self._blocks_of, self._order), strict=True):
            forecast = np.broadcast_to(self._forecast, (len(load), *self._forecast.shape))
            yield np.concatenate([load, *(available or [forecast])], axis=1, dtype=float)

    def _blocks_of(self, key: str) -> Iterator[np.ndarray]:
        with self._array(key) as (stream, shape, dtype, by_column):
            # An array that is stored by column has no day in one piece.
            whole = _read(stream, shape, dtype, by_column=True) if by_column else None
            for days in cut_up(len(self), self.days_in_a_block()):
                part = (len(days), *shape[1:])
                block = _read(stream, part, dtype) if whole is None else whole[days]
                yield np.ascontiguousarray(block[:, self._order[key]])

    def _read_minimum(self, of_load: tuple[int, ...]) -> Floats:
        with self._array(_MINIMUM) as (stream, shape, dtype, by_column):
            check_availability_layout(
                f"{self._path}: {_MINIMUM}", shape, dtype, of_load, self._case
            )
            return _read(stream, shape, dtype, by_column=by_column).astype(float)

    def _read_order(self, key: str, kind: str, wanted: tuple[str, ...]) -> list[int]:
        values = self._read_vector(key, len(wanted), key).tolist()
        names = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values]
        position = {name: index for index, name in enumerate(names)}
        for name in names:
            if name not in wanted:
                raise InputError(f"{self._path}: {key}: {name!r} is not a {kind} of the case")
        for name in wanted:
            if name not in position:
                raise InputError(f"{self._path}: {key}: {name!r} is missing, and another doubled")
        return [position[name] for name in wanted]

    def _read_vector(self, key: str, length: int, of_what: str) -> np.ndarray:
        with self._array(key) as (stream, shape, dtype, _):
            if shape != (length,):
                raise InputError(
                    f"{self._path}: {key}: has the shape {shape}, but net_load has "
                    f"{length} {of_what}"
                )
            return _read(stream, shape, dtype)

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self._path) as archive:
                yield archive
        except OSError as error:
            raise InputError(f"{self._path}: cannot be read: {error.strerror or error}") from None
        except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError) as error:
            raise InputError(f"{self._path}: not a sound .npz file ({error})") from None

    @contextmanager
    def _array(self, key: str) -> Iterator[tuple[IO[bytes], tuple[int, ...], np.dtype, bool]]:
        """(stream at the first value, shape, type, whether column-major)."""
        with self._archive() as archive:
            if f"{key}.npy" not in archive.namelist():
                raise InputError(f"{self._path}: {key}: the array is missing")
            with archive.open(f"{key}.npy") as stream:
                old = npy.read_magic(stream) == (1, 0)
                header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                shape, by_column, dtype = header(stream)
                if dtype.hasobject:
                    raise InputError(
                        f"{self._path}: {key}: holds pickled objects; save it as numbers or as str"
                    )
                check_limit(f"{self._path}: {key}", dtype.itemsize, _ENTRY_BYTES, "bytes an entry")
                yield stream, shape, dtype, by_column


def _read(
    stream: IO[bytes], shape: tuple[int, ...], dtype: np.dtype, *, by_column: bool = False
) -> np.ndarray:
    values = np.frombuffer(stream.read(math.prod(shape) * dtype.itemsize), dtype)
    return values.reshape(shape, order="F" if by_column else "C")
