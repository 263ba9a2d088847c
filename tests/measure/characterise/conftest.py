import pytest

from benchctl.cli import context
from benchctl.reports import report_file


@pytest.fixture(autouse=True)
def quick(request, clock, monkeypatch):
    """Time is simulated, and only a test that reads the report waits for its drawing."""
    monkeypatch.setattr(context, "Clock", lambda: clock)
    if "report" not in request.node.name:
        monkeypatch.setattr(report_file, "write_report", lambda *_, **__: [])
