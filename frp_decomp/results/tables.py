"""Tidy tables, with units in the column names. Hours, intervals and days count from 1."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.grid.overloads import interface_limits
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.results import accounts, designs, overloads, statistics
from frp_decomp.results.flows import Lines
from frp_decomp.results.tidy import Table, of_rows, stacked, tidy
from frp_decomp.settings import Settings
from frp_decomp.suc.state import SucResult

OF_SUC = ("suc_commitment", "served_net_load", "convergence")
# A finished run may be older than these, so its day_ahead.json lists the tables that it wrote.
ADDED_LATER = ("day_ahead_flows",)
# Only a case with interfaces has the first, and only one that can have overloads the others.
OF_SOME_NETWORKS = ("day_ahead_interfaces", "day_ahead_overloads", "real_time_overloads")
OF_DAY_AHEAD = (
    *("day_ahead_prices", "day_ahead_schedule", "day_ahead_renewables", "frp"),
    *("reserves", "reserve_awards", "day_ahead_storage", "day_ahead_price_sensitive_loads"),
    *ADDED_LATER,
    *OF_SOME_NETWORKS[:2],
    *accounts.TABLES,
    *designs.TABLES,
)
OF_REAL_TIME = (
    *("comparison", "statistics", "differences", "payment_split"),
    *("real_time_prices", "realization_totals", "unit_settlement", OF_SOME_NETWORKS[2]),
)
# By column of the comparison, the key in the summary. They are 0 without their element.
ELEMENT_TOTALS = {
    "total_reserve_payment_usd": "total_reserve_payment",
    "reserve_shortfall_mwh": "reserve_shortfall_mwh",
    "storage_shortfall_mwh": "storage_shortfall_mwh",
    "price_sensitive_value_usd": "price_sensitive_value",
    "price_sensitive_payment_usd": "price_sensitive_payment",
    "price_sensitive_mwh": "price_sensitive_mwh",
}
_SINCE_FORMAT_2 = ("day_ahead_shed_mwh", "day_ahead_surplus_mwh")
# Likewise. A summary that is older than these has nothing that they count.
NETWORK_TOTALS = {
    "day_ahead_overload_mwh": "day_ahead_overload_mwh",
    "overload_mwh": "overload_mwh",
    "dc_line_cost_usd": "dc_line_cost",
}
# Since release 0.4. These are unknown in an older summary, or for an older market.
ACCOUNT_TOTALS = {
    "lost_opportunity_cost_usd": "lost_opportunity_cost",
    "frp_undeliverable_mwh": "frp_undeliverable_mwh",
    "day_ahead_demand_payment_usd": "day_ahead_demand_payment",
    "day_ahead_congestion_rent_usd": "day_ahead_congestion_rent",
    "total_demand_payment_usd": "total_demand_payment",
    "total_congestion_rent_usd": "total_congestion_rent",
}
# These are 0 without their feature, and so in an older summary.
DESIGN_TOTALS = ("zone_frp_shortfall_mwh", *designs.ADDED)
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


def of_suc(units: Sequence[str], suc: SucResult) -> dict[str, Table]:
    history = suc.history
    return {
        "suc_commitment": tidy({"unit": units, "hour": None}, is_on=suc.commitment.astype(int)),
        "served_net_load": tidy(
            {"scenario": None, "interval": None}, served_net_load_mw=suc.served_net_load
        ),
        "convergence": {
            "iteration": [step.number for step in history],
            "phase": [step.phase for step in history],
            "seconds": [round(step.seconds, 3) for step in history],
            "lower_bound_usd": [step.lower_bound for step in history],
            "upper_bound_usd": [step.upper_bound for step in history],
            "gap": [step.gap for step in history],
        },
    }


def of_day_ahead(case: Case, markets: Mapping[str, DayAheadResult]) -> dict[str, Table]:
    methods, award = list(markets), stacked(markets, "frp_award")
    storage_award = stacked(markets, "storage_frp_award")
    unknown = np.full((2, case.hours), np.nan)
    undeliverable = [own.frp_undeliverable for own in markets.values()]
    return {
        "day_ahead_prices": tidy(
            {"method": methods, "hour": None, "bus": case.bus_names},
            lmp_usd_per_mwh=stacked(markets, "lmp").mT,
            shed_mw=stacked(markets, "shed").mT,
            surplus_mw=stacked(markets, "surplus").mT,
        ),
        "day_ahead_schedule": tidy(
            {"method": methods, "hour": None, "unit": case.unit_names},
            is_on=stacked(markets, "commitment").mT.astype(int),
            output_mw=stacked(markets, "output").mT,
            up_award_mw=award[:, 0].mT,
            down_award_mw=award[:, 1].mT,
        ),
        "day_ahead_renewables": tidy(
            {"method": methods, "hour": None, "unit": case.renewable_names},
            output_mw=stacked(markets, "renewable_output").mT,
        ),
        "frp": tidy(
            {"method": methods, "hour": None, "direction": designs.DIRECTIONS},
            requirement_mw=stacked(markets, "frp_requirement").mT,
            awarded_mw=(award.sum(axis=2) + storage_award.sum(axis=2)).mT,
            shortfall_mw=stacked(markets, "frp_shortfall").mT,
            price_usd_per_mwh=stacked(markets, "frp_price").mT,
            undeliverable_mw=np.array([unknown if mw is None else mw for mw in undeliverable]).mT,
        ),
        **_of_reserves(case, markets),
        "day_ahead_storage": tidy(
            {"method": methods, "hour": None, "unit": case.storage_names},
            charge_mw=stacked(markets, "storage_charge").mT,
            discharge_mw=stacked(markets, "storage_discharge").mT,
            level_mwh=stacked(markets, "storage_level").mT,
            up_award_mw=storage_award[:, 0].mT,
            down_award_mw=storage_award[:, 1].mT,
        ),
        "day_ahead_price_sensitive_loads": tidy(
            {"method": methods, "hour": None, "load": case.price_sensitive_load_names},
            consumption_mw=stacked(markets, "price_sensitive_load").mT,
        ),
        **overloads.of_day_ahead(case.system, markets),
        **designs.tables(case, markets),
    }


def of_flows(
    case: Case, settings: Settings, markets: Mapping[str, DayAheadResult]
) -> dict[str, Table]:
    """The day-ahead tables that need the `settings`, whose bid factor scales the demand."""
    lines, cleared, axes = Lines(case), markets.values(), {"method": list(markets), "hour": None}
    flow = np.array([lines.day_ahead_flows(market, settings) for market in cleared])
    named = {
        "day_ahead_flows": tidy(
            axes | {"line": lines.names},
            flow_mw=flow.mT,
            limit_mw=np.array([lines.limits(market).T for market in cleared]),
            shadow_price_usd_per_mwh=np.array([lines.shadow_prices(m).T for m in cleared]),
        )
    }
    if interfaces := case.system.interfaces:
        across, (lower, upper) = lines.across_interfaces(flow).mT, interface_limits(case.system)
        named["day_ahead_interfaces"] = tidy(
            axes | {"interface": [interface.name for interface in interfaces]},
            flow_mw=across,
            lower_limit_mw=np.broadcast_to(lower.T, across.shape),
            upper_limit_mw=np.broadcast_to(upper.T, across.shape),
            shadow_price_usd_per_mwh=np.array([lines.interface_prices(m).T for m in cleared]),
        )
    return named | accounts.tables(case, settings, markets)


def _of_reserves(case: Case, markets: Mapping[str, DayAheadResult]) -> dict[str, Table]:
    axes = {"method": list(markets), "hour": None, "reserve": case.reserve_names}
    award = stacked(markets, "reserve_award").transpose(0, 3, 1, 2)  # [method, hour, reserve, unit]
    amounts = np.reshape([reserve.amounts for reserve in case.system.reserves], (-1, case.hours))
    return {
        "reserves": tidy(
            axes,
            requirement_mw=np.broadcast_to(amounts.T, award.shape[:3]),
            awarded_mw=award.sum(axis=3),
            shortfall_mw=stacked(markets, "reserve_shortfall").mT,
            price_usd_per_mwh=stacked(markets, "reserve_price").mT,
        ),
        "reserve_awards": tidy(axes | {"unit": case.unit_names}, award_mw=award),
    }


def of_real_time(
    case: Case,
    summary: Mapping[str, Any],
    days: Mapping[str, RealTimeResult],
    settlements: Mapping[str, Settlement],
) -> dict[str, Table]:
    methods = list(days)
    columns = {
        "day_ahead_energy_usd": "day_ahead_energy",
        "frp_usd": "frp",
        "reserve_usd": "reserve",
        "real_time_usd": "real_time",
        "uplift_usd": "uplift",
        "payment_usd": "payment",
    }
    money = {column: stacked(settlements, field) for column, field in columns.items()}
    added = summary.get("added_in_real_time", {})
    later = [statistics.of_load(own) | added.get(m, {}) for m, own in settlements.items()]
    return {
        "comparison": comparison(summary),
        **_of_statistics(summary["statistics"]),
        "real_time_prices": tidy(
            {"method": methods, "interval": None, "bus": case.bus_names},
            mean_lmp_usd_per_mwh=np.array([day.lmp.mean(axis=0).T for day in days.values()]),
        ),
        "realization_totals": tidy(
            {"method": methods, "realization": None},
            **{column: values.sum(axis=2) for column, values in money.items()},
            cost_usd=stacked(settlements, "system_cost"),
            shed_mwh=stacked(settlements, "shed_mwh"),
            surplus_mwh=stacked(settlements, "surplus_mwh"),
            curtailed_mwh=stacked(days, "curtailed").sum(axis=2),
            **{column: np.array([own[column] for own in later]) for column in later[0]},
        ),
        "unit_settlement": tidy(
            {
                "method": methods,
                "realization": None,
                "unit": case.unit_names + case.renewable_names + case.storage_names,
            },
            **money,
            cost_usd=stacked(settlements, "cost"),
        ),
        **overloads.of_real_time(case.system, days),
    }


def comparison(summary: Mapping[str, Any]) -> Table:
    columns = {
        "day_ahead_cost_usd": "day_ahead_cost",
        "total_payment_usd": "total_payment",
        "total_uplift_usd": "total_uplift",
        "total_cost_usd": "total_cost",
        "shed_mwh": "shed_mwh",
        "shed_mw_summed": "shed_mw_summed",
        "surplus_mwh": "surplus_mwh",
        "curtailed_mwh": "curtailed_mwh",
        **ELEMENT_TOTALS,
    }
    totals = summary["methods"]
    return (
        {"method": list(totals)}
        | {column: [method[key] for method in totals.values()] for column, key in columns.items()}
        | {
            key: [method.get(key, math.nan) for method in totals.values()]
            for key in _SINCE_FORMAT_2
        }
        | {
            column: [method.get(key, 0.0) for method in totals.values()]
            for column, key in NETWORK_TOTALS.items()
        }
        | {
            column: [math.nan if own.get(key) is None else own[key] for own in totals.values()]
            for column, key in ACCOUNT_TOTALS.items()
        }
        | {key: [method.get(key, 0) for method in totals.values()] for key in DESIGN_TOTALS}
    )


def _of_statistics(found: Mapping[str, Any]) -> dict[str, Table]:
    per_day = [
        {"method": method, "measure": measure} | values
        for method, measures in found["per_day"].items()
        for measure, values in measures.items()
    ]
    split = [{"method": method} | parts for method, parts in found["payment_split"].items()]
    paired = "measure method baseline mean low high days_lower days_higher verdict"
    return {
        "statistics": of_rows(per_day, list(per_day[0])),
        "differences": of_rows(found["differences"], paired.split()),
        "payment_split": of_rows(split, list(split[0])),
    }


def csv_text(table: Table) -> str:
    """A name that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table)
    columns = []
    for values in table.values():
        if values and isinstance(values[0], str):
            safe = {
                v: f"'{v}" if v.lstrip().startswith(_FORMULA_STARTS) else v for v in set(values)
            }
            values = [safe[value] for value in values]
        elif values and isinstance(values[0], float):
            values = ["" if value is None or math.isnan(value) else value for value in values]
        columns.append(values)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()
