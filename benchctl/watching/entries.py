"""A log's lines as events that are safe to show. Whoever wrote the file is not trusted."""

import re
from collections import deque
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from benchctl.base.errors import InputError
from benchctl.base.files import MAX_LINE_CHARS
from benchctl.base.text import plain
from benchctl.board.event_text import log_line
from benchctl.board.events import Event
from benchctl.board.logreader import parse_line
from benchctl.watching.runs import STARTED

MAX_TEXT_CHARS = 2000
MAX_SUBJECTS = 1000  # five chips have under a hundred
_TEXTS = ("event", "chip", "device", "status", "meaning", "message", "bits", "bytes", "pin")
_SUBJECT = re.compile(
    rb'\{"event": "(\w+)", "time_s": [^,]*, ("chip": "\w*"(?:, "(?:register|pin)": [^,]*)?)'
)


def thinned(lines: Iterable[bytes], kept: int) -> list[bytes]:
    """The last `kept` lines of the last run, after those that its state still rests on.

    Parsing every line of a long log would take a minute. The last line about each register, pin
    or caption gives the same state.
    """
    last: dict[object, tuple[int, bytes]] = {}
    tail: deque[tuple[int, bytes]] = deque(maxlen=kept)
    started = None
    for entry in enumerate(lines):
        line = entry[1]
        subject = _SUBJECT.match(line)
        if b'"started"' in line and (found := STARTED.search(line)) and found[1] != started:
            if started:
                last.clear()
                tail.clear()
            started, last["started"] = found[1], entry
        tail.append(entry)
        if subject and len(last) < MAX_SUBJECTS:
            last[subject.groups(), b'"failed"' in line] = entry
    return [line for _, line in sorted({*last.values(), *tail})]


class EntryReader:
    """Reads a log's lines as events.

    Times become seconds since 1970, since each run in a file has its own start.
    """

    def __init__(self) -> None:
        self.started = ""
        self._started_unix_s = 0.0
        self._last = Event("", 0, "", "", {})

    def read(self, line: bytes) -> Event | None:
        """Read one line of a log as an event.

        None for a blank line, and a warning for one that cannot be read.
        """
        text = line[:MAX_LINE_CHARS].decode("utf-8-sig", "replace")
        if not text.strip():
            return None
        try:
            self._last = self._event(parse_line(text))
            log_line(self._last, 0, 200)  # a field of the wrong type fails here, not on screen
            return self._last
        except InputError as error:
            problem = str(error)
        except (ArithmeticError, LookupError, OSError, TypeError, ValueError):
            problem = "its fields are not as benchctl writes them."
        fields = {"message": f"a line of the log is left out: {problem}"}
        self._last = Event("warning", self._started_unix_s, "", "", fields)
        return self._last

    def _event(self, raw: dict[str, Any]) -> Event:
        fields = {name: _tidy(name, value) for name, value in raw.items()}
        if "started" in fields:
            self._started_unix_s = datetime.fromisoformat(fields["started"]).timestamp()
            self.started = fields["started"]
        time_s, packet = self._started_unix_s + fields["time_s"], bytes.fromhex(raw.get("usb", ""))
        chip, device = fields.get("chip", ""), fields.get("device", "")
        return Event(fields["event"], time_s, chip, device, fields, packet=packet)


def _tidy(name: str, value: Any) -> Any:
    if name in _TEXTS or isinstance(value, str):
        return plain(str(value)[:MAX_TEXT_CHARS].replace("\n", " "))
    return value
