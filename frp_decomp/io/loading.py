"""Find a case and hand it to the reader of its format."""

import datetime
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from frp_decomp.case import records
from frp_decomp.errors import InputError
from frp_decomp.io.editing.case import Case, as_public
from frp_decomp.io.editing.revision import completed, draft_of, revised
from frp_decomp.io.json_fields import read_json_case
from frp_decomp.io.matpower.reader import read_matpower
from frp_decomp.io.pglib_uc import is_pglib_uc, read_pglib_uc
from frp_decomp.io.python_values import PythonValues
from frp_decomp.io.rts.reader import read_rts, source_data
from frp_decomp.io.tables.series import with_bid, with_forecast, with_frp
from frp_decomp.io.ucjl.reader import IGNORABLE, read_ucjl
from frp_decomp.io.ucjl.scenarios import read_scenario_folder
from frp_decomp.io.validation import validate
from frp_decomp.settings import OptionError

BUILT_IN = {
    "ieee14": "IEEE 14-bus network, with slow base load and quick peakers",
    "ieee118": "IEEE 118-bus network, with line limits that bind",
}
CaseLike = records.Case | str | os.PathLike[str] | Mapping[str, Any]


def as_case(case: CaseLike) -> Case:
    """A valid `Case`, from one or from what `load_case` takes. A repeat costs only a checksum."""
    return validate(as_public(case)) if isinstance(case, records.Case) else load_case(case)


def load_case(
    case: CaseLike,
    *,
    ignore: str | Iterable[str] = (),
    date: str | datetime.date | None = None,
    load_shape: str | os.PathLike[str] | None = None,
    forecast_file: str | os.PathLike[str] | None = None,
    bid_file: str | os.PathLike[str] | None = None,
    frp_file: str | os.PathLike[str] | None = None,
) -> Case:
    """Read a case and check it. Its warnings are logged.

    The formats are UnitCommitment.jl, RTS-GMLC, MATPOWER and PGLib-UC.

    Args:
        case: A built-in name, a file, a folder, a `Case`, or a dictionary in one of the JSON
            formats, which may hold NumPy arrays, tuples and pandas Series.
        ignore: The kinds of element to leave out: reserves, contingencies, storage,
            price-sensitive-loads or renewables.
        date: The day of an RTS-GMLC folder.
        load_shape: A table of the load by hour, for a MATPOWER file.
        forecast_file: A table that replaces the forecast of loads and renewables.
        bid_file: A table that replaces the bid-in demand.
        frp_file: A table that replaces the given FRP requirement.
    """
    elements = _elements(ignore)
    if isinstance(case, records.Case | Mapping):
        path, source = None, "case"
    else:
        path, source = _path(case), os.fspath(case)
    tables = source_data(path) if path and path.is_dir() else None
    is_matpower = path and not path.is_dir() and path.name.lower().endswith((".m", ".m.gz"))
    if date is not None and not tables:
        raise OptionError("date", f"is for an RTS-GMLC folder, which {source} is not")
    if load_shape is not None and not is_matpower:
        raise OptionError("load_shape", f"is for a MATPOWER file (.m), which {source} is not")

    read: records.Case
    if isinstance(case, records.Case):
        read = as_case(case)
        if not elements and forecast_file is bid_file is frp_file is None:
            return read
        read = revised(read, draft_of(read), elements)
    elif path is None:
        values = PythonValues(source)
        read = _read_json(values.plain(case), source, source, elements, [])
        values.check_times(read.hours)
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
    files = (*read._input_files, *(Path(file).absolute() for file in given if file))
    return completed(as_public(replace(read, _input_files=files)))


def _path(case: str | os.PathLike[str]) -> Path:
    if not isinstance(case, str | os.PathLike):
        raise InputError(
            f"case: must be a Case, a name, a path or a dictionary, not {type(case).__name__}"
        )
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
) -> records.Case:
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
