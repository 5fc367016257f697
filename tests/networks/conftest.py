import pytest


@pytest.fixture
def no_report(monkeypatch):
    """It takes longer than a small study."""
    monkeypatch.setattr("frp_decomp.workflow.job.write_report", lambda *_: None)
