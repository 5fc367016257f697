import pytest

from frp_decomp.workflow.job import Job


@pytest.fixture(autouse=True)
def without_report(request, monkeypatch):
    """It takes longer than these studies. A test asks for it with the fixture `report`."""
    if "report" not in request.fixturenames:
        monkeypatch.setattr(Job, "report", lambda *_: None)


@pytest.fixture
def report():
    """Has the studies of a test write their report."""
