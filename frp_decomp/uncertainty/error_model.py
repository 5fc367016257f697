"""Net load = mean + sigma·|mean|·z, with z standard normal, correlated in time and space."""

from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import capacities, mean_profile, minimum_profile
from frp_decomp.uncertainty.sample import Sample
from frp_decomp.uncertainty.sigmas import sigmas

SCENARIO_STREAM, REALIZATION_STREAM = 0, 1


class DrawnSample(Sample):
    """Day i depends on the seed, the stream and i alone.

    A renewable's error counts against its availability, so that what the series share adds up in
    the net load. Availability stays between 0 and the capacity.
    """

    def __init__(self, case: Case, settings: Settings, stream: int, days: int) -> None:
        self._mean, self._settings, self._stream = mean_profile(case, settings), settings, stream
        series, intervals = self._mean.shape
        super().__init__((days, series, intervals), minimum=minimum_profile(case, settings))
        self._capacity = capacities(case)[:, None]
        self._deviation = sigmas(case, settings)[:, None] * np.abs(self._mean)  # MW

    def series(self, days: Sequence[int]) -> Floats:
        values = self._errors(days)
        values += self._mean
        values[:, self._buses :] = np.clip(values[:, self._buses :], 0, self._capacity)
        return values

    def _errors(self, days: Sequence[int]) -> Floats:
        settings = self._settings
        _, series, intervals = self.shape
        z = np.empty((len(days), series, intervals))
        for row, day in enumerate(days):
            seed = np.random.SeedSequence(settings.seed, spawn_key=(self._stream, day))
            draws = np.random.default_rng(seed).standard_normal((1 + series, intervals))
            z[row] = np.sqrt(settings.correlation) * draws[0]
            z[row] += np.sqrt(1 - settings.correlation) * draws[1:]
        if memory := settings.autocorrelation:
            for t in range(1, intervals):
                z[:, :, t] = memory * z[:, :, t - 1] + np.sqrt(1 - memory**2) * z[:, :, t]
        z *= self._deviation
        z[:, self._buses :] *= -1
        return z

    def system_deviation(self) -> Floats:
        """From the model, so that it does not change with the number of days."""
        deviation, shared = self._deviation, self._settings.correlation
        own = (deviation**2).sum(axis=0)
        return np.sqrt((1 - shared) * own + shared * deviation.sum(axis=0) ** 2)
