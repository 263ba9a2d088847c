from contextlib import ExitStack, closing

import pytest

from benchctl.instruments import link
from benchctl.instruments.address import Address
from benchctl.instruments.catalog import own_instruments_dir
from benchctl.instruments.identity import open_visa_meter, open_visa_supply


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The waits that the link asked for, in seconds. None of them is taken."""
    asked = []
    monkeypatch.setattr(link, "sleep", asked.append)
    return asked


@pytest.fixture
def impatient(monkeypatch):
    """Call it once the instrument is open, so that a busy machine cannot fail the opening."""
    return lambda ms=200: monkeypatch.setattr(link, "TIMEOUT_MS", ms)


@pytest.fixture
def own_file():
    def add(text, name="mine.yaml", encoding="utf-8"):
        own_instruments_dir().mkdir(parents=True, exist_ok=True)
        (own_instruments_dir() / name).write_bytes(text.encode(encoding))

    return add


@pytest.fixture
def opened():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def meter_at(opened):
    def connect(virtual, **address):
        opened.enter_context(virtual)
        meter = open_visa_meter("input", Address(virtual.resource, **address))
        return opened.enter_context(closing(meter))

    return connect


@pytest.fixture
def supply_at(opened):
    def connect(virtual, **address):
        opened.enter_context(virtual)
        return opened.enter_context(closing(open_visa_supply(Address(virtual.resource, **address))))

    return connect
