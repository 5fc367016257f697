"""A history summed over groups of buses: all that a regression on it reads."""

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.case.records import Case, PastErrors
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import hourly_mean, mean_profile, resample

# The forecasts that explain an error. None stands for renewables whose kind the case does not give.
_KINDS = ("load", "wind", "solar", None)


def system_and_zones(case: Case) -> Bools:
    """[group, bus] of the `case`: all buses, and then those of each zone."""
    zones = [[own == zone for own in case.system.bus_zones or ()] for zone in case.zone_names]
    return np.array([[True] * len(case.bus_names), *zones])


def past_errors(case: Case, settings: Settings, groups: Bools) -> PastErrors:
    """Of the history of the `case`, by `groups` [group, bus] and the intervals of `settings`.

    A series without a history has no error, and on each day the study day's shape within the hour.
    """
    history, hours, per_hour = case.history, case.hours, settings.intervals_per_hour
    assert history is not None
    series, members = np.array(history.series, np.int64), _members(case, groups)
    shape = _shape(case, settings)
    shape[series] = 0
    fixed = np.array([_total(shape[None], inside)[0] for inside in members])

    def net_load(values: Floats) -> Floats:
        """[day, group, interval], of the series that have a history."""
        is_load = series < len(case.bus_names)
        load, available = (
            [resample(_total(values, own & kind), case, settings) for own in members[:, series]]
            for kind in (is_load, ~is_load)
        )
        return np.stack(load, axis=1) - np.stack(available, axis=1)

    forecast = net_load(history.forecast)
    errors = net_load(history.outcome) - hourly_mean(forecast, hours).repeat(per_hour, axis=2)
    features = _features(case, groups, series, history.forecast, forecast + fixed)
    return PastErrors(series=series, groups=groups, features=features, errors=errors + fixed)


def study_day_features(case: Case, settings: Settings, past: PastErrors) -> Floats:
    """[group, feature, hour], MW: those of the `case` under `settings`, summed as in the `past`."""
    forecast, shape = np.vstack([case.load, case.availability]), _shape(case, settings)
    net_load = np.stack([_total(shape[None], own) for own in _members(case, past.groups)], axis=1)
    return _features(case, past.groups, past.series, forecast[None, past.series], net_load)[0]


def _features(
    case: Case, groups: Bools, series: Ints, forecast: Floats, net_load: Floats
) -> Floats:
    """[day, group, feature, hour], of the `forecast` [day, one of the `series`, step].

    The last is how far the forecast `net_load` [day, group, interval] moves within the hour.
    """
    kinds = ["load"] * len(case.bus_names) + [plant.kind for plant in case.system.renewables]
    of_kind = np.array([[kinds[s] == kind for s in series] for kind in _KINDS], bool)
    hourly = hourly_mean(forecast, case.hours)
    totals = [
        np.stack([_total(hourly, own & chosen) for chosen in of_kind], axis=1)
        for own in _members(case, groups)[:, series]
    ]
    move = np.ptp(net_load.reshape(*net_load.shape[:2], 1, case.hours, -1), axis=4)
    return np.concatenate([np.stack(totals, axis=1), move], axis=2)


def _shape(case: Case, settings: Settings) -> Floats:
    """[series, interval], MW of net load by which the forecast differs from its hour's mean."""
    profile = mean_profile(case, settings)
    profile[len(case.bus_names) :] *= -1
    return profile - hourly_mean(profile, case.hours).repeat(settings.intervals_per_hour, axis=1)


def _members(case: Case, groups: Bools) -> Bools:
    """[group, series]."""
    place = {bus: n for n, bus in enumerate(case.bus_names)}
    return groups[:, [*place.values(), *(place[plant.bus] for plant in case.system.renewables)]]


def _total(values: Floats, chosen: Bools) -> Floats:
    """[day, step], of [day, series, step]. No matrix product, whose last bits vary by machine."""
    return values.sum(axis=1, where=chosen[:, None])
