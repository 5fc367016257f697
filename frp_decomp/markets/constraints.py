"""A user's constraints on the day-ahead market: from Pyomo to numbers, and into the market.

The user writes them on a model that has only the documented variables, by unit name and hour. As
numbers they can be stored, audited, and given to each of the models that a market's search builds.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.repn.standard_repn import generate_standard_repn

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.formulation.balance import Balance
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.markets.purchase import OUTPUT, RENEWABLE_OUTPUT, STATUSES, Constraints

_WIDEST_RATIO = 1e8  # of a row's coefficients. HiGHS drops those under 1e-9 without a word.
_LARGEST_BOUND = 1e15  # over the row's largest coefficient
_HARMLESS = (pyo.Constraint, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Expression, pyo.Block)

Place = tuple[str, int, int]  # (variable, unit, hour)
Row = tuple[float, float, dict[Place, float]]  # (lower, upper, coefficients)


class OwnModel:
    """The Pyomo `model` that a user's function is given, and what the function made of it."""

    def __init__(self, case: Case) -> None:
        self.model = model = pyo.ConcreteModel()
        model.hours = pyo.RangeSet(0, case.hours - 1)
        model.units = pyo.Set(initialize=list(case.unit_names))
        model.renewables = pyo.Set(initialize=list(case.renewable_names))
        self._variables: list[tuple[Any, Place]] = []
        for name in (*STATUSES, OUTPUT, RENEWABLE_OUTPUT):
            units = model.renewables if name == RENEWABLE_OUTPUT else model.units
            model.add_component(name, variable := pyo.Var(units, model.hours, domain=_domain(name)))
            self._variables += [
                (variable[unit, hour], (name, g, hour))
                for g, unit in enumerate(units)
                for hour in model.hours
            ]
        self._place = {id(variable): place for variable, place in self._variables}

    def constraints(self, returned: Any) -> Constraints | None:
        """Those that the function `returned`, and those that it put on the model."""
        self._refuse_other_components()
        rows = list(self._bounds())
        added = list(self.model.component_data_objects(pyo.Constraint, active=True))
        if returned is None and not rows and not added:
            raise InputError("constraints: the function returned None, and added no constraint")
        rows += [self._row(constraint, constraint.name) for constraint in added]
        known, holder = {id(constraint) for constraint in added}, pyo.ConcreteModel()
        holder.rows = pyo.ConstraintList()
        for number, item in enumerate([] if returned is None else _flattened(returned), 1):
            if id(item) not in known:
                constraint = item if isinstance(item, ConstraintData) else holder.rows.add(item)
                rows.append(self._row(constraint, f"number {number}"))
        return _as_arrays([row for row in rows if row[2] and row[:2] != (-math.inf, math.inf)])

    def _refuse_other_components(self) -> None:
        for component in self.model.component_objects():
            if component.ctype is pyo.Var:
                if len(component) and all(id(v) in self._place for v in component.values()):
                    continue
                if component.name == RENEWABLE_OUTPUT and not len(self.model.renewables):
                    continue
                kind = "new variable"
            elif component.ctype in _HARMLESS:
                continue
            else:
                kind = component.ctype.__name__
            raise InputError(
                f"constraints: {component.name}: the market takes no {kind}, only linear "
                "constraints on its own variables"
            )

    def _bounds(self) -> Iterator[Row]:
        """What `fix`, `setlb` and `setub` said, as rows. The variables are then free again."""
        for variable, place in self._variables:
            if variable.domain is not _domain(place[0]):
                raise InputError(f"constraints: {variable.name}: its domain cannot be changed")
            bounds = [] if variable.bounds == _domain(place[0]).bounds() else [variable.bounds]
            if variable.fixed:
                if variable.value is None:
                    raise InputError(f"constraints: {variable.name}: is fixed without a value")
                bounds.append((variable.value, variable.value))
                variable.unfix()
            for lower, upper in bounds:
                yield _checked(variable.name, lower, upper, {place: 1.0})

    def _row(self, constraint: Any, name: str) -> Row:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        linear = generate_standard_repn(body, quadratic=False)
        if not linear.is_linear():
            raise InputError(f"constraints: {name}: is not linear")
        for variable in linear.linear_vars:
            if id(variable) not in self._place:
                raise InputError(f"constraints: {name}: {variable.name} is not of this model")
        if not math.isfinite(linear.constant):
            raise InputError(f"constraints: {name}: has a number that is not finite")
        terms = zip(linear.linear_vars, linear.linear_coefs, strict=True)
        lower, upper = (None if side is None else side - linear.constant for side in (lower, upper))
        return _checked(name, lower, upper, {self._place[id(v)]: float(a) for v, a in terms if a})


def _domain(variable: str) -> Any:
    return pyo.Binary if variable in STATUSES else pyo.Reals


def _flattened(returned: Any) -> Iterator[Any]:
    """Each comparison, (lower, expression, upper) or built constraint in what was `returned`."""
    if isinstance(returned, pyo.Constraint):
        if not returned.is_constructed():
            returned.construct()
        yield from (constraint for constraint in returned.values() if constraint.active)
    elif isinstance(returned, RelationalExpression | ConstraintData) or _is_range(returned):
        yield returned
    elif isinstance(returned, Iterable) and not isinstance(returned, str | dict | pyo.Component):
        for item in returned:
            yield from _flattened(item)
    elif returned is not pyo.Constraint.Skip:
        raise InputError(
            "constraints: must give comparisons of the model's variables, such as "
            f"model.output[unit, hour] <= 50, not {type(returned).__name__}"
        )


def _is_range(item: Any) -> bool:
    is_triple = isinstance(item, tuple) and len(item) == 3
    return is_triple and getattr(item[1], "is_numeric_type", lambda: False)()


def _checked(name: str, low: Any, high: Any, terms: dict[Place, float]) -> Row:
    lower, upper = (-math.inf if low is None else low), (math.inf if high is None else high)
    sizes = np.abs(list(terms.values()))
    if not (np.isfinite(sizes).all() and lower < math.inf and upper > -math.inf):
        raise InputError(f"constraints: {name}: has a number that is not finite")
    if lower > upper or not (terms or lower <= 0 <= upper):
        raise InputError(f"constraints: {name}: can never hold")
    if terms and sizes.max() > _WIDEST_RATIO * sizes.min():
        raise InputError(
            f"constraints: {name}: has coefficients from {sizes.min():g} to {sizes.max():g}, too "
            "far apart for the solver; leave out the small ones, or lower the large ones"
        )
    if terms and max(lower, -upper) > _LARGEST_BOUND * sizes.max():
        raise InputError(f"constraints: {name}: has a bound that is too large for the solver")
    return float(lower), float(upper), terms


def _as_arrays(rows: list[Row]) -> Constraints | None:
    """Rows and terms are sorted, so that a rule that loops over a set gives one plan."""
    if not rows:
        return None
    ordered = sorted((sorted(terms.items()), lower, upper) for lower, upper, terms in rows)
    flat = [(r, *place, a) for r, (terms, _, _) in enumerate(ordered) for place, a in terms]
    row, variable, unit, hour, coefficient = map(np.array, zip(*flat, strict=True))
    lower, upper = np.array([sides for _, *sides in ordered]).T.copy()
    return Constraints(
        lower=lower,
        upper=upper,
        row=row,
        variable=variable,
        unit=unit,
        hour=hour,
        coefficient=coefficient,
    )


def add_constraints(
    constraints: Constraints, balance: Balance, classes: UnitClasses
) -> tuple[list[Any], Floats]:
    """Give the `constraints` to the hourly market that has `balance` and the units of `classes`.

    Returns its rows, and what each was divided by: the solver's tolerances are absolute, so a row
    is brought to MW whatever unit the user wrote it in.
    """
    block, fleet = balance.block, balance.grid.fleet
    model, sizes = block.model(), np.abs(constraints.coefficient)
    statuses = dict(zip(STATUSES, (model.is_on, model.switch_on, model.switch_off), strict=True))
    of_power, of_all = np.zeros((2, len(constraints)))
    np.maximum.at(of_all, constraints.row, sizes)
    np.maximum.at(of_power, constraints.row, sizes * ~np.isin(constraints.variable, STATUSES))
    scale = np.where(of_power > 0, of_power, of_all)

    def expression(variable: str, unit: int, hour: int) -> Any:
        if variable == RENEWABLE_OUTPUT:
            return block.injection[unit, hour]
        # Merged units have the same terms, so the first stands for the whole class.
        merged = int(classes.of[unit])
        if classes.members[merged][0] != unit:
            return 0
        if variable == OUTPUT:
            minimum = float(fleet.min_power[merged, hour])
            return block.extra[merged, hour] + minimum * model.is_on[merged, hour]
        return int(classes.size[merged]) * statuses[variable][merged, hour]

    bodies: list[list[Any]] = [[] for _ in scale]
    scaled = constraints.coefficient / scale[constraints.row]
    terms = constraints.row, scaled, constraints.variable, constraints.unit, constraints.hour
    for row, coefficient, *place in zip(*(part.tolist() for part in terms), strict=True):
        bodies[row].append(coefficient * expression(*place))
    lowers, uppers = ((side / scale).tolist() for side in (constraints.lower, constraints.upper))
    rows = zip(lowers, map(pyo.quicksum, bodies), uppers, strict=True)
    return [model.rows.add(row) for row in rows], scale
