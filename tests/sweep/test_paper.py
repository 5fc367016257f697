import re
import subprocess

import pytest

from benchmarks import paper
from tests.test_docs import ROOT


def test_the_table_and_the_figures(case_file, tmp_path, monkeypatch, capsys):
    options = "--sizes 2,1 --table-size 1 --sigma 0 --realizations 3 --suc cuts --profile step"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("frp_decomp.workflow.sweep.plot.save_plot", lambda *_: None)
    paper.app([str(case_file), *options.split(), "--methods", "damc-wo,suc"], standalone_mode=False)
    out = tmp_path / "runs" / "paper"
    table = (out / "table1.md").read_text()
    assert table in capsys.readouterr().out
    # Three days of 100 MWh at 10 $/MWh.
    assert "| `damc-wo` | 3,000 | 27,962,587 | 0.00 | 766.71 | 3,000 |" in table
    assert "| `suc` | 3,000 |  | 0.00 |  | 3,000 |" in table
    assert "3 realizations, with 1 scenarios" in table
    for figure, text in {"fig1": "LMP", "fig2": "g1", "fig3": "Total payment"}.items():
        assert text in (out / f"{figure}.svg").read_text()


def test_the_script_starts_from_any_folder(tmp_path):
    command = [ROOT / "scripts" / "reproduce-paper", "--help"]
    assert "--table-size" in subprocess.check_output(command, cwd=tmp_path, text=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [("--sizes 5,10", "100 is not among"), ("--sizes 0", "--sizes: must"), ("--format doc", "svg")],
)
def test_bad_options_are_refused_at_once(options, message, tmp_path):
    with pytest.raises(paper.InputError, match=message):
        paper.app(["ieee14", "--out", str(tmp_path), *options.split()], standalone_mode=False)
    assert list(tmp_path.iterdir()) == []


def test_the_published_figures_are_the_papers(shared):
    rows = re.findall(r"\| \\\$([\d,.]+) +\| ([\d.]+) ", (shared / "paper.md").read_text())
    published = [(float(payment.replace(",", "")), float(shed)) for payment, shed in rows]
    assert list(paper.PUBLISHED.values()) == published
