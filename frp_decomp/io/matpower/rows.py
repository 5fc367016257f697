"""Rows of MATPOWER's matrices, by the names of their columns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from frp_decomp import limits
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import LARGEST_NUMBER
from frp_decomp.io.matpower.assignment import Assignment

# The columns that are read, counted from 1.
_COLUMNS = {
    "bus": {"BUS_I": 1, "BUS_TYPE": 2, "PD": 3, "GS": 5, "BUS_AREA": 7},
    "gen": {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9, "PMIN": 10}
    | {"RAMP_AGC": 17, "RAMP_10": 18, "RAMP_30": 19},
    "gencost": {"MODEL": 1, "STARTUP": 2, "SHUTDOWN": 3, "NCOST": 4, "COST": 5},
    "branch": {"F_BUS": 1, "T_BUS": 2, "BR_X": 4, "RATE_A": 6, "RATE_C": 8, "TAP": 9}
    | {"SHIFT": 10, "BR_STATUS": 11, "ANGMIN": 12, "ANGMAX": 13},
    "dcline": {"F_BUS": 1, "T_BUS": 2, "BR_STATUS": 3, "PMIN": 10, "PMAX": 11}
    | {"LOSS0": 16, "LOSS1": 17},
    "if.map": {"INTERFACE": 1, "BRANCH": 2},
    "if.lims": {"INTERFACE": 1, "LOWER": 2, "UPPER": 3},
}
_COLUMNS["dclinecost"] = _COLUMNS["gencost"]
_OPTIONAL = ("RAMP_AGC", "RAMP_10", "RAMP_30", "ANGMIN", "ANGMAX")
_MAY_BE_INFINITE = (*_OPTIONAL, "RATE_A", "RATE_C", "LOWER", "UPPER")
_MOST_ROWS = {"bus": limits.BUSES, "gen": limits.UNITS, "gencost": 2 * limits.UNITS}


@dataclass(frozen=True)
class Row:
    """One row of a matrix, whose values are asked for by MATPOWER's column names."""

    place: str
    columns: dict[str, int]
    values: list[float]

    def fail(self, column: str, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {column}: {cause}")

    def number(self, column: str, *, least: float = -math.inf, offset: int = 0) -> float:
        position = self.columns[column] + offset
        if position > len(self.values):
            if column in _OPTIONAL:
                return 0.0
            self.fail(column, f"is column {position}, but the row has {len(self.values)}")
        value = self.values[position - 1]
        if not (abs(value) <= LARGEST_NUMBER or (math.isinf(value) and column in _MAY_BE_INFINITE)):
            self.fail(column, f"must be finite and within ±1e12, not {value:g}")
        if value < least:
            self.fail(column, f"must be at least {least:g}, not {value:g}")
        return value

    def whole(self, column: str) -> int:
        value = self.number(column, least=0)
        if value != round(value):
            self.fail(column, f"must be a whole number, not {value:g}")
        return round(value)

    def label(self, column: str) -> float | None:
        """Unchecked, of a `column` that most studies do without; None if the row ends before it."""
        position = self.columns[column]
        return self.values[position - 1] if position <= len(self.values) else None

    def bus(self, column: str) -> str:
        return str(self.whole(column))


def rows_of(matrix: str, assignment: Assignment) -> Iterator[Row]:
    for count, (place, values) in enumerate(assignment.rows(), start=1):
        limits.check_limit(assignment.place, count, _MOST_ROWS.get(matrix, limits.LINES), "rows")
        yield Row(place, _COLUMNS[matrix], values)
