import os
import shutil
from pathlib import Path

import pytest

from tests.quick import is_quick

# These go first, so that no core is left with one of them while the others are idle.
LONG_FILES = {"test_parallel", "test_reference", "test_killing", "test_commands", "test_slurm"}


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.stem not in LONG_FILES)
    for item in items:
        if is_quick(item.path, item.originalname):
            item.add_marker(pytest.mark.quick)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """No workers for a single file: one would get all its tests, and only start them later."""
    first, *others = {Path(argument.partition("::")[0]) for argument in config.args}
    return 0 if first.is_file() and not others else None


@pytest.fixture(scope="session")
def shared():
    """The reference data beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"{folder} is missing")
        pytest.skip("the reference data is not beside the checkout")
    return folder


@pytest.fixture
def no_report(monkeypatch):
    """It takes longer than a small study."""
    monkeypatch.setattr("frp_decomp.workflow.job.Job.report", lambda *_: None)


@pytest.fixture
def cbc():
    if not shutil.which("cbc"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("cbc is not installed")
    return "cbc"
