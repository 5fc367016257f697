"""Which method is best, and how sure that is. The numbers are the summary's `statistics`."""

from typing import Any

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.method_names import choices_of
from frp_decomp.report.chart import (
    Chart,
    Dot,
    Finding,
    Panel,
    Part,
    Section,
    Table,
    counted,
    method_bars,
    number,
    with_interval,
)
from frp_decomp.report.colours import method_colour
from frp_decomp.report.sections import prices
from frp_decomp.results import penalties
from frp_decomp.results.findings import comparisons, ranked_among
from frp_decomp.results.study_result import StudyResult

Statistics = dict[str, Any]

# Title, unit and decimals.
_MEASURES = {
    "payment_usd": ("Payment", "$", 0),
    "cost_usd": ("Cost", "$", 0),
    "uplift_usd": ("Uplift", "$", 0),
    "shed_mwh": ("Shed energy", "MWh", 3),
}
# The folded tables also have these, where the study does.
_ALL_MEASURES = _MEASURES | {
    "demand_payment_usd": ("Load's payment", "$", 0),
    "congestion_rent_usd": ("Congestion rent", "$", 0),
    "added_starts": ("Added starts", "count", 2),
    "added_unit_hours": ("Added time on", "unit-hours", 2),
}
_PARTS = {
    "day_ahead_energy_usd": "Day-ahead energy",
    "frp_usd": "FRP",
    "reserve_usd": "Reserves",
    "real_time_usd": "Real-time deviations",
    "uplift_usd": "Uplift",
}


def section(result: StudyResult) -> Section:
    """The report's first section, on the methods of `result`."""
    statistics, words = result.summary["statistics"], HorizonWords(result.case.hours)
    parts: list[Part] = [_means_table(result, words.span)]
    # Not the stored sentences, which in format 1 call any horizon a day.
    for finding in comparisons(statistics, result.case.hours).values():
        lead, _, text = finding.partition(": ")
        parts.append(Finding(lead, text))
    if statistics["cautions"]:
        parts.append(Finding("How sure", " ".join(statistics["cautions"])))
    parts.append(Finding("Prices", prices.rules(result.settings)))
    for method, market in result.day_ahead.items():
        for text in penalties.frp_prices(result.case, method, market, result.settings):
            parts.append(Finding("Penalty price", f"{text}.", is_warning=True))
    if statistics["differences"]:
        parts.append(_differences(statistics, words.span))
    parts += [_means(statistics, words.span), _split(statistics, words.span)]
    parts.append(_tails_table(statistics, words.realization))
    if statistics["differences"]:
        parts.append(_pairs_table(statistics, words.span))
    return Section("Comparison", [*parts, _totals_table(result)])


def _means_table(result: StudyResult, span: str) -> Table:
    statistics = result.summary["statistics"]

    rows = [
        [
            f"{method}\n{_description(method, result)}",
            *(with_interval(own[key], decimals) for key, (_, _, decimals) in _MEASURES.items()),
        ]
        for method, own in statistics["per_day"].items()
    ]
    days = statistics["realizations"]
    intervals = f", with {statistics['confidence']:.0%} confidence intervals" * (days > 1)
    return Table(
        title=f"Mean per {span} over {counted(days, 'realization')}{intervals}",
        header=["Method", *(f"{title} ({unit})" for title, unit, _ in _MEASURES.values())],
        rows=rows,
        note="Payment is all that the units are paid, uplift included. Cost is what it takes to "
        "run them, plus the penalties of real time.",
    )


def _description(method: str, result: StudyResult) -> str:
    choices = choices_of(method, result.settings.method)
    return choices.description if choices else result.summary["own_methods"][method]


def _differences(statistics: Statistics, span: str) -> Chart:
    methods, panels = list(statistics["per_day"]), []
    for measure, (title, unit, _) in _MEASURES.items():
        markets = ranked_among(methods)
        best = min(markets, key=lambda method: statistics["per_day"][method][measure]["mean"])
        dots = [_dot(best, methods, {"mean": 0.0, "low": None})]
        for pair in statistics["differences"]:
            if pair["measure"] == measure and best in (pair["method"], pair["baseline"]):
                sign = 1 if pair["baseline"] == best else -1
                dots.append(_dot(pair["method" if sign > 0 else "baseline"], methods, pair, sign))
        panels.append(
            Panel(
                title=f"{title} above {best}",
                x_label=f"Difference ({unit}/{span})",
                marks=dots,
                rows=methods,
                from_zero=True,
            )
        )
    caption = "Each method against the market with the lowest mean, on the same realizations."
    if statistics["realizations"] > 1:
        caption += (
            " An interval that crosses zero has a hollow dot: that difference is within the noise. "
            "The intervals are widened so that those of all pairs hold together with "
            f"{statistics['confidence']:.0%} confidence."
        )
    return Chart(
        name="differences",
        title="Paired differences",
        caption=caption,
        panels=panels,
        has_legend=False,
    )


def _means(statistics: Statistics, span: str) -> Chart:
    per_day = statistics["per_day"]
    panels = [
        Panel(
            title=title,
            x_label=f"Mean ({unit}/{span})",
            marks=[_dot(method, list(per_day), own[measure]) for method, own in per_day.items()],
            rows=list(per_day),
            from_zero=measure in ("uplift_usd", "shed_mwh"),
        )
        for measure, (title, unit, _) in _MEASURES.items()
    ]
    caption = "The values of the one realization."
    if statistics["realizations"] > 1:
        caption = (
            f"With {statistics['confidence']:.0%} confidence intervals. These can overlap where "
            "methods clearly differ, since a costly realization is costly for all of them."
        )
    return Chart(
        name="comparison",
        title=f"Means per {span}",
        caption=caption,
        panels=panels,
        has_legend=False,
    )


def _dot(method: str, methods: list[str], estimate: dict[str, Any], sign: int = 1) -> Dot:
    interval = None
    if estimate["low"] is not None:
        low, high = sorted(sign * estimate[end] for end in ("low", "high"))
        interval = (low, high)
    return Dot(
        name=method,
        colour=method_colour(method),
        y=methods.index(method),
        x=round(sign * estimate["mean"], 6) + 0,
        interval=interval,
        hollow=estimate.get("verdict") == "within noise",
    )


def _split(statistics: Statistics, span: str) -> Chart:
    split = statistics["payment_split"]
    panels = [
        method_bars(title, f"Mean payment ($/{span})", {m: own[part] for m, own in split.items()})
        for part, title in _PARTS.items()
        if part != "reserve_usd" or any(own[part] for own in split.values())
    ]
    return Chart(
        name="payment-split",
        title="What the payment is for",
        caption="The parts add up to the payment. Each has its own scale.",
        panels=panels,
        has_legend=False,
    )


def _tails_table(statistics: Statistics, day: str) -> Table:
    rows = [
        [
            f"{title} ({unit})",
            method,
            *(number(own[measure][key], decimals) for key in ("mean", "p95", "worst")),
        ]
        for measure, (title, unit, decimals) in _ALL_MEASURES.items()
        for method, own in statistics["per_day"].items()
        if measure in own
    ]
    header = ["Measure", "Method", "Mean", "95th percentile", f"Worst {day}"]
    return Table(
        title=f"95th percentile and worst {day}",
        header=header,
        rows=rows,
        text_columns=2,
        folded=True,
    )


def _pairs_table(statistics: Statistics, span: str) -> Table:
    rows = []
    for pair in statistics["differences"]:
        title, unit, decimals = _ALL_MEASURES[pair["measure"]]
        rows.append(
            [
                *(f"{title} ({unit}/{span})", pair["method"], pair["baseline"], pair["verdict"]),
                *(number(pair[key], decimals) for key in ("mean", "low", "high")),
            ]
        )
    header = ["Measure", "Method", "Against", "Verdict", "Difference", "From", "To"]
    return Table(
        title="Differences between all pairs", header=header, rows=rows, text_columns=4, folded=True
    )


def _totals_table(result: StudyResult) -> Table:
    columns = {
        "day_ahead_cost": ("Day-ahead cost ($)", 0),
        "total_payment": ("Payment ($)", 0),
        "total_uplift": ("Uplift ($)", 0),
        "total_cost": ("Cost ($)", 0),
        "shed_mwh": ("Shed (MWh)", 2),
        "shed_mw_summed": ("Shed, summed over intervals (MW)", 2),
        "surplus_mwh": ("Surplus (MWh)", 2),
        "curtailed_mwh": ("Renewables curtailed (MWh)", 2),
        "day_ahead_shed_mwh": ("Day-ahead shed (MWh)", 2),
        "day_ahead_surplus_mwh": ("Day-ahead surplus (MWh)", 2),
    }
    of_the_network = {
        "overload_mwh": ("Overload (MWh)", 2),
        "day_ahead_overload_mwh": ("Day-ahead overload (MWh)", 2),
        "dc_line_cost": ("Cost of DC lines ($)", 0),
        "frp_undeliverable_mwh": ("Day-ahead undeliverable FRP (MWh)", 2),
    }
    used = {key for own in result._totals["methods"].values() for key in own if own[key]}
    columns |= {key: column for key, column in of_the_network.items() if key in used}
    return Table(
        title="Totals over the realizations",
        header=["Method", *(title for title, _ in columns.values())],
        rows=[
            [method, *(number(totals[key], decimals) for key, (_, decimals) in columns.items())]
            for method, totals in result._totals["methods"].items()
        ],
        folded=True,
        note="All but the day-ahead columns are sums over the realizations.",
    )
