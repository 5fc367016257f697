import shutil

import pytest
from matplotlib.figure import Figure

from tests.command import saved
from tests.files.folders import FORMAT_1, QUICK, command
from tests.systems import case_dict, renewable, unit


@pytest.fixture(scope="module", autouse=True)
def blank_drawings():
    """Pages and figures are saved as ever, but empty: drawing takes longer than these studies."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("frp_decomp.report.page.page", lambda result: f"<html>{result}</html>")
        patch.setattr("frp_decomp.report.paper._figure", lambda _: Figure((1, 1)))
        yield


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    units = {"g1": unit(initial_power=40), "wind": renewable([5, 5])}
    return saved(case_dict([40, 60], units), tmp_path_factory.mktemp("case") / "small.json")


@pytest.fixture(scope="module")
def originals(case, tmp_path_factory):
    """A folder in each state. Tests work on copies."""
    home = tmp_path_factory.mktemp("originals")
    command("suc", case, *QUICK, "--replications", 2, "--out", home / "after-suc")
    command("clear", shutil.copytree(home / "after-suc", home / "after-clear"))
    command("evaluate", shutil.copytree(home / "after-clear", home / "finished"))
    shutil.copytree(FORMAT_1, home / "format-1")
    (shutil.copytree(FORMAT_1, home / "format-1-unfinished") / "summary.json").unlink()
    command("sweep", case, *QUICK, "--seeds", "1-2", "--task", 1, "--out", home / "sweep")
    return home


@pytest.fixture
def copy(originals, tmp_path):
    return lambda state, name="z": shutil.copytree(originals / state, tmp_path / name)
