"""A chart as a Matplotlib figure, the width of a page."""

import io
import math
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from frp_decomp.errors import InputError
from frp_decomp.report.chart import Bars, Chart, Dot, Line, Panel, shortened
from frp_decomp.results.stored import seal

# Without a date, a figure's bytes depend on the results alone.
_METADATA: dict[str, Any] = {
    "svg": {"Date": None, "Creator": seal.BLANK},
    "pdf": {"CreationDate": None, "Creator": seal.BLANK},
    "png": {"Software": seal.BLANK},
}
_WIDTH = 7.2  # inches
_DPI = 130  # of a screen
_PIXEL = 1 / _DPI  # inches
_STYLE: dict[Any, Any] = {
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e8eaed",
    "text.parse_math": False,  # $ is money, and a name is not a formula
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "frp-decomp",
}


def require_format(kind: str) -> None:
    """Refuse a `kind` of file in which figures cannot be saved."""
    if kind not in _METADATA:
        raise InputError(f"the figures' format must be svg, pdf or png (got {kind!r})")


def save(chart: Chart, path: Path) -> Path:
    """Write the `chart` to `path`, in the format of its suffix. Returns the path."""
    kind, file = path.suffix[1:], io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        if kind == "svg":  # its viewer finds the font
            warnings.filterwarnings("ignore", "Glyph .* missing from")
        _figure(chart).savefig(file, format=kind, dpi=200, metadata=_METADATA[kind])
    seal.require_replaceable(path)
    seal.write(path, file.getvalue())
    return path


def editable(chart: Chart) -> Figure:
    """As `save` draws it. The figure is not pyplot's, so it needs no closing."""
    with mpl.rc_context(_STYLE):
        figure = _figure(chart)
        # Ticks are made on first use, which would otherwise be outside this style.
        for axes in figure.axes:
            axes.get_xticklabels()
            axes.get_yticklabels()
    # Until pyplot has drawn something, a notebook shows a figure only through this method.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=_DPI)
    return file.getvalue()


def _figure(chart: Chart) -> Figure:
    columns = min(chart.columns, len(chart.panels))
    heights = [panel.height * _PIXEL for panel in chart.panels[::columns]]
    legend_height = 0.2 * math.ceil(len(chart.legend) / 7)
    size = (_WIDTH, sum(heights) + 0.65 * len(heights) + legend_height)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    handles: dict[str, Any] = {}
    for place, panel in enumerate(chart.panels):
        axes = figure.add_subplot(grid[divmod(place, columns)])
        handles |= {mark.name: _draw(axes, mark) for mark in panel.marks}
        _label(axes, panel)
    if chart.legend:
        names = [shortened(name) for name in handles]
        columns = min(len(names), 7 if max(map(len, names)) < 13 else 5)
        place_of_legend: Any = "outside upper center"
        figure.legend(handles.values(), names, loc=place_of_legend, ncols=columns, frameon=False)
    return figure


def _draw(axes: Axes, mark: Line | Bars | Dot) -> Any:
    style: dict[str, Any] = {"color": mark.colour, "alpha": mark.opacity}
    if isinstance(mark, Bars):
        return axes.barh(mark.y, mark.length, mark.thickness, mark.start, **style)
    if isinstance(mark, Dot):
        if mark.interval:
            axes.plot(mark.interval, [mark.y] * 2, marker="|", linewidth=1.2, **style)
        face = "white" if mark.hollow else mark.colour
        return axes.plot(mark.x, mark.y, "o", markersize=4.5, markerfacecolor=face, **style)[0]
    return axes.plot(
        mark.x,
        mark.y,
        linewidth=0.65 * mark.width,
        linestyle=(0, mark.dashes) if mark.dashes else "-",
        drawstyle="steps-post" if mark.steps else "default",
        marker="." if mark.points else "",
        **style,
    )[0]


def _label(axes: Axes, panel: Panel) -> None:
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    axes.grid(axis="x" if panel.rows else "both")
    axes.locator_params(axis="x", nbins=6)
    values = axes.xaxis if panel.rows else axes.yaxis
    values.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    values.set_major_formatter(lambda value, _: f"{round(value, 9) + 0:,.10g}")
    if panel.from_zero:
        (axes.axvline if panel.rows else axes.axhline)(0, color="#9aa0a6", linewidth=0.6, zorder=1)
    if value_range := panel.value_range:
        (axes.set_xlim if panel.rows else axes.set_ylim)(value_range)
    if panel.hours:
        axes.set(xlim=(0, panel.hours), xticks=panel.hour_ticks)
        axes.xaxis.set_major_formatter("{x:g}")
    if panel.rows:
        axes.set_yticks(range(len(panel.rows)), panel.labels)
        axes.set_ylim(len(panel.rows) - 0.5, -0.5)
        axes.tick_params(axis="y", length=0)
    for row in range(len(panel.rows) - 1) if panel.ruled else ():
        axes.axhline(row + 0.5, color="#d0d7de", linewidth=0.4)
