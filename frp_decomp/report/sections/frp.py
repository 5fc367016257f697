"""The FRP that each method buys: how much, along which curve, where, and at what price."""

from dataclasses import replace

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.report.chart import Chart, Line, Panel, denoised, shortened, time_panel
from frp_decomp.report.colours import method_colour, method_dashes
from frp_decomp.results import designs
from frp_decomp.results.study_result import StudyResult

_DIRECTIONS = ("Up", "Down")
_SOME = 1e-5  # MW, or $/MWh
_MOST_ZONES = 6


def parts(result: StudyResult) -> list[Chart | str]:
    """The system's FRP in `result`, then a chart for each feature that shows in it."""
    charts = (build(result) for build in (_system, _undeliverable, _curves, _zones, _bus_prices))
    return [chart for chart in charts if chart]


def _system(result: StudyResult) -> Chart | str:
    markets = {m: own for m, own in result.day_ahead.items() if own.frp_requirement.any()}
    if not markets:
        return "No method requires any FRP."
    views = {
        "requirement": ("Requirement (MW)", {m: own.frp_requirement for m, own in markets.items()}),
        "awards": ("Awarded (MW)", {m: _awarded(own) for m, own in markets.items()}),
        "shortfall": ("Shortfall (MW)", {m: own.frp_shortfall for m, own in markets.items()}),
        "price": ("Price ($/MWh)", {m: own.frp_price for m, own in markets.items()}),
    }
    caption = "Awards are summed over the units, and can pass the requirement where they are free."
    if all(market.frp_shortfall.max() < _SOME for market in markets.values()):
        del views["shortfall"]
        caption += " Every requirement is met."
    elif curves := designs.with_curves(result.case, markets):
        caption += (
            f" On a demand curve ({', '.join(curves)}) a shortfall is intended: that ramp would "
            "cost more than it is worth."
        )
    if others := [method for method in result.day_ahead if method not in markets]:
        caption += f" Left out, since they require none: {', '.join(others)}."
    panels = [
        time_panel(
            f"{direction} {view}", unit, {m: v[d] for m, v in values.items()}, result.case.hours
        )
        for view, (unit, values) in views.items()
        for d, direction in enumerate(_DIRECTIONS)
    ]
    return Chart(name="frp", title="Flexible ramping product", caption=caption, panels=panels)


def _awarded(market: DayAheadResult) -> Floats:
    """[direction, hour], MW."""
    return market.frp_award.sum(axis=1) + market.storage_frp_award.sum(axis=1)


def _undeliverable(result: StudyResult) -> Chart | None:
    known = {
        method: own.frp_undeliverable
        for method, own in result.day_ahead.items()
        if own.frp_undeliverable is not None and own.frp_requirement.any()
    }
    panels = _where_some("{} awards", "Undeliverable (MW)", known, result.case.hours)
    caption = "The part of the awards that the network could not carry, if they were all called."
    title = "Undeliverable FRP"
    chart = Chart(name="frp-undeliverable", title=title, caption=caption, panels=panels)
    return chart if panels else None


def _curves(result: StudyResult) -> Chart | None:
    curves, panels = designs.with_curves(result.case, result.day_ahead), []
    for d, direction in enumerate(_DIRECTIONS if curves else ()):
        sizes = np.max([width[d].sum(axis=1) for width, _ in curves.values()], axis=0)
        if sizes[hour := int(sizes.argmax())] < _SOME:
            continue
        lines = [
            _curve(method, width[d, hour], price[d, hour])
            for method, (width, price) in curves.items()
            if width[d, hour].any()
        ]
        panels.append(
            Panel(
                title=f"{direction}, hour {hour + 1}",
                x_label="Awarded (MW)",
                y_label="Worth of one more MW ($/MWh)",
                marks=lines,
                from_zero=True,
            )
        )
    caption = (
        "What the market would pay for each MW, in the hour with the largest requirement. "
        "frp_curves.csv has every hour."
    )
    chart = Chart(name="frp-curves", title="Demand curves of FRP", caption=caption, panels=panels)
    return chart if panels else None


def _curve(method: str, width: Floats, price: Floats) -> Line:
    return Line(
        name=method,
        colour=method_colour(method),
        dashes=method_dashes(method),
        x=denoised(np.append(0, width[width > 0].cumsum())),
        y=denoised(np.append(price[width > 0], 0)),
        steps=True,
    )


def _zones(result: StudyResult) -> Chart | None:
    markets, names, panels = designs.zonal(result.day_ahead), result.case.zone_names, []
    for zone, name in enumerate(names[:_MOST_ZONES]):
        for view, measure in (("requirement", "MW"), ("shortfall", "MW"), ("price", "$/MWh")):
            values = {m: getattr(own, f"zone_frp_{view}")[:, zone] for m, own in markets.items()}
            unit = f"{view.title()} ({measure})"
            panels += [
                replace(panel, title=f"Zone {shortened(name)}: {panel.title.lower()}")
                for panel in _where_some(f"{{}} {view}", unit, values, result.case.hours)
            ]
    caption = (
        "What each zone must hold beyond what its ties can carry; a negative requirement is room "
        "to spare. Its price comes on top of the system's. A panel that is nowhere above zero is "
        "left out."
    )
    if len(names) > _MOST_ZONES:
        caption += f" These are the first {_MOST_ZONES} of {len(names)} zones; see frp_zones.csv."
    chart = Chart(name="frp-zones", title="FRP by zone", caption=caption, panels=panels)
    return chart if panels else None


def _bus_prices(result: StudyResult) -> Chart | None:
    prices = {m: own.bus_frp_price for m, own in designs.priced_by_bus(result.day_ahead).items()}
    panels = [
        time_panel(
            f"{direction} price at the {end} bus",
            "Price ($/MWh)",
            {method: pick(own[d], axis=0) for method, own in prices.items()},
            result.case.hours,
        )
        for d, direction in enumerate(_DIRECTIONS)
        if any(np.ptp(own[d], axis=0).max() > _SOME for own in prices.values())
        for end, pick in (("dearest", np.max), ("cheapest", np.min))
    ]
    caption = "Each unit is paid the price of its own bus. frp_bus_prices.csv has every bus."
    chart = Chart(name="frp-bus-prices", title="FRP prices by bus", caption=caption, panels=panels)
    return chart if panels else None


def _where_some(title: str, unit: str, by_method: dict[str, Floats], hours: int) -> list[Panel]:
    """A panel for each direction in which some method's [direction, hour] is above 0."""
    return [
        time_panel(title.format(direction), unit, {m: v[d] for m, v in by_method.items()}, hours)
        for d, direction in enumerate(_DIRECTIONS)
        if any(values[d].max() > _SOME for values in by_method.values())
    ]
