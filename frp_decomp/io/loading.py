"""Load a case, and apply the options that change it."""

import datetime
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from frp_decomp.case import records
from frp_decomp.io.editing.case import Case, as_public
from frp_decomp.io.editing.revision import completed, draft_of, revised
from frp_decomp.io.formats import CaseLike, origin_of, read_case
from frp_decomp.io.tables.series import with_bid, with_forecast, with_frp
from frp_decomp.io.ucjl.reader import IGNORABLE
from frp_decomp.io.validation import validate
from frp_decomp.settings import OptionError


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
    soft_lines: bool | None = None,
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
        soft_lines: Whether lines and interfaces may be overloaded, at their flow penalties.
            Default: as the case has it, which is mostly no.
    """
    elements = _elements(ignore)
    origin = origin_of(case)
    if date is not None and not origin.takes_date:
        raise OptionError("date", f"is for an RTS-GMLC folder, which {origin.source} is not")
    if load_shape is not None and not origin.takes_load_shape:
        cause = f"is for a MATPOWER file (.m), which {origin.source} is not"
        raise OptionError("load_shape", cause)

    read: records.Case
    if isinstance(case, records.Case):
        read = as_case(case)
        if not elements and soft_lines is None and forecast_file is bid_file is frp_file is None:
            return read
        read = revised(read, draft_of(read), elements)
    else:
        shape = None if load_shape is None else Path(load_shape)
        read = read_case(case, origin, elements, None if date is None else _date(date), shape)
    if soft_lines is not None:
        is_soft = _switch("soft_lines", soft_lines)
        read = replace(read, system=replace(read.system, soft_lines=is_soft))
    if forecast_file is not None:
        read = with_forecast(read, Path(forecast_file))
    if bid_file is not None:
        read = with_bid(read, Path(bid_file))
    if frp_file is not None:
        read = with_frp(read, Path(frp_file))
    given = [*origin.files(), load_shape, forecast_file, bid_file, frp_file]
    files = (*read._input_files, *(Path(file).absolute() for file in given if file))
    return completed(as_public(replace(read, _input_files=files)))


def _switch(option: str, value: object) -> bool:
    """A sweep gives its values as text."""
    text = str(value).strip().lower()
    if text not in ("true", "false"):
        raise OptionError(option, f"must be true or false, not {value!r:.40}")
    return text == "true"


def _date(date: str | datetime.date) -> datetime.date:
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
