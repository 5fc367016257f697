"""What people and operators call their columns of names and of values, and their totals."""

import re
from collections.abc import Sequence

from frp_decomp.io.tables.options import Role
from frp_decomp.io.tables.table import Table, header_key, joined_key

NAME_HEADERS = (
    *("bus", "name", "series", "busname", "node", "location", "variable"),
    *("zone", "zonename", "loadzone", "weatherzone", "area", "areaname", "region"),
    *("tacareaname", "loadarea", "forecastarea", "mktregion"),
)
_TOTALS = (
    *("total", "systemtotal", "system"),
    *("caiso-tac", "caiso", "ercot", "rto", "rtocombined", "pjmrto", "pjm", "nyiso"),
)
_VALUE = re.compile(
    r"(?:day-?ahead|actuals?|forecast(?:ed)?|total|net|integrated|instantaneous|system"
    r"|load|demand|value|bid(?:-in)?)*(?:mw|\(mw\)|\[mw\])?"
)
# ENTSO-E's, as in "Actual Total Load [MW] - BZN|FR".
_PAIR = re.compile(r"(?i)(.*[\[(]MW[\])])(?: - |\s\s+)(.+)")
_OTHER_UNIT = re.compile(r"(?<![a-z])([kg]wh?|mwh)(?![a-z])")


def is_value(header: str) -> bool:
    """Whether `header` says that its column holds loads, but not whose."""
    return bool(header and _VALUE.fullmatch(joined_key(header)))


def is_total(name: str) -> bool:
    """Whether `name` is one that operators give to the load of their whole system."""
    return joined_key(name) in _TOTALS


def quantity_and_name(header: str) -> tuple[str, str] | None:
    """The two, if `header` has both."""
    pair = _PAIR.fullmatch(header)
    return (pair[1], pair[2]) if pair else None


def suited(headers: Sequence[str], role: Role | None) -> list[str]:
    """Those `headers` of values that suit the table's `role` best."""
    forecasts = [h for h in headers if re.search("forecast|day-?ahead", joined_key(h))]
    actuals = [h for h in headers if "actual" in joined_key(h)]
    plain = [h for h in headers if h not in forecasts + actuals]
    if role == "history actual":
        return actuals or plain
    if role == "history forecast":
        return forecasts or plain
    preferred = [h for h in headers if "bid" in joined_key(h)] if role == "bid" else forecasts
    return (preferred if role else []) or list(headers)


def check_unit(table: Table, headers: Sequence[str], minutes: int) -> None:
    """Refuse a `table` in steps of `minutes` if it or its values' `headers` state another unit."""
    stated = list(headers)
    for column, header in enumerate(table.header):
        if header_key(header) in ("unit", "units", "uom"):
            stated += [text for text in table.columns[column].texts if len(text) < 4]
    for text in stated:
        unit = _OTHER_UNIT.search(text.casefold())
        if unit and not (unit[1] == "mwh" and minutes == 60):
            table.fail_header(f"{text!r} says that the values are not MW; convert them")
