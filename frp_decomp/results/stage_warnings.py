"""What a stage's result has to be read with, whether a study or a caller ran the stage."""

from collections.abc import Iterator

from frp_decomp.case.records import Case
from frp_decomp.markets.day_ahead import market_gap
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.results import overloads, penalties
from frp_decomp.settings import Settings
from frp_decomp.suc.state import SucResult

_GAP_ROUNDING = 1e-5


def of_suc(suc: SucResult) -> Iterator[str]:
    """A warning if the pass `suc` ran out of time, and one if it overloads a line."""
    if suc.status == "time_limit":
        yield (
            f"the stochastic pass stopped at its time limit with a gap of {suc.gap:.3%}; "
            "the study goes on with its best commitment"
        )
    yield from overloads.in_the_pass(suc)


def of_market(case: Case, method: str, market: DayAheadResult, settings: Settings) -> Iterator[str]:
    """Warnings if the `market` of `method` missed the gap of `settings`, or paid penalties."""
    if market.gap > market_gap(settings) + _GAP_ROUNDING:
        yield (
            f"{method}: the day-ahead market stopped at --market-time-limit with a gap of "
            f"{market.gap:.3%}; the study goes on with its best commitment"
        )
    yield from penalties.frp_prices(case, method, market, settings)
    yield from penalties.day_ahead_slacks(method, market, settings)
    yield from overloads.in_the_market(case.system, method, market, settings)
    yield from penalties.deployments(method, market)


def of_days(case: Case, method: str, days: RealTimeResult, settings: Settings) -> Iterator[str]:
    """A warning if the real-time `days` of `method` overload a line of the `case`."""
    yield from overloads.in_real_time(case.system, method, days, settings)
