"""Charts as Matplotlib figures, and methods that are not built in."""

import io
import json
import re
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import frp_decomp as frp
from frp_decomp.report import browser, figure_names, make_figure, paper
from frp_decomp.report.colours import method_colour, method_dashes
from frp_decomp.report.contents import charts
from frp_decomp.report.sections import day_ahead, elements, lines, real_time, units
from tests.report.names import NAMES
from tests.results.networks import METHOD, study, triangle

OWN = {"damc": "demand", "damc-90": "<b>&amp; $x^$ and a name too long for any legend"}


def test_the_names_are_the_manuals_in_the_pages_order(result, folder):
    page = (folder / "report.html").read_text()
    assert figure_names(result) == re.findall(r'<figure id="(.*?)">', page)
    manual = (Path(__file__).parents[2] / "docs/report.md").read_text()
    documented = re.findall(r"^\| `([a-z-]+)` \|", manual, re.MULTILINE)
    assert figure_names(result) == [name for name in documented if name in figure_names(result)]


def test_every_chart_is_a_figure_with_axes_for_its_panels(result):
    for chart in charts(result):
        figure = make_figure(result, chart.name)
        assert isinstance(figure, Figure)
        assert [a.get_title("left") for a in figure.axes] == [p.title for p in chart.panels]


def test_a_figure_has_the_worked_values_and_is_new_each_time():
    result = study(triangle())
    (curve,) = make_figure(result, "day-ahead").axes[1].get_lines()
    assert curve.get_xydata() == pytest.approx(np.array([[0, 10], [1, 30], [2, 30]]))
    curve.remove()
    assert len(make_figure(result, "day-ahead").axes[1].get_lines()) == 1
    for name in ("storage", ["lines"], METHOD):
        with pytest.raises(frp.InputError, match=r"figure: .* has 'comparison', .*'settlement'$"):
            make_figure(result, name)


def test_it_draws_as_the_saved_one_and_leaves_the_users_style(result, tmp_path):
    """A unit's name here is a broken formula, which would raise if it were not drawn as text."""
    style, file = dict.copy(mpl.rcParams), io.BytesIO()
    figure = make_figure(result, "settlement")
    assert dict.copy(mpl.rcParams) == style
    assert NAMES["g2"] in [label.get_text() for label in figure.axes[0].get_yticklabels()]
    figure.savefig(file, format="png", dpi=200)
    file.seek(0)
    (chart,) = [chart for chart in charts(result) if chart.name == "settlement"]
    assert np.array_equal(imread(file), imread(paper.save(chart, tmp_path / "saved.png")))
    assert imread(io.BytesIO(figure._repr_png_())).std() > 0


def test_any_name_has_a_steady_colour_and_dashes():
    names = ["half", "half2", "q90", "q95", "damc-value", "=1", "é", ""]
    colours = {method_colour(name) for name in [*names, "damc", "suc", "damc-95"]}
    assert len(colours) == len(names) + 3
    assert all(re.fullmatch("#[0-9a-f]{6}", colour) for colour in colours)
    built_in = {method_dashes(name) for name in ("damc", "damc-nf", "damc-wo", "suc", "damc-95")}
    assert not built_in & {method_dashes(name) for name in names}


def test_methods_of_any_name_are_drawn_and_labelled(result):
    def renamed(field):
        return {own: getattr(result, field)[method] for method, own in OWN.items()}

    mine = replace(result, **{f: renamed(f) for f in ("day_ahead", "real_time", "settlements")})
    for build in (day_ahead.section, real_time.section, lines.section, units.section):
        chart = next(part for part in build(mine).parts if hasattr(part, "panels"))
        traces = json.loads(json.dumps(browser.figure(chart.panels[0])))["data"]
        assert [trace["entry"] for trace in traces] == list(OWN.values())
        assert "<" not in traces[1]["name"]
    legend = elements.price_sensitive_loads(mine).parts[1].legend
    assert [mark.name for mark in legend] == ["demand (case)", *OWN.values()]
    assert mine.real_time_flows("demand").equals(result.real_time_flows("damc"))
