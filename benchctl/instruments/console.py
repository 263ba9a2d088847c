"""The person at a command line. Questions go to standard error, which leaves the output clean."""

import os
import select
import sys
import time
from contextlib import suppress

from benchctl.base.text import decode, fold, plain_lines
from benchctl.instruments.instrument import Check

MAX_ANSWER_BYTES = 1000
CHECK_EVERY_S = 0.1
SCAN_GAP_S = 0.05  # a scanner's keys come closer together than this, and a person's do not


def _read_line(check: Check) -> bytes:
    """Wait for a typed line. Empty at the end of the input."""
    try:
        descriptor = sys.stdin.fileno()
    except (OSError, ValueError, AttributeError):  # an input that is not a file
        return sys.stdin.buffer.readline(MAX_ANSWER_BYTES)
    line = b""
    while not line.endswith(b"\n") and len(line) < MAX_ANSWER_BYTES:
        if not _has_input(descriptor):
            check()
        elif sys.platform == "win32" and os.isatty(descriptor):
            return sys.stdin.buffer.readline(MAX_ANSWER_BYTES)  # which the console lets one edit
        elif byte := os.read(descriptor, 1):  # a buffer would hide the next line from `_has_input`
            line += byte
        else:
            break
    return line


def _has_input(descriptor: int) -> bool:
    """Whether there is input to read. Waits a moment for it. The end of the input counts."""
    if sys.platform != "win32":
        return bool(select.select([descriptor], [], [], CHECK_EVERY_S)[0])
    import _winapi
    import ctypes
    import msvcrt

    handle = msvcrt.get_osfhandle(descriptor)
    try:
        # The null device passes for a terminal too, and no key would ever come.
        console = ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong()))
        waiting = msvcrt.kbhit() if console else _winapi.PeekNamedPipe(handle)[0]
    except OSError:  # a file, or a pipe that has closed
        return True
    time.sleep(0 if waiting else CHECK_EVERY_S / 5)
    return bool(waiting)


def _drop_typed_keys() -> None:
    time.sleep(SCAN_GAP_S)  # for the rest of a scan, such as the line feed after its Enter
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with suppress(termios.error):  # the terminal has gone
            termios.tcflush(sys.stdin, termios.TCIFLUSH)


class ConsolePerson:
    """Asks its questions at the command line.

    Beside a `scanner`, what reaches a terminal before a question does not answer it.
    """

    def __init__(self, scanner: bool = False) -> None:
        self._scanner = scanner

    def ask(self, question: str, problem: str, check: Check) -> str | None:
        if self._scanner and sys.stdin.isatty():
            _drop_typed_keys()
        text = f"{problem}\n{question}" if problem else question
        print(plain_lines(text), end=" ", file=sys.stderr, flush=True)
        answer = b""
        try:
            answer = _read_line(check)
        finally:
            if not answer or not sys.stdin.isatty():  # no Enter was echoed
                print(file=sys.stderr)
        return decode(answer).strip() if answer else None

    def confirm(self, question: str, check: Check) -> bool:
        problem = ""
        while (answer := self.ask(f"{question} [y/N]", problem, check)) is not None:
            if fold(answer) in ("y", "yes", "n", "no", ""):
                return fold(answer).startswith("y")
            problem = "Answer y or n."
        return False
