import pytest

from benchctl.cli import driving
from benchctl.reports import writing


@pytest.fixture(autouse=True)
def quick(request, clock, monkeypatch):
    """Time is simulated, and only a test that reads the report waits for its drawing."""
    monkeypatch.setattr(driving, "Clock", lambda: clock)
    if "report" not in request.node.name:
        monkeypatch.setattr(writing, "write_report", lambda *_, **__: [])
