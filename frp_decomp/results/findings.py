"""Plain sentences on what the statistics show, on what they cannot, and on penalty prices."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from frp_decomp._version import RULES
from frp_decomp.case.records import Case
from frp_decomp.horizon_words import HorizonWords
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.markets.purchase import Purchase
from frp_decomp.method_names import yardstick_among
from frp_decomp.settings import GIVEN_SAMPLE, Settings
from frp_decomp.suc.state import SucResult

_NAMES = {
    "payment_usd": "Payment",
    "cost_usd": "Cost",
    "uplift_usd": "Uplift",
    "shed_mwh": "Shed energy",
}
LEAST_SLACK = 1e-6  # MW; less is the solver's rounding
_FEW_DAYS = 20
_FEW_EVENTS = 5
_FEW_REPLICATIONS = 10


def comparisons(statistics: dict[str, Any], hours: int = 24) -> dict[str, str]:
    """By measure: the method with the lowest mean, and which others it cannot be told from."""
    if len(statistics["per_day"]) < 2:
        return {}
    words = HorizonWords(hours)
    return {key: f"{name}: {_ranking(statistics, key, words)}" for key, name in _NAMES.items()}


def _ranking(statistics: dict[str, Any], measure: str, words: HorizonWords) -> str:
    means = {method: own[measure]["mean"] for method, own in statistics["per_day"].items()}
    verdicts = {
        frozenset((row["method"], row["baseline"])): row["verdict"]
        for row in statistics["differences"]
        if row["measure"] == measure
    }
    if set(verdicts.values()) == {"identical"}:
        return f"the same for all methods on every {words.realization}."
    ranked, yardstick = ranked_among(list(means)), yardstick_among(means)
    best = min(ranked, key=means.__getitem__)
    against = {method: verdicts[frozenset((best, method))] for method in means if method != best}
    tied = [method for method in ranked if against.get(method, "identical") == "identical"]
    have = "has" if len(tied) == 1 else "are identical and have"
    text = f"{_listed(tied)} {have} the lowest mean, {_amount(means[best], measure)} {words.each}."
    openings = {
        "Clearly higher": ("higher", "lower"),
        "Within the noise of that": ("within noise",),
        f"Higher on this one {words.realization}": ("unknown",),
    }
    for opening, kinds in openings.items():
        others = [
            f"{method} (+{_amount(means[method] - means[best], measure)})"
            for method in sorted(ranked, key=means.__getitem__)
            if against.get(method) in kinds
        ]
        text += f" {opening}: {_listed(others)}." if others else ""
    if yardstick and yardstick not in ranked:
        excess, verdict = means[yardstick] - means[best], against[yardstick]
        where = f"{_amount(abs(excess), measure)} {'higher' if excess > 0 else 'lower'}"
        where += ", which is within the noise" * (verdict == "within noise")
        text += f" The yardstick {yardstick} is {'the same' if verdict == 'identical' else where}."
    return text


def ranked_among(methods: list[str]) -> list[str]:
    """The `methods` that may be called the best. The yardstick is one only against one other."""
    yardstick = yardstick_among(methods)
    return [method for method in methods if method != yardstick or len(methods) == 2]


def cautions(statistics: dict[str, Any], settings: Settings, hours: int = 24) -> list[str]:
    """Why the intervals may claim too much."""
    days, day = statistics["realizations"], HorizonWords(hours).realization
    if days == 1:
        return ["One realization gives no interval, and cannot tell a difference from noise."]
    said = []
    if days < _FEW_DAYS:
        said.append(
            f"With {days} realizations the intervals are rough, and the 95th percentile says "
            f"little more than the worst {day}."
        )
    shed_days = {m: own["shed_mwh"]["nonzero_days"] for m, own in statistics["per_day"].items()}
    if rare := [f"{m} ({count})" for m, count in shed_days.items() if 0 < count < _FEW_EVENTS]:
        said.append(
            f"Load was shed on only a few {day}s under {_listed(rare)}, so the intervals of shed "
            "energy, cost and payment may be too narrow there."
        )
    if never := [method for method, count in shed_days.items() if not count]:
        chance = 1 - (1 - statistics["confidence"]) ** (1 / days)
        said.append(
            f"No load was shed in real time under {_listed(never)}, but {days} {day}s cannot rule "
            f"out shedding on up to {100 * chance:.2g}% of {day}s, which those intervals leave out."
        )
    if settings.realization_file:
        origin = "that were given" if settings.realization_file == GIVEN_SAMPLE else "of the file"
        said.append(
            f"The intervals take the realizations {origin} for independent, equally likely "
            f"{'days' if hours == 24 else 'draws'}."
        )
    elif settings.errors == "history":
        said.append(
            "The realizations are errors of other days, so the intervals are of the mean over "
            "that history, whatever its seasons."
        )
    return said


def day_ahead_only(purchases: Mapping[str, Purchase]) -> list[str]:
    """A caution if any of a user's `purchases`, by method, constrains an output."""
    methods = [name for name, own in purchases.items() if own.constraints and own.constraints.on_mw]
    if not methods:
        return []
    return [
        f"The constraints of {_listed(methods)} hold day-ahead only. Real time keeps that market's "
        "commitment, but may dispatch the units beyond them."
    ]


def true_gap(replications: dict[str, Any]) -> str:
    """A sentence on the summary's `replications`."""
    limit, mean, unproved = (
        _amount(replications[key], key)
        for key in ("gap_limit_usd", "mean_gap_usd", "mean_unproved_usd")
    )
    text = (
        f"With {replications['confidence']:.0%} confidence, the commitment's expected cost is at "
        f"most {limit} ({replications['gap_limit']:.3%}) above the true optimum. Its mean gap on "
        f"{replications['count']} fresh samples was {mean}"
    )
    if replications["mean_unproved_usd"] > max(replications["mean_gap_usd"] / 2, 0.005):
        text += f", of which {unproved} is what their solves left open under --gap or --time-limit"
    if replications["count"] < _FEW_REPLICATIONS:
        text += ". So few replications give a rough limit"
    return text + "."


def penalty_prices(case: Case, method: str, market: DayAheadResult) -> Iterator[str]:
    """A warning for each direction in which the FRP price is the penalty of a shortfall."""
    penalty = np.array(case.system.frp_penalties)
    for d, direction in enumerate(("up", "down")):
        price, shortfall = market.frp_price[d], market.frp_shortfall[d]
        hours = np.flatnonzero((price >= penalty * (1 - 1e-6)) & (penalty > 0))
        if len(hours):
            paid = price[hours] @ (market.frp_requirement[d] - shortfall)[hours]
            most = shortfall[hours].max()
            cause = f"an FRP shortfall of up to {most:,.3f} MW"
            yield (
                f"{method}: {cause if most >= 5e-4 else 'having no ramp to spare'} sets the "
                f"{direction} price at its penalty in hour{'s' * (len(hours) > 1)} "
                f"{_listed([str(hour + 1) for hour in hours])}; those awards are paid "
                f"{_amount(paid, 'usd')} {HorizonWords(case.hours).each}, and the penalty can "
                "enter the LMP too"
            )


def day_ahead_slacks(method: str, market: DayAheadResult) -> Iterator[str]:
    """A warning if the market sheds load, and one if it dumps output."""
    for slack, verb in ((market.shed, "sheds {} of load"), (market.surplus, "dumps {} of surplus")):
        hours = np.flatnonzero(slack.sum(axis=0) > LEAST_SLACK)
        if len(hours):
            yield (
                f"{method}: the day-ahead market {verb.format(_amount(slack.sum(), 'mwh'))} in "
                f"hour{'s' * (len(hours) > 1)} {_listed([str(hour + 1) for hour in hours])}; the "
                "power balance penalty is in its cost and its LMPs, and so in the payments"
            )


def earlier_rules(suc: SucResult | None, markets: dict[str, DayAheadResult]) -> Iterator[str]:
    """A warning if the study goes on from results that this release would not give."""
    kept = ["the stochastic pass"] if suc and suc._rules < RULES else []
    if kept := kept + [f"the market of {m}" for m, own in markets.items() if own._rules < RULES]:
        yield (
            f"kept from an earlier release: {_listed(kept)}. That release left ties to the "
            "solver, cut requirements at 0 and could give too low a price at a kink; start a new "
            "run to correct them"
        )


def prices_at_a_kink(case: Case, days: dict[str, RealTimeResult]) -> list[str]:
    """A caution if real time has the balance penalty for a price where nothing is shed."""
    counts = []
    for method, own in days.items():
        penalty = np.repeat(case.system.balance_penalties, own.lmp.shape[2] // case.hours)
        at_kink = (own.lmp.max(axis=1) >= penalty * (1 - 1e-6)) & (own.shed < 1e-6)
        if at_kink.any():
            counts.append(f"{method} ({at_kink.sum():,})")
    if not counts:
        return []
    return [
        f"In some intervals nothing is shed but one more MW would be, under {_listed(counts)}. "
        "Their real-time LMP is the balance penalty; a lower dual would change payments, not costs."
    ]


def _amount(value: float, measure: str) -> str:
    size = abs(value)
    digits = f"{size:,.0f}" if size >= 100 else f"{size:.2f}" if size >= 0.1 else f"{size:.2g}"
    return "-" * bool(value < 0) + (f"${digits}" if measure.endswith("usd") else f"{digits} MWh")


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
