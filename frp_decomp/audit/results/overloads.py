"""The tables of overloads, which have a row for each one that is stored."""

from collections.abc import Sequence

import numpy as np

from frp_decomp.audit.reading.case import Case


def overload_rows(
    case: Case, methods: Sequence[str], overloads: Sequence[np.ndarray]
) -> tuple[list[tuple[str, ...]], list[float]]:
    """(The key cells of each row, its MW), of each method's [*periods, element]."""
    elements = [("line", name) for name in case.lines]
    elements += [("interface", name) for name in case.interfaces]
    rows, values = [], []
    for method, overload in zip(methods, overloads, strict=True):
        for *periods, element in np.argwhere(overload).tolist():
            rows.append((method, *(str(period + 1) for period in periods), *elements[element]))
        values += overload[overload != 0].tolist()
    return rows, values
