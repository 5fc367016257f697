"""The mean net load at the study's resolution, and the hourly demand bid into the market."""

import math

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.sample import with_minimum


def hourly_mean(values: Floats, hours: int) -> Floats:
    return values.reshape(*values.shape[:-1], hours, values.shape[-1] // hours).mean(axis=-1)


def mean_profile(case: Case, settings: Settings) -> Floats:
    """[series, interval], MW: the buses' loads, then the renewables' availability."""
    load = resample(case.load, case, settings)
    return np.vstack([load, resample(case.availability, case, settings, capacities(case))])


def minimum_profile(case: Case, settings: Settings) -> Floats:
    """[renewable, interval], MW."""
    return resample(case.renewable_minimum, case, settings, capacities(case))


def mean_conditions(case: Case, settings: Settings) -> Floats:
    return with_minimum(mean_profile(case, settings), minimum_profile(case, settings))


def day_ahead_conditions(case: Case, settings: Settings) -> Floats:
    """[row, hour], MW: the bid-in demand, and the renewables' forecast and minimum."""
    demand = hourly_mean(case.load, case.hours) if case.bid is None else case.bid
    series = np.vstack([demand * settings.bid_factor, hourly_mean(case.availability, case.hours)])
    return with_minimum(series, hourly_mean(case.renewable_minimum, case.hours))


def capacities(case: Case) -> Floats:
    return np.array([unit.capacity for unit in case.system.renewables])


def resample(
    values: Floats, case: Case, settings: Settings, capacity: Floats | None = None
) -> Floats:
    """[series, step] to [series, interval], keeping the energy of each hour.

    A step's shape is flattened as far as it takes to stay between 0 and a renewable's `capacity`
    [series], or else to keep the sign of a load that never changes sign.
    """
    hours, wanted = case.hours, settings.intervals_per_hour
    given = values.shape[1] // hours
    if not len(values):
        return np.zeros((0, hours * wanted))
    parts = math.lcm(given, wanted) // given
    fine = _refine(values, parts, settings.profile == "linear")
    level, fine = values[:, :, None], fine.reshape(*values.shape, parts)
    if capacity is not None:
        fine = _flattened(fine, level, 0, capacity[:, None, None])
    elif case._earlier_format != 1:
        floor = np.where((level >= 0).all(axis=1, keepdims=True), 0, -np.inf)
        ceiling = np.where((level <= 0).all(axis=1, keepdims=True), 0, np.inf)
        crosses = ((fine < floor) | (fine > ceiling)).any(axis=2, keepdims=True)
        fine = np.where(crosses, _flattened(fine, level, floor, ceiling), fine)
    return fine.reshape(len(fine), hours * wanted, -1).mean(axis=2)


def _flattened(fine: Floats, level: Floats, floor: Floats | float, ceiling: Floats) -> Floats:
    """[series, step, part], drawn towards each step's `level` until it is within the limits."""
    shape = fine - level
    room = np.where(shape < 0, level - floor, ceiling - level)
    kept = np.minimum(room, np.abs(shape)) / np.maximum(np.abs(shape), 1e-300)
    kept = np.where(shape == 0, 1, kept).min(axis=2, keepdims=True)
    return np.clip(level + kept * shape, floor, ceiling)


def _refine(load: Floats, parts: int, linear: bool) -> Floats:
    if not linear or parts == 1:
        return np.repeat(load, parts, axis=1)
    buses, steps = load.shape
    midpoints = (np.arange(steps * parts) + 0.5) / parts
    fine = np.array([np.interp(midpoints, np.arange(steps) + 0.5, row) for row in load])
    fine = fine.reshape(buses, steps, parts)
    return (fine + (load - fine.mean(axis=2))[:, :, None]).reshape(buses, -1)
