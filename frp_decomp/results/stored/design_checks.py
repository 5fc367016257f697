"""The methods and the options of market design against a case: what cannot work, what is idle."""

import math
from collections.abc import Iterator

import numpy as np

from frp_decomp.case.penalties import outbids_load
from frp_decomp.case.records import Case, PastErrors, System
from frp_decomp.dispatch.courses import is_quick
from frp_decomp.errors import InputError
from frp_decomp.grid.topology import islands
from frp_decomp.markets.regression import days_needed, hours_beyond_history
from frp_decomp.method_choices import Choices
from frp_decomp.method_names import choices_of, own_among
from frp_decomp.phrases import some
from frp_decomp.settings import OptionError, Settings, has_stochastic_pass

_READ_BY = {"risk_level": "cvar", "risk_weight": "cvar", "risk_radius": "wasserstein"}


def require_workable(case: Case, settings: Settings) -> None:
    """Refuse `settings` with which a stage would fail on the `case`."""
    if settings.risk == "wasserstein" and settings.risk_radius is None:
        raise OptionError("risk", "wasserstein needs --risk-radius, the radius of its ball in MW")
    for method, choices in _chosen(settings).items():
        if choices.location == "zonal" and not case.zone_names:
            lack = case._zone_fault or f"{case.source}: has fewer than two zones"
            raise InputError(
                f"{lack}, but the method {method} is zonal; give each bus one zone, with --zones "
                "or in the case"
            )
        if choices.requirement == "regression":
            _require_history(case, method, choices)


def design_warnings(case: Case, settings: Settings) -> Iterator[str]:
    """They do not name the file of the `case`, so they stay the same for a run's copy of it."""
    for name in settings.method or ():
        if name not in settings.methods:
            yield f"[method.{name}] has no effect: {name} is not among the methods"
    yield from _of_risk(settings)
    yield from _of_penalties(case.system, settings)
    if settings.quick_start and not any(map(is_quick, case.system.units)):
        yield (
            "--quick-start has no effect: no unit is marked as quick, or is unmarked and has "
            "minimum up and down times of at most 1 h"
        )
    for method, choices in _chosen(settings).items():
        remarks = list(_of_curve(choices, case.system))
        if choices.location != "system" and _is_one_node(case.system):
            remarks.append(
                f"no line has a limit, so {choices.location} FRP is the same as the system's"
            )
        if choices.requirement == "regression" and case._past_errors:
            remarks += _of_regression(case, settings, case._past_errors, choices)
        yield from (f"{method}: {remark}" for remark in remarks)


def _chosen(settings: Settings) -> dict[str, Choices]:
    known = {method: choices_of(method, settings.method) for method in settings.methods}
    return {method: choices for method, choices in known.items() if choices}


def _require_history(case: Case, method: str, choices: Choices) -> None:
    if (past := case._past_errors) is None:
        raise InputError(
            f"{case.source}: has no history for the regression of the method {method}; give "
            "--history-forecast and --history-actual"
        )
    if (days := len(past.errors)) < (fewest := days_needed(case.hours, choices.level)[0]):
        raise InputError(
            f"{case.source}: has a history of {days} day{'s' * (days != 1)}, but the regression "
            f"of the method {method} needs {fewest} at its level of {choices.level:g}%"
        )
    if choices.location == "zonal" and len(past.groups) == 1:
        raise InputError(
            f"{case.source}: its run keeps the history of the whole system only, but the method "
            f"{method} is zonal; start from the case that has the history"
        )


def _of_risk(settings: Settings) -> Iterator[str]:
    for option, risk in _READ_BY.items():
        is_given = getattr(settings, option) != Settings.model_fields[option].default
        if is_given and settings.risk != risk:
            yield f"--{option.replace('_', '-')} has no effect: it is an option of --risk {risk}"
    may_run = has_stochastic_pass(settings) or own_among(settings.methods, settings.method)
    if settings.risk != "mean" and not may_run:
        yield "--risk has no effect: none of the methods reads the stochastic pass"


def _of_penalties(system: System, settings: Settings) -> Iterator[str]:
    curves = [c.curve for c in _chosen(settings).values() if c.requirement != "none"]
    is_read = "flat" in curves or own_among(settings.methods, settings.method)
    if settings.frp_penalty is not None and not is_read:
        yield "--frp-penalty has no effect: none of the methods buys FRP on a flat curve"
    penalties = [*system.balance_penalties, *system.frp_penalties]
    penalties += [reserve.penalty for reserve in system.reserves]
    penalties += [curve[0][1] for curve in curves if not isinstance(curve, str)]
    is_shifted = any(line.phase_shift for line in system.lines)
    may_overload = system.soft_lines or system.interfaces or is_shifted
    if (settings.price_cap or 0) >= max(penalties) and not may_overload:
        yield f"--price-cap has no effect: the highest penalty is {max(penalties):g} $/MWh"


def _is_one_node(system: System) -> bool:
    """Whether power can go from any bus to any other in any amount."""
    limits = [limit for line in system.lines for limit in line.limits]
    if system.contingencies:
        limits += [limit for line in system.lines for limit in line.emergency_limits or ()]
    return not (any(map(math.isfinite, limits)) or system.interfaces or islands(system).any())


def _of_curve(choices: Choices, system: System) -> Iterator[str]:
    if not isinstance(choices.curve, str):
        highest, what = choices.curve[0][1], "the curve's highest price"
    elif choices.curve == "flat":
        highest, what = max(system.frp_penalties), "the FRP penalty"
    else:
        highest, what = max(system.balance_penalties), "the power balance penalty"
    if choices.cap is not None and choices.cap >= highest:
        yield f"the cap of {choices.cap:g} $/MWh has no effect: {what} is {highest:g}"
    if isinstance(choices.curve, str):
        return
    if choices.cap is not None and choices.cap < highest:
        yield f"the curve's price of {highest:g} $/MWh has no effect: the cap is {choices.cap:g}"
    if outbids_load(system, price := min(highest, choices.cap or math.inf)):
        yield (
            f"the curve's price of {price:g} $/MWh, with a unit's fuel cost, is above the power "
            "balance penalty, so the day-ahead market may shed load to hold FRP"
        )


def _of_regression(
    case: Case, settings: Settings, past: PastErrors, choices: Choices
) -> Iterator[str]:
    names = case.bus_names + case.renewable_names
    has_power = np.vstack([case.load, case.availability]).any(axis=1)
    if without := [names[n] for n in np.setdiff1d(np.flatnonzero(has_power), past.series)]:
        yield (
            f"the regression counts no forecast error for {some(without)}, which have no history; "
            "only their forecast's change within the hour is in the requirement"
        )
    if (days := len(past.errors)) < (enough := days_needed(case.hours, choices.level)[1]):
        yield (
            f"a regression on {days} days is likely to cover less than {choices.level:g}% of other "
            f"days' errors; that takes about {enough}"
        )
    if hours := hours_beyond_history(case, settings, past, choices.level):
        yield (
            f"in hour{'s' * (len(hours) > 1)} {', '.join(map(str, hours))} a forecast is outside "
            "the range of the history's, so the regression is read at the end of that range"
        )
