"""The most that is read, far above real use. Each is checked before the memory is taken."""

import math
from typing import NamedTuple

from frp_decomp.errors import InputError

FILE_BYTES = 32 * 2**20  # of a text file, after unzipping
TABLE_BYTES = 96 * 2**20  # of a table in any format, after unzipping
TABLE_ROWS = 2_000_000
TABLE_CELLS = 8_000_000
TABLE_COLUMNS = 16_384
NESTING = 32
CONTAINERS = 1_000_000  # lists and objects in a JSON file
BUSES = 2_000
LINES = 5_000
UNITS = 2_000
RESERVES = 100
CONTINGENCIES = 20_000  # listed in a case, with those that are skipped
OUTAGE_PAIRS = 1_000_000  # contingencies × other lines with an emergency limit
OUTAGE_VALUES = 100_000_000  # each pair has a factor for each bus, and a limit for each hour
CURVE_POINTS = 100
HOURS = 744
INTERVALS = 10_080
SAMPLE_DAYS = 100_000
SAMPLE_VALUES = 200_000_000


class TableLimits(NamedTuple):
    """The most that a table may hold."""

    bytes: int
    rows: int
    cells: int


TABLE = TableLimits(TABLE_BYTES, TABLE_ROWS, TABLE_CELLS)
# Of a history as CSV or Parquet: a year of 5-minute steps for 50 series, with a row for each value.
HISTORY_TABLE = TableLimits(256 * 2**20, 6_000_000, 24_000_000)
HISTORY_VALUES = 48_000_000  # of a table that is read by days, with its gaps


def check_limit(where: str, count: float, limit: int, of_what: str) -> None:
    if count > limit:
        raise InputError(
            f"{where}: {round(count):,} {of_what} are more than the limit of {limit:,}"
        )


def check_outage_size(where: str, pairs: int, buses: int, hours: int) -> None:
    what = "contingencies × lines with an emergency limit"
    check_limit(where, pairs, OUTAGE_PAIRS, f"pairs ({what})")
    check_limit(where, pairs * (buses + hours), OUTAGE_VALUES, f"values ({what} × (buses + hours))")


def check_sample_size(where: str, shape: tuple[int, ...]) -> None:
    """`shape` is (days, buses, intervals)."""
    check_limit(where, shape[0], SAMPLE_DAYS, "days")
    check_limit(where, shape[2], INTERVALS, "intervals")
    check_limit(where, math.prod(shape), SAMPLE_VALUES, "values (days × buses × intervals)")
