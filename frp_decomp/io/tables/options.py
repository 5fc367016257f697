"""What a user may say of a table's layout, where the table does not tell."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from zoneinfo import ZoneInfo

from frp_decomp.io.tables.table import Table, joined_key, some
from frp_decomp.settings import OptionError

# By zone, its buses' places in the case and their shares, which sum to 1.
Zones = Mapping[str, Sequence[tuple[int, float]]]
Role = Literal["forecast", "bid", "history forecast", "history actual"]
# Those of which the table of actual values may have its own, as in `actual_value_column`.
PER_TABLE = ("time_column", "name_column", "value_column", "where", "time_marks", "zones")


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The options of one table. A table without a `role` takes none."""

    role: Role | None = None
    time_column: str | None = None
    name_column: str | None = None
    value_column: str | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the texts, by header
    time_marks: str | None = None  # "start" or "end"
    time_zone: ZoneInfo | None = None
    zones: Zones = field(default_factory=dict)
    system_total: bool = False
    # Given for the forecast, so they hold for this table only if it has such a column.
    borrowed: frozenset[str] = frozenset()

    def flag(self, option: str) -> str:
        """The flag that sets `option` for this table."""
        own = self.role == "history actual" and option in PER_TABLE
        return f"--{'actual-' * own}{option.replace('_', '-')}"

    def advice(self, option: str, otherwise: str) -> str:
        """How to say which column is meant: by `option`, or `otherwise` where there is none."""
        kind = option.removesuffix("_column")
        return f"name the {kind} column with {self.flag(option)}" if self.role else otherwise

    def column(self, table: Table, option: str, header: str | None = None) -> int | None:
        """The column of `table` that `option` names, which for `where` is one `header` of it."""
        name = header or getattr(self, option)
        if name is None:
            return None
        found = [c for c, text in enumerate(table.header) if text == name]
        found = found or [
            c for c, t in enumerate(table.header) if joined_key(t) == joined_key(name)
        ]
        if len(found) > 1:
            table.fail_header(f"two columns are named {name!r}; keep one")
        if not found and option not in self.borrowed:
            headers = ", ".join(repr(text[:60]) for text in table.header[:30])
            table.fail_header(f"has no column {name!r} for {self.flag(option)}, but {headers}")
        return found[0] if found else None


NO_OPTIONS = TableOptions()


def checked(option: str, value: Any) -> Any:
    """The `value` that a user gave for an `option` about columns, rows or times."""
    if option.endswith("where"):
        return _conditions(option, value)
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise OptionError(option, f"must be a text that is not empty, not {value!r:.40}")
    text = str(value).strip()
    if option.endswith("time_marks") and text not in ("start", "end"):
        raise OptionError(option, f"must be start or end, not {text!r:.40}")
    if option != "time_zone":
        return text
    try:
        return ZoneInfo(text)
    except (ValueError, LookupError, OSError):
        cause = f"must be a time zone such as America/Chicago or UTC, not {text!r:.40}"
        raise OptionError(option, cause) from None


def _conditions(option: str, value: Any) -> dict[str, list[str]]:
    form = "must be COLUMN=VALUE, or several with commas between them"
    pairs: list[tuple[str, object]] = []
    if isinstance(value, Mapping):
        for header, texts in value.items():
            listed = texts if isinstance(texts, list | tuple) else [texts]
            pairs += [(str(header), text) for text in listed]
    elif isinstance(value, str):
        try:
            items = next(csv.reader([value], skipinitialspace=True, strict=True))
        except csv.Error:
            items = [""]
        if bad := [item for item in items if "=" not in item]:
            raise OptionError(option, f"{form}, not {some(bad)}")
        pairs = [(item.partition("=")[0], item.partition("=")[2]) for item in items]
    if not pairs or not all(header.strip() for header, _ in pairs):
        raise OptionError(option, f"{form}, not {value!r:.40}")
    conditions: dict[str, list[str]] = {}
    for header, text in pairs:
        conditions.setdefault(header.strip(), []).append(str(text).strip())
    return conditions
