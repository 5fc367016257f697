"""Which columns of a table tell the time, by the headers that people and operators write."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from frp_decomp.io.tables.options import TableOptions
from frp_decomp.io.tables.table import Table, header_key, joined_key
from frp_decomp.io.tables.time.stamps import is_stamp

# These always tell the time. The others below do unless the case has a series of that name.
_RESERVED = (
    *("interval", "period", "step", "hour", "hour ending", "hour beginning", "date"),
    *("interval start", "interval beginning", "start", "start time"),
    *("interval end", "interval ending", "end", "end time"),
    *("timestamp", "time stamp", "time", "datetime", "date time"),
)
TIME_HEADERS = (
    *_RESERVED,
    *("INTERVALSTARTTIME_GMT", "OperDay", "DeliveryDate", "datetime_beginning_utc"),
    *("datetime_beginning_ept", "forecast_hour_beginning_utc", "forecast_datetime_beginning_utc"),
    *(f"{name} ({zone})" for name in ("MTU", "Time") for zone in ("UTC", "CET", "CET/CEST")),
)
_SPAN = "(?:forecast)?(?:interval|datetime|hour|period|time)?"
# In the order in which they are preferred. A header is compared without its spaces and its zone.
_KINDS = {
    "hour": "hour|hourending|hourend|he|deliveryhour|oprhr|operatinghour",
    "start": f"{_SPAN}(?:start|begin|beginning)(?:time|datetime)?",
    "end": f"{_SPAN}(?:end|ending)(?:time|datetime)?",
    "stamp": "timestamp|time|datetime|mtu|snapshots?|scedtimestamp",
    "interval": "interval|period|step|deliveryinterval|oprinterval|settlementperiod",
    "date": "date|operday|oprdt|(?:delivery|operating|trade|settlement)(?:date|day)",
    "zone": "timezone|tz",
    "repeat": "dstflag|repeat(?:ed)?hourflag",
}
_ZONE = re.compile(
    r"^(utc|gmt|local)|\(?(utc|gmt|local|[ecp]pt|[ecw]et(?:/[ecw]est)?|[ecmp]st)\)?$"
)
_INDEX = ("", "unnamed:0", "index")  # as pandas writes an index without a name
_UNIVERSAL = ("utc", "gmt")


@dataclass(frozen=True, kw_only=True)
class TimeColumns:
    """The columns that tell a row's time. `main` holds timestamps, or else numbers."""

    main: int
    counts: str | None = None  # "hour" or "interval", if `main` holds numbers
    marks: str | None = None  # "start" or "end", if that is known of a time
    date: int | None = None
    end: int | None = None  # beside a start
    universal: int | None = None  # the same time as `main`, in UTC
    hour: int | None = None  # with `date`, the local hour of a `main` in UTC
    part: int | None = None  # the interval within a numbered hour
    zone: int | None = None
    repeat: int | None = None  # flags the hour that clocks repeat
    spare: tuple[int, ...] = ()  # all whose headers tell of times, so that they hold no values

    def used(self) -> list[int]:
        """All of them but `repeat`, which counts only where it flags a row."""
        others = (self.date, self.end, self.universal, self.hour, self.part, self.zone)
        return [self.main, *(column for column in others if column is not None)]


def zone_in(header: str) -> str:
    """The name of the clock that `header` states, in small letters, or the empty text."""
    found = _ZONE.search(joined_key(header))
    return (found[1] or found[2]) if found else ""


def is_universal(header: str) -> bool:
    """Whether `header` states that its times are UTC."""
    return zone_in(header) in _UNIVERSAL


def find_time_columns(
    table: Table, options: TableOptions, is_series: Callable[[str], bool] = lambda header: False
) -> TimeColumns:
    """Those of `table`, under its `options`. `is_series` tells a header that names a series."""
    kinds: dict[str, list[int]] = {kind: [] for kind in (*_KINDS, "index")}
    for column, header in enumerate(table.header):
        if (header_key(header) in _RESERVED or not is_series(header)) and (
            kind := _kind(table, column)
        ):
            kinds[kind].append(column)

    def only(kind: str, among: list[int] | None = None) -> int | None:
        found = kinds[kind] if among is None else among
        if len(found) > 1:
            first, second = (table.header[column] for column in found[:2])
            advice = options.advice("time_column", "keep one")
            table.fail_header(f"the columns {first!r} and {second!r} mean the same; {advice}")
        return found[0] if found else None

    def on_clock(kind: str, universal: bool) -> list[int]:
        return [c for c in kinds[kind] if is_universal(table.header[c]) == universal]

    named = main = options.column(table, "time_column")
    if named is not None and named in kinds["date"] and ":" not in table.cell(0, named):
        kinds["date"], main = [named], None  # the time of day is in another column
    for kind in ("start", "end", "stamp", "index", "hour", "interval", "date"):
        if main is None and kinds[kind]:
            main = only(kind, on_clock(kind, False) or kinds[kind])
    if main is None:
        advice = options.advice("time_column", "rename the column of times")
        table.fail_header(f"needs a column 'interval' (from 1), 'hour' or 'timestamp'; {advice}")

    kind, header, first = _kind(table, main), table.header[main], table.cell(0, main)
    marks = _marks(table, header, kind, options)
    has_date = is_stamp(first, dated=True)
    found = TimeColumns(
        main=main,
        marks=marks,
        date=None if has_date or kind == "date" else only("date"),
        repeat=next(iter(kinds["repeat"]), None),
        spare=tuple(column for columns in kinds.values() for column in columns),
    )
    if kind in ("hour", "interval") or (first.isdigit() and (named == main or _is_hour(header))):
        return _numbered(table, found, only("interval") if kind == "hour" else None)
    if kind == "start" and named != main:
        found = replace(found, end=only("end", on_clock("end", is_universal(header))))
    if not is_universal(header):
        twin = on_clock(kind, True) if kind and has_date and named != main else []
        return replace(found, universal=only("start", twin), zone=only("zone"))
    hours = [c for c in kinds["hour"] if header_key(table.header[c]) != "hour"]
    if has_date and hours and kinds["date"]:
        return replace(found, date=kinds["date"][0], hour=hours[0])
    return found


def _kind(table: Table, column: int) -> str | None:
    key, first = joined_key(table.header[column]), table.cell(0, column)
    if key in _INDEX:
        return "index" if is_stamp(first) else None
    bare = _ZONE.sub("", key)
    kind = next((kind for kind, form in _KINDS.items() if re.fullmatch(form, bare)), None)
    if kind in ("hour", "interval") and ":" in first:
        return "stamp" if bare == "hour" or kind == "interval" else "end"
    return kind


def _is_hour(header: str) -> bool:
    return "hour" in header.casefold()


def _marks(table: Table, header: str, kind: str | None, options: TableOptions) -> str | None:
    words = header_key(re.sub("(?<=[a-z])(?=[A-Z])", " ", header))
    stated = kind if kind in ("start", "end") else None
    if kind == "hour" and joined_key(header) != "hour":
        stated = "end"
    for marks, form in (("start", r"\b(start|begin|beginning)\b"), ("end", r"\b(end|ending)\b")):
        stated = stated or (marks if re.search(form, words) else None)
    asked = options.time_marks
    if stated and asked not in (None, stated) and "time_marks" not in options.borrowed:
        flag = options.flag("time_marks")
        table.fail_header(f"the column {header!r} holds {stated}s, but {flag} is {asked}")
    return stated or asked


def _numbered(table: Table, found: TimeColumns, interval: int | None) -> TimeColumns:
    header = table.header[found.main]
    if _kind(table, found.main) != "hour" and not _is_hour(header):
        return replace(found, counts="interval")
    if interval is None or table.columns[interval].texts == ["0"]:  # as OASIS numbers whole hours
        return replace(found, counts="hour")
    hours, intervals = table.columns[found.main], table.columns[interval]
    pairs = set(zip(hours.codes.tolist(), intervals.codes.tolist(), strict=True))
    if len(hours.texts) > 1 and len(pairs) == len(intervals.texts):  # they run on through the day
        return replace(found, main=interval, counts="interval")
    return replace(found, counts="hour", part=interval)
