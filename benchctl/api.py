"""`benchctl.connect`, for users' own programs."""

import os

from benchctl.base.clock import Clock
from benchctl.base.files import user_path
from benchctl.board.board import Board
from benchctl.board.events import Listener
from benchctl.board.logfile import LogFile
from benchctl.board.opening import at_speed, keep_log, open_board
from benchctl.board.shutdown import unwind_on_signals
from benchctl.chips.catalog import load_chip
from benchctl.profiles.reader import find_profile, read_profile
from benchctl.transports.devices import resolve_device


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
        limits = read_profile(find_profile(os.fspath(profile)), found).bench.limits
    clock = Clock()
    board = open_board(found, resolve_device(device), clock, limits)
    board.leave_on = True  # until the reset, so that a refusal sends nothing
    try:
        if log:
            log_file = LogFile(user_path(log), clock.started_unix_s)
            board.on_close.callback(log_file.close)
            keep_log(board, log_file)
        if on_event:
            board.subscribe(on_event)
        if not board.simulated:
            unwind_on_signals()
        board.reset()
    except BaseException:
        board.close()
        raise
    board.leave_on = leave_on
    return board
