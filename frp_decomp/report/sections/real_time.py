"""What the realizations did to each method: prices, load that was shed, and quick starts."""

from dataclasses import replace

import numpy as np

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.report.chart import Chart, Part, Section, Table, time_panel, with_interval
from frp_decomp.results.designs import ADDED
from frp_decomp.results.study_result import StudyResult

_SOME = 1e-6  # MW


def section(result: StudyResult) -> Section:
    return Section("Real time", [_prices(result), _shed(result), *_quick_starts(result)])


def _prices(result: StudyResult) -> Chart:
    lmp = {method: days.lmp.mean(axis=1) for method, days in result.real_time.items()}
    hours, minutes = result.case.hours, 60 // result.settings.intervals_per_hour
    mean = {method: own.mean(axis=0) for method, own in lmp.items()}
    panels = [time_panel("Mean over the realizations", "LMP ($/MWh)", mean, hours, from_zero=False)]
    caption = f"The plain mean over the buses, in each {minutes}-minute interval."
    # A few intervals at the penalty would flatten all the others.
    values = np.array(list(mean.values()))
    usual = np.abs(values) <= 3 * max(float(np.quantile(np.abs(values), 0.75)), 1.0)
    if not usual.all():
        zoom = (float(values[usual].min()), float(values[usual].max()))
        panels.append(replace(panels[0], title="The same, with the spikes cut off", zoom=zoom))
        caption += " One realization that is priced at a penalty can make a spike."
    return Chart(
        name="real-time-lmp", title="Real-time prices", caption=caption, panels=panels, columns=1
    )


def _quick_starts(result: StudyResult) -> list[Part]:
    added = {  # [hour], the mean number of units
        method: (days.commitment & ~result.day_ahead[method].commitment).sum(axis=1).mean(axis=0)
        for method, days in result.real_time.items()
        if days.commitment is not None
    }
    if not any(units.any() for units in added.values()):
        return ["Real time may start quick units, but never does."] * result.settings.quick_start
    per_day, hours = result.summary["statistics"]["per_day"], result.case.hours
    chart = Chart(
        name="quick-starts",
        title="Quick starts",
        caption="Units that real time runs in an hour in which the day-ahead market has them off.",
        panels=[time_panel("Mean over the realizations", "Units added", added, hours)],
        columns=1,
    )
    table = Table(
        title=f"Added by real time, mean per {HorizonWords(hours).span}",
        header=["Method", "Starts", "Unit-hours"],
        rows=[[m, *(with_interval(own[key], 2) for key in ADDED)] for m, own in per_day.items()],
    )
    return [chart, table]


def _shed(result: StudyResult) -> Chart | str:
    panels, hours = [], result.case.hours
    for title, by_method in {
        "Shed load": {method: days.shed for method, days in result.real_time.items()},
        "Surplus": {method: days.surplus for method, days in result.real_time.items()},
    }.items():
        if any(power.max() > _SOME for power in by_method.values()):
            mean = {method: power.mean(axis=0) for method, power in by_method.items()}
            often = {m: 100 * (power > _SOME).mean(axis=0) for m, power in by_method.items()}
            panels += [
                time_panel(f"{title}: how much", "Mean (MW)", mean, hours),
                time_panel(f"{title}: how often", "Realizations (%)", often, hours),
            ]
    if not panels:
        return "No method sheds load or has a surplus in any realization."
    return Chart(
        name="shed-load",
        title="Shed load and surplus",
        caption="Over the whole system. Surplus is power that the running units could not avoid "
        "making. Either is left out if no realization has any.",
        panels=panels,
    )
