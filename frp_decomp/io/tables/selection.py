"""Which cells of a wide or a long table are values, and of which series."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NoReturn

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.io.tables.headers import (
    NAME_HEADERS,
    is_total,
    is_value,
    quantity_and_name,
    suited,
)
from frp_decomp.io.tables.names import Names, Shares, Spread, mistyped
from frp_decomp.io.tables.options import TableOptions
from frp_decomp.io.tables.table import Table, header_key, joined_key, some
from frp_decomp.io.tables.zones import own_shares

_TOTAL = -1  # in place of a series: the load of the whole system
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,eE+\-\s']*")


@dataclass(frozen=True)
class Selection:
    """The values of a table, without the rows of other names."""

    table: Table
    columns: list[int]  # of values
    series: np.ndarray  # the table's own, from 0: [1, column] if it is wide, else [row, 1]
    labels: list[str]  # of those series
    spread: Spread
    used: list[int]  # the columns of names and values
    unknown: Sequence[str] = ()  # the names whose rows are left out


def select(
    table: Table, taken: Collection[int | None], case: Case, names: Names, options: TableOptions
) -> Selection:
    """The series of the `case` in those columns of `table` that are not `taken`.

    `names` are those that it may have, and `options` say what it does not tell.
    """
    free = [c for c, header in enumerate(table.header) if c not in taken and header]
    selector = _Selector(table, free, case, names, options)
    named = selector.name_column()
    return selector.wide() if named is None else selector.long(named)


@dataclass(frozen=True)
class _Selector:
    """The steps of `select`."""

    table: Table
    free: list[int]
    case: Case
    names: Names
    options: TableOptions

    def name_column(self) -> int | None:
        table, names = self.table, self.names
        if (named := self.options.column(table, "name_column")) is not None:
            return named
        rest = [c for c in self.free if not names.matches(table.header[c])]
        found = [c for c in rest if joined_key(table.header[c]) in NAME_HEADERS]
        is_wide = len(rest) < len(self.free)
        if not found or (is_wide and not any(is_value(table.header[c]) for c in rest)):
            return None
        known = {c: [self._is_wanted(text) for text in table.columns[c].texts] for c in found}
        best = [c for c in found if sum(known[c]) == max(map(sum, known.values()))]
        if not any(known[best[0]]):
            chosen = [c for c in best if self._is_filtered(c)]
            return None if is_wide else max(chosen or best, key=lambda c: len(known[c]))
        # Several will do if they agree, or are PJM's zones and the load areas within them.
        for other in best[1:]:
            rows = np.flatnonzero(table.columns[other].by_row(known[other]))
            texts = (table.columns[c].take(rows).texts for c in (best[0], other))
            if next(texts) != next(texts):
                both = f"{table.header[best[0]]!r} and {table.header[other]!r}"
                advice = self.options.advice("name_column", "keep one")
                table.fail_header(f"the columns {both} could both hold the names; {advice}")
        return best[0]

    def wide(self) -> Selection:
        table, options = self.table, self.options
        labels = {c: table.header[c] for c in self.free}
        value = self._value_among_pairs(labels)
        found = {c: n for c, text in labels.items() if (n := self._find(text, None)) is not None}
        loads = [c for c, n in found.items() if not self.names.is_renewable(n)]
        numeric = [c for c in labels if _holds_numbers(table, c)]
        unknown = [c for c in numeric if c not in found]
        is_alone = self.names.buses == 1 and (not loads or value not in (None, *found))
        if options.system_total or is_alone:
            total = value if value not in found or value in loads else None
            total = self._total_column(labels, unknown) if total is None else total
            if total is not None:
                found = {c: n for c, n in found.items() if c not in loads} | {total: _TOTAL}
            elif options.system_total and not loads and len(unknown) > 1:
                advice = options.advice("value_column", "")
                listed = some([labels[c] for c in unknown])
                table.fail_header(f"any of {listed} could be the system's load; {advice}")
        if value is not None and value not in found and "value_column" not in options.borrowed:
            self._fail_unknown(labels[value], None, "")
        columns = sorted(found, key=found.__getitem__)
        for first, second in pairwise(columns):
            if found[first] == found[second]:
                table.fail_header(f"{self.names.names[found[first]]!r} has two columns")
        texts = [labels[c] for c in columns]
        others = [labels[c] for c in unknown if c not in found]
        spread = self._spread([found[c] for c in columns], texts, others, None)
        return Selection(table, columns, np.arange(len(columns))[None], texts, spread, columns)

    def long(self, named: int) -> Selection:
        table, cells = self.table, self.table.columns[named]
        value = self._value_column(named)
        found = [self._find(text, named) for text in cells.texts]
        if self.options.system_total:
            found = self._with_total(found, named)
        unknown = [text for text, n in zip(cells.texts, found, strict=True) if n is None]
        if unknown and (self.options.role is None or "" in unknown):
            self._fail_unknown("" if "" in unknown else unknown[0], named, None)
        # A series is known by its place in the case. Those of a total are each their own.
        keys = [-2 - code if n == _TOTAL else n for code, n in enumerate(found)]
        keep = cells.by_row([n is not None for n in found])
        key = cells.by_row([key or 0 for key in keys])[keep]
        first, series = np.unique(key, return_index=True, return_inverse=True)[1:]
        kept, used = table.take(keep), [named, value]
        if (areas := self._load_areas(kept, named, series)) is not None:
            pairs = series * len(kept.columns[areas].texts) + kept.columns[areas].codes
            first, series = np.unique(pairs, return_index=True, return_inverse=True)[1:]
            used.insert(1, areas)
        labels = ["/".join(kept.cell(row, c) for c in used[:-1]) for row in first.tolist()]
        numbers = [max(n, _TOTAL) for n in key[first].tolist()]
        spread = self._spread(numbers, labels, unknown, named)
        if unknown:
            table.warn(f"the rows of {some(unknown, 30)} in {table.header[named]!r} are not used")
        return Selection(kept, [value], series[:, None], labels, spread, used, unknown)

    def _is_wanted(self, text: str) -> bool:
        return bool(self.names.matches(text)) or (self.options.system_total and is_total(text))

    def _is_filtered(self, column: int) -> bool:
        return joined_key(self.table.header[column]) in map(joined_key, self.options.where)

    def _find(self, text: str, named: int | None) -> int | None:
        found = self.names.matches(text)
        if len(found) > 1:
            rivals = some([self.names.names[n] for n in found])
            self._fail(text, named, f"{text!r} could be any of {rivals}")
        return found[0] if found else None

    def _value_among_pairs(self, labels: dict[int, str]) -> int | None:
        """The value column that is named. Of headers with a quantity and a name, keep one kind."""
        asked = self.options.value_column
        pairs = {
            c: pair
            for c, text in labels.items()
            if not self.names.matches(text) and (pair := quantity_and_name(text))
        }
        quantities = list(dict.fromkeys(quantity for quantity, _ in pairs.values()))
        stems = [(q, re.sub(r"(?i)[\[(]mw[\])]", "", q)) for q in quantities]
        chosen = [q for q, stem in stems if joined_key(asked or "") in map(joined_key, (q, stem))]
        value = None if chosen else self._given_value_column()
        if value is not None:
            chosen = [pairs[value][0]] if value in pairs else []
        elif quantities and not chosen:
            chosen = [self._one_quantity(quantities)]
        for column, (quantity, name) in pairs.items():
            if quantity in chosen:
                labels[column] = name
            else:
                del labels[column]
        return value

    def _one_quantity(self, headers: list[str]) -> str:
        fitting = suited(headers, self.options.role)
        if len(fitting) != 1:
            advice = self.options.advice("value_column", "keep one")
            if fitting:
                self.table.fail_header(f"any of {some(fitting)} could hold the values; {advice}")
            self.table.fail_header(f"{some(headers)} is no {self.options.role}; {advice}")
        return fitting[0]

    def _given_value_column(self, named: int | None = None) -> int | None:
        """The one that the options name. `named` is the name column of a long table."""
        value = self.options.column(self.table, "value_column")
        if value is not None and (value == named or value not in self.free):
            asked, other = self.options.value_column, "names" if value == named else "times"
            self.table.fail_header(
                f"the column {asked!r} cannot hold both the values and the {other}"
            )
        return value

    def _value_column(self, named: int) -> int:
        table = self.table
        if (value := self._given_value_column(named)) is not None:
            return value
        headers = [table.header[c] for c in self.free if c != named and is_value(table.header[c])]
        if not headers:
            advice = self.options.advice("value_column", "rename the column of values")
            table.fail_header(f"the column 'value' is missing; {advice}")
        return table.header.index(self._one_quantity(headers))

    def _total_column(self, labels: dict[int, str], unknown: list[int]) -> int | None:
        totals = [c for c in unknown if is_total(labels[c]) and self.options.system_total]
        if len(totals) == 1:
            return totals[0]
        if headers := [labels[c] for c in unknown if is_value(labels[c])]:
            header = self._one_quantity(headers)
            return next(c for c in unknown if labels[c] == header)
        return unknown[0] if len(unknown) == 1 and self.options.system_total else None

    def _with_total(self, found: list[int | None], named: int) -> list[int | None]:
        texts = self.table.columns[named].texts
        plants = [n if n is not None and self.names.is_renewable(n) else None for n in found]
        loads = [code for code, n in enumerate(plants) if n is None]
        totals = [code for code in loads if is_total(texts[code])]
        if self._is_filtered(named) and len(loads) > 1 and not totals:
            totals = loads  # the user has listed the parts
        elif len(loads) == 1:
            totals = loads
        elif len(totals) != 1:
            if all(found[code] is not None for code in loads):
                return found
            example = f"{self.table.header[named]}={texts[loads[0]]}"
            self.table.fail_header(
                f"any of {some([texts[code] for code in loads])} could be the system's load; "
                f"choose it, or list its parts, as in {self.options.flag('where')} {example!r}"
            )
        return [_TOTAL if code in totals else n for code, n in enumerate(plants)]

    def _load_areas(self, kept: Table, named: int, series: np.ndarray) -> int | None:
        """PJM has a row for each load area, and some zones consist of several."""
        areas = next((c for c in self.free if header_key(kept.header[c]) == "load area"), named)
        if areas == named or len(kept.columns[areas].texts) <= series.max(initial=0) + 1:
            return None
        kept.warn(f"the rows of each {kept.header[named]!r} are summed over its load areas")
        return areas

    def _spread(
        self, series: list[int], labels: list[str], unknown: list[str], named: int | None
    ) -> Spread:
        """Refuses what lacks a bus, and an `unknown` name that may be meant for what it lacks."""
        names, options = self.names, self.options
        total = self._whole_system(series, labels)
        shares = [total if n == _TOTAL else names.shares(n) for n in series]
        zoned = {
            bus: names.names[n]
            for n in series
            if n >= len(names.of_case)
            for bus, _ in names.shares(n)
        }
        for n in sorted(zoned.keys() & set(series))[:1]:
            cause = f"has values for both the bus {names.names[n]!r} and its zone {zoned[n]!r}"
            self.table.fail_header(cause)
        given = {n for each in shares for n, _ in each}
        absent = [n for n in range(len(names.names)) if n not in series and n not in given]
        zones = [n for n in absent if n >= len(names.of_case) and _TOTAL not in series]
        # A zone may be absent where its buses have values of their own.
        zones = [z for z in zones if any(bus not in series for bus, _ in names.shares(z))]
        in_zones = {bus for z in zones for bus, _ in names.shares(z)}
        idle = {n for n in absent if zoned and n < names.buses and not self.case.load[n].any()}
        buses = [n for n in absent if n < names.buses and n not in idle | in_zones]
        has_loads = any(n < names.buses for n in given)
        is_partial = options.role == "history actual" and given and not (has_loads and unknown)
        if (buses or zones) and not (is_partial and not (zoned and zones)):
            kind, lacking = ("zone", zones) if zones else ("bus", buses)
            lacks = f"has no values for the {kind} {some([names.names[n] for n in lacking])}"
            if alike := mistyped(unknown, [names.names[n] for n in lacking], 0):
                self._fail_unknown(alike[0], named, "" if has_loads else None, f"; it {lacks}")
            self.table.fail_header(lacks)
        if alike := mistyped(unknown, [names.names[n] for n in absent]):
            self._fail(alike[0], named, f"{names.is_unknown(alike[0])}; is {alike[1]!r} meant?")
        return Spread(shares, sorted(given | (idle - in_zones)))

    def _whole_system(self, series: list[int], labels: list[str]) -> Shares:
        parts = [label for n, label in zip(series, labels, strict=True) if n == _TOTAL]
        if not parts:
            if self.options.system_total:
                self.table.warn("has no total for --system-total, so it is read by its names")
            return []
        shares = own_shares(self.case, list(range(self.names.buses)))
        if shares is None:
            self.table.fail_header("the case has no load to spread a total by; give --zones")
        what = f"the sum of {some(parts, 30)}" if len(parts) > 1 else some(parts)
        self.table.warn(f"{what} is read as the load of the whole system")
        return shares

    def _fail_unknown(
        self, text: str, named: int | None, advice: str | None, more: str = ""
    ) -> NoReturn:
        options = self.options
        cause = self.names.is_unknown(text) + more if text else "is empty"
        if text and options.role and (advice is None or not more):
            cause += (
                f". Loads of zones need {options.flag('zones')}, the system's load needs "
                f"--system-total, and a column of names may need {options.flag('name_column')}"
            )
        self._fail(text, named, cause)

    def _fail(self, text: str, named: int | None, cause: str) -> NoReturn:
        if named is None:
            self.table.fail_header(f"the column {cause}")
        cells = self.table.columns[named]
        self.table.fail(cells.row_of(cells.texts.index(text)), named, cause)


def _holds_numbers(table: Table, column: int) -> bool:
    return any(map(_NUMBER.fullmatch, table.columns[column].texts[:20]))
