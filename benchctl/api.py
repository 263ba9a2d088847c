"""`benchctl.connect` and `benchctl.Board`, for users' own programs."""

import os
from collections.abc import Callable
from typing import Self

from benchctl.base.clock import Clock
from benchctl.base.errors import InputError
from benchctl.base.files import user_path
from benchctl.board.board import OpenBoard
from benchctl.board.events import Listener, State
from benchctl.board.opening import at_speed, open_board
from benchctl.board.shutdown import guard_script
from benchctl.chips.catalog import load_chip
from benchctl.profiles.reader import find_profile, read_profile
from benchctl.transports.devices import resolve_device


class Board:
    """One chip on one device, from `connect`. Any thread may call it."""

    def __init__(self, board: OpenBoard) -> None:
        self._board = board

    @property
    def state(self) -> State:
        return self._board.state

    @property
    def simulated(self) -> bool:
        return self._board.simulated

    def set(self, /, **settings: str) -> None:
        """Go to these settings, such as `main="10 mA"`, in an order that flashes no LED."""
        self._board.set(**settings)

    def write(self, register: int, value: int, *, force: bool = False) -> None:
        """One raw write. `force` allows reserved codes, but never passes a board limit."""
        if not isinstance(register, int) or not isinstance(value, int):
            raise InputError("a register and its value are whole numbers, as in write(0x01, 0x12).")
        self._board.write(register, value, force=force)

    def read(self) -> dict[int, int]:
        """Every register of a readable chip. Changes nothing."""
        return self._board.read()

    def reset(self) -> None:
        """Bring every register to its default."""
        self._board.reset()

    def resend(self) -> None:
        """Reset, and write the last settings again: after a power cycle or a fault."""
        self._board.resend()

    def off(self) -> None:
        """Turn every output off now, cutting short any change or wait in another thread."""
        self._board.off()

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Have `listener` called with every later event. Returns what undoes this."""
        return self._board.subscribe(listener)

    def close(self) -> None:
        """Turn off, unless `leave_on`, and let go of the adapter."""
        self._board.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def connect(
    chip: str | os.PathLike[str],
    device: str | None = None,
    *,
    profile: str | os.PathLike[str] | None = None,
    speed: str | None = None,
    log: str | os.PathLike[str] | None = None,
    leave_on: bool = False,
    on_event: Listener | None = None,
) -> Board:
    """Open a chip and reset it. Closing the Board turns it off, unless `leave_on`.

    `chip` is a name or a chip file's path. `device` is `sim`, `ftdi` or an `ftdi://` URL, and
    defaults to BENCHCTL_DEVICE, else `sim`. Of `profile`, only the board limits are taken.
    """
    found = at_speed(load_chip(os.fspath(chip)), speed)
    limits = None
    if profile is not None:
        limits = read_profile(find_profile(os.fspath(profile)), found).board.limits
    board = open_board(
        found,
        resolve_device(device),
        Clock(),
        limits,
        log=user_path(log) if log else None,
        listeners=[on_event] if on_event else [],
        begin=OpenBoard.reset,
        leave_on=leave_on,
    )
    if not board.simulated:
        guard_script()
    return Board(board)
