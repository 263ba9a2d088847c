"""Printing events, as JSON or as text, and progress beside them."""

import io
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from benchctl.board.event_text import event_line
from benchctl.board.events import Event

PROGRESS_AFTER_S = 0.5  # a shorter job shows none


def state_lines(fields: Mapping[str, Any]) -> list[str]:
    def values(name: str) -> str:
        return "  ".join("?" if value is None else f"{value:.10g}" for value in fields[name])

    registers = "  ".join(f"{key[2:]}h={value:02X}h" for key, value in fields["registers"].items())
    lines = [f"  registers  {registers}"]
    lines += [f"  LEDs (mA)  {values('leds_ma')}"] if fields["leds_ma"] else []
    lines += [f"  LDOs (V)   {values('ldos_v')}"] if fields["ldos_v"] else []
    return lines


@contextmanager
def output_in_blocks() -> Iterator[None]:
    """For thousands of lines at once, where a terminal would be sent each by itself."""
    stream = sys.stdout
    if not isinstance(stream, io.TextIOWrapper):
        yield
        return
    by_line, at_once = stream.line_buffering, stream.write_through
    stream.reconfigure(line_buffering=False, write_through=False)
    try:
        yield
    finally:
        stream.reconfigure(line_buffering=by_line, write_through=at_once)  # which flushes


class Printer:
    def __init__(self, as_json: bool, started_unix_s: float) -> None:
        self._json = None
        if as_json:
            from benchctl.board.logfile import JsonLines

            self._json = JsonLines(started_unix_s)
        self._progress_cells = 0  # that stand on the terminal's last line
        self._progress_due_s = time.perf_counter() + PROGRESS_AFTER_S

    def event(self, event: Event, text: str | None = None) -> None:
        """Print an event, as JSON or as text. `text` replaces the usual line."""
        self.clear_progress()
        if self._json:
            sys.stdout.write(self._json.line(event))
        elif text != "":
            sys.stdout.write(f"{event_line(event) if text is None else text}\n")

    def text(self, text: str) -> None:
        """For people only. Under --json it goes to standard error."""
        self.clear_progress()
        print(text, file=sys.stderr if self._json else sys.stdout, flush=True)

    def progress(self, text: str) -> None:
        """Rewritten in place on a terminal. Elsewhere, a line every few seconds."""
        if time.perf_counter() < self._progress_due_s:
            return
        in_place = sys.stderr.isatty()
        self._progress_due_s = time.perf_counter() + (0.1 if in_place else 5)
        sys.stdout.flush()
        # Spaces, since a Windows console prints an escape code unless it is told not to.
        sys.stderr.write(f"\r{text:<{self._progress_cells}}" if in_place else f"{text}\n")
        sys.stderr.flush()
        self._progress_cells = len(text) * in_place

    def clear_progress(self) -> None:
        if self._progress_cells:
            blank, self._progress_cells = " " * self._progress_cells, 0
            print(f"\r{blank}\r", end="", file=sys.stderr, flush=True)
