"""The plan of a user's method as named arrays, and back. The names are the stored format."""

from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.markets.purchase import (
    OUTPUT,
    RENEWABLE_OUTPUT,
    STATUSES,
    Constraints,
    Purchase,
)
from frp_decomp.markets.requirements import Requirements
from frp_decomp.results.stored.arrays import Arrays

_TYPES = {"row": np.int64, "variable": str, "unit": np.int64, "hour": np.int64}  # or else float


class OwnPlan(NamedTuple):
    """What a user's method asked of the market, which stands in for its code from then on."""

    purchase: Purchase
    uses_suc: bool  # it read the stochastic pass, so it does not outlast that


def arrays_of(plan: OwnPlan) -> dict[str, Any]:
    """Every `plan` has all the arrays. Those of constraints may be empty."""
    purchase, wanted = plan.purchase, plan.purchase.requirements
    assert purchase.fixing is not None
    must_run, may_run = purchase.fixing
    arrays = {
        "uses_suc": plan.uses_suc,
        "buys_frp": wanted is not None,
        "frp_requirement": [wanted.up, wanted.down] if wanted else np.zeros((2, must_run.shape[1])),
        "must_run": must_run,
        "may_run": may_run,
    }
    for field in fields(Constraints):
        values = getattr(purchase.constraints, field.name, [])
        arrays[f"constraint_{field.name}"] = np.array(values, _TYPES.get(field.name, float))
    return arrays


def plan_from(arrays: Arrays) -> OwnPlan:
    """Undo `arrays_of`."""
    rows = Constraints(**{f.name: arrays[f"constraint_{f.name}"] for f in fields(Constraints)})
    wanted = Requirements(*arrays["frp_requirement"]) if arrays["buys_frp"] else None
    purchase = Purchase(wanted, arrays["must_run"], arrays["may_run"], rows or None)
    return OwnPlan(purchase, bool(arrays["uses_suc"]))


def require_fit(plan: OwnPlan, case: Case) -> None:
    """Raise `ValueError` if a stored `plan` cannot be one for the `case`."""
    purchase, shape = plan.purchase, (len(case.unit_names), case.hours)
    fits: bool | np.bool_ = all(s.shape == shape and s.dtype == bool for s in purchase.fixing or ())
    if wanted := purchase.requirements:
        fits &= wanted.up.shape == (case.hours,) and np.isfinite([wanted.up, wanted.down]).all()
    if rows := purchase.constraints:
        units = np.where(rows.variable == RENEWABLE_OUTPUT, len(case.renewable_names), shape[0])
        fits &= np.isin(rows.variable, [*STATUSES, OUTPUT, RENEWABLE_OUTPUT]).all()
        fits &= np.isfinite(rows.coefficient).all() and (rows.lower <= rows.upper).all()
        for index, size in ((rows.row, len(rows)), (rows.unit, units), (rows.hour, case.hours)):
            fits &= index.shape == rows.coefficient.shape and ((index >= 0) & (index < size)).all()
    if not fits:
        raise ValueError("it is not a plan for this case")
