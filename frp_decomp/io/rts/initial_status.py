"""Prescient's initial_status.csv: a column for each unit, with its status, then its power."""

from collections.abc import Mapping
from pathlib import Path

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.tables import BLANK
from frp_decomp.io.tables.cells import read_table
from frp_decomp.io.tables.table import Table, header_key
from frp_decomp.io.text import read_text
from frp_decomp.io.ucjl.times import INITIAL_POWER, STATUS
from frp_decomp.phrases import some


def set_initial_states(
    path: Path, thermal: Mapping[str, Translated], minima: Mapping[str, float], warnings: list[str]
) -> None:
    """Of the `thermal` units that the file lists. Their `minima` stand in for a missing power."""
    table = read_table(path, thermal, names=thermal)
    warnings += table.warnings
    _check_rows(path, table)
    columns = _columns(table, thermal)
    if others := [name for c, name in enumerate(table.header) if c not in columns]:
        warnings.append(f"{path} ({some(others)}): not a thermal unit of the case, so not used")
    if len(table.rows) == 3:
        warnings.append(f"{table.where(2)}: the reactive power is not used")
    statuses = _numbers(table, 0, list(columns))
    has_power = len(table.rows) > 1 and any(table.rows[1][c] not in BLANK for c in columns)
    given = [c for c in columns if has_power and (statuses[c] > 0 or table.rows[1][c] not in BLANK)]
    powers, stopped = _numbers(table, 1, given), []
    for column, name in columns.items():
        status = statuses[column]
        if status == 0:
            table.fail(0, column, "must be positive (hours on) or negative (hours off)")
        power = powers.get(column, minima[name] if status > 0 else 0.0)
        if status < 0 and power:
            stopped.append(name)
        unit = thermal[name]
        unit |= {STATUS: status, INITIAL_POWER: power if status > 0 else 0.0}
        places = {
            STATUS: table.where(0, column),
            INITIAL_POWER: table.where(int(has_power), column),
        }
        unit.names = {**unit.names, **{key: f"in {place}" for key, place in places.items()}}
    if stopped:
        warnings.append(f"{table.where(1)} ({some(stopped)}): off, so the power is read as 0")


def _numbers(table: Table, row: int, columns: list[int]) -> dict[int, float]:
    values = table.numbers(columns, [row])[0].tolist() if columns else []
    return dict(zip(columns, values, strict=True))


def _check_rows(path: Path, table: Table) -> None:
    if len(table.rows) > 3:
        table.fail(3, None, "there are at most three rows: status, power and reactive power")
    if len(table.rows) == 2:
        # A table has no blank rows, but here a row's place says what it holds.
        skipped = read_text(path, []).split("\n")[table.row_numbers[0] : table.row_numbers[1] - 1]
        if any(line.strip() for line in skipped):
            cause = "could be the power or the reactive power; remove or fill the row above it"
            table.fail(1, None, cause)


def _columns(table: Table, thermal: Mapping[str, Translated]) -> dict[int, str]:
    """The unit of each column that has one."""
    by_key, found = {header_key(name): name for name in thermal}, dict[str, int]()
    for column, header in enumerate(table.header):
        name = header if header in thermal else by_key.get(header_key(header))
        if name is not None and found.setdefault(name, column) != column:
            table.fail_header(f"the unit {name!r} has two columns")
    return {column: name for name, column in found.items()}
