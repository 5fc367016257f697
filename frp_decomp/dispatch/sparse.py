"""Sparse rows in the form that HiGHS takes.

Not scipy.sparse: Pyomo answers any import of SciPy by importing most of it, which takes longer
than a small study's stochastic pass.
"""

from typing import NamedTuple

import highspy
import numpy as np

from frp_decomp._arrays import Floats, Ints

Terms = tuple[Ints, Ints, Floats | float]  # (row, column, entry)


class Rows(NamedTuple):
    """A matrix in compressed sparse row form."""

    nonzeros: int
    starts: Ints  # [row], the place of its first nonzero
    columns: Ints  # [nonzero]
    entries: Floats  # [nonzero]


def compressed(entries: Floats, row: Ints, column: Ints, rows: int) -> Rows:
    """The non-zero entries; `row` is in rising order."""
    kept = entries != 0
    starts = np.searchsorted(row[kept], np.arange(rows))
    return Rows(int(kept.sum()), starts, column[kept], entries[kept])


def pairs(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All (i, j) with left[i] == right[j], in order of i."""
    order = np.argsort(right, kind="stable")
    start, stop = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    count = stop - start
    i = np.repeat(np.arange(len(left)), count)
    return i, order[np.arange(len(i)) - (np.cumsum(count) - stop)[i]]


def add_columns(
    highs: highspy.Highs, cost: Floats, upper: Floats, matrix: Rows | None = None
) -> Ints:
    """New columns, at least 0. `matrix` has a row for each."""
    count, first = len(cost), highs.getNumCol()
    matrix = matrix or Rows(0, np.zeros(count, np.int64), np.zeros(0, np.int64), np.zeros(0))
    highs.addCols(count, cost, np.zeros(count), upper, *matrix)
    return first + np.arange(count)


def add_rows(
    highs: highspy.Highs, lower: Floats | None, upper: Floats | None, *terms: Terms
) -> Ints:
    """New rows, which the terms count from 0. One side may be missing."""
    count, first = max(len(side) for side in (lower, upper) if side is not None), highs.getNumRow()
    row, column, entry = (
        np.concatenate([part.ravel() for part in parts])
        for parts in zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
    )
    order, unlimited = np.argsort(row, kind="stable"), np.full(count, np.inf)
    highs.addRows(
        count,
        -unlimited if lower is None else lower,
        unlimited if upper is None else upper,
        *compressed(entry[order], row[order], column[order], count),
    )
    return first + np.arange(count)
