"""What a method may know when it plans."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.settings import Settings
from frp_decomp.suc.state import SucResult
from frp_decomp.uncertainty.profile import day_ahead_conditions, hourly_mean
from frp_decomp.uncertainty.sample import Sample


class MethodContext:
    """What is known before the day-ahead market clears. The realizations are not.

    A study makes one for each method. Make your own to try a rule outside a study.

    Args:
        case: The system and its forecast.
        settings: The study's options.
        scenarios: The sample of the stochastic pass.
        suc: The result of the stochastic pass, or a function that gives it when it is first read.
    """

    def __init__(
        self,
        case: Case,
        settings: Settings,
        scenarios: Sample,
        suc: SucResult | Callable[[], SucResult] | None = None,
    ) -> None:
        self.case, self.settings, self.scenarios, self._suc = case, settings, scenarios, suc

    @property
    def suc(self) -> SucResult:
        """The stochastic pass. In a study, reading this runs the pass if nothing else has."""
        if self._suc is None:
            raise InputError("suc: this context was made without a stochastic pass")
        if callable(self._suc):
            self._suc = self._suc()
        return self._suc

    @cached_property
    def system_net_load(self) -> Floats:
        """All buses' load less all renewables' availability: [scenario, interval], MW."""
        sample = self.scenarios
        return np.concatenate([sample.system_net_load_of(block) for block in sample.blocks()])

    @property
    def hourly_net_load(self) -> Floats:
        """The mean of `system_net_load` in each hour: [scenario, hour], MW."""
        return hourly_mean(self.system_net_load, self.case.hours)

    @property
    def bid_net_load(self) -> Floats:
        """What the market clears, the bid-in demand less the renewables' forecast: [hour], MW."""
        return self.scenarios.system_net_load_of(day_ahead_conditions(self.case, self.settings))
