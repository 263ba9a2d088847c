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
    """Empty at the end of the input."""
    try:
        descriptor = sys.stdin.fileno()
        select.select([descriptor], [], [], 0)
    except (OSError, ValueError, AttributeError):  # Windows, or an input that is not a file
        return sys.stdin.buffer.readline(MAX_ANSWER_BYTES)
    line = b""
    while not line.endswith(b"\n") and len(line) < MAX_ANSWER_BYTES:
        if not select.select([descriptor], [], [], CHECK_EVERY_S)[0]:
            check()
        elif byte := os.read(descriptor, 1):  # a buffer would hide the next line from `select`
            line += byte
        else:
            break
    return line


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
    """Beside a `scanner`, what reaches a terminal before a question does not answer it."""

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
