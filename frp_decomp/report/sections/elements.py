"""Reserves, storage and price-sensitive loads: a section for each kind that the case has."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.report.chart import (
    Chart,
    Line,
    Panel,
    Section,
    Table,
    counted,
    number,
    over_time,
    shortened,
    time_panel,
)
from frp_decomp.report.colours import GREY
from frp_decomp.results.study_result import StudyResult

_MOST_RESERVES = 8


def reserves(result: StudyResult) -> Section | None:
    products, hours = result.case.system.reserves, result.case.hours
    if not products:
        return None
    panels = []
    for k, reserve in enumerate(products[:_MOST_RESERVES]):
        name = f"{shortened(reserve.name)} ({'up' if reserve.is_up else 'down'})"
        held = {m: own.reserve_award[k].sum(axis=0) for m, own in result.day_ahead.items()}
        price = {m: own.reserve_price[k] for m, own in result.day_ahead.items()}
        short = {m: own.reserve_shortfall[:, k].mean(axis=0) for m, own in result.real_time.items()}
        awards = time_panel(f"{name}: awards", "Awarded (MW)", held, hours)
        panels += [
            _with_level(awards, "requirement", np.array(reserve.amounts)),
            time_panel("Day-ahead price", "Price ($/MWh)", price, hours),
            time_panel("Real-time shortfall", "Mean shortfall (MW)", short, hours),
        ]
    caption = "A row for each reserve. Reserves are paid day-ahead only."
    if len(products) > _MOST_RESERVES:
        caption += f" These are the first {_MOST_RESERVES} of {len(products)}; see reserves.csv."
    chart = Chart(name="reserves", title="By hour", caption=caption, panels=panels, columns=3)
    totals = {
        "reserve": "Payment ($)",
        "reserve_shortfall_mwh": "Real-time shortfall (MWh)",
    }
    return Section("Reserves", [_per_day(result, totals), chart])


def storage(result: StudyResult) -> Section | None:
    units, hours = result.case.system.storage, result.case.hours
    if not units:
        return None
    markets, days = result.day_ahead, result.real_time
    output = {m: (own.storage_discharge - own.storage_charge).sum(0) for m, own in markets.items()}
    delivered = {m: own.storage_output.mean(axis=0).sum(axis=0) for m, own in days.items()}
    levels = {
        "Day-ahead level": {m: own.storage_level.sum(axis=0) for m, own in markets.items()},
        "Real-time level": {m: own.storage_level.mean(axis=0).sum(0) for m, own in days.items()},
    }
    panels = [
        time_panel("Day-ahead output", "Discharge less charge (MW)", output, hours),
        time_panel("Real-time output", "Discharge less charge (MW)", delivered, hours),
    ]
    initial = sum(unit.initial_level for unit in units)
    for title, by_method in levels.items():
        panel = time_panel(title, "Stored energy (MWh)", by_method, hours)
        # A level is that at the end of its interval, and moves steadily within it.
        lines = [
            replace(line, y=np.append(initial, line.y[:-1]), steps=False)
            for line in panel.marks
            if isinstance(line, Line)
        ]
        panels.append(replace(panel, marks=lines))
    if any(market.storage_frp_award.any() for market in markets.values()):
        for d, direction in enumerate(("Up", "Down")):
            awards = {m: own.storage_frp_award[d].sum(axis=0) for m, own in markets.items()}
            panels.append(time_panel(f"{direction} FRP awards", "Awarded (MW)", awards, hours))
    chart = Chart(
        name="storage",
        title="Output and level",
        caption=f"The total of {counted(len(units), 'storage unit')}. Real time is the mean over "
        "the realizations.",
        panels=panels,
    )
    parts: list[Chart | Table] = [chart]
    if any(own.storage_shortfall_mwh.max() > 1e-6 for own in result.settlements.values()):
        column = "Under the minimum level, summed over intervals (MWh)"
        parts.append(_per_day(result, {"storage_shortfall_mwh": column}))
    return Section("Storage", parts)


def price_sensitive_loads(result: StudyResult) -> Section | None:
    loads, hours = result.case.system.price_sensitive_loads, result.case.hours
    if not loads:
        return None
    demand = np.sum([load.demands for load in loads], axis=0)
    stages = {
        "Day-ahead": {m: own.price_sensitive_load.sum(0) for m, own in result.day_ahead.items()},
        "Real time": {
            m: own.price_sensitive_load.mean(axis=0).sum(0) for m, own in result.real_time.items()
        },
    }
    chart = Chart(
        name="price-sensitive-loads",
        title="Consumption",
        caption=f"The total of {counted(len(loads), 'load')}. Real time is the mean over the "
        "realizations.",
        panels=[
            _with_level(time_panel(stage, "Consumption (MW)", served, hours), "demand", demand)
            for stage, served in stages.items()
        ],
    )
    totals = {
        "load_mwh": "Consumed (MWh)",
        "load_value": "Its value ($)",
        "load_payment": "Paid for it ($)",
    }
    note = "None of these is part of the comparison's payment or cost."
    return Section("Price-sensitive loads", [replace(_per_day(result, totals), note=note), chart])


def _with_level(panel: Panel, name: str, by_hour: np.ndarray) -> Panel:
    x, y = over_time(by_hour, panel.hours)
    while any(mark.name == name for mark in panel.marks):  # a user's method has the name
        name += " (case)"
    level = Line(name=name, colour=GREY, opacity=0.35, width=7, x=x, y=y, steps=True)
    return replace(panel, marks=[level, *panel.marks])


def _per_day(result: StudyResult, columns: Mapping[str, str]) -> Table:
    """`columns` has the titles of fields of the settlement."""
    days, span = result.settings.realizations, HorizonWords(result.case.hours).span
    rows = [
        [
            method,
            *(number(getattr(own, key).sum() / days, 2 * key.endswith("mwh")) for key in columns),
        ]
        for method, own in result.settlements.items()
    ]
    return Table(title=f"Mean per {span}", header=["Method", *columns.values()], rows=rows)
