"""One CSV table against arrays. Rows may be in any order; each must be there once."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from frp_decomp.audit.ledger import NAME_OF_AXIS, POWER, Ledger, Tolerance, copied
from frp_decomp.audit.reading.files import read_rows
from frp_decomp.audit.reading.inputs import Inputs

_AXIS_OF_COLUMN = {"scenario": "day", "realization": "day", "interval": "step"}
_MEASURES = {"_usd_per_mwh": "$/MWh", "_usd": "$", "_mwh": "MWh", "_mw": "MW", "is_on": "h"}
_UNPLACED = {"zone": "bus"}  # a violation has no field for a zone


@dataclass(frozen=True)
class TableCheck:
    """Compares tables of the run of `inputs`, into the `ledger`. A masked value's cell is empty."""

    inputs: Inputs
    ledger: Ledger

    def naming(self, **labels: Sequence[str]) -> "TableCheck":
        """For a table whose rows have those `labels`, by axis."""
        labels |= {_UNPLACED[axis]: labels[axis] for axis in labels.keys() & _UNPLACED}
        return TableCheck(self.inputs, self.ledger.naming(**labels))

    def check(
        self,
        name: str,
        key_columns: str,
        within: Mapping[str, Tolerance] | None = None,
        /,
        **columns: Any,
    ) -> None:
        """A table with a row for each entry of the `columns`, whose axes are the `key_columns`.

        `within` has the tolerance of each column that is no copy.
        """
        keys, shape = key_columns.split(), np.shape(next(iter(columns.values())))
        labels = [
            self.ledger.labels.get(key) or [str(number + 1) for number in range(size)]
            for key, size in zip(keys, shape, strict=True)
        ]
        axes = " ".join((_AXIS_OF_COLUMN | _UNPLACED).get(key, key) for key in keys)
        header = [NAME_OF_AXIS.get(key, key) for key in keys]
        self.compare(name, header, itertools.product(*labels), axes, columns, within)

    def compare(
        self,
        name: str,
        keys: list[str],
        rows: Iterable[tuple[str, ...]],
        axes: str,
        columns: dict[str, Any],
        within: Mapping[str, Tolerance] | None = None,
    ) -> None:
        """As `check`, for a table with just those `rows` under its `keys`."""
        ledger = self.ledger.at(f"{name}.csv", per_hour=self.inputs.per_hour)
        path = self.inputs.folder / f"{name}.csv"
        found = read_rows(path, keys, list(columns), list(rows), ledger)
        stored = np.full((len(found), len(columns)), np.nan)
        for row, cells in enumerate(found):
            if cells:
                stored[row] = [_number(cell) for cell in cells]
        for place, (column, expected) in enumerate(columns.items()):
            values = stored[:, place]
            if np.ma.is_masked(expected):
                for row in np.flatnonzero(expected.mask).tolist():
                    values[row] = 0 if found[row] and not found[row][place] else math.nan
            cause, shape = f"{column} differs from the arrays", np.shape(expected)
            due, tolerance = np.ma.filled(expected, 0), (within or {}).get(column)
            ledger.equal("table", cause, axes, values.reshape(shape), due, tolerance or _of(column))


def where_known(values: Sequence[Any], shape: tuple[int, ...] = ()) -> np.ndarray:
    """A column of `values` of that `shape`, whose cells are empty for each that is None."""
    return np.ma.stack([np.ma.masked_all(shape) if own is None else own for own in values])


def _of(column: str) -> Tolerance:
    if column == "flow_mw":  # is no copy: the audit finds it in another way
        return POWER
    return copied(next((unit for end, unit in _MEASURES.items() if column.endswith(end)), ""))


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
