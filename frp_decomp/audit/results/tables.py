"""The CSV tables against the arrays. Rows may be in any order; each must be there once."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from frp_decomp.audit.ledger import Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.flows import TABLE, Flows, line_labels
from frp_decomp.audit.markets.real_time import Outcome
from frp_decomp.audit.reading.case import stacked
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.results import designs
from frp_decomp.audit.results.accounts import has_accounts
from frp_decomp.audit.results.design_tables import check_design_tables
from frp_decomp.audit.results.overloads import overload_rows
from frp_decomp.audit.results.statistics import later_measures
from frp_decomp.audit.results.summary import (
    compared_later,
    is_of_format_1,
    network_totals,
    outcome_totals,
    slack_totals,
)
from frp_decomp.audit.results.table_check import TableCheck, where_known
from frp_decomp.audit.stochastic.suc import StochasticPass, gap


class Tables:
    """The checks of a run folder's CSV files, each against the arrays that it was made from."""

    def __init__(self, inputs: Inputs, ledger: Ledger) -> None:
        self.inputs, self.table = inputs, TableCheck(inputs, ledger)

    def check_suc(self, suc: StochasticPass) -> None:
        self.table.check("suc_commitment", "unit hour", is_on=suc.commitment)
        self.table.check("served_net_load", "scenario interval", served_net_load_mw=suc.served)
        columns = {
            "seconds": [round(step.seconds, 3) for step in suc.history],
            "lower_bound_usd": [step.lower_bound for step in suc.history],
            "upper_bound_usd": [step.upper_bound for step in suc.history],
            "gap": [gap(step) for step in suc.history],
        }
        rounds = [(str(step.number), step.phase) for step in suc.history]
        self.table.compare("convergence", ["iteration", "phase"], rounds, "round", columns)

    def check_markets(self, markets: Sequence[Market]) -> None:
        by_bus = {"lmp_usd_per_mwh": [market.lmp.T for market in markets]}
        if not is_of_format_1(self.inputs, "day_ahead.json"):
            by_bus["shed_mw"] = [market.day.shed[0].T for market in markets]
            by_bus["surplus_mw"] = [market.day.surplus[0].T for market in markets]
        self.table.check("day_ahead_prices", "method hour bus", **by_bus)
        self.table.check(
            "day_ahead_schedule",
            "method hour unit",
            is_on=[market.day.commitment.T for market in markets],
            output_mw=[market.day.output[0].T for market in markets],
            up_award_mw=[market.frp.award[0].T for market in markets],
            down_award_mw=[market.frp.award[1].T for market in markets],
        )
        self.table.check(
            "day_ahead_renewables",
            "method hour renewable",
            output_mw=[market.day.renewable_output[0].T for market in markets],
        )
        methods, later = self.inputs.methods, {}
        if has_accounts(self.inputs):
            unknown_or_mw = [designs.undeliverable(self.inputs, method) for method in methods]
            by_direction = where_known(unknown_or_mw, (2, self.inputs.case.hours))
            later["undeliverable_mw"] = by_direction.swapaxes(1, 2)
        self.table.check(
            "frp",
            "method hour direction",
            requirement_mw=[market.frp.requirement.T for market in markets],
            awarded_mw=[market.frp.awarded.T for market in markets],
            shortfall_mw=[market.frp.shortfall.T for market in markets],
            price_usd_per_mwh=[market.frp.price.T for market in markets],
            **later,
        )
        check_design_tables(self.table, dict(zip(methods, markets, strict=True)))

    def check_elements(self, markets: Sequence[Market]) -> None:
        days, case = [market.day for market in markets], self.inputs.case
        amount = stacked(case.reserves, "amount").reshape(-1, case.hours)
        self.table.check(
            "reserves",
            "method hour reserve",
            requirement_mw=[amount.T] * len(markets),
            awarded_mw=[day.reserve[0].sum(axis=1).T for day in days],
            shortfall_mw=[market.reserves.shortfall.T for market in markets],
            price_usd_per_mwh=[market.reserves.price.T for market in markets],
        )
        awards = [np.moveaxis(day.reserve[0], 2, 0) for day in days]
        self.table.check("reserve_awards", "method hour reserve unit", award_mw=awards)
        self.table.check(
            "day_ahead_storage",
            "method hour storage",
            charge_mw=[day.charge[0].T for day in days],
            discharge_mw=[day.discharge[0].T for day in days],
            level_mwh=[day.level[0].T for day in days],
            up_award_mw=[market.frp.storage_award[0].T for market in markets],
            down_award_mw=[market.frp.storage_award[1].T for market in markets],
        )
        taken = [day.consumption[0].T for day in days]
        self.table.check(
            "day_ahead_price_sensitive_loads", "method hour load", consumption_mw=taken
        )

    def check_flows(self, flows: Sequence[Flows]) -> None:
        self.table.naming(line=line_labels(self.inputs.case)).check(
            TABLE,
            "method hour line",
            flow_mw=[own.flow.T for own in flows],
            limit_mw=[own.limit.T for own in flows],
            shadow_price_usd_per_mwh=[own.shadow_price.T for own in flows],
        )
        if interfaces := self.inputs.case.interfaces:
            self.table.check(
                "day_ahead_interfaces",
                "method hour interface",
                flow_mw=[own.interface_flow.T for own in flows],
                lower_limit_mw=[stacked(interfaces, "lower").T] * len(flows),
                upper_limit_mw=[stacked(interfaces, "upper").T] * len(flows),
                shadow_price_usd_per_mwh=[own.interface_price.T for own in flows],
            )

    def check_overloads(self, markets: Sequence[Market], outcomes: Sequence[Outcome]) -> None:
        for name, periods, overloads in (
            ("day_ahead", ["hour"], [market.day.overload[0].T for market in markets]),
            ("real_time", ["realization", "interval"], [own.overload.mT for own in outcomes]),
        ):
            rows, values = overload_rows(self.inputs.case, self.inputs.methods, overloads)
            keys = ["method", *periods, "kind", "name"]
            named = self.table.naming(line=[row[-1] for row in rows])
            columns = {"overload_mw": values}
            named.compare(f"{name}_overloads", keys, rows, "line", columns)

    def check_outcomes(self, markets: Sequence[Market], outcomes: Sequence[Outcome]) -> None:
        totals = [outcome_totals(outcome) for outcome in outcomes]
        if not is_of_format_1(self.inputs, "summary.json"):
            totals = [own | slack_totals(m) for own, m in zip(totals, markets, strict=True)]
        for own, market, outcome in zip(totals, markets, outcomes, strict=True):
            own |= network_totals(self.inputs, "summary.json", market, outcome)
        self.table.check(
            "comparison",
            "method",
            day_ahead_cost_usd=[market.cost for market in markets],
            **{
                key if "_mw" in key else f"{key}_usd": [t[key] for t in totals] for key in totals[0]
            },
            **{column: where_known(own) for column, own in compared_later(self.inputs).items()},
        )
        prices = [outcome.mean_lmp.T for outcome in outcomes]
        self.table.check("real_time_prices", "method interval bus", mean_lmp_usd_per_mwh=prices)
        books = [outcome.settlement for outcome in outcomes]
        money = {f"{kind}_usd": [b.payments[kind] for b in books] for kind in books[0].payments}
        money["payment_usd"] = [book.payment for book in books]
        self.table.check(
            "realization_totals",
            "method realization",
            **{column: np.sum(values, axis=2) for column, values in money.items()},
            cost_usd=[book.system_cost for book in books],
            shed_mwh=[book.slacks["shed_mwh"] for book in books],
            surplus_mwh=[book.slacks["surplus_mwh"] for book in books],
            curtailed_mwh=[outcome.curtailed.sum(axis=1) for outcome in outcomes],
            **self._by_realization(),
        )
        costs = [book.cost for book in books]
        self.table.check("unit_settlement", "method realization generator", **money, cost_usd=costs)

    def _by_realization(self) -> dict[str, Any]:
        """The columns of realization_totals.csv that not every run has."""
        days = [later_measures(self.inputs, method) for method in self.inputs.methods]
        return {
            column: [own.get(column, math.nan * values) for own in days]
            for column, values in days[0].items()
        }
