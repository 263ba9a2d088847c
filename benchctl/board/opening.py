"""Making a Board. Nothing is sent to the chip here."""

from dataclasses import replace

from benchctl.base.clock import Clock
from benchctl.base.errors import InputError
from benchctl.board.board import Board
from benchctl.board.limits import Limits
from benchctl.board.logfile import LogFile, RunLog
from benchctl.chips.model import Chip
from benchctl.transports.devices import open_transport


def at_speed(chip: Chip, speed: str | None) -> Chip:
    try:
        return replace(chip, bus=chip.bus.at_speed(speed)) if speed else chip
    except InputError as error:
        raise InputError(f"speed: {error}") from None


def open_board(chip: Chip, device: str, clock: Clock, limits: Limits | None = None) -> Board:
    board = Board(open_transport(chip, device, clock), clock, limits or Limits())
    if not board.simulated:
        try:
            log = RunLog(chip.name, clock.started_unix_s)
        except InputError as error:
            board.wire.note("warning", message=f"this run has no automatic log: {error}")
        else:
            keep_log(board, log)
            board.on_close.callback(log.close)
    return board


def keep_log(board: Board, log: LogFile) -> None:
    """Record the board's events in `log`, and warn once if that stops working."""

    def warn_if_stopped(_: object) -> None:
        if log.failure:
            unsubscribe()
            board.note("warning", message=log.failure)

    board.wire.events.recorders.append(log)
    unsubscribe = board.subscribe(warn_if_stopped)
