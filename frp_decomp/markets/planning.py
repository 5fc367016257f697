"""From a method to its purchase, and on to its cleared market."""

import traceback
from dataclasses import replace
from pathlib import Path

import pyomo

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError, SolverError
from frp_decomp.grid.arrays import Grid
from frp_decomp.markets.constraints import OwnModel
from frp_decomp.markets.context import MethodContext
from frp_decomp.markets.day_ahead import Clearing, NoSchedule, clearing
from frp_decomp.markets.methods import Method, Plan
from frp_decomp.markets.purchase import Purchase, checked_fixing, checked_requirements
from frp_decomp.markets.sizing import Sizing
from frp_decomp.method_choices import Choices
from frp_decomp.method_names import choices_of
from frp_decomp.mip.solver import Report
from frp_decomp.uncertainty.profile import day_ahead_conditions

# The first frame of a traceback outside these is in the file of the user's rule.
_LIBRARIES = {Path(__file__).parents[1], Path(pyomo.__path__[0])}


def purchase_of(method: Method, context: MethodContext, case: Case) -> Purchase:
    """The plan of `method` in `context`, checked against a `case` that the method cannot reach."""
    plan = method.plan(context)
    if not isinstance(plan, Plan):
        raise InputError(f"plan: must return a Plan, not {type(plan).__name__}")
    purchase = Purchase(
        None if plan.requirements is None else checked_requirements(plan.requirements, case),
        *checked_fixing(plan.must_run, plan.may_run, case, strict=True),
    )
    if plan.constraints is None:
        return purchase
    own = OwnModel(case)
    return replace(purchase, constraints=own.constraints(plan.constraints(own.model)))


def chosen_purchase(choices: Choices, context: MethodContext, report: Report) -> Purchase:
    """What those `choices` buy in the `context`. `report` hears of any trial market."""
    is_on = None if choices.commitment == "free" else context.suc.commitment
    may_run = is_on if choices.commitment == "fixed" else None
    fixing = checked_fixing(is_on, may_run, context.case, strict=True)
    if choices.requirement == "none":
        return Purchase(None, *fixing)
    requirements, terms = Sizing(choices, context, report).demand()
    return Purchase(requirements, *fixing, terms=terms)


def named_failure(method: str, error: BaseException) -> InputError:
    """The `error` of a user's `method` in one line, which other ranks get without a traceback."""
    cause = str(error)
    if not isinstance(error, InputError):
        cause = f"raised {type(error).__name__}: {cause}".removesuffix(": ")
    frames = traceback.extract_tb(error.__traceback__)
    if theirs := [f for f in frames if not _LIBRARIES.intersection(Path(f.filename).parents)]:
        *_, last = (frame for frame in theirs if frame.filename == theirs[0].filename)
        cause += f" ({Path(last.filename).name}, line {last.lineno})"
    return InputError(f"method {method!r}: {cause}")


def clear_method(
    method: str, own: Purchase | None, context: MethodContext, report: Report = lambda *_: None
) -> Clearing:
    """The market of `method` in `context`, with its bounds told to `report`.

    A user's method has planned before, and `own` is its purchase. One of choices plans here.
    """
    case, settings = context.case, context.settings
    purchase = own
    if purchase is None:
        choices = choices_of(method, settings.method)
        assert choices is not None
        purchase = chosen_purchase(choices, context, report)
    conditions = day_ahead_conditions(case, settings)
    try:
        return clearing(Grid(case.system), conditions, purchase, settings, report)
    except (NoSchedule, InputError) as error:  # the second is of storage's minimum rates
        if own is None or not (limits := _limits(own)):
            raise
        limits += ["storage's minimum rates"] * isinstance(error, InputError)
        raise InputError(
            f"method {method!r}: no day-ahead schedule keeps to {', '.join(limits)} and the "
            "units' own limits"
        ) from None
    except SolverError as error:
        raise SolverError(f"method {method!r}: {error}") from None


def _limits(purchase: Purchase) -> list[str]:
    """Its parts that have no slack."""
    assert purchase.fixing is not None
    must_run, may_run = purchase.fixing
    parts = {
        "its must_run": must_run.any(),
        "its may_run": not may_run.all(),
        "its constraints": purchase.constraints,
    }
    return [part for part, is_used in parts.items() if is_used]
