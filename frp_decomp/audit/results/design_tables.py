"""The tables of load's payment, of lost opportunity cost, and of FRP by curve, zone and bus."""

from collections.abc import Mapping

import numpy as np

from frp_decomp.audit.ledger import MONEY
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.reading.case import indices
from frp_decomp.audit.reading.files import read_object
from frp_decomp.audit.results import designs
from frp_decomp.audit.results.accounts import day_ahead_account
from frp_decomp.audit.results.opportunity import NAME, audit_opportunity, stored_opportunity_cost
from frp_decomp.audit.results.table_check import TableCheck

Markets = Mapping[str, Market]


def check_design_tables(table: TableCheck, markets: Markets) -> None:
    """Each is due if the arrays of some of the `markets`, which are by method, call for it."""
    for check in (_check_accounts, _check_curves, _check_zones, _check_bus_prices):
        check(table, markets)


def _check_accounts(table: TableCheck, markets: Markets) -> None:
    inputs = table.inputs
    lost = {m: own for m in markets if (own := stored_opportunity_cost(inputs, m)) is not None}
    if not lost:
        return
    profit = [
        audit_opportunity(inputs, m, markets[m], own, table.ledger) for m, own in lost.items()
    ]
    table.naming(method=list(lost)).check(
        NAME,
        "method generator",
        {"day_ahead_profit_usd": MONEY},
        day_ahead_profit_usd=profit,
        lost_opportunity_cost_usd=list(lost.values()),
    )
    accounts = [day_ahead_account(inputs.case, market) for market in markets.values()]
    columns = {
        f"{name}_usd": [getattr(own, name) for own in accounts]
        for name in ("demand_payment", "energy_revenue", "congestion_rent")
    }
    within = dict.fromkeys(columns, max(own.within for own in accounts))
    table.check("day_ahead_rent", "method hour", within, **columns)


def _check_curves(table: TableCheck, markets: Markets) -> None:
    curves = {m: own for m in markets if (own := designs.demand_curve(table.inputs, m))}
    cells = [
        (method, hour, d, step)
        for method, (width, _) in curves.items()
        for d, hour, step in np.ndindex(width.shape)
    ]
    if not cells or not _was_written(table, "frp_curves"):
        return
    rows = [(m, str(h + 1), ("up", "down")[d], str(step + 1)) for m, h, d, step in cells]
    columns = {
        name: np.hstack([curve[part].ravel() for curve in curves.values()])
        for part, name in enumerate(("width_mw", "price_usd_per_mwh"))
    }
    keys = ["method", "hour", "direction", "step"]
    table.naming(method=[row[0] for row in rows]).compare(
        "frp_curves", keys, rows, "method", columns
    )


def _was_written(table: TableCheck, name: str) -> bool:
    """A wrong price can make a flat curve look like one that is due a table."""
    listed = read_object(table.inputs.folder / "day_ahead.json").content.get("tables")
    is_listed = isinstance(listed, list) and name in listed
    cause = f"the arrays call for {name}.csv, which is not among its tables"
    table.ledger.at("day_ahead.json").require("table", cause, is_listed)
    return is_listed


def _check_zones(table: TableCheck, markets: Markets) -> None:
    case, names = table.inputs.case, designs.zone_names(table.inputs)
    zonal = {m: own for m in markets if (own := designs.zones(table.inputs, m))}
    if not zonal:
        return
    zone_of = np.array([names.index(zone) for zone in case.bus_zones or ()], dtype=int)
    sellers = zone_of[np.append(case.unit_bus, indices(case.storage, "bus"))]
    for method, own in zonal.items():
        awards = np.hstack([markets[method].frp.award, markets[method].frp.storage_award])
        own["awarded"] = np.stack([awards[:, sellers == z].sum(1) for z in range(len(names))], 1)
    columns = {
        column: [np.moveaxis(own[column.partition("_")[0]], 2, 0) for own in zonal.values()]
        for column in ("requirement_mw", "awarded_mw", "shortfall_mw", "price_usd_per_mwh")
    }
    named = table.naming(method=list(zonal), zone=names)
    named.check("frp_zones", "method hour direction zone", **columns)


def _check_bus_prices(table: TableCheck, markets: Markets) -> None:
    prices = {
        method: np.moveaxis(own, 2, 0)
        for method in markets
        if (own := designs.own_bus_frp_price(table.inputs, method)) is not None
    }
    if prices:
        table.naming(method=list(prices)).check(
            "frp_bus_prices", "method hour direction bus", price_usd_per_mwh=list(prices.values())
        )
