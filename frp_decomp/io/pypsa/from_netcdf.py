"""The tables of a network in a netCDF file. Each size is checked before it is unpacked."""

import functools
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.pypsa.frames import (
    MOST,
    Frame,
    Frames,
    Series,
    check_count,
    check_series_size,
    refuse_periods,
    refuse_scenarios,
)
from frp_decomp.io.pypsa.package import INSTALL

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_DAMAGE = (OSError, RuntimeError, ValueError, IndexError, TypeError, OverflowError)


def is_netcdf(path: Path) -> bool:
    """True of any HDF5 file too, which only its content tells from netCDF."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return file.read(8).startswith(_SIGNATURES)
    except OSError:
        return False


@contextmanager
def netcdf_frames(path: Path) -> Iterator[Frames]:
    """Their series can be read while this is open."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "numpy.ndarray size changed")  # harmless, says NumPy
            import netCDF4
    except ImportError:
        raise InputError(
            f"{path}: a netCDF or HDF5 file. If it is a PyPSA network, PyPSA is needed; {INSTALL}"
        ) from None
    with _naming_damage(str(path)):
        dataset = netCDF4.Dataset(path.absolute())  # a relative name could pass for a URL
    with dataset:
        with _naming_damage(str(path)):
            frames = _File(dataset, str(path)).frames()
        yield frames


@contextmanager
def _naming_damage(place: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{place}: a damaged netCDF or HDF5 file ({cause})") from None


class _File:
    """An open netCDF file, whose variables are named <component>_<attribute>."""

    def __init__(self, dataset: Any, source: str) -> None:
        self.dataset, self.variables, self.source = dataset, dataset.variables, source
        self.cells = self.bytes = 0  # of all that is held at once

    def frames(self) -> Frames:
        if "buses" in self.dataset.groups:
            raise InputError(
                f"{self.source}: a PyPSA network in HDF5, which is not read; write it with "
                "export_to_netcdf, or pass the network itself to load_case"
            )
        if "buses_i" not in self.variables:
            raise InputError(
                f"{self.source}: a netCDF or HDF5 file that is no PyPSA network, as it has no "
                "variable 'buses_i'; write a network with export_to_netcdf"
            )
        if "snapshots_period" in self.variables:
            refuse_periods(self.source)
        if len(self.dataset.dimensions.get("scenario", ())):
            refuse_scenarios(self.source)
        self.dataset.set_always_mask(False)
        return {component: self._frame(component) for component in MOST}

    def _frame(self, component: str) -> Frame:
        place = f"{self.source}: {component}"
        index = component if component == "snapshots" else f"{component}_i"
        if index not in self.variables:
            return Frame(place)
        check_count(place, component, len(self.variables[index]))
        frame = Frame(place, self._column(index, index))
        for name, variable in self.variables.items():
            attribute = name.removeprefix(f"{component}_")
            if attribute == name or name in self.dataset.dimensions:
                continue
            if attribute.startswith("t_"):
                where = f"{self.source}: {name}"
                frame.series[attribute[2:]] = Series(where, functools.partial(self._rows, variable))
            elif attribute.startswith("pw_"):
                frame.curves[attribute[3:]] = self._curves(variable, attribute[3:])
            else:
                frame.columns[attribute] = self._column(name, index)
        return frame

    def _column(self, name: str, dimension: str) -> list[Any]:
        if name not in self.variables:
            raise InputError(f"{self.source}: the variable {name!r} is missing")
        variable = self.variables[name]
        values = self._whole(variable)
        if variable.dimensions[:1] != (dimension,) or values.ndim != 1:
            raise InputError(f"{self.source}: {name}: must have the one dimension {dimension!r}")
        if " since " in (units := str(getattr(variable, "units", ""))):
            import netCDF4

            only_python = {"only_use_cftime_datetimes": False, "only_use_python_datetimes": True}
            return list(netCDF4.num2date(values, units, "proleptic_gregorian", **only_python))
        return list(values.tolist())  # a masked value becomes None

    def _whole(self, variable: Any) -> Any:
        place, cells = f"{self.source}: {variable.name}", math.prod(variable.shape)
        self.cells += cells
        self.bytes += cells * _item_size(variable)
        limits.check_limit(place, self.cells, limits.TABLE_CELLS, "values, with those before it,")
        limits.check_limit(place, self.bytes, limits.TABLE_BYTES, "bytes, with those before it,")
        _check_chunks(variable, place)
        return variable[:]

    def _rows(self, variable: Any, rows: range) -> dict[str, Floats]:
        place, index = f"{self.source}: {variable.name}", f"{variable.name}_i"
        if variable.dimensions != ("snapshots", index):
            raise InputError(f"{place}: must have the dimensions 'snapshots' and {index!r}")
        limits.check_limit(place, variable.shape[1], MOST["loads"], "columns")
        check_series_size(place, len(rows), variable.shape[1])
        if np.dtype(variable.dtype).kind not in "fiub":
            raise InputError(f"{place}: must hold numbers")
        with _naming_damage(place):
            _check_chunks(variable, place)
            values = _floats(variable[rows.start : rows.stop])
            return dict(zip(map(str, self._column(index, index)), values.T, strict=True))

    def _curves(self, variable: Any, attribute: str) -> dict[str, Floats]:
        names, axes = (self._column(name, name) for name in variable.dimensions[1:])
        values, y = _floats(self._whole(variable)), axes.index(attribute)  # [point, name, axis]
        x = next((i for i, axis in enumerate(axes) if axis != attribute), y)
        return {str(name): values[:, n, [x, y]].T for n, name in enumerate(names)}


def _floats(values: Any) -> Floats:
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def _item_size(variable: Any) -> int:
    return np.dtype(variable.dtype).itemsize or 16  # text is held by reference


def _check_chunks(variable: Any, place: str) -> None:
    """A compressed chunk is unpacked whole, however little of it is asked for."""
    if isinstance(chunk := variable.chunking(), list):
        size = math.prod(chunk) * _item_size(variable)
        limits.check_limit(place, size, limits.TABLE_BYTES, "bytes in a chunk")
