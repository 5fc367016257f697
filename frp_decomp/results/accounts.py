"""The day-ahead tables of load's payment, the congestion rent and lost opportunity cost."""

from collections.abc import Mapping

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.grid.arrays import Grid
from frp_decomp.markets.opportunity import scheduled_profit
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.rent import EnergyAccounts, HourlyAccount
from frp_decomp.results.tidy import Table, stacked, tidy
from frp_decomp.settings import Settings

TABLES = ("day_ahead_rent", "lost_opportunity_cost")
RENT_COLUMNS = tuple(f"{field}_usd" for field in HourlyAccount._fields)


def with_opportunity_costs(markets: Mapping[str, DayAheadResult]) -> dict[str, DayAheadResult]:
    """All the `markets` but those that a release before 0.4 cleared."""
    return {m: own for m, own in markets.items() if own.lost_opportunity_cost is not None}


def tables(
    case: Case, settings: Settings, markets: Mapping[str, DayAheadResult]
) -> dict[str, Table]:
    """None if all `markets` are an earlier release's, whose folder may hold a user's such files."""
    if not (recent := with_opportunity_costs(markets)):
        return {}
    accounts, grid = EnergyAccounts(case, settings), Grid(case.system)
    by_hour = np.array([accounts.day_ahead(market) for market in markets.values()]).swapaxes(0, 1)
    units = case.unit_names + case.renewable_names + case.storage_names
    return {
        "day_ahead_rent": tidy(
            {"method": list(markets), "hour": None}, **dict(zip(RENT_COLUMNS, by_hour, strict=True))
        ),
        "lost_opportunity_cost": tidy(
            {"method": list(recent), "unit": units},
            day_ahead_profit_usd=np.array([scheduled_profit(grid, own) for own in recent.values()]),
            lost_opportunity_cost_usd=stacked(recent, "lost_opportunity_cost"),
        ),
    }
