"""A study's charts and tables, as one offline page or as figures for a paper.

A chart is described once, in the plain values of `chart.py`. `browser.py` hands it to plotly.js,
which costs the study no drawing time, and `paper.py` to Matplotlib, which needs no browser.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from frp_decomp.results.study_result import StudyResult


def write_report(result: "StudyResult", path: str | os.PathLike[str]) -> None:
    """Write the report, one HTML file that needs no network.

    It replaces an earlier report. Any other file of that name, unless empty, raises `InputError`.

    Args:
        result: A study, from `run_study` or `load_run`.
        path: The file to write.
    """
    from frp_decomp.report.page import page
    from frp_decomp.results.stored import files, seal

    target = Path(path)
    if not files.is_empty(target):
        seal.require_replaceable(target)
    seal.write(target, files.encoded(f"{page(result)}\n<!-- {seal.BLANK} -->\n"))


def save_figures(
    result: "StudyResult", folder: str | os.PathLike[str], *, format: str = "svg"
) -> list[Path]:
    """Save each chart of the report as a file of its name, and return the files.

    They replace earlier figures. If any other file has one of their names, or a figure was edited,
    none is saved and `InputError` is raised.

    Args:
        result: A study, from `run_study` or `load_run`.
        folder: Where to save them. It is made if need be.
        format: "svg", "pdf" or "png".
    """
    from frp_decomp.report.contents import charts
    from frp_decomp.report.paper import require_format, save
    from frp_decomp.results.stored import seal

    require_format(format)
    by_path = {Path(folder, f"{chart.name}.{format}"): chart for chart in charts(result)}
    for path in by_path:
        seal.require_replaceable(path)
    return [save(chart, path) for path, chart in by_path.items()]


def figure_names(result: "StudyResult") -> list[str]:
    """The names of the study's charts, in the report's order. One with nothing to show is left out.

    Args:
        result: A study, from `run_study` or `load_run`.
    """
    from frp_decomp.report.contents import charts

    return [chart.name for chart in charts(result)]


def make_figure(result: "StudyResult", name: str) -> "Figure":
    """A chart of the report as a new Matplotlib figure, to show in a notebook, edit or save.

    Args:
        result: A study, from `run_study` or `load_run`.
        name: One of `figure_names(result)`, such as "real-time-lmp". Any other raises `InputError`.
    """
    from frp_decomp.report.contents import charts
    from frp_decomp.report.paper import editable
    from frp_decomp.results.frames import unknown

    by_name = {chart.name: chart for chart in charts(result)}
    if not isinstance(name, str) or name not in by_name:
        raise unknown("figure", name, list(by_name))
    return editable(by_name[name])
