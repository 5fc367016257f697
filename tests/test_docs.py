import re
from pathlib import Path

import pytest

import frp_decomp as frp
from frp_decomp.cli.options import read_request

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASES = [ROOT / "tests" / "released" / "0.1.0"]  # each with the examples of its docs


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks("python.md", "python")), names)
    assert names["paid"].payment.shape == (5, 5)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_python_examples_of_a_release_still_run(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(release / "python.md", "python")), names)
    assert names["paid"].payment.shape == (5, 5)


def test_the_example_study_file_is_read(tmp_path):
    (tmp_path / "s.toml").write_text(*blocks("commands.md", "toml"))
    assert read_request(str(tmp_path / "s.toml"), {}).settings.bid_factor == 0.98


def test_every_option_and_public_name_is_documented():
    commands, python = ((ROOT / f"docs/{page}.md").read_text() for page in ("commands", "python"))
    flags = [name.replace("_", "-") for name in frp.Settings.model_fields if name != "method"]
    assert [flag for flag in flags if not re.search(f"`--(no-)?{flag}`", commands)] == []
    assert "`[method.NAME]`" in commands
    assert [name for name in frp.__all__ if name not in python] == ["__version__"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
