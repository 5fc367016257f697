"""Plain sentences on what the statistics show, and on what they cannot."""

from collections.abc import Iterator, Mapping
from typing import Any

from frp_decomp._version import RULES
from frp_decomp.horizon_words import HorizonWords
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.purchase import Purchase
from frp_decomp.method_names import yardstick_among
from frp_decomp.results.words import amount, listed
from frp_decomp.settings import GIVEN_SAMPLE, Settings
from frp_decomp.suc.state import SucResult

_NAMES = {
    "payment_usd": "Payment",
    "cost_usd": "Cost",
    "uplift_usd": "Uplift",
    "shed_mwh": "Shed energy",
    "demand_payment_usd": "Load's payment for energy",
}
_FEW_DAYS = 20
_FEW_EVENTS = 5
_FEW_REPLICATIONS = 10


def comparisons(statistics: dict[str, Any], hours: int = 24) -> dict[str, str]:
    """By measure: the method with the lowest mean, and which others it cannot be told from."""
    if len(statistics["per_day"]) < 2:
        return {}
    words, measures = HorizonWords(hours), next(iter(statistics["per_day"].values()))
    return {
        key: f"{name}: {_ranking(statistics, key, words)}"
        for key, name in _NAMES.items()
        if key in measures
    }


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
    text = f"{listed(tied)} {have} the lowest mean, {amount(means[best], measure)} {words.each}."
    openings = {
        "Clearly higher": ("higher", "lower"),
        "Within the noise of that": ("within noise",),
        f"Higher on this one {words.realization}": ("unknown",),
    }
    for opening, kinds in openings.items():
        others = [
            f"{method} (+{amount(means[method] - means[best], measure)})"
            for method in sorted(ranked, key=means.__getitem__)
            if against.get(method) in kinds
        ]
        text += f" {opening}: {listed(others)}." if others else ""
    if yardstick and yardstick not in ranked:
        excess, verdict = means[yardstick] - means[best], against[yardstick]
        where = f"{amount(abs(excess), measure)} {'higher' if excess > 0 else 'lower'}"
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
            f"Load was shed on only a few {day}s under {listed(rare)}, so the intervals of shed "
            "energy, cost and payment may be too narrow there."
        )
    if never := [method for method, count in shed_days.items() if not count]:
        chance = 1 - (1 - statistics["confidence"]) ** (1 / days)
        said.append(
            f"No load was shed in real time under {listed(never)}, but {days} {day}s cannot rule "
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
        f"The constraints of {listed(methods)} hold day-ahead only. Real time keeps that market's "
        "commitment, but may dispatch the units beyond them."
    ]


def about_the_pass(suc: SucResult | None, settings: Settings) -> list[str]:
    """Cautions if the bounds of the pass `suc` do not bound the expected cost of real time."""
    said = []
    if suc and settings.quick_start:
        said.append(
            "Real time may start quick units, and the stochastic pass may not. So the pass's cost "
            "is no lower bound on the cost of real time, and a method may cost less."
        )
    if suc and settings.risk != "mean":
        said.append(
            f"The stochastic pass is cautious (--risk {settings.risk}). Its bounds and its gap are "
            "of a risk-adjusted cost, and another commitment may have a lower expected cost."
            + " The replications' gap is in expected cost, so it includes the price of caution."
            * bool(settings.replications)
        )
    return said


def true_gap(replications: dict[str, Any]) -> str:
    """A sentence on the summary's `replications`."""
    limit, mean, unproved = (
        amount(replications[key], key)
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


def earlier_rules(suc: SucResult | None, markets: dict[str, DayAheadResult]) -> Iterator[str]:
    """A warning if the study goes on from results that this release would not give."""
    kept = ["the stochastic pass"] if suc and suc._rules < RULES else []
    if kept := kept + [f"the market of {m}" for m, own in markets.items() if own._rules < RULES]:
        yield (
            f"kept from an earlier release: {listed(kept)}. That release left ties to the "
            "solver, cut requirements at 0 and could give too low a price at a kink; start a new "
            "run to correct them"
        )
