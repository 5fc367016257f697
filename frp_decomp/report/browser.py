"""A panel as a figure of plotly.js."""

import html
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp.report.chart import Bars, Dot, Line, Panel, shortened

_MARGIN = {"t": 8, "b": 48, "r": 16}
_AXIS = {"automargin": True, "gridcolor": "#e8eaed", "zerolinecolor": "#9aa0a6"}
_VALUE = ",.6~r"


def figure(panel: Panel) -> dict[str, Any]:
    x, y = _axis(panel.x_label), _axis(panel.y_label)
    values = x if panel.rows else y
    values |= {"tickformat": ",~f", "nticks": 6}
    if value_range := panel.value_range:
        values["range"] = value_range
    if panel.hours:
        x |= {"range": [0, panel.hours], "tickvals": panel.hour_ticks, "hoverformat": ".2~f"}
    if panel.rows:
        y |= {
            "range": [len(panel.rows) - 0.5, -0.5],
            "tickvals": list(range(len(panel.rows))),
            "ticktext": [_text(label) for label in panel.labels],
            "ticklabelstandoff": 6,
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        }
    if panel.ruled:
        between = [row + 0.5 for row in range(len(panel.rows) - 1)]
        y["minor"] = {"tickvals": between, "showgrid": True, "gridcolor": "#d0d7de"}
    # A margin that is too narrow is widened, but the plot is then drawn twice.
    left = 18 + 7 * max(map(len, panel.labels)) if panel.rows else 76
    layout = {
        "xaxis": x | {"tickangle": 0},
        "yaxis": y,
        "height": panel.height + _MARGIN["t"] + _MARGIN["b"],
        "margin": _MARGIN | {"l": left},
        "font": {"family": "system-ui, sans-serif", "size": 11, "color": "#30353a"},
        "showlegend": False,  # the page has one for all of a chart's panels
        "barmode": "overlay",
        "hovermode": "closest" if panel.rows else "x unified",
        "hoverlabel": {"namelength": -1},
    }
    return {"data": [_trace(mark, panel) for mark in panel.marks], "layout": layout}


def _axis(label: str) -> dict[str, Any]:
    return _AXIS | {"type": "linear", "title": {"text": _text(label), "standoff": 8}}


def _trace(mark: Line | Bars | Dot, panel: Panel) -> dict[str, Any]:
    # plotly.js ignores `entry`. It is the name as the page's legend has it, whole and unescaped.
    common = {"name": _text(shortened(mark.name)), "entry": mark.name, "opacity": mark.opacity}
    if isinstance(mark, Line):
        return common | _line(mark)
    return common | (_bars(mark, panel) if isinstance(mark, Bars) else _dot(mark))


def _line(line: Line) -> dict[str, Any]:
    dash = ",".join(f"{length * line.width:g}px" for length in line.dashes) or "solid"
    shape = "hv" if line.steps else "linear"
    return {
        "mode": "lines+markers" if line.points else "lines",
        "x": _numbers(line.x),
        "y": _numbers(line.y),
        "line": {"color": line.colour, "width": line.width, "dash": dash, "shape": shape},
        **({"hoverinfo": "skip"} if line.backdrop else {"hovertemplate": f"%{{y:{_VALUE}}}"}),
    }


def _bars(bars: Bars, panel: Panel) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "y": _numbers(bars.y),
        "x": _numbers(bars.length),
        "base": 0 if bars.start is None else _numbers(bars.start),
        "width": bars.thickness,
        "marker": {"color": bars.colour},
        "hoverinfo": "text+name",
        "hovertext": [
            f"{_text(panel.rows[round(y)])}: {length:,.2f}{' h' * bool(panel.hours)}"
            for y, length in zip(bars.y, bars.length, strict=True)
        ],
    }


def _dot(dot: Dot) -> dict[str, Any]:
    fill, rim = "white" if dot.hollow else dot.colour, {"color": dot.colour, "width": 2}
    trace: dict[str, Any] = {
        "mode": "markers",
        "x": [dot.x],
        "y": [dot.y],
        "marker": {"color": fill, "size": 8, "line": rim},
        "hovertemplate": f"%{{x:{_VALUE}}}",
    }
    if dot.interval:
        low, high = dot.interval
        trace["error_x"] = {"array": [high - dot.x], "arrayminus": [dot.x - low]}
        trace["error_x"] |= {"color": dot.colour, "symmetric": False}
    return trace


def _numbers(values: ArrayLike) -> list[float | None]:
    return [v if math.isfinite(v) else None for v in np.round(np.ravel(values), 5).tolist()]


def _text(text: str) -> str:
    """plotly.js reads a few tags, entities and $formulas$ in any text."""
    return html.escape(text, quote=False).replace("$", "&#36;")
