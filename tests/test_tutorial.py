"""The tutorial's commands and code, run in one process, and what it says of their output."""

import contextlib
import functools
import io
import re
import shlex
from types import SimpleNamespace

import pytest

import frp_decomp as frp
from frp_decomp.cli.commands import app
from frp_decomp.report import contents
from tests.command import summary_in
from tests.test_docs import RELEASES, ROOT, blocks

DOCS = ROOT / "docs"
FILES = DOCS / "tutorial"
PAGE = (DOCS / "tutorial.md").read_text()


@pytest.fixture(scope="module")
def follow(tmp_path_factory):
    """Follow the tutorial in a folder of docs. Two with the same files and steps share one run."""
    every_chart = contents.charts  # a second each; the report's own tests draw them all

    @functools.cache
    def run(files, commands, code):
        folder, output, names = tmp_path_factory.mktemp("tutorial"), io.StringIO(), {}
        for name, content in files:
            (folder / name).write_bytes(content)
        with (
            pytest.MonkeyPatch.context() as patch,
            contextlib.redirect_stdout(output),
            contextlib.redirect_stderr(output),
        ):
            patch.chdir(folder)
            patch.setattr(
                contents, "charts", lambda r: [c for c in every_chart(r) if "lmp" in c.name]
            )
            for line in commands.splitlines():
                program, *arguments = shlex.split(line)
                assert program == "frp-decomp"
                assert not app(arguments, standalone_mode=False), line
            exec(code, names)
        return SimpleNamespace(folder=folder, output=output.getvalue(), names=names)

    def follow(docs):
        files = sorted((path.name, path.read_bytes()) for path in (docs / "tutorial").iterdir())
        commands, code = ("".join(blocks(docs / "tutorial.md", kind)) for kind in ("sh", "python"))
        return run(tuple(files), commands, code)

    return follow


def test_the_page_quotes_its_files():
    assert blocks("tutorial.md", "toml") == [(FILES / "study.toml").read_text()]
    quoted = re.findall(r"^    (\S+,\S+)$", PAGE, re.MULTILINE)
    assert len(quoted) == 4
    assert set(quoted) <= set((FILES / "forecast.csv").read_text().splitlines())


@pytest.mark.parametrize("docs", [DOCS, *RELEASES], ids=lambda docs: docs.name)
def test_the_tutorial_of_today_and_of_each_release_runs(follow, docs):
    done = follow(docs)
    for line in "".join(blocks(docs / "tutorial.md", "text")).splitlines():
        assert line in done.output
    from_python = done.names["result"].comparison["total_cost_usd"].to_dict()
    by_command = frp.load_run(done.folder / "evening").comparison["total_cost_usd"]
    assert from_python == pytest.approx(by_command[list(from_python)].to_dict())
    assert done.names["priced"].query("shortfall_mw > 0")["hour"].tolist() == [7]


def test_the_page_tells_what_comes_out(follow):
    folder = follow(DOCS).folder
    for path in re.findall(r"`((?:evening|errors|from-python)/\S*)`", PAGE):
        assert (folder / path).exists()

    statistics = summary_in(folder / "evening")["statistics"]
    rows = re.findall(r"^\| `(\S+)` \| .* \| ([\d,]+) \| ([\d,]+) \| ([\d.]+) \|$", PAGE, re.M)
    assert [method for method, *_ in rows] == list(statistics["per_day"])
    for method, *cells in rows:
        days = statistics["per_day"][method]
        means = [days[measure]["mean"] for measure in ("payment_usd", "cost_usd", "shed_mwh")]
        assert means == pytest.approx([float(c.replace(",", "")) for c in cells], 0.01, 0.006)
    assert "Within the noise of that: damc-95" in statistics["findings"]["cost_usd"]
