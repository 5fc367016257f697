"""The case's series, as the day-ahead market and the intervals of a day see them."""

import math

import numpy as np

from frp_decomp.audit.reading.case import stacked
from frp_decomp.audit.reading.fields import whole
from frp_decomp.audit.reading.inputs import Inputs, Sample
from frp_decomp.audit.schedules.schedule import Conditions


def day_ahead_conditions(inputs: Inputs) -> Conditions:
    case = inputs.case
    demand = inputs.settings.number("bid_factor") * case.bid
    forecast, minimum = (case.hourly(case.profile(field)) for field in ("forecast", "minimum"))
    return Conditions(demand[None], forecast[None], minimum)


def sample_conditions(inputs: Inputs, sample: Sample) -> Conditions:
    minimum = renewable_profile(inputs, "minimum") if sample.minimum is None else sample.minimum
    return Conditions(sample.net_load, sample.availability, minimum)


def load_profile(inputs: Inputs) -> np.ndarray:
    """[bus, interval], MW."""
    load = inputs.case.load
    if whole(inputs.manifest, "format_version") == 1:  # whose loads could cross zero
        return _profile(inputs, load, -math.inf, math.inf)
    floor = np.where(load.min(axis=1, keepdims=True) < 0, -math.inf, 0)
    ceiling = np.where(load.max(axis=1, keepdims=True) > 0, math.inf, 0)
    return _profile(inputs, load, floor, ceiling)


def renewable_profile(inputs: Inputs, field: str) -> np.ndarray:
    """Of the minimum or the forecast: [renewable, interval], MW."""
    capacity = stacked(inputs.case.renewables, "capacity")
    return _profile(inputs, inputs.case.profile(field), 0, capacity)


def _profile(
    inputs: Inputs, series: np.ndarray, floor: float | np.ndarray, ceiling: float | np.ndarray
) -> np.ndarray:
    (rows, steps), intervals = series.shape, inputs.case.hours * inputs.per_hour
    parts = math.lcm(steps, intervals) // steps
    fine = series.repeat(parts, axis=1)
    if inputs.settings.text("profile") == "linear":
        middles = (np.arange(steps * parts) + 0.5) / parts
        lines = [np.interp(middles, np.arange(steps) + 0.5, row) for row in series]
        shape = np.reshape(lines, (rows, steps, parts))
        shape -= shape.mean(axis=2, keepdims=True)
        room = np.where(shape > 0, (ceiling - series)[..., None], (series - floor)[..., None])
        fits = np.divide(room, abs(shape), out=np.ones(shape.shape), where=abs(shape) > room)
        fine += (shape * fits.min(axis=2, keepdims=True)).reshape(fine.shape)
    return fine.reshape(rows, intervals, steps * parts // intervals).mean(axis=2)
