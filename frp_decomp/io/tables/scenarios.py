"""The labels and probabilities of the scenarios in a table of samples."""

import difflib
import re
from collections.abc import Iterator
from unicodedata import normalize

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.io.tables.table import Table, joined_key
from frp_decomp.limits import SAMPLE_DAYS, check_limit

SCENARIO_HEADERS = ("scenario", "realization", "realisation", "day")
PROBABILITY = "probability"


def read_scenarios(table: Table, column: int) -> tuple[list[str], np.ndarray]:
    """(The labels in that `column` of `table`, with s2 before s10; each row's place among them.)"""
    cells = table.columns[column]
    if "" in cells.texts:
        table.fail(cells.row_of(cells.texts.index("")), column, "is empty")
    check_limit(table.source, len(cells.texts), SAMPLE_DAYS, "scenarios")

    def natural(label: str) -> tuple[list[str], str]:
        parts = re.split(r"([0-9]+)", normalize("NFC", label).casefold())
        return [part.zfill(20) if i % 2 else part for i, part in enumerate(parts)], label

    labels = sorted(cells.texts, key=natural)
    place = {label: day for day, label in enumerate(labels)}
    return labels, cells.by_row([place[cell] for cell in cells.texts])


def halves(labels: list[str], scenarios: np.ndarray) -> Iterator[tuple[int, int]]:
    """Pairs of `labels` that may be one scenario's, by the rows that `scenarios` [row] gives them.

    The first of each has the fewest rows of all.
    """
    counts = np.bincount(scenarios)
    least = len(counts) - 1 - int(counts[::-1].argmin())
    short = np.flatnonzero((counts < counts.max()) | (len(counts) == 2))
    key = joined_key(labels[least])[:60]

    def likeness(other: int) -> float:
        return difflib.SequenceMatcher(None, key, joined_key(labels[other])[:60]).ratio()

    others = [other for other in short[:1000].tolist() if other != least]
    for other in sorted(others, key=likeness, reverse=True)[:3]:
        yield least, other


def read_probability(table: Table, column: int, scenarios: np.ndarray) -> Floats:
    """[scenario] from that `column` of `table`. One row of each of the `scenarios` suffices."""
    cells = table.columns[column]
    rows = np.flatnonzero(cells.by_row(list(map(bool, cells.texts))))
    stated, days = table.shares(column, rows), scenarios[rows]
    probability = np.full(scenarios.max() + 1, np.nan)
    probability[days[::-1]] = stated[::-1]
    for index in np.flatnonzero((stated <= 0) | (stated > 1)):
        table.fail(rows[index], column, f"must be above 0 and at most 1, not {stated[index]:g}")
    for index in np.flatnonzero(stated != probability[days]):
        earlier = probability[days[index]]
        cause = f"is {stated[index]:.9g}, but {earlier:.9g} in an earlier row of its scenario"
        table.fail(rows[index], column, cause)
    for row in np.flatnonzero(np.isnan(probability[scenarios]))[:1].tolist():
        table.fail(row, column, "is empty in every row of this scenario")
    return probability
