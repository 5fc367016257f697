"""A chart as a Matplotlib figure that the user keeps, to show in a notebook or to edit."""

import io
from functools import partial

import matplotlib as mpl
from matplotlib.figure import Figure

from frp_decomp.report import paper
from frp_decomp.report.chart import Chart


def editable(chart: Chart) -> Figure:
    """As `paper.save` draws it. The figure is not pyplot's, so it needs no closing."""
    with mpl.rc_context(paper._STYLE):
        figure = paper._figure(chart)
        # Ticks are made on first use, which would otherwise be outside this style.
        for axes in figure.axes:
            axes.get_xticklabels()
            axes.get_yticklabels()
    # Until pyplot has drawn something, a notebook shows a figure only through this method.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=130)
    return file.getvalue()
