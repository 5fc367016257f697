"""The quantile regression of a method, from the table and the coefficients that the run stored."""

import hashlib

import numpy as np
from scipy.optimize import nnls

from frp_decomp.audit.ledger import Ledger, Tolerance
from frp_decomp.audit.markets.zones import bus_groups
from frp_decomp.audit.reading.case import indices
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.reading.forecast import load_profile, renewable_profile
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.errors import InputError

_FEATURES = 5  # load, wind, solar, renewables of no stated kind, and the move within the hour
_HOURS_IN_TAIL = 18  # that are expected beyond the quantile, in each block of hours
_CONSTANT = 1e-3  # MW
_ON_THE_FIT = 1e-6  # of the largest error
_SLOPE = Tolerance("", 1e-3)  # of the loss; one row on the wrong side gives up to 1


def fitted_bounds(
    inputs: Inputs, method: str, level: float, zonal: bool, ledger: Ledger
) -> np.ndarray:
    """[direction, group, hour], MW: the quantiles at `level` of the error and of its negative.

    The groups are the system and, if `zonal`, then each zone. The `ledger` is told where the table
    is not the run's, and where the coefficients of the `method` are not the best fit to it.
    """
    stored, hours = inputs.archive("past_errors"), inputs.case.hours
    series, groups, features, errors = _table(inputs, stored, zonal)
    here, members = ledger.at("past_errors.npz", method), bus_groups(inputs.case, zonal)
    digest = hashlib.sha256()
    for values in (series, groups, features, errors):
        digest.update(np.ascontiguousarray(values, "<f8").tobytes())
    is_same = digest.hexdigest() == inputs.manifest.section("sha256").text("past_errors")
    here.require("hash", "past_errors.npz does not have the SHA-256 in run.json", is_same)
    cause = "the groups of buses are not the system and the zones of case.json"
    here.require("regression", cause, np.array_equal(groups[: len(members)], members))

    tail = (100 - level) / 200
    count = int(np.clip(len(errors) * hours * tail / _HOURS_IN_TAIL + 1e-9, 1, hours))
    levels = stored.array("levels", "f", None).tolist()
    if level not in levels:
        raise InputError(f"{stored.path}: levels: has no fit at {level:g}%, for {method}")
    name = f"coefficients_{levels.index(level)}"
    fits = stored.numbers(name, 2, len(groups), count, 1 + 2 * _FEATURES)
    today = _study_day(inputs, series, members)
    bound, slope = np.empty((2, len(members), hours)), np.empty((2, len(members), hours))
    by_hour = errors.reshape(*errors.shape[:2], hours, inputs.per_hour)
    for g in range(len(members)):
        for b, block in enumerate(np.array_split(np.arange(hours), count)):
            seen = features[:, g].transpose(0, 2, 1)[:, block].reshape(-1, _FEATURES)
            terms = _terms(seen, seen).repeat(inputs.per_hour, axis=0)
            outcomes = by_hour[:, g][:, block].ravel()
            for d, sign in enumerate((1, -1)):
                slope[d, g, block] = _least_slope(terms, sign * outcomes, fits[d, g, b], tail)
            up, down = fits[:, g, b] @ _terms(today[g, block], seen).T
            least, most = outcomes.min(), outcomes.max()
            bound[0, g, block] = np.clip(np.maximum(up, -down), least, most)
            bound[1, g, block] = np.clip(np.maximum(down, -up), -most, -least)
    cause = "the coefficients do not minimise the quantile's loss on the history"
    here.at_most("regression", cause, "direction group hour", slope, 0, _SLOPE)
    return bound


def past_errors(inputs: Inputs, zonal: bool) -> np.ndarray:
    """[day, group, interval], MW: the history's errors, which `fitted_bounds` checks."""
    errors = _table(inputs, inputs.archive("past_errors"), zonal)[3]
    return errors[:, : len(bus_groups(inputs.case, zonal))]


def _table(inputs: Inputs, stored: Archive, zonal: bool) -> tuple[np.ndarray, ...]:
    case = inputs.case
    series = stored.array("series", "i", None)
    groups = stored.array("groups", "b", None, len(case.buses))
    features = stored.array("features", "f", None, len(groups), _FEATURES, case.hours)
    errors = stored.numbers("errors", len(features), len(groups), case.hours * inputs.per_hour)
    if len(groups) < len(bus_groups(inputs.case, zonal)) or not len(errors):
        raise InputError(f"{stored.path}: lacks the errors of the system or of a zone")
    return series, groups, features, errors


def _study_day(inputs: Inputs, series: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """[group, hour, feature], MW. Only the `series` that have a history count in the forecasts."""
    case = inputs.case
    inside = np.hstack([groups, groups[:, indices(case.renewables, "bus")]]).astype(float)
    net_load = inside @ np.vstack([load_profile(inputs), -renewable_profile(inputs, "forecast")])
    move = np.ptp(net_load.reshape(len(groups), case.hours, -1), axis=2)
    forecast = case.hourly(np.vstack([case.load, case.profile("forecast")]))
    kinds = np.array(
        ["load"] * len(case.buses) + [r.stated_kind or "" for r in case.renewables.values()]
    )
    counted = inside * np.isin(np.arange(len(kinds)), series)
    totals = [(counted * (kinds == kind)) @ forecast for kind in ("load", "wind", "solar", "")]
    return np.stack([*totals, move], axis=2)


def _terms(features: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """[row, term]: 1, each feature from −1 to 1 over the range `seen`, and those squared."""
    low, high = seen.min(axis=0), seen.max(axis=0)
    span = np.where(high - low > _CONSTANT, high - low, np.inf)
    scaled = np.clip((2 * features - low - high) / span, -1, 1)
    return np.hstack([np.ones((len(features), 1)), scaled, scaled**2])


def _least_slope(terms: np.ndarray, outcomes: np.ndarray, fit: np.ndarray, tail: float) -> float:
    """The length of the loss's shortest subgradient, which is 0 at a best fit and nowhere else.

    A row above the fit pulls with 1 − `tail`, one below with −`tail`, one on it with any between.
    """
    excess = outcomes - terms @ fit
    if not np.isfinite(excess).all():
        return np.nan
    is_on = np.abs(excess) <= _ON_THE_FIT * np.abs(outcomes).max() + 1e-9
    pull = terms.T @ (((excess > 0) & ~is_on) - tail)
    rows, counts = np.unique(terms[is_on], axis=0, return_counts=True)
    return _distance(-pull, rows * counts[:, None])


def _distance(point: np.ndarray, rows: np.ndarray) -> float:
    """From the `point` to the sums of `rows` with weights from 0 to 1, by adding their corners."""
    corners = [np.zeros(len(point))]
    for _ in range(1000):
        shifted = np.array(corners).T - point[:, None]
        # The nearest mixture of the corners, by Lawson and Hanson's least distance programming.
        system = np.vstack([shifted, np.ones(len(corners))])
        weights = nnls(system, np.eye(len(system))[-1], maxiter=10_000)[0]
        gap = shifted @ weights / weights.sum()
        corner = rows[rows @ gap < 0].sum(axis=0)
        if (length := float(np.linalg.norm(gap))) <= _SLOPE.absolute / 2:
            break
        if gap @ (corner - point) >= length**2 * (1 - 1e-6):
            break
        corners = [c for c, weight in zip(corners, weights, strict=True) if weight > 0] + [corner]
    return length
