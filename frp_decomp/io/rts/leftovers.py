"""Warnings of the files and columns of a folder that are not read."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from frp_decomp.io.rts.tables import Row
from frp_decomp.io.tables.table import header_key
from frp_decomp.phrases import some

_TABLES = (
    *("bus", "branch", "dc_branch", "gen", "storage", "reserves"),
    *("timeseries_pointers", "simulation_objects", "initial_status"),
)
# The columns of the format, in the form of `header_key`. The manual says which of them are read.
_COLUMNS = {
    "bus.csv": "bus (id|name|type)|basekv|(mw|mvar) load|v (mag|angle)|va|mw shunt g|mvar shunt b"
    "|area|sub area|zone|lat|lng",
    "branch.csv": "uid|(from|to) bus|r|x|b|(cont|lte|ste) rating|tr ratio|(perm|tran) outrate"
    "|duration|length",
    "gen.csv": r"gen (uid|id)|bus id|unit (group|type)|category|fuel|(mw|mvar) inj|p(max|min) mw"
    r"|q(max|min) mvar|v setpoint p\.u\.|min (up|down) time hr|ramp rate mw/min"
    r"|start time (hot|warm|cold) hr|start heat (hot|warm|cold) mbtu|vom|fuel price \$/mmbtu"
    r"|non fuel (start|shutdown) cost \$|output pct \d+|hr avg 0|hr incr \d+|pump load mw"
    r"|storage roundtrip efficiency|for|mtt[fr] hr|scheduled maint weeks|fuel sulfur content %"
    r"|emissions .*|damping ratio|inertia mj/mw|base mva|(transformer|unit) x p\.u\.",
    "reserves.csv": r"reserve product|timeframe \(sec\)|requirement \(mw\)|direction"
    "|eligible (regions|device (sub)?categories)",
}


def unknown_columns(name: str, rows: Iterable[Row]) -> list[str]:
    """Of the table of that `name`. A misspelt optional column would pass for a missing one."""
    first = next(iter(rows), None)
    if first is None or name not in _COLUMNS:
        return []
    table = first.columns.table
    unknown = [each for each in table.header if not re.fullmatch(_COLUMNS[name], header_key(each))]
    return [f"{table.source} ({some(unknown)}): not a column of the format, so not used"] * bool(
        unknown
    )


def unknown_files(tables: Path, pointed_to: Collection[Path]) -> list[str]:
    known = {path.resolve() for path in pointed_to}
    others = sorted(
        path.name
        for path in tables.glob("[!.]*.[cC][sS][vV]")
        if path.stem.lower() not in _TABLES and path.resolve() not in known
    )
    cause = "not a table of the format, and no pointer names it, so not part of the case"
    return [f"{tables} ({some(others)}): {cause}"] * bool(others)
