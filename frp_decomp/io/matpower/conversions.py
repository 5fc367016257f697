"""The statements with which a MATPOWER file converts its units. They are parsed, never run.

There are three: naming the columns, giving a name to a number, and scaling whole columns.
"""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.io.matpower.assignment import Assignment
from frp_decomp.io.matpower.rows import rows_of

_TOKEN = re.compile(r"\.[*/^]|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z]\w*|\S", re.ASCII)
_FUNCTIONS = {
    f.__name__: f for f in (math.sqrt, math.sin, math.cos, math.tan, math.asin, math.acos)
}
_MOST_COLUMNS = 32
_MATRICES = ("bus", "gen", "branch", "gencost", "dcline")


def _numbered(names: str, numbers: tuple[int, ...]) -> dict[str, int]:
    return dict(zip(names.split(), numbers, strict=True))


# What MATPOWER's functions return, in their order, which is not always that of the columns.
_INDICES = {
    "idx_bus": _numbered(
        "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P "
        "LAM_Q MU_VMAX MU_VMIN",
        (*range(1, 5), *range(1, 18)),
    ),
    "idx_brch": _numbered(
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT MU_SF "
        "MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
        (*range(1, 12), *range(14, 20), 12, 13, 20, 21),
    ),
    "idx_gen": _numbered(
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN PC1 "
        "PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        (*range(1, 11), *range(22, 26), *range(11, 22)),
    ),
    "idx_cost": _numbered(
        "PW_LINEAR POLYNOMIAL MODEL STARTUP SHUTDOWN NCOST COST", (1, 2, *range(1, 6))
    ),
}


class NotAConversionError(Exception):
    """A statement is none of the three, or cannot be worked out. It may say why."""


@dataclass(frozen=True)
class _Columns:
    """Whole columns of a matrix, perhaps scaled."""

    matrix: str
    values: Floats  # [row, column]


_Value = float | _Columns


class Conversions:
    """Works out a file's statements in their order, on the `fields` that it has assigned so far."""

    def __init__(self, variable: str, fields: dict[str, Assignment]) -> None:
        self._variable, self._fields = variable, fields
        self._names: dict[str, float] = {"pi": math.pi}
        self._tokens: list[str] = []  # what is left of a statement, the next one last
        self._depth = 0

    def apply(self, statement: str) -> None:
        self._tokens = _TOKEN.findall(" ".join(statement.split()))[::-1]
        if self._accept("define_constants"):
            for indices in _INDICES.values():
                self._names |= indices
        elif self._accept("["):
            self._name_columns()
        elif self._accept(self._variable):
            self._scale_columns()
        else:
            name = self._new_name()
            self._expect("=")
            self._names[name] = _number(self._sum())
        if self._tokens:
            raise NotAConversionError

    def _name_columns(self) -> None:
        names = []
        while not self._accept("]"):
            names.append(self._accept("~") or self._new_name())
            self._accept(",")
        self._expect("=")
        indices = _INDICES[self._expect(*_INDICES)]
        if len(names) > len(indices):
            raise NotAConversionError(f"it has {len(names)} names for {len(indices)} values")
        self._names |= dict(zip(names, indices.values(), strict=False))
        self._names.pop("~", None)

    def _scale_columns(self) -> None:
        self._expect(".")
        field = self._expect(*_MATRICES)
        self._expect("(")
        self._expect(":")
        columns = self._column_list(field)
        self._expect("=")
        new, matrix = self._sum(), self._matrix(field)
        if not isinstance(new, _Columns) or new.matrix != field:
            raise NotAConversionError
        if new.values.shape[1] != len(columns):
            raise NotAConversionError("its two sides have different numbers of columns")
        matrix[:, columns] = new.values

    def _sum(self) -> _Value:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise NotAConversionError(f"it has more than {limits.NESTING} levels of nesting")
        value = self._product()
        while sign := self._accept("+", "-"):
            operation = operator.add if sign == "+" else operator.sub
            value = _worked_out(operation, value, self._product())
        self._depth -= 1
        return value

    def _product(self) -> _Value:
        value = self._signed(self._power)
        while sign := self._accept("*", ".*", "/", "./"):
            operation = operator.mul if "*" in sign else operator.truediv
            other = self._signed(self._power)
            if isinstance(other, _Columns) and operation is operator.mul:
                value, other = other, value
            if isinstance(value, _Columns):
                _worked_out(operation, 1.0, other)  # which refuses a division by 0
                with np.errstate(all="ignore"):  # what is not finite is refused with its row
                    value = replace(value, values=operation(value.values, other))
            else:
                value = _worked_out(operation, value, other)
        return value

    def _signed(self, operand: Callable[[], _Value]) -> _Value:
        sign = self._accept("+", "-")
        return -_number(operand()) if sign == "-" else operand()

    def _power(self) -> _Value:
        """In MATLAB, 2^3^2 is (2^3)^2, and -2^2 is -4."""
        value = self._operand()
        while self._accept("^", ".^"):
            value = _worked_out(math.pow, value, self._signed(self._operand))
        return value

    def _operand(self) -> _Value:
        token = self._next()
        if token == self._variable:
            return self._of_the_case()
        if token in self._names:
            return float(self._names[token])
        if token == "(":
            value = self._sum()
            self._expect(")")
            return value
        if token in _FUNCTIONS and self._tokens[-1:] == ["("]:
            return _worked_out(_FUNCTIONS[token], self._operand())
        if re.match(r"\.?[0-9]", token):
            return _worked_out(lambda: float(token))
        raise NotAConversionError(f"{token[:40]!r} is not known" if token[0].isalpha() else "")

    def _of_the_case(self) -> _Value:
        self._expect(".")
        field = self._expect("baseMVA", *_MATRICES)
        if field == "baseMVA":
            return self._assigned(field).positive_number()
        self._expect("(")
        matrix = self._matrix(field)
        if self._accept(":"):
            return _Columns(field, matrix[:, self._column_list(field)])
        row = self._index(len(matrix))
        self._expect(",")
        column = self._index(matrix.shape[1])
        self._expect(")")
        return _worked_out(float, matrix[row, column])

    def _column_list(self, field: str) -> list[int]:
        """From the comma to the closing bracket of `(:, [PD, QD])`."""
        width, columns = self._matrix(field).shape[1], []
        self._expect(",")
        if self._accept("["):
            while not self._accept("]"):
                columns.append(self._index(width))
                self._accept(",")
                if len(columns) > _MOST_COLUMNS:
                    raise NotAConversionError(f"it lists more than {_MOST_COLUMNS} columns")
        else:
            columns.append(self._index(width))
        self._expect(")")
        return columns

    def _index(self, size: int) -> int:
        token = self._next()
        index = int(token) if re.fullmatch("[0-9]+", token) else self._names.get(token)
        if index is None:
            raise NotAConversionError(f"{token[:40]!r} is not known" if token[0].isalpha() else "")
        if index % 1 or not 1 <= index <= size:
            raise NotAConversionError(f"{token[:40]} is not an index from 1 to {size}")
        return round(index) - 1

    def _assigned(self, field: str) -> Assignment:
        if field not in self._fields:
            raise NotAConversionError(f"{self._variable}.{field} is not set before it")
        return self._fields[field]

    def _matrix(self, field: str) -> Floats:
        assignment = self._assigned(field)
        if assignment.converted is not None:
            return assignment.converted
        matrix = np.array([row.values for row in rows_of(field, assignment)], ndmin=2)
        self._fields[field] = replace(assignment, converted=matrix)
        return matrix

    def _new_name(self) -> str:
        name = self._next()
        if not re.match("[A-Za-z]", name) or name == self._variable:
            raise NotAConversionError
        return name

    def _next(self) -> str:
        if not self._tokens:
            raise NotAConversionError
        return self._tokens.pop()

    def _accept(self, *tokens: str) -> str:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in tokens else ""

    def _expect(self, *tokens: str) -> str:
        if token := self._accept(*tokens):
            return token
        raise NotAConversionError


def _number(value: _Value) -> float:
    if isinstance(value, _Columns):
        raise NotAConversionError("columns may only be multiplied or divided by a number")
    return value


def _worked_out(operation: Callable[..., float], *operands: _Value) -> float:
    try:
        value = operation(*map(_number, operands))
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise NotAConversionError("it has a value that is not a finite, real number")
    return value
