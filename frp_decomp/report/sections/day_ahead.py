"""What each method buys day-ahead: FRP, and the units that run."""

import numpy as np

from frp_decomp._arrays import Bools
from frp_decomp.report.chart import TIME, Bars, Chart, Panel, Section, counted, time_panel
from frp_decomp.report.colours import method_colour
from frp_decomp.report.sections import frp
from frp_decomp.results.penalties import LEAST_SLACK
from frp_decomp.results.study_result import StudyResult

_FEW_UNITS, _MOST_UNITS = 12, 40
_LONG_NAME = 15  # characters


def section(result: StudyResult) -> Section:
    charts = [*_slacks(result), *frp.parts(result), _commitment(result), _capacity(result)]
    return Section("Day-ahead market", charts)


def _slacks(result: StudyResult) -> list[Chart]:
    shed = {method: market.shed.sum(axis=0) for method, market in result.day_ahead.items()}
    surplus = {method: market.surplus.sum(axis=0) for method, market in result.day_ahead.items()}
    panels = [
        time_panel(title, f"{title} (MW)", by_method, result.case.hours)
        for title, by_method in (("Shed", shed), ("Surplus", surplus))
        if max(mw.max() for mw in by_method.values()) > LEAST_SLACK
    ]
    caption = (
        "Bid-in demand that the market leaves unserved, and output that it dumps. Their penalty "
        "is in the day-ahead cost and sets the LMP. Real time's shed and surplus are counted apart."
    )
    title = "Day-ahead shed and surplus"
    return (
        [Chart(name="day-ahead-shed", title=title, caption=caption, panels=panels)]
        if panels
        else []
    )


def _commitment(result: StudyResult) -> Chart | str:
    names = result.case.unit_names
    is_on = np.array([market.commitment for market in result.day_ahead.values()])
    agreed = np.logical_and.reduce(is_on)  # [unit, hour]
    disputed = is_on.any(axis=0) & ~agreed
    shown, caption = np.arange(len(names)), "A bar is the time that a unit runs."
    if len(is_on) > 1:
        caption += " It is pale where every method runs the unit, and solid where they differ."
    if len(names) > _FEW_UNITS:
        always, never = agreed.all(axis=1), ~is_on.any(axis=(0, 2))
        changing = np.flatnonzero(~always & ~never)
        by_dispute = changing[np.argsort(-disputed[changing].sum(axis=1), kind="stable")]
        shown = np.sort(by_dispute[:_MOST_UNITS])
        left_out = f"{counted(always.sum(), 'unit')} always on and {never.sum()} always off"
        if not len(shown):
            return f"Every method has {left_out}."
        caption += f" Left out: {left_out} under every method"
        more = len(changing) - len(shown)
        caption += f", and the {more} on which the methods differ least." if more else "."
    panels = [
        Panel(
            title=f"{method}: {counted(own.sum(), 'unit-hour')}",
            x_label=TIME,
            marks=[
                _runs(method, agreed[shown], 0.3 if len(is_on) > 1 else 1),
                _runs(method, (own & disputed)[shown], 1),
            ],
            rows=[names[unit] for unit in shown],
            row_height=20 if len(shown) <= _FEW_UNITS else 15,
            hours=result.case.hours,
        )
        for method, own in zip(result.day_ahead, is_on, strict=True)
    ]
    return Chart(
        name="commitment",
        title="Commitment",
        caption=caption,
        panels=panels,
        columns=2 if len(panels) == 4 or max(map(len, panels[0].rows)) > _LONG_NAME else 3,
        has_legend=False,
    )


def _runs(method: str, is_on: Bools, opacity: float) -> Bars:
    switches = np.diff(is_on.astype(int), prepend=0, append=0)
    (rows, starts), (_, stops) = np.nonzero(switches > 0), np.nonzero(switches < 0)
    return Bars(
        name=method,
        colour=method_colour(method),
        opacity=opacity,
        y=rows.astype(float),
        start=starts.astype(float),
        length=(stops - starts).astype(float),
    )


def _capacity(result: StudyResult) -> Chart:
    case, markets = result.case, result.day_ahead
    maximum = np.array([[curve.power[-1] for curve in unit.curves] for unit in case.system.units])
    spare = {m: (maximum * own.commitment - own.output).sum(axis=0) for m, own in markets.items()}
    lmp = {method: market.lmp.mean(axis=0) for method, market in markets.items()}
    return Chart(
        name="day-ahead",
        title="Headroom and energy price",
        caption="Headroom is the running thermal units' capacity less their day-ahead output. The "
        "price is the plain mean over the buses. Where energy and FRP compete for a unit, it "
        "includes the price of FRP.",
        panels=[
            time_panel("Headroom", "Headroom (MW)", spare, case.hours),
            time_panel("Day-ahead LMP", "Mean LMP ($/MWh)", lmp, case.hours, from_zero=False),
        ],
    )
