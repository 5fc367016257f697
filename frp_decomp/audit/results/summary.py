"""summary.json, and what suc.json and day_ahead.json say of it, against the arrays."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from frp_decomp.audit.ledger import RATIO, Ledger, Tolerance, copied
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.real_time import Outcome
from frp_decomp.audit.reading.case import stacked
from frp_decomp.audit.reading.files import as_number, as_object, read_object
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.results import accounts, designs
from frp_decomp.audit.results.opportunity import stored_opportunity_cost
from frp_decomp.audit.stochastic.replications import audit_replications
from frp_decomp.audit.stochastic.suc import Round, StochasticPass, gap

_MEASURES = {  # by the end of a key
    ("_cost", "_payment", "_uplift", "_bound", "_value", "_usd", "_rent"): "$",
    ("_mwh",): "MWh",
    ("_mw_summed", "requirements"): "MW",
    ("_hours", "commitment"): "h",
}
_COMPARED_LATER = (
    *("lost_opportunity_cost", "frp_undeliverable_mwh"),
    *(f"{total}_{name}" for total in ("day_ahead", "total") for name in accounts.TOTALS),
    *("zone_frp_shortfall_mwh", *designs.ADDED),
)


def is_of_format_1(inputs: Inputs, file: str) -> bool:
    """A resumed folder can hold summaries of several formats. Tables follow their stage's."""
    return read_object(inputs.folder / file).content.get("format_version") == 1


def market_totals(market: Market) -> dict[str, Any]:
    """What a summary must say of the `market`, by key."""
    return {
        "day_ahead_cost": market.cost,
        "day_ahead_gap": market.gap,
        "committed_unit_hours": float(market.day.commitment.sum()),
        "frp_shortfall_mwh": market.frp.shortfall.sum(),
        "requirements": _Rows("direction", market.frp.requirement),
    }


def slack_totals(market: Market) -> dict[str, float]:
    """Format 1 does not have them."""
    return {
        "day_ahead_shed_mwh": market.day.shed.sum(),
        "day_ahead_surplus_mwh": market.day.surplus.sum(),
    }


def outcome_totals(outcome: Outcome) -> dict[str, float]:
    """What a summary must say of a method's real-time `outcome`, by key."""
    settlement = outcome.settlement
    return {
        "total_payment": settlement.payment.sum(),
        "total_uplift": settlement.payments["uplift"].sum(),
        "total_cost": settlement.system_cost.sum(),
        "shed_mwh": settlement.slacks["shed_mwh"].sum(),
        "shed_mw_summed": outcome.shed_mw_summed,
        "surplus_mwh": settlement.slacks["surplus_mwh"].sum(),
        "curtailed_mwh": outcome.curtailed.sum(),
        "total_reserve_payment": settlement.payments["reserve"].sum(),
        "reserve_shortfall_mwh": settlement.slacks["reserve_shortfall_mwh"].sum(),
        "storage_shortfall_mwh": settlement.slacks["storage_shortfall_mwh"].sum(),
        **{f"price_sensitive_{key}": values.sum() for key, values in settlement.loads.items()},
    }


def network_totals(
    inputs: Inputs, file: str, market: Market, outcome: Outcome | None
) -> dict[str, float]:
    """What the summary in `file` must say of overloads and DC lines, unless it is older."""
    totals = {"day_ahead_overload_mwh": market.day.overload.sum()}
    if outcome:
        totals["overload_mwh"] = outcome.settlement.slacks["overload_mwh"].sum()
        totals["dc_line_cost"] = outcome.settlement.dc_line_cost.sum()
    methods = as_object(read_object(inputs.folder / file).content.get("methods"))
    is_stored = any(totals.keys() & as_object(own).keys() for own in methods.values())
    is_due = inputs.case.may_overload or stacked(inputs.case.dc_lines, "cost").any()
    return totals if is_stored or is_due else {}


def compared_later(inputs: Inputs) -> dict[str, list[float | None]]:
    """The last columns of comparison.csv, as summary.json has them; none in an older run."""
    if not accounts.has_accounts(inputs):
        return {}
    methods = as_object(read_object(inputs.folder / "summary.json").content.get("methods"))
    stored = [as_object(methods.get(method)) for method in inputs.methods]
    return {
        key + "_usd" * key.endswith(("_cost", "_payment", "_rent")): [
            None if own.get(key) is None else as_number(own[key]) for own in stored
        ]
        for key in _COMPARED_LATER
    }


def _later_of_market(inputs: Inputs, method: str, market: Market) -> dict[str, Any]:
    lost, mw = stored_opportunity_cost(inputs, method), designs.undeliverable(inputs, method)
    account = accounts.day_ahead_account(inputs.case, market)
    return {
        "lost_opportunity_cost": None if lost is None else lost.sum(),
        "frp_undeliverable_mwh": None if mw is None else mw.sum(),
        "zone_frp_shortfall_mwh": np.sum(designs.zones(inputs, method).get("shortfall", 0.0)),
        "day_ahead_demand_payment": _Near(account.demand_payment.sum(), account.within),
        "day_ahead_congestion_rent": _Near(account.congestion_rent.sum(), account.within),
    }


def _later_of_days(inputs: Inputs, method: str) -> dict[str, float]:
    added, totals = (
        designs.added_in_real_time(inputs, method),
        accounts.stored_totals(inputs, method),
    )
    return {f"total_{name}": usd.sum() for name, usd in totals.items()} | {
        name: np.sum(added.get(name, 0.0)) for name in designs.ADDED
    }


def _check_days(
    inputs: Inputs, markets: dict[str, Market], outcomes: dict[str, Outcome], ledger: Ledger
) -> None:
    """Each realization's accounts, and what summary.json says that real time added to it."""
    added = {}
    for method, market in markets.items():
        accounts.check_accounts(inputs, method, market, outcomes[method].settlement, ledger)
        if own := designs.added_in_real_time(inputs, method):
            added[method] = {name: counts.tolist() for name, counts in own.items()}
    stored = read_object(inputs.folder / "summary.json").content
    _compare(stored, {"added_in_real_time": added or None}, [], ledger.at("summary.json"))


def check_summaries(
    inputs: Inputs,
    suc: StochasticPass | None,
    markets: dict[str, Market],
    outcomes: dict[str, Outcome],
    ledger: Ledger,
) -> None:
    first_pass: dict[str, Any] = _of_suc(suc) if suc else {"suc": None, "requirements": None}
    first_pass["replications"] = audit_replications(inputs, ledger)
    settled = {method: outcome_totals(outcome) for method, outcome in outcomes.items()}
    files: dict[str, dict[str, Any]] = {"suc.json": {}} if suc else {}
    files |= {"day_ahead.json": {method: {} for method in markets}, "summary.json": settled}
    of_markets = {}
    if accounts.has_accounts(inputs):
        _check_days(inputs, markets, outcomes, ledger)
        of_markets = {m: _later_of_market(inputs, m, market) for m, market in markets.items()}
    for file, methods in files.items():
        stored, here = read_object(inputs.folder / file).content, ledger.at(file)
        is_old = is_of_format_1(inputs, file)
        if suc:
            first_pass["requirements"] = _Rows("direction", suc.requirement(cut_at_zero=is_old))
            _check_expected_cost(inputs, stored, suc, here)
        _compare(stored, first_pass, [], here)
        found = as_object(stored.get("methods"))
        here.require("summary", "the methods are not the run's", set(found) == set(methods))
        for method, later in methods.items():
            slacks = {} if is_old else slack_totals(markets[method])
            market = markets[method]
            totals = market_totals(market) | slacks | network_totals(inputs, file, market, None)
            totals |= of_markets.get(method, {})
            if later:
                totals |= later | network_totals(inputs, file, market, outcomes[method])
                totals |= _later_of_days(inputs, method) if of_markets else {}
            _compare(found.get(method), totals, [], ledger.at(file, method))
        if file == "summary.json":
            for option, value in inputs.settings.content.items():
                same = as_object(stored.get("settings")).get(option) == value
                here.require("summary", f"the setting {option!r} differs from run.json", same)


def _check_expected_cost(
    inputs: Inputs, stored: Mapping[str, Any], suc: StochasticPass, ledger: Ledger
) -> None:
    """A summary that is older than the key has a pass whose upper bound is its expected cost."""
    archive = inputs.archive("suc")
    is_cautious = archive.has("expected_cost")
    if is_cautious or "expected_cost" in as_object(stored.get("suc")):
        cost = float(archive.numbers("expected_cost")) if is_cautious else suc.upper_bound
        _compare(stored, {"suc": {"expected_cost": cost}}, [], ledger)


class _Near(NamedTuple):
    """A number that the audit finds in another way, and so is no copy."""

    value: float
    within: Tolerance


class _Rows:
    """[label, hour], stored as a list of hours for each label of an axis."""

    def __init__(self, axis: str, values: np.ndarray) -> None:
        self.axis, self.values = axis, values


def _of_suc(suc: StochasticPass) -> dict[str, Any]:
    def bounds(at: StochasticPass | Round) -> dict[str, Any]:
        values = {"lower_bound": at.lower_bound, "upper_bound": at.upper_bound, "gap": gap(at)}
        return {name: None if math.isinf(value) else value for name, value in values.items()}

    return {
        "suc": {
            "algorithm": suc.algorithm,
            "status": suc.status,
            **bounds(suc),
            "phases": {step.phase: bounds(step) for step in suc.history},
            "commitment": _Rows("unit", suc.commitment),
        },
    }


def _compare(stored: Any, expected: Any, path: list[str], ledger: Ledger) -> None:
    if isinstance(expected, dict):
        for key, value in expected.items():
            _compare(as_object(stored).get(key), value, [*path, key], ledger)
        return
    cause = f"{' > '.join(path)} differs from the arrays"
    measure = next((m for ends, m in _MEASURES.items() if path[-1].endswith(ends)), None)
    within = copied(measure) if measure else RATIO
    if isinstance(expected, _Rows):
        values = np.full_like(expected.values, np.nan, dtype=float)
        for row, label in enumerate(ledger.labels[expected.axis]):
            hours = as_object(stored).get(label)
            if isinstance(hours, list) and len(hours) == len(values[row]):
                values[row] = [as_number(value) for value in hours]
        ledger.equal("summary", cause, f"{expected.axis} hour", values, expected.values, within)
    elif isinstance(expected, _Near):
        ledger.equal("summary", cause, "", as_number(stored), *expected)
    elif isinstance(expected, float):
        ledger.equal("summary", cause, "", as_number(stored), expected, within)
    else:
        ledger.require("summary", cause, stored == expected)
