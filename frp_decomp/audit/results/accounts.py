"""What load pays, and the congestion rent.

The models take the rent from the lines' flows. Here it is load's payment less the units' revenue,
so the two agree only if the accounts balance.
"""

from typing import NamedTuple

import numpy as np

from frp_decomp.audit.ledger import MONEY, Ledger, Tolerance
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.markets.settlement import Settlement
from frp_decomp.audit.reading.case import Case, indices
from frp_decomp.audit.reading.inputs import Inputs

TOTALS = ("demand_payment", "congestion_rent")  # the settlement's arrays


class Account(NamedTuple):
    """A day-ahead market's money for energy: [hour], $."""

    demand_payment: np.ndarray
    energy_revenue: np.ndarray
    congestion_rent: np.ndarray
    within: Tolerance


def has_accounts(inputs: Inputs) -> bool:
    """Whether release 0.4 or a later one finished the run, and so wrote its markets' tables."""
    return any(
        inputs.archive(f"{folder}/{method}").has(name)
        for method in inputs.methods
        for folder, name in (("settlement", TOTALS[0]), ("day_ahead", "lost_opportunity_cost"))
    )


def stored_totals(inputs: Inputs, method: str) -> dict[str, np.ndarray]:
    """Those of the settlement of `method`, by name: [realization], $."""
    archive, days = inputs.archive(f"settlement/{method}"), len(inputs.realizations.probability)
    return {name: archive.numbers(name, days) for name in TOTALS}


def day_ahead_account(case: Case, market: Market) -> Account:
    """Of the `market`, from its schedule and its LMPs."""
    paid = market.lmp * _bought(case, market)
    revenue = energy_revenue(case, market).sum(axis=0)
    return Account(paid.sum(axis=0), revenue, paid.sum(axis=0) - revenue, _within(abs(paid).sum()))


def energy_revenue(case: Case, market: Market) -> np.ndarray:
    """[thermal unit, renewable, then storage, hour], $."""
    day = market.day
    bus = np.hstack([indices(kind, "bus") for kind in (case.units, case.renewables, case.storage)])
    sold = np.hstack([day.output, day.renewable_output, day.discharge - day.charge])
    return market.lmp[bus] * sold[0]


def check_accounts(
    inputs: Inputs, method: str, market: Market, book: Settlement, ledger: Ledger
) -> None:
    """The totals over both settlements of `method`, whose units are paid as in `book`."""
    case, load = inputs.case, inputs.realizations.net_load
    archive, bought = inputs.archive(f"real_time/{method}"), _bought(case, market)
    lmp, places = archive.numbers("lmp", *load.shape), archive.array("slack_at", "i", None, 3)
    taken = load.copy()
    np.subtract.at(taken, tuple(places.T), archive.numbers("slack", len(places)))
    bids = archive.numbers("price_sensitive_load", len(load), len(case.loads), load.shape[2])
    np.add.at(taken.swapaxes(0, 1), indices(case.loads, "bus"), bids.swapaxes(0, 1))
    deviation = lmp * (taken - bought.repeat(inputs.per_hour, axis=1))
    payment = (market.lmp * bought).sum() + deviation.sum(axis=(1, 2)) / inputs.per_hour
    revenue = (book.payments["day_ahead_energy"] + book.payments["real_time"]).sum(axis=1)
    turnover = abs(lmp * taken).sum(axis=(1, 2)).max() / inputs.per_hour
    within = _within(turnover + abs(market.lmp * bought).sum())
    stored, here = stored_totals(inputs, method), ledger.at("settlement", method)
    cause = "demand_payment differs from its recomputation"
    here.equal("demand_payment", cause, "day", stored["demand_payment"], payment, MONEY)
    cause = "congestion_rent differs from load's payment less the units' energy revenue"
    here.equal("congestion_rent", cause, "day", stored[TOTALS[1]], payment - revenue, within)


def _bought(case: Case, market: Market) -> np.ndarray:
    """[bus, hour], MW. Load takes the surplus at its bus."""
    day = market.day
    bids = day.at_buses(day.consumption, indices(case.loads, "bus"))
    return (day.net_load - day.shed + day.surplus + bids)[0]


def _within(turnover: float) -> Tolerance:
    """The rent is a small difference of large sums, and inherits their rounding."""
    return Tolerance(
        "$", MONEY.absolute + MONEY.relative * float(np.nan_to_num(turnover, posinf=0))
    )
