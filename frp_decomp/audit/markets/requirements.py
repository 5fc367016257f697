"""The FRP that each method must ask for: [direction, hour], MW, with up first."""

from statistics import NormalDist

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.markets.frp import move_limits
from frp_decomp.audit.markets.needs import next_hour
from frp_decomp.audit.markets.storage import largest_storage_awards
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.forecast import day_ahead_conditions, load_profile, renewable_profile
from frp_decomp.audit.reading.inputs import Inputs

_LEAST_CUT = 0.001  # MW that damc-capped takes off beyond a shortfall


def from_ramps(served: np.ndarray, per_hour: int) -> np.ndarray:
    """Equations (24)-(27), on the served net load [scenario, interval]."""
    change = per_hour * np.diff(served, axis=1)
    highest, lowest = change.max(axis=0), change.min(axis=0)
    required = np.zeros((2, served.shape[1] // per_hour))
    for first in range(0, change.shape[1], per_hour):
        hour = slice(first, first + per_hour)
        required[:, first // per_hour] = highest[hour].max(), -lowest[hour].min()
    return required


def from_band(inputs: Inputs, level: float) -> np.ndarray:
    """From each hour's bid to the edges of the next hour's band; `level` is in percent."""
    bids = day_ahead_conditions(inputs)
    forecast = bids.availability[0].sum(axis=0)
    mean = inputs.case.hourly(inputs.case.load).sum(axis=0) - forecast
    return band_edges(
        bids.net_load[0].sum(axis=0) - forecast, mean, _system_deviation(inputs), level
    )


def band_edges(
    bid: np.ndarray, mean: np.ndarray, deviation: np.ndarray, level: float
) -> np.ndarray:
    rise = next_hour(mean) - bid
    width = next_hour(deviation.reshape(len(mean), -1).mean(axis=1))
    width *= NormalDist().inv_cdf(0.5 + level / 200)
    return np.maximum([width + rise, width - rise], 0)


def check_capped(
    case: Case, stored: np.ndarray, full: np.ndarray, commitment: np.ndarray, ledger: Ledger
) -> None:
    """The market whose shortfall was taken off `full` is not stored, so these are bounds."""
    axes, cut = "direction hour", full - stored
    cause = "the requirement exceeds the stochastic pass's"
    ledger.at_most("requirement", cause, axes, stored, full, POWER)
    cause = "the requirement is cut, yet falls short of the least cut"
    ledger.at_least("requirement", cause, axes, cut, _LEAST_CUT, POWER, cut > POWER.absolute)
    least, most = move_limits(case, commitment)
    reach = np.array([most.sum(axis=0), -least.sum(axis=0)]) + largest_storage_awards(case)
    cause = "the requirement exceeds the ramp of the stochastic pass's commitment"
    ledger.at_most("requirement", cause, axes, stored, reach, POWER)


def _system_deviation(inputs: Inputs) -> np.ndarray:
    """[interval], MW: the standard deviation of the system's load less availability."""
    if inputs.scenarios_are_data:
        sample, weights = inputs.scenarios, inputs.scenarios.probability
        total = sample.net_load.sum(axis=1) - sample.availability.sum(axis=1)
        return np.sqrt(weights @ (total - weights @ total) ** 2)
    means = np.vstack([load_profile(inputs), renewable_profile(inputs, "forecast")])
    each = _sigmas(inputs)[:, None] * np.abs(means)
    shared = inputs.settings.number("correlation")
    return np.sqrt((1 - shared) * (each**2).sum(axis=0) + shared * each.sum(axis=0) ** 2)


def _sigmas(inputs: Inputs) -> np.ndarray:
    """[series]: the first that is given of the series' own, its kind's and the common one."""
    settings, buses = inputs.settings, inputs.case.buses
    named, common = settings.section("series_sigma", {}), settings.number("sigma")
    series = [(bus, "load") for bus in buses] + [
        (name + " availability" * (name in buses), plant.kind)
        for name, plant in inputs.case.renewables.items()
    ]
    of_kind = {kind: settings.number(f"{kind}_sigma", common) for kind in ("load", "wind", "solar")}
    own = {name: named.number(name) for name in named.content}
    return np.array([own.get(name, of_kind.get(kind, common)) for name, kind in series])
