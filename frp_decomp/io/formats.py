"""Tell a case's format, and hand it to that format's reader."""

import datetime
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.egret.reader import is_egret, read_egret, unwrapped
from frp_decomp.io.json_fields import read_json_case
from frp_decomp.io.matpower.reader import read_matpower
from frp_decomp.io.other_kinds import refuse_other_file, refuse_other_json, refuse_other_object
from frp_decomp.io.pglib_uc import is_pglib_uc, read_pglib_uc
from frp_decomp.io.pypsa.from_csv import folder_files, is_network_folder
from frp_decomp.io.pypsa.from_netcdf import is_netcdf
from frp_decomp.io.pypsa.from_object import Network, is_network
from frp_decomp.io.pypsa.reader import read_pypsa
from frp_decomp.io.python_values import PythonValues
from frp_decomp.io.rts.reader import read_rts, source_data
from frp_decomp.io.ucjl.reader import read_ucjl
from frp_decomp.io.ucjl.scenarios import read_scenario_folder
from frp_decomp.settings import OptionError

BUILT_IN = {
    "ieee14": "IEEE 14-bus network, with slow base load and quick peakers",
    "ieee118": "IEEE 118-bus network, with line limits that bind",
}
CaseLike = Case | str | os.PathLike[str] | Mapping[str, Any] | Network


class Origin(NamedTuple):
    """Where a case comes from, and which options its format takes."""

    source: str  # for messages
    path: Path | None = None  # None for an object in memory
    takes_date: bool = False
    takes_load_shape: bool = False
    is_pypsa: bool = False

    def files(self) -> list[Path]:
        """The case's file, or those of its folder: its tables, or else the scenarios."""
        if self.path is None or not self.path.is_dir():
            return [self.path] if self.path else []
        if self.is_pypsa:
            return folder_files(self.path)
        tables = source_data(self.path)
        kinds = (".csv",) if tables else (".json", ".json.gz")
        return [f for f in (tables or self.path).iterdir() if f.name.lower().endswith(kinds)]


def origin_of(case: CaseLike) -> Origin:
    """Refuses what is no case, and a file that is not there."""
    refuse_other_object(case)
    if is_network(case):
        return Origin("network", takes_date=True, is_pypsa=True)
    if isinstance(unwrapped(case), Case | Mapping):
        return Origin("case")
    if not isinstance(case, str | os.PathLike):
        raise InputError(
            f"case: must be a Case, a name, a path or a dictionary, not {type(case).__name__}"
        )
    path, source = _path(case), os.fspath(case)
    if path.is_dir() and source_data(path):
        return Origin(source, path, takes_date=True)
    if is_network_folder(path) if path.is_dir() else is_netcdf(path):
        return Origin(source, path, takes_date=True, is_pypsa=True)
    is_matpower = not path.is_dir() and path.name.lower().endswith((".m", ".m.gz"))
    return Origin(source, path, takes_load_shape=is_matpower)


def read_case(
    case: CaseLike,
    origin: Origin,
    ignore: list[str],
    date: datetime.date | None,
    load_shape: Path | None,
) -> Case:
    """Anything but a `Case`. Missing initial conditions are left to be derived."""
    path, source = origin.path, origin.source
    if origin.is_pypsa:
        network = path or cast(Network, case)
        return read_pypsa(network, _network_name(network), source, ignore, date)
    if path is None:
        values = PythonValues(source)
        read = _read_json(values.plain(unwrapped(case)), source, source, ignore, [])
        values.check_times(read.hours)
        return read
    if path.is_dir() and (tables := source_data(path)):
        if date is None:
            raise OptionError(
                "date", "is needed for an RTS-GMLC or Prescient folder, as in 2020-07-06"
            )
        return read_rts(path, tables, date, ignore)
    if path.is_dir():
        return read_scenario_folder(path, ignore)
    if origin.takes_load_shape:
        return read_matpower(path, _name(path), ignore, load_shape)
    try:
        content, warnings = read_json_case(path)
    except InputError:
        refuse_other_file(path)
        raise
    return _read_json(content, _name(path), source, ignore, warnings)


def _path(case: str | os.PathLike[str]) -> Path:
    if isinstance(case, str) and case in BUILT_IN:
        return Path(__file__).parent / "built_in" / f"{case}.json"
    if not os.path.exists(case):  # noqa: PTH110 (Path.exists raises on overlong names)
        raise InputError(
            f"{os.fspath(case)}: no such file, nor a built-in case ({', '.join(BUILT_IN)})"
        )
    return Path(case)


def _name(path: Path) -> str:
    return re.sub(r"(\.json|\.m)?(\.gz)?$", "", path.name, flags=re.IGNORECASE)


def _network_name(network: Network | Path) -> str:
    if not isinstance(network, Path):
        return network.name or "network"
    return network.resolve().name if network.is_dir() else network.stem


def _read_json(
    content: Any, name: str, source: str, ignore: list[str], warnings: list[str]
) -> Case:
    refuse_other_json(content, source)
    read = read_pglib_uc if is_pglib_uc(content) else read_egret if is_egret(content) else read_ucjl
    return read(content, name, source, ignore, warnings)
