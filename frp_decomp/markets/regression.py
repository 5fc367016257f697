"""Quantiles of the net load's error, fitted to the forecasts of a history; see docs/history.md."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import Case, PastErrors
from frp_decomp.errors import InputError
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.past_errors import past_errors, study_day_features

_FEWEST_DAYS = 10
# Hours of the history that are expected beyond a quantile: the fewest for any fit, and enough for
# one that covers what it should on other days.
_FEWEST_IN_TAIL, _ENOUGH_IN_TAIL = 2, 18
_CONSTANT = 1e-3  # MW; a feature that varies less explains nothing
_FEW_ROWS = 400


@dataclass(frozen=True, eq=False)
class FittedErrors:
    """The net load in an interval less its hour's forecast, for each group of buses."""

    bound: Floats  # [direction, group, hour], MW: its upper quantile, and that of its negative
    past: Floats  # [day, group, interval], MW: on the days of the history


def fitted_errors(
    case: Case, settings: Settings, level: float, groups: Floats | Bools
) -> FittedErrors:
    """For the study day of the `case`, with the intervals of `settings`.

    `level` is in percent, two-sided. `groups` is [group, bus], 1 where the bus is in the group.
    """
    past = _of_groups(case, settings, np.asarray(groups, dtype=bool))
    terms = past.fits[level] if level in past.fits else coefficients(past, level)
    today = study_day_features(case, settings, past)
    bound = np.empty((2, len(past.groups), case.hours))
    for g, block, hours, features, errors in _blocks(past, level):
        upper, lower = terms[:, g, block] @ _terms(today[g][:, hours].T, features).T * [[1], [-1]]
        # Fitted apart, the two may cross, and a square may lead beyond all that was ever seen.
        lower, upper = np.clip(np.sort([lower, upper], axis=0), errors.min(), errors.max())
        bound[:, g, hours] = upper, -lower
    return FittedErrors(bound, past.errors)


def coefficients(past: PastErrors, level: float) -> Floats:
    """[direction, group, block of hours, term], MW: the fit to the `past` at that `level`."""
    _, groups, count, _ = past.features.shape
    found = np.zeros((2, groups, _block_count(past, level), 1 + 2 * count))
    for g, block, _, features, errors in _blocks(past, level):
        terms = _terms(features, features)
        found[:, g, block] = [_fit(terms, sign * errors, 1 - _tail(level)) for sign in (1, -1)]
    return found


def days_needed(hours: int, level: float) -> tuple[int, int]:
    """Of a history of so many `hours` a day: (for any fit at that `level`, for a sound one)."""
    fewest, enough = (
        max(_FEWEST_DAYS, math.ceil(count / (hours * _tail(level)) - 1e-9))
        for count in (_FEWEST_IN_TAIL, _ENOUGH_IN_TAIL)
    )
    return fewest, enough


def hours_beyond_history(
    case: Case, settings: Settings, past: PastErrors, level: float
) -> list[int]:
    """From 1: those in which a forecast of the `case` is well outside all that the fit has seen."""
    today, beyond = study_day_features(case, settings, past), np.zeros(case.hours, bool)
    for g, _, hours, features, _ in _blocks(past, level):
        own, margin = today[g][:, hours].T, 0.1 * np.ptp(features, axis=0) + _CONSTANT
        beyond[hours] |= (np.abs(own - _within(own, features)) > margin).any(axis=1)
    return (np.flatnonzero(beyond) + 1).tolist()


def _of_groups(case: Case, settings: Settings, groups: Bools) -> PastErrors:
    """A study brings its own table, with the fits that its folder holds for the audit."""
    if (past := case._past_errors) is not None:
        is_same = (groups[:, None] == past.groups).all(axis=2)
        if is_same.any(axis=1).all():
            rows = is_same.argmax(axis=1)
            return replace(
                past,
                groups=groups,
                features=past.features[:, rows],
                errors=past.errors[:, rows],
                fits={level: terms[:, rows] for level, terms in past.fits.items()},
            )
    if case.history is None:
        raise InputError(f"{case.source}: has no history to fit a regression to")
    return past_errors(case, settings, groups)


def _tail(level: float) -> float:
    return 0.5 - level / 200


def _block_count(past: PastErrors, level: float) -> int:
    """Neighbouring hours share a fit, as many as it takes to fill its tail."""
    days, _, _, hours = past.features.shape
    return min(max(int(days * hours * _tail(level) / _ENOUGH_IN_TAIL + 1e-9), 1), hours)


def _blocks(past: PastErrors, level: float) -> Iterator[tuple[int, int, Ints, Floats, Floats]]:
    """(group, block, its hours, features [row, feature], errors [row]). A row is an interval."""
    days, groups, count, hours = past.features.shape
    errors = past.errors.reshape(days, groups, hours, -1)
    for g in range(groups):
        for block, own in enumerate(np.array_split(np.arange(hours), _block_count(past, level))):
            features = past.features[:, g][:, :, own].swapaxes(1, 2).reshape(-1, count)
            yield g, block, own, features.repeat(errors.shape[3], 0), errors[:, g][:, own].ravel()


def _within(features: Floats, seen: Floats) -> Floats:
    return np.clip(features, seen.min(axis=0), seen.max(axis=0))


def _terms(features: Floats, seen: Floats) -> Floats:
    """[row, term]: 1, the `features` from −1 to 1 over the range `seen`, and their squares."""
    span = np.ptp(seen, axis=0)
    scaled = 2 * (_within(features, seen) - seen.min(axis=0)) / np.maximum(span, _CONSTANT) - 1
    scaled *= span > _CONSTANT
    return np.column_stack([np.ones(len(scaled)), scaled, scaled**2])


def _fit(terms: Floats, errors: Floats, quantile: float) -> Floats:
    """[term], MW. Only rows near or above the quantile enter one by one, which is much faster.

    The others count by their mean. That is exact once the fit lies above them all (Portnoy and
    Koenker's preprocessing).
    """
    if len(errors) <= _FEW_ROWS:
        return _solve(terms, errors, np.ones(len(errors)), quantile)
    some = np.linspace(0, len(errors) - 1, max(_FEW_ROWS, len(errors) // 8), dtype=np.int64)
    excess = errors - terms @ _solve(terms[some], errors[some], np.ones(len(some)), quantile)
    is_single = excess >= np.quantile(excess, max(1 - 4 * (1 - quantile), 0))
    rows = np.column_stack([terms, errors])
    while True:
        merged = [rows[~is_single].mean(axis=0)] if not is_single.all() else []
        used = np.vstack([rows[is_single], *merged])
        weights = np.append(np.ones(is_single.sum()), [(~is_single).sum()] * len(merged))
        found = _solve(used[:, :-1], used[:, -1], weights, quantile)
        if not (is_above := ~is_single & (errors > terms @ found)).any():
            return found
        is_single |= is_above


def _solve(terms: Floats, errors: Floats, weights: Floats, quantile: float) -> Floats:
    from sklearn.linear_model import QuantileRegressor  # which takes a second to import

    used, scale = np.ptp(terms, axis=0) > 1e-9, np.abs(errors).max() or 1.0
    used[0] = True  # the intercept
    model = QuantileRegressor(quantile=quantile, alpha=0, fit_intercept=False, solver="highs")
    found = np.zeros(terms.shape[1])
    found[used] = scale * model.fit(terms[:, used], errors / scale, sample_weight=weights).coef_
    return found
