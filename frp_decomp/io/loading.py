"""Load a case, and apply the options that change it."""

import datetime
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from frp_decomp.case import records
from frp_decomp.io.editing.case import Case, as_public
from frp_decomp.io.editing.revision import completed, draft_of, revised
from frp_decomp.io.formats import CaseLike, origin_of, read_case
from frp_decomp.io.given_tables import GivenTables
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
    history_forecast: str | os.PathLike[str] | None = None,
    history_actual: str | os.PathLike[str] | None = None,
    time_column: str | None = None,
    name_column: str | None = None,
    value_column: str | None = None,
    where: str | Mapping[str, Any] | None = None,
    time_marks: str | None = None,
    time_zone: str | None = None,
    zones: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    system_total: bool | None = None,
    actual_time_column: str | None = None,
    actual_name_column: str | None = None,
    actual_value_column: str | None = None,
    actual_where: str | Mapping[str, Any] | None = None,
    actual_time_marks: str | None = None,
    actual_zones: str | os.PathLike[str] | Mapping[str, Any] | None = None,
) -> Case:
    """Read a case and check it. Its warnings are logged.

    The formats are UnitCommitment.jl, PyPSA, Egret, RTS-GMLC, Prescient, MATPOWER and PGLib-UC.

    Args:
        case: A built-in name, a file, a folder, a `Case`, a `pypsa.Network`, or a dictionary in
            one of the JSON formats, which may hold NumPy arrays, tuples and pandas Series.
        ignore: The kinds of element to leave out: reserves, contingencies, storage,
            price-sensitive-loads or renewables.
        date: The day to take from an RTS-GMLC or Prescient folder or a PyPSA network, and from the
            tables of forecasts and bids.
        load_shape: A table of the load by hour, for a MATPOWER file.
        forecast_file: A table that replaces the forecast of loads and renewables.
        bid_file: A table that replaces the bid-in demand.
        frp_file: A table that replaces the given FRP requirement.
        soft_lines: Whether lines and interfaces may be overloaded, at their flow penalties.
            Default: as the case has it, which is mostly no.
        history_forecast: A table of the forecasts of many days. That of `date` becomes the case's.
        history_actual: A table of what happened on those days. With the other days' forecasts it
            makes the case's history.
        time_column: The header of the times, where a table of forecasts, bids or history does not
            tell. The options from here on are for those tables too.
        name_column: The header of the names of buses, renewables or zones, in a long table.
        value_column: The header of the values.
        where: The rows to read, as a text or a list of texts by header, or as "HEADER=TEXT".
        time_marks: Whether a time is its interval's "start" or its "end".
        time_zone: The clock on which a day starts, such as "America/Chicago".
        zones: A table of bus, zone and perhaps share, or by bus its zone or {zone: share}. They
            become the case's zones, with or without another table. A zone's load in such a table
            is spread over its buses, by default as the case's own load is.
        system_total: Whether the load is the whole system's, to be spread in the same way.
        actual_time_column: `time_column` for `history_actual`, where it differs.
        actual_name_column: `name_column`, likewise.
        actual_value_column: `value_column`, likewise.
        actual_where: `where`, likewise.
        actual_time_marks: `time_marks`, likewise.
        actual_zones: `zones`, likewise.
    """
    elements = _elements(ignore)
    origin = origin_of(case)
    is_total = system_total is not None and _switch("system_total", system_total)
    paths = _given(
        forecast_file=forecast_file,
        bid_file=bid_file,
        frp_file=frp_file,
        history_forecast=history_forecast,
        history_actual=history_actual,
    )
    layout = _given(
        time_column=time_column,
        name_column=name_column,
        value_column=value_column,
        where=where,
        time_marks=time_marks,
        time_zone=time_zone,
        zones=zones,
        system_total=is_total or None,
        actual_time_column=actual_time_column,
        actual_name_column=actual_name_column,
        actual_value_column=actual_value_column,
        actual_where=actual_where,
        actual_time_marks=actual_time_marks,
        actual_zones=actual_zones,
    )
    tables = GivenTables({option: Path(path) for option, path in paths.items()}, layout)
    tables.check(has_date=date is not None)
    if date is not None and not origin.takes_date and not tables.take_a_date:
        raise OptionError(
            "date",
            f"is for an RTS-GMLC folder or a PyPSA network, which {origin.source} is not, or for a "
            "table of several days, such as --forecast-file or --history-forecast",
        )
    day = None if date is None else _date(date)
    if load_shape is not None and not origin.takes_load_shape:
        cause = f"is for a MATPOWER file (.m), which {origin.source} is not"
        raise OptionError("load_shape", cause)

    read: records.Case
    if isinstance(case, records.Case):
        read = as_case(case)
        if not elements and soft_lines is None and not paths and not layout:
            return read
        read = revised(read, draft_of(read), elements)
    else:
        shape = None if load_shape is None else Path(load_shape)
        read = read_case(case, origin, elements, day if origin.takes_date else None, shape)
    if soft_lines is not None:
        is_soft = _switch("soft_lines", soft_lines)
        read = replace(read, system=replace(read.system, soft_lines=is_soft))
    read = tables.applied(read, day, has_own_day=origin.takes_date)
    given = [*origin.files(), load_shape, *tables.files()]
    files = (*read._input_files, *(Path(file).absolute() for file in given if file))
    return completed(as_public(replace(read, _input_files=files)))


def _given(**options: Any) -> dict[str, Any]:
    return {option: value for option, value in options.items() if value is not None}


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
