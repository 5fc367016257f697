"""The plans of the built-in methods, from their choices in `method_names.py`."""

import math

from frp_decomp.case.records import Case
from frp_decomp.grid.arrays import Grid
from frp_decomp.markets.context import MethodContext
from frp_decomp.markets.day_ahead import clear
from frp_decomp.markets.methods import Method, Plan
from frp_decomp.markets.purchase import Purchase
from frp_decomp.markets.requirements import (
    Requirements,
    from_confidence_band,
    from_served_net_load,
    less_shortfall,
)
from frp_decomp.method_names import choices_of, unknown_method
from frp_decomp.mip.solver import Report
from frp_decomp.settings import OptionError, Settings
from frp_decomp.uncertainty.profile import day_ahead_conditions, mean_profile
from frp_decomp.uncertainty.sample import Sample


class BuiltInMethod(Method):
    """The built-in method of that `name`. `report` hears of any trial market that it clears."""

    def __init__(self, name: str, report: Report = lambda *_: None) -> None:
        choices = choices_of(name, None)
        if choices is None:
            raise OptionError("methods", unknown_method(name))
        self.name, self.description = name, choices.description
        self._choices, self._report = choices, report

    def plan(self, context: MethodContext) -> Plan:
        """What to ask of the market, given the `context`."""
        size = {
            "none": lambda _: None,
            "suc": _from_suc,
            "capped": self._capped,
            "band": self._band,
            "given": _given,
        }[self._choices.requirement]
        commitment = self._choices.commitment
        return Plan(
            requirements=size(context),
            must_run=None if commitment == "free" else context.suc.commitment,
            may_run=context.suc.commitment if commitment == "fixed" else None,
        )

    def _band(self, context: MethodContext) -> Requirements:
        assert self._choices.level is not None
        return band(context.case, context.scenarios, context.settings, self._choices.level)

    def _capped(self, context: MethodContext) -> Requirements:
        case, settings, is_on = context.case, context.settings, context.suc.commitment
        full, conditions = _from_suc(context), day_ahead_conditions(case, settings)
        purchase = Purchase(full, is_on, may_run=is_on)
        trial = clear(Grid(case.system), conditions, purchase, settings, self._report)
        self._report(-math.inf, math.inf)  # its bounds do not hold for the market that follows
        return less_shortfall(full, trial.frp_shortfall)


def band(case: Case, scenarios: Sample, settings: Settings, level: float) -> Requirements:
    """From the bid of `case` and `settings` to the band of the `scenarios` at `level` percent."""
    demand = scenarios.system_net_load_of(day_ahead_conditions(case, settings))
    mean = scenarios.system_net_load_of(mean_profile(case, settings))
    return from_confidence_band(demand, mean, scenarios.system_deviation(), level)


def _from_suc(context: MethodContext) -> Requirements:
    return from_served_net_load(context.suc.served_net_load, context.case.hours)


def _given(context: MethodContext) -> Requirements:
    assert context.case.given_frp is not None
    return Requirements(*context.case.given_frp)
