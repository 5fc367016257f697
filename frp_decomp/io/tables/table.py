"""A user's table as a header and columns of text, whatever file it came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NoReturn
from unicodedata import normalize

import numpy as np

from frp_decomp import phrases
from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.tables.numbers import parse_numbers

# How operators, pandas, R and spreadsheets write that there is no value.
NO_VALUE = frozenset(
    spelling
    for word in ("", "-", "--", "n/e", "n/a", "#n/a", "na", "<na>", "nan", "null", "none")
    for spelling in (word, word.upper(), word.title(), word.replace("nan", "NaN"))
)


def header_key(name: str) -> str:
    """What is compared of a header: not its letter case, nor its spaces and underscores."""
    return re.sub(r"[\s_]+", " ", normalize("NFKC", name).casefold()).strip()


def joined_key(name: str) -> str:
    """The key of `name` without spaces, which HourEnding and HOUR_ENDING share."""
    return header_key(name).replace(" ", "")


def some(names: Sequence[str], most: int = 3) -> str:
    """As `phrases.some`, for cells, which may be of any length."""
    return phrases.some([name[:60] for name in names], most)


@dataclass(frozen=True)
class Column:
    """Each text is held and parsed once, since long tables repeat their times and names."""

    texts: list[str]  # all different, in the order in which the rows first have them
    codes: np.ndarray  # [row], its text

    def take(self, rows: np.ndarray | slice) -> "Column":
        """The column of those `rows`."""
        codes = self.codes[rows]
        first = np.full(len(self.texts), len(codes))
        np.minimum.at(first, codes, np.arange(len(codes)))
        kept = np.argsort(first)[: np.count_nonzero(first < len(codes))]
        renumbered = np.empty(len(self.texts), dtype=np.int32)
        renumbered[kept] = np.arange(len(kept))
        return Column([self.texts[code] for code in kept.tolist()], renumbered[codes])

    def row_of(self, code: int) -> int:
        """The first row that has the text of that `code`."""
        return int(np.argmax(self.codes == code))

    def by_row(self, values: Sequence[object] | np.ndarray) -> np.ndarray:
        """[row], from `values` [text]."""
        return np.asarray(values)[self.codes]


@dataclass(frozen=True)
class Table:
    """A user's table, with cells stripped. Rows count from 0."""

    source: str  # the file, and the sheet of a workbook
    header: list[str]
    header_number: int  # 0 in a file whose header is no row
    columns: list[Column]
    row_numbers: np.ndarray  # as an editor or a spreadsheet shows them
    warnings: list[str]
    point_is_usual: bool  # false where the delimiter leaves room for decimal commas

    def __len__(self) -> int:
        return len(self.row_numbers)

    @cached_property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells, row by row."""
        return list(zip(*map(self.cells, range(len(self.header))), strict=True))

    def take(self, keep: np.ndarray) -> "Table":
        """The table of the rows where `keep` is true. It shares this one's warnings."""
        if keep.all():
            return self
        columns = [column.take(keep) for column in self.columns]
        return replace(self, columns=columns, row_numbers=self.row_numbers[keep])

    def find(self, *names: str) -> int | None:
        """The column with one of these `names`."""
        keys = set(map(header_key, names))
        found = [column for column, name in enumerate(self.header) if header_key(name) in keys]
        if len(found) > 1:
            first, second = (self.header[column] for column in found[:2])
            self.fail_header(f"the columns {first!r} and {second!r} mean the same; keep one")
        return found[0] if found else None

    def column(self, *names: str) -> int:
        """The column with one of these `names`, which has to be there."""
        found = self.find(*names)
        if found is None:
            self.fail_header(f"the column {names[0]!r} is missing")
        return found

    def cell(self, row: int, column: int) -> str:
        """The text in that `row` and `column`."""
        return self.columns[column].texts[self.columns[column].codes[row]]

    def cells(self, column: int) -> list[str]:
        """The texts of a `column`, by row."""
        texts = self.columns[column].texts
        return [texts[code] for code in self.columns[column].codes.tolist()]

    def numbers(
        self, columns: Sequence[int], rows: Sequence[int] | None = None, *, gaps: bool = False
    ) -> Floats:
        """[row, column] of those `rows` and `columns`, which share a decimal mark.

        All are finite, but with `gaps` a cell that says that it has no value is NaN.
        """
        chosen = np.arange(len(self)) if rows is None else np.asarray(rows, dtype=int)
        parts = [self.columns[c] if rows is None else self.columns[c].take(chosen) for c in columns]
        starts = np.cumsum([0, *(len(part.texts) for part in parts)])
        texts = [text for part in parts for text in part.texts]
        given = np.ones(len(texts), dtype=bool)
        if gaps and not NO_VALUE.isdisjoint(texts):
            given = np.array([text not in NO_VALUE for text in texts])
            texts = [text for text in texts if text not in NO_VALUE]

        def fail(index: int, cause: str) -> NoReturn:
            at = np.flatnonzero(given)[index]
            c = int(np.searchsorted(starts, at, side="right")) - 1
            self.fail(chosen[parts[c].row_of(at - starts[c])], columns[c], cause)

        parsed = np.full(len(given), np.nan)
        parsed[given] = parse_numbers(texts, self.point_is_usual, fail)
        values = np.empty((len(chosen), len(parts)))
        for c, part in enumerate(parts):
            values[:, c] = parsed[starts[c] + part.codes]
        return values

    def shares(self, column: int, rows: Sequence[int] | np.ndarray) -> Floats:
        """[row] of that `column` and those `rows`, where 25% is 0.25."""
        cells = self.columns[column].take(np.asarray(rows, dtype=int))

        def fail(index: int, cause: str) -> NoReturn:
            self.fail(rows[cells.row_of(index)], column, cause)

        bare = [text.removesuffix("%").rstrip() for text in cells.texts]
        values = parse_numbers(bare, self.point_is_usual, fail)
        return cells.by_row(values / [100 if text.endswith("%") else 1 for text in cells.texts])

    def where(self, row: int, column: int | None = None) -> str:
        """The file, `row` and `column`, as a message starts."""
        place = "" if column is None else f", column {self.header[column]!r}"
        return f"{self.source}: row {self.row_numbers[row]}{place}"

    def warn(self, text: str) -> None:
        """Add `text` to the warnings, under the table's name."""
        self.warnings.append(f"{self.source}: {text}")

    def fail(self, row: int, column: int | None, cause: str) -> NoReturn:
        """Refuse the table for a `cause` in that `row` and `column`."""
        raise InputError(f"{self.where(row, column)}: {cause}")

    def fail_header(self, cause: str) -> NoReturn:
        """Refuse the table for a `cause` in its header."""
        row = f"row {self.header_number}: " if self.header_number else ""
        raise InputError(f"{self.source}: {row}{cause}")
