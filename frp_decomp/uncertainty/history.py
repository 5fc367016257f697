"""Samples from the forecast errors of other days."""

from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.error_model import SCENARIO_STREAM, DrawnSample
from frp_decomp.uncertainty.profile import capacities, resample
from frp_decomp.uncertainty.sample import Sample

_SHUFFLE_STREAM = 2


class HistoricalSample(DrawnSample):
    """The day's forecast plus another day's error; series with no history keep the drawn error.

    The seed shuffles the days. Scenarios take them from the front and realizations from the back.
    """

    def __init__(self, case: Case, settings: Settings, stream: int, days: int) -> None:
        super().__init__(case, settings, stream, days)
        assert case.history is not None
        history, self._series = case.history, list(case.history.series)
        seed = np.random.SeedSequence(settings.seed, spawn_key=(_SHUFFLE_STREAM,))
        order = np.random.default_rng(seed).permutation(len(history.forecast))
        chosen = (order if stream == SCENARIO_STREAM else order[::-1])[:days]
        self._past_errors = np.empty((days, len(self._series), self.shape[2]))
        for column, series in enumerate(self._series):
            is_renewable = series >= self._buses
            capacity = (
                np.full(days, capacities(case)[series - self._buses]) if is_renewable else None
            )
            outcome, forecast = (
                resample(values[chosen, column], case, settings, capacity)
                for values in (history.outcome, history.forecast)
            )
            self._past_errors[:, column] = outcome - forecast

    def _errors(self, days: Sequence[int]) -> Floats:
        errors = super()._errors(days)
        errors[:, self._series] = self._past_errors[list(days)]
        return errors

    def system_deviation(self) -> Floats:
        return Sample.system_deviation(self)
