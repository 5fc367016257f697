"""The rows and columns of a table that are left out, and the warnings that name them."""

from collections.abc import Collection, Sequence

import numpy as np

from frp_decomp.io.tables.names import mistyped
from frp_decomp.io.tables.options import TableOptions
from frp_decomp.io.tables.table import Table, header_key, joined_key, some

_MOST_NAMED = 30


def chosen_rows(table: Table, options: TableOptions) -> tuple[Table, list[int]]:
    """(The rows of `table` that its `options` and its own flags choose, the columns that did.)"""
    used = []
    for header, wanted in options.where.items():
        column = options.column(table, "where", header)
        if column is None:
            continue
        cells, keys = table.columns[column], set(map(header_key, wanted))
        found = list(map(header_key, cells.texts))
        if lacking := [text for text in wanted if header_key(text) not in found]:
            table.fail_header(
                f"no row has {lacking[0]!r} in the column {table.header[column]!r}, which holds "
                f"{some(cells.texts)}; choose its rows with {options.flag('where')}"
            )
        table = table.take(cells.by_row([key in keys for key in found]))
        used.append(column)
    # ERCOT lists all its forecast models, and flags the one that it used.
    flag = next((c for c, h in enumerate(table.header) if joined_key(h) == "inuseflag"), None)
    if flag is not None and flag not in used:
        in_use = [text.casefold() in ("y", "true") for text in table.columns[flag].texts]
        if any(in_use) and not all(in_use):
            table.warn(f"only the rows that {table.header[flag]!r} marks as in use are read")
            table = table.take(table.columns[flag].by_row(in_use))
            used.append(flag)
    return table, used


def warn_of_unused(
    table: Table, used: Collection[int | None], optional: Sequence[str] = ()
) -> None:
    """Name the columns of `table` that are not `used`.

    One that looks like an `optional` header, which the table lacks, is refused.
    """
    unused = []
    for column, header in enumerate(table.header):
        if column in used:
            continue
        if header:
            unused.append(header)
            continue
        cells = table.columns[column].texts
        if _are_row_numbers(cells, len(table), column == 0):
            table.warn("the unnamed column of row numbers is not used")
        elif any(cells):
            code = next(code for code, cell in enumerate(cells) if cell)
            row = table.columns[column].row_of(code)
            table.fail(row, None, f"{cells[code][:40]!r} is in a column with no header")
    begun = [(h, name) for name in optional for h in unused if joined_key(h)[:4] == name[:4]]
    if alike := next(iter(begun), None) or mistyped(unused, optional):
        table.fail_header(f"is the column {alike[0]!r} meant as {alike[1]!r}? Rename it")
    if len(unused) == 1:
        table.warn(f"the column {unused[0]!r} is not used")
    elif unused:
        table.warn(f"the columns {some(unused, _MOST_NAMED)} are not used")


def _are_row_numbers(cells: list[str], rows: int, is_first: bool) -> bool:
    try:
        numbers = np.array(cells, dtype=float)
    except ValueError:
        return False
    if len(cells) < rows or not np.array_equal(numbers, np.abs(numbers).round()):
        return False
    return is_first or (rows > 1 and bool((numbers[1:] == numbers[:-1] + 1).all()))


def advice_on_twins(
    table: Table, rows: tuple[int, int], used: Collection[int], options: TableOptions
) -> str:
    """What tells apart two `rows` of `table` that have the same time, beside the `used` columns."""
    differing = [
        c
        for c, column in enumerate(table.columns)
        if c not in used and table.header[c] and np.ptp(column.codes[list(rows)])
    ]
    if not differing:
        return ""
    column = min(differing, key=lambda c: len(table.columns[c].texts))
    header, (first, second) = table.header[column], (table.cell(row, column) for row in rows)
    advice = f"; they differ in {header!r}, with {first[:40]!r} and {second[:40]!r}"
    example = f"{header}={first[:40]}"
    return advice + f": choose rows as in {options.flag('where')} {example!r}" * bool(options.role)
