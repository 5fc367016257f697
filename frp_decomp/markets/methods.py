"""The ways of buying FRP: what each asks of the day-ahead market."""

import math

from frp_decomp.case.records import Case
from frp_decomp.grid.arrays import Grid
from frp_decomp.markets.day_ahead import Purchase, clear
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.requirements import (
    Requirements,
    from_confidence_band,
    from_served_net_load,
    less_shortfall,
)
from frp_decomp.mip.solver import Report
from frp_decomp.settings import Settings, band_level
from frp_decomp.suc.state import SucResult
from frp_decomp.uncertainty.profile import day_ahead_conditions, mean_profile
from frp_decomp.uncertainty.sample import Sample


def band(case: Case, scenarios: Sample, settings: Settings, level: float) -> Requirements:
    demand = scenarios._system_net_load(day_ahead_conditions(case, settings))
    mean = scenarios._system_net_load(mean_profile(case, settings))
    return from_confidence_band(demand, mean, scenarios._system_deviation(), level)


def clear_method(
    method: str,
    case: Case,
    scenarios: Sample,
    suc: SucResult | None,
    settings: Settings,
    report: Report = lambda *_: None,
) -> DayAheadResult:
    grid, conditions = Grid(case.system), day_ahead_conditions(case, settings)

    def market(purchase: Purchase) -> DayAheadResult:
        report(-math.inf, math.inf)  # a trial market's bounds do not hold for the next
        return clear(grid, conditions, purchase, settings, report)

    if level := band_level(method):
        return market(Purchase(band(case, scenarios, settings, level)))
    if method == "damc-wo":
        return market(Purchase())
    if method == "damc-given":
        assert case.given_frp is not None
        return market(Purchase(Requirements(*case.given_frp)))
    assert suc is not None
    if method == "suc":
        return market(Purchase(None, suc.commitment, may_run=suc.commitment))
    requirements = from_served_net_load(suc.served_net_load, case.hours)
    if method == "damc-capped":
        trial = market(Purchase(requirements, suc.commitment, may_run=suc.commitment))
        requirements = less_shortfall(requirements, trial.frp_shortfall)
    return market(Purchase(requirements, None if method == "damc-nf" else suc.commitment))
