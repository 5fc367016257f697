"""Find a case and hand it to the reader of its format."""

import datetime
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from frp_decomp.case.initial_state import with_initial_conditions
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import read_json_case
from frp_decomp.io.matpower.reader import read_matpower
from frp_decomp.io.pglib_uc import is_pglib_uc, read_pglib_uc
from frp_decomp.io.rts.reader import read_rts, source_data
from frp_decomp.io.tables.series import with_bid, with_forecast, with_frp
from frp_decomp.io.ucjl.reader import IGNORABLE, read_ucjl
from frp_decomp.io.ucjl.scenarios import read_scenario_folder
from frp_decomp.log import log_warnings
from frp_decomp.settings import OptionError

BUILT_IN = {
    "ieee14": "IEEE 14-bus network, with slow base load and quick peakers",
    "ieee118": "IEEE 118-bus network, with line limits that bind",
}


def load_case(
    case: str | os.PathLike[str] | Mapping[str, Any],
    *,
    ignore: str | Iterable[str] = (),
    date: str | datetime.date | None = None,
    load_shape: str | os.PathLike[str] | None = None,
    forecast_file: str | os.PathLike[str] | None = None,
    bid_file: str | os.PathLike[str] | None = None,
    frp_file: str | os.PathLike[str] | None = None,
) -> Case:
    """Read a built-in case, a file, a folder, or a dictionary in one of the JSON formats.

    The formats are UnitCommitment.jl, RTS-GMLC, MATPOWER and PGLib-UC. `ignore` lists the kinds
    of element to leave out. `date` is the day of an RTS-GMLC folder, and `load_shape` a table for a
    MATPOWER file. The tables `forecast_file`, `bid_file` and `frp_file` replace the forecast, the
    bid-in demand and the given FRP requirement of any case. Warnings are logged.
    """
    elements, path = _elements(ignore), None if isinstance(case, Mapping) else _path(case)
    source = "case" if isinstance(case, Mapping) else os.fspath(case)
    tables = source_data(path) if path and path.is_dir() else None
    is_matpower = path and not path.is_dir() and path.name.lower().endswith((".m", ".m.gz"))
    if date is not None and not tables:
        raise OptionError("date", f"is for an RTS-GMLC folder, which {source} is not")
    if load_shape is not None and not is_matpower:
        raise OptionError("load_shape", f"is for a MATPOWER file (.m), which {source} is not")

    if path is None:
        read = _read_json(case, source, source, elements, [])
    elif tables:
        read = read_rts(path, tables, _date(date), elements)
    elif path.is_dir():
        read = read_scenario_folder(path, elements)
    elif is_matpower:
        shape = None if load_shape is None else Path(load_shape)
        read = read_matpower(path, _name(path), elements, shape)
    else:
        content, warnings = read_json_case(path)
        read = _read_json(content, _name(path), source, elements, warnings)
    if forecast_file is not None:
        read = with_forecast(read, Path(forecast_file))
    if bid_file is not None:
        read = with_bid(read, Path(bid_file))
    if frp_file is not None:
        read = with_frp(read, Path(frp_file))
    given = [*_files_of(tables or path), load_shape, forecast_file, bid_file, frp_file]
    read = replace(read, _input_files=tuple(Path(file).absolute() for file in given if file))
    read = with_initial_conditions(read)  # last, so that they suit the forecast that is used
    log_warnings(read.warnings)
    return replace(read, _logged=read.warnings)


def _path(case: str | os.PathLike[str]) -> Path:
    if isinstance(case, str) and case in BUILT_IN:
        return Path(__file__).parent / "built_in" / f"{case}.json"
    if not os.path.exists(case):  # noqa: PTH110 (Path.exists raises on overlong names)
        raise InputError(
            f"{os.fspath(case)}: no such file, nor a built-in case ({', '.join(BUILT_IN)})"
        )
    return Path(case)


def _files_of(path: Path | None) -> list[Path | None]:
    """A case's file, or those of its folder: RTS-GMLC's tables, or else the scenarios."""
    if path is None or not path.is_dir():
        return [path]
    kinds = (".csv",) if source_data(path) else (".json", ".json.gz")
    return [file for file in path.iterdir() if file.name.lower().endswith(kinds)]


def _name(path: Path) -> str:
    return re.sub(r"(\.json|\.m)?(\.gz)?$", "", path.name, flags=re.IGNORECASE)


def _read_json(
    content: Any, name: str, source: str, ignore: list[str], warnings: list[str]
) -> Case:
    read = read_pglib_uc if is_pglib_uc(content) else read_ucjl
    return read(content, name, source, ignore, warnings)


def _date(date: str | datetime.date | None) -> datetime.date:
    if date is None:
        raise OptionError("date", "is needed for an RTS-GMLC folder, as in 2020-07-06")
    try:
        return datetime.date.fromisoformat(str(date).strip().removesuffix(" 00:00:00"))
    except ValueError:
        raise OptionError("date", f"must be a day such as 2020-07-06, not {str(date)!r}") from None


def _elements(ignore: str | Iterable[str]) -> list[str]:
    names = ignore.split(",") if isinstance(ignore, str) else ignore
    elements = [name.strip() for name in names if name.strip()]
    for element in elements:
        if element not in IGNORABLE:
            raise OptionError("ignore", f"{element!r} is none of {', '.join(IGNORABLE)}")
    return elements
