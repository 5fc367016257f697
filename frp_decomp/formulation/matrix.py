"""A Pyomo model as a warm LP, which is fed each row once.

Pyomo's own interface rescans the model before every solve and drops the LP basis when a domain
changes, which costs more than most of these solves.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from frp_decomp._arrays import Floats, Ints
from frp_decomp.formulation.commitment import Reader
from frp_decomp.mip.lp import Row, WarmLP


class Matrix:
    """The constraint matrix of a Pyomo model that has `rows` and an `objective`, in a HiGHS LP.

    Call `send_rows` after appending to the rows.
    """

    def __init__(self, model: pyo.ConcreteModel) -> None:
        self.model, self.lp = model, WarmLP()
        self._variables: dict[int, Any] = {}  # by column
        self._column: dict[int, int] = {}  # by id of the variable
        self._row: list[int] = []  # the LP's, for each of the model's
        self._tables: dict[int, Ints] = {}
        self.send_rows()
        linear = generate_standard_repn(model.objective.expr, quadratic=False)
        assert linear.is_linear()
        self.lp.set_costs(self.columns(linear.linear_vars), np.array(linear.linear_coefs, float))
        self.lp.highs.changeObjectiveOffset(linear.constant)

    def send_rows(self) -> None:
        """Give the LP the model's rows that it does not have yet."""
        sides, ends, variables = [], [0], []
        entries: list[float] = []
        for index in range(len(self._row) + 1, len(self.model.rows) + 1):
            low, body, high = self.model.rows[index].to_bounded_expression(evaluate_bounds=True)
            linear = generate_standard_repn(body, quadratic=False)
            lower = -math.inf if low is None else low - linear.constant
            sides.append((lower, math.inf if high is None else high - linear.constant))
            variables += linear.linear_vars
            entries += linear.linear_coefs
            ends.append(len(entries))
        columns, values, first = (
            self.columns(variables),
            np.array(entries),
            self.lp.highs.getNumRow(),
        )
        spans = map(slice, ends, ends[1:])
        self.lp.add_rows(
            [Row(*side, columns[at], values[at]) for side, at in zip(sides, spans, strict=True)]
        )
        self._row += range(first, first + len(sides))

    def columns(self, variables: Sequence[Any]) -> Ints:
        """The variables' columns, which are made on first sight."""
        new = list({id(v): v for v in variables if id(v) not in self._column}.values())
        if new:
            lower, upper = np.array([variable.bounds for variable in new], dtype=float).T
            made = self.lp.add_columns(
                np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
            ).tolist()
            self._column.update(zip(map(id, new), made, strict=True))
            self._variables.update(zip(made, new, strict=True))
        return np.array([self._column[id(variable)] for variable in variables], dtype=np.int64)

    def table(self, variable: pyo.Var, rows: int) -> Ints:
        """The columns of a variable with two indices."""
        if id(variable) not in self._tables:
            self._tables[id(variable)] = self.columns(list(variable.values())).reshape(rows, -1)
        return self._tables[id(variable)]

    def reader(self, values: Floats) -> Reader:
        """Of a solution's variables, without loading it into the model."""
        return lambda variable, rows: values[self.table(variable, rows)]

    def load(self, values: Floats) -> None:
        """Give the model's variables the values of a solution."""
        numbers = values.tolist()
        for column, variable in self._variables.items():
            variable.set_value(numbers[column], skip_validation=True)

    def rows(self, rows: Sequence[Any]) -> Ints:
        """Where the model's constraints are in the LP."""
        return np.array([self._row[row.index() - 1] for row in rows], dtype=np.int64)
