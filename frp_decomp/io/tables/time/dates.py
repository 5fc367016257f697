"""The days that a table's dates stand for, where 01/02/2024 may be either of two."""

import datetime
from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from frp_decomp.io.tables.table import Table, joined_key
from frp_decomp.io.tables.time.stamps import DAY, Stamps, date_numbers

# Headers of operators that always write their dates one way.
_MONTH_FIRST = ("dstflag", "operday", "ptid", "datetimebeginningept", "forecasthourbeginningept")
_DAY_FIRST = ("mtu", "time(cet")


def read_dates(
    table: Table, columns: Sequence[Stamps], wanted: datetime.date | None
) -> dict[str, int]:
    """The ordinal of each date in those `columns` of `table`, and 0 for no date.

    Without a `wanted` date only the order of the rows counts, which is the same either way.
    """
    numbers = {text: date_numbers(text) for stamps in columns for text in sorted(stamps.dates())}

    def fail(text: str, cause: str) -> NoReturn:
        stamps = next(stamps for stamps in columns if text in stamps.dates())
        dates = [stamp.date for stamp in (*stamps.starts, *stamps.ends)]
        row = table.columns[stamps.column].row_of(dates.index(text) % len(stamps.starts))
        table.fail(row, stamps.column, f"{table.cell(row, stamps.column)!r} {cause}")

    def reading(day_first: bool) -> dict[str, int]:
        ordinals = {"": 0}
        for text, (year, a, b, either) in numbers.items():
            try:
                date = datetime.date(year, *((b, a) if either and day_first else (a, b)))
            except ValueError as error:
                fail(text, f"is not a time: {error}")
            if not 1 < year < 9999:
                fail(text, "is not a time: the year is out of range")
            ordinals[text] = date.toordinal()
        return ordinals

    doubtful = {text: (a, b) for text, (_, a, b, either) in numbers.items() if either}
    if any(a > 12 or "." in text for text, (a, _) in doubtful.items()):
        return reading(True)
    if any(b > 12 for _, b in doubtful.values()) or all(a == b for a, b in doubtful.values()):
        return reading(False)

    readings = [reading(False), reading(True)]
    runs = [-_breaks(set(ordinals.values())) for ordinals in readings]
    usual = _usual_order(table)
    if wanted is None or (usual is not None and runs[usual] >= runs[not usual]):
        return readings[runs[1] > runs[0] if wanted is None else bool(usual)]
    example = next(text for text, (a, b) in doubtful.items() if a != b)
    has_wanted = [int(wanted.toordinal() in ordinals.values()) for ordinals in readings]
    reasons = {"the days follow each other": runs, f"the table has {wanted}": has_wanted}
    for reason, (month_first, day_first) in reasons.items():
        if month_first != day_first:
            ordinals = readings[day_first > month_first]
            read = datetime.date.fromordinal(ordinals[example])
            table.warn(f"{example!r} is read as {read}, since only then {reason}")
            return ordinals
    if len(numbers) == 1:  # which is not the wanted one either way
        return readings[0]
    return fail(example, "is ambiguous: day or month first? Write dates as 2024-07-06")


def midnights_of(table: Table, stamps: Stamps, ordinals: dict[str, int]) -> np.ndarray:
    """[row], the start of each date in the `stamps` of `table`, which have those `ordinals`."""
    cells = table.columns[stamps.column]
    for code, stamp in enumerate(stamps.starts):
        if not stamp.date or stamp.seconds:
            cause = f"{cells.texts[code][:40]!r} is not a date such as 2024-07-06"
            table.fail(cells.row_of(code), stamps.column, cause)
    return cells.by_row([ordinals[stamp.date] * DAY for stamp in stamps.starts])


def _breaks(ordinals: set[int]) -> int:
    return sum(ordinal + 1 not in ordinals for ordinal in ordinals)


def _usual_order(table: Table) -> bool | None:
    """Whether the operator whose headers these are puts the day first."""
    keys = [joined_key(header) for header in table.header]
    if any(key in _MONTH_FIRST for key in keys):
        return False
    return True if any(key.startswith(_DAY_FIRST) for key in keys) else None
