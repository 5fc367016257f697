import shutil
from xml.etree import ElementTree

import pytest

import frp_decomp as frp
from frp_decomp.cli.report import report_command
from frp_decomp.report import paper
from frp_decomp.report.contents import charts
from tests.command import frp_decomp
from tests.report.names import NAMES, UNIT
from tests.systems import case_dict, unit


def test_the_command_writes_the_page_and_the_figures(tmp_path):
    settings = frp.Settings(realizations=2, methods="damc-wo")
    frp.run_study(frp.load_case(case_dict([20, 30], {UNIT: unit()})), settings, out=tmp_path)
    first = (tmp_path / "report.html").read_text()
    (tmp_path / "report.html").unlink()
    done = frp_decomp("report", tmp_path, "--figures", "pdf")
    assert (tmp_path / "report.html").read_text() == first
    figures = list((tmp_path / "figures").iterdir())
    assert f"Wrote {len(figures)} figures" in done.stdout
    assert {"commitment.pdf", "real-time-lmp.pdf"} < {path.name for path in figures}
    assert all(path.read_bytes().startswith(b"%PDF") for path in figures)


def test_a_figure_shows_names_as_text(result, tmp_path):
    (chart,) = [chart for chart in charts(result) if chart.name == "settlement"]
    drawing = ElementTree.parse(paper.save(chart, tmp_path / "figure.svg"))
    assert {UNIT, NAMES["g2"], "damc-given", "Mean ($/4 h)"} <= set(drawing.getroot().itertext())


def test_an_unknown_format_is_refused(result, tmp_path):
    with pytest.raises(frp.InputError, match=r"svg, pdf or png \(got 'eps'\)"):
        frp.save_figures(result, tmp_path, format="eps")
    assert not list(tmp_path.iterdir())


def test_a_folder_without_a_run_is_refused(tmp_path):
    with pytest.raises(frp.InputError, match="holds no run"):
        report_command(tmp_path)


def test_a_damaged_summary_is_named_and_the_old_page_kept(folder, tmp_path):
    run = shutil.copytree(folder, tmp_path / "run")
    summary, before = run / "summary.json", (run / "report.html").read_bytes()
    summary.write_text(summary.read_text().replace('"per_day"', '"per day"'))
    with pytest.raises(frp.InputError, match="damaged: 'per_day' is missing"):
        report_command(run)
    assert (run / "report.html").read_bytes() == before
