"""From the columns of a table to its `Timeline`."""

import datetime
from dataclasses import replace

import numpy as np

from frp_decomp.io.tables.table import Table
from frp_decomp.io.tables.time.columns import TimeColumns
from frp_decomp.io.tables.time.numbered import read_numbered
from frp_decomp.io.tables.time.stamped import read_stamped
from frp_decomp.io.tables.time.timeline import Timeline


def read_timeline(
    table: Table,
    columns: TimeColumns,
    scenarios: np.ndarray,
    wanted: datetime.date | None = None,
) -> Timeline:
    """From those `columns` of `table`. `scenarios` [row] are numbered from 0.

    A `wanted` date says that the dates themselves count, and not only their order.
    """
    read = read_numbered if columns.counts else read_stamped
    line = read(table, columns, scenarios, wanted)
    if columns.repeat is None:
        return line
    flags = table.columns[columns.repeat]
    repeats = flags.by_row([text.casefold() in ("y", "yes", "true", "1") for text in flags.texts])
    repeats &= np.isin(line.clock, line.clock[~repeats])  # some flag all of the summer
    if not repeats.any():
        return line
    return replace(line, columns=[*line.columns, columns.repeat], repeats=repeats)
