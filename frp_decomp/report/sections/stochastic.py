"""The stochastic pass: its scenarios, and how its bounds closed."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.report.chart import TIME, Chart, Finding, Line, Panel, Part, Section, counted
from frp_decomp.report.colours import GREY
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import Settings
from frp_decomp.suc.state import SucResult

_MOST_POINTS = 20_000  # of a fan
# Viridis, so that no cluster has a method's colour.
_CLUSTER_COLOURS = (
    *("#440154", "#482576", "#414487", "#35608d", "#2a788e"),
    *("#21908d", "#22a884", "#43bf71", "#7ad151", "#bddf26"),
)
_PHASES = {"ph": "progressive hedging", "cuts": "price cuts", "ef": "the extensive form"}
_STATUS = {
    "optimal": "which meets the gap asked for",
    "time_limit": "where the time limit stopped it",
    "not_closed": "which was not closed further",
}


def section(result: StudyResult) -> Section:
    """The report's section on the stochastic pass of `result`."""
    title, suc = "Stochastic pass", result.suc
    if suc is None:
        return Section(title, ["It was not run, since none of these methods needs it."])
    said = f"Its commitment has an expected cost of ${suc.upper_bound:,.0f} over the scenarios."
    if suc.expected_cost is not None:
        said = (
            f"It minimised the commitment's own cost plus {_measure(result.settings)}. By that "
            f"measure its commitment costs ${suc.upper_bound:,.0f}, where its expected cost over "
            f"the scenarios is ${suc.expected_cost:,.0f}."
        )
    if np.isfinite(suc.lower_bound):
        how = "on them" if suc.expected_cost is None else "by that measure"
        said += (
            f" No commitment costs less than ${np.floor(suc.lower_bound):,.0f} {how}: a gap of "
            f"{suc.gap:.3%}, {_STATUS[suc.status]}."
        )
    parts: list[Part] = [said]
    if replications := result.summary.get("replications"):
        parts.append(Finding("Beyond this sample", replications["finding"]))
    return Section(title, [*parts, _fan(suc, result.case.hours), _convergence(suc)])


def _measure(settings: Settings) -> str:
    if settings.risk == "wasserstein":
        return (
            "the worst expected dispatch cost of any distribution on the scenarios within a "
            f"Wasserstein distance of {settings.risk_radius:g} MW of their own"
        )
    weight, level = settings.risk_weight, settings.risk_level
    tail = f"the mean dispatch cost of the costliest {100 * (1 - level):g}% of days (CVaR)"
    if weight == 1:
        return tail
    return f"{1 - weight:g} times the mean dispatch cost and {weight:g} times {tail}"


def _fan(suc: SucResult, hours: int) -> Chart:
    net_load, labels = suc._system_net_load, suc._clusters
    count, intervals = net_load.shape
    time = (np.arange(intervals) + 0.5) * hours / intervals
    shown = min(count, max(_MOST_POINTS // intervals, 1))
    sizes = np.bincount(labels)
    clusters = sorted(np.flatnonzero(sizes), key=lambda c: -sizes[c])[: len(_CLUSTER_COLOURS)]
    is_reduced = 1 < np.count_nonzero(sizes) < count

    def marks(values: Floats) -> list[Line]:
        lines = [
            _bundle("scenarios", time, values[:shown], 0.7, min(1, max(0.2, 10 / shown))),
            _bundle("lowest and highest", time, np.array([values.min(0), values.max(0)]), 1, 1),
        ]
        for rank, cluster in enumerate(sorted(clusters) if is_reduced else ()):
            shade = rank * (len(_CLUSTER_COLOURS) - 1) // (len(clusters) - 1)
            lines.append(
                Line(
                    name=f"cluster {cluster + 1} ({sizes[cluster]})",
                    colour=_CLUSTER_COLOURS[shade],
                    x=time,
                    y=np.median(values[labels == cluster], axis=0),
                    width=1.2,
                )
            )
        return lines

    caption = f"The system's load less its renewables in {counted(count, 'scenario')}."
    caption += f" The first {shown} are drawn." * (shown < count)
    if is_reduced:
        caption += " A cluster is drawn as its members' median, with their number in brackets."
        if np.count_nonzero(sizes) > len(clusters):
            caption += f" These are the {len(clusters)} largest of {np.count_nonzero(sizes)}."
    else:
        caption += " They were not grouped into clusters."
    views = {
        ("Net load", "Net load (MW)"): net_load,
        ("Around the median", "Difference (MW)"): net_load - np.median(net_load, axis=0),
    }
    panels = [
        Panel(title=title, x_label=TIME, y_label=unit, marks=marks(values), hours=hours)
        for (title, unit), values in views.items()
    ]
    return Chart(name="scenarios", title="Scenarios", caption=caption, panels=panels)


def _bundle(name: str, time: Floats, days: Floats, width: float, opacity: float) -> Line:
    """Many lines as one, with a break after each."""
    return Line(
        name=name,
        colour=GREY,
        x=np.tile(np.append(time, np.nan), len(days)),
        y=np.column_stack([days, np.full(len(days), np.nan)]).ravel(),
        width=width,
        opacity=opacity,
        points=len(time) == 1,
        backdrop=True,
    )


def _convergence(suc: SucResult) -> Chart:
    seconds = np.array([step.seconds for step in suc.history])

    def line(name: str, values: list[float], colour: str, dashes: tuple[int, ...] = ()) -> Line:
        y = np.where(np.isfinite(values), values, np.nan)
        return Line(
            name=name, colour=colour, dashes=dashes, x=seconds, y=y, steps=True, points=True
        )

    bounds = [
        line("incumbent", [step.upper_bound for step in suc.history], "#414487"),
        line("lower bound", [step.lower_bound for step in suc.history], "#21908d", (3, 2)),
    ]
    gap = [line("gap", [100 * step.gap for step in suc.history], GREY)]
    phases = [step.phase for step in suc.history]
    rounds = [f"{counted(phases.count(p), 'round')} of {_PHASES[p]}" for p in dict.fromkeys(phases)]
    elapsed = "Solving time (s)"
    cost = "Expected cost ($)" if suc.expected_cost is None else "Cost by the risk measure ($)"
    return Chart(
        name="convergence",
        title="Convergence",
        caption=f"A dot is a round: {', then '.join(rounds)}. The incumbent is the best "
        "commitment so far. Both bounds hold for all the scenarios.",
        panels=[
            Panel(title="Bounds", x_label=elapsed, y_label=cost, marks=bounds),
            Panel(title="Gap", x_label=elapsed, y_label="Gap (%)", marks=gap, from_zero=True),
        ],
    )
