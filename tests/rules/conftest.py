import pytest


@pytest.fixture(autouse=True)
def without_report(request):
    """A test asks for it with the fixture `report`."""
    if "report" not in request.fixturenames:
        request.getfixturevalue("no_report")


@pytest.fixture
def report():
    """Has the studies of a test write their report."""
