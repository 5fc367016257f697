"""Plain sentences on where a penalty, a price cap or a last resort has entered the results."""

from collections.abc import Iterator, Mapping

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.case.records import Case
from frp_decomp.horizon_words import HorizonWords
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.phrases import some
from frp_decomp.results import designs
from frp_decomp.results.words import amount, listed
from frp_decomp.settings import Settings

LEAST_SLACK = 1e-6  # MW; less is the solver's rounding
_LEAST_SHORTFALL = 5e-4  # MW; less would be shown as 0
_NEARLY = 1 - 1e-6


def frp_prices(
    case: Case, method: str, market: DayAheadResult, settings: Settings
) -> Iterator[str]:
    """A warning for each direction in which an FRP price reaches the penalty of a shortfall.

    On a demand curve a shortfall is intended, and so is any price below that penalty. Without one,
    a shortfall is also told where a cap or a pricing rule keeps its penalty out of the price.
    """
    true_penalty = np.array(case.system.frp_penalties)
    penalty, on_curve = _capped(true_penalty, settings), designs.demand_curve(case, market)
    for d, direction in enumerate(designs.DIRECTIONS):
        is_high, where = _at_the_penalty(case, market, d, penalty)
        shortfall = market.frp_shortfall[d]
        paid = market.frp_price[d] * (market.frp_requirement[d] - shortfall)
        if market._bus_frp_price is not None:
            paid = (market.bus_frp_price * designs.awards_by_bus(case, market))[d].sum(axis=0)
        if market.zone_frp_shortfall is not None:
            shortfall = np.maximum(shortfall, market.zone_frp_shortfall[d].max(axis=0))
        if is_high.any():
            most, is_capped = shortfall[is_high].max(), (penalty < true_penalty)[is_high].all()
            cause = f"an FRP shortfall of up to {most:,.3f} MW"
            cause = cause if most >= _LEAST_SHORTFALL else "having no ramp to spare"
            level, limit = ("the price cap",) * 2 if is_capped else ("its penalty", "the penalty")
            if on_curve:
                cause, limit = "the demand curve", "that price"
                level = level if is_capped else "the FRP penalty or above"
            yield (
                f"{method}: {cause} sets the {direction} price{where} at {level} in "
                f"{_hours(is_high)}; those awards are paid {amount(paid[is_high].sum(), 'usd')} "
                f"{HorizonWords(case.hours).each}, and {limit} can enter the LMP too"
            )
        is_short = (shortfall >= _LEAST_SHORTFALL) & ~is_high & (penalty > 0)
        if is_short.any() and not on_curve and not _has_plain_prices(settings):
            yield (
                f"{method}: {direction} FRP is short by up to {shortfall[is_short].max():,.3f} MW "
                f"in {_hours(is_short)}, where its price is up to "
                f"{market.bus_frp_price[d][:, is_short].max():,.2f} $/MWh; those awards are paid "
                f"{amount(paid[is_short].sum(), 'usd')} {HorizonWords(case.hours).each}"
            )


def _at_the_penalty(
    case: Case, market: DayAheadResult, d: int, penalty: Floats
) -> tuple[Bools, str]:
    """(The hours in which the system's or a zone's price is, words for any such zones)."""
    highest = np.where(penalty > 0, penalty * _NEARLY, np.inf)
    in_system = market.frp_price[d] >= highest
    if market.zone_frp_price is None or not (in_zone := market.zone_frp_price[d] >= highest).any():
        return in_system, ""
    zones = [case.zone_names[zone] for zone in np.flatnonzero(in_zone.any(axis=1))]
    where = f" of zone{'s' * (len(zones) > 1)} {some(zones)}"
    return in_system | in_zone.any(axis=0), where + " or of the system" * bool(in_system.any())


def _has_plain_prices(settings: Settings) -> bool:
    return settings.price_cap is None and settings.pricing == "lmp"


def day_ahead_slacks(method: str, market: DayAheadResult, settings: Settings) -> Iterator[str]:
    """A warning if the market sheds load, and one if it dumps output."""
    for slack, verb in ((market.shed, "sheds {} of load"), (market.surplus, "dumps {} of surplus")):
        if (is_used := slack.sum(axis=0) > LEAST_SLACK).any():
            yield (
                f"{method}: the day-ahead market {verb.format(amount(slack.sum(), 'mwh'))} in "
                f"{_hours(is_used)}; the power balance penalty is in {in_day_ahead(settings)}"
            )


def in_day_ahead(settings: Settings) -> str:
    """What a penalty that a day-ahead market pays is in, under the pricing of those `settings`."""
    if _has_plain_prices(settings):
        return "its cost and its LMPs, and so in the payments"
    return f"its cost, and can enter its LMPs and the payments{up_to_the_cap(settings)}"


def up_to_the_cap(settings: Settings) -> str:
    """The end of a sentence on a penalty in prices."""
    return "" if settings.price_cap is None else " up to the price cap"


def deployments(method: str, market: DayAheadResult) -> Iterator[str]:
    """A warning if a nodal market's last resort is used."""
    overload = (market._frp_terms or {}).get("overload", np.zeros(0))
    if overload.max(initial=0) > LEAST_SLACK:
        is_used = overload.reshape(-1, overload.shape[-1]).max(axis=0) > LEAST_SLACK
        yield (
            f"{method}: deploying the FRP awards would overload the network by up to "
            f"{overload.max():,.6g} MW in {_hours(is_used)}. The market allows that as a last "
            "resort, at a penalty that is in its cost and can enter its prices"
        )


def prices_at_a_kink(
    case: Case, days: Mapping[str, RealTimeResult], settings: Settings
) -> list[str]:
    """A caution if real time has the balance penalty for a price where nothing is shed."""
    true_penalty = np.array(case.system.balance_penalties)
    penalty = _capped(true_penalty, settings)
    counts = []
    for method, own in days.items():
        highest = np.repeat(penalty, own.lmp.shape[2] // case.hours)
        at_kink = (own.lmp.max(axis=1) >= highest * _NEARLY) & (own.shed < 1e-6)
        if at_kink.any():
            counts.append(f"{method} ({at_kink.sum():,})")
    if not counts:
        return []
    if (is_capped := (penalty < true_penalty).any()) or settings.kink == "low":
        return [
            "In some intervals nothing is shed, yet a real-time LMP is at the "
            f"{'price cap' if is_capped else 'balance penalty'}, under {listed(counts)}. That "
            "limit sets those payments, and is in no cost."
        ]
    return [
        f"In some intervals nothing is shed but one more MW would be, under {listed(counts)}. "
        "Their real-time LMP is the balance penalty; a lower dual would change payments, not costs."
    ]


def _capped(penalty: Floats, settings: Settings) -> Floats:
    return penalty if settings.price_cap is None else np.minimum(penalty, settings.price_cap)


def _hours(marked: Bools) -> str:
    hours = [str(hour + 1) for hour in np.flatnonzero(marked)]
    return f"hour{'s' * (len(hours) > 1)} {listed(hours)}"
