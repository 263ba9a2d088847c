"""Drive Semtech LED drivers through an FTDI adapter or a simulator. See docs/interface.md."""

from typing import TYPE_CHECKING, Any

from benchctl.base.errors import (
    BenchctlError,
    DeviceError,
    DisconnectedError,
    InputError,
    InterruptError,
    LimitError,
)
from benchctl.base.version import VERSION

if TYPE_CHECKING:
    from benchctl.api import Bench, Board, connect
    from benchctl.board.events import Event, State

__version__ = VERSION
__all__ = [
    "Bench",
    "BenchctlError",
    "Board",
    "DeviceError",
    "DisconnectedError",
    "Event",
    "InputError",
    "InterruptError",
    "LimitError",
    "State",
    "connect",
]

# Imported on first use, so that each command loads only what it needs.
_HOMES = {
    "connect": "api",
    "Bench": "api",
    "Board": "api",
    "Event": "board.events",
    "State": "board.events",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'benchctl' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"benchctl.{_HOMES[name]}"), name)
