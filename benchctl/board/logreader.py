"""Reading a saved log back."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchctl.base.document import check_format
from benchctl.base.errors import InputError
from benchctl.base.files import text_lines
from benchctl.base.text import plain
from benchctl.board.events import Event
from benchctl.board.logfile import FORMAT

_NEEDED: dict[str, dict[str, type]] = {
    "write": {"register": int, "value": int},
    "read": {"register": int, "value": int},
    "pin": {"pin": str, "high": bool},
    "prompt": {"message": str},
}


def read_log(path: Path) -> Iterator[Event]:
    """Events in order. Where runs were appended to one file, their times follow on."""
    offset_s = latest_s = 0.0
    started = None
    for number, line in enumerate(text_lines(path), 1):
        if not line.strip():
            continue
        try:
            fields = parse_line(line)
        except InputError as error:
            if not line.endswith("\n") and number > 1 and line.startswith("{"):
                return  # a run that was killed in mid-line
            raise InputError(f"{path}, line {number}: {error}") from None
        if fields.get("started", started) != started:
            started, offset_s = fields["started"], latest_s
        latest_s = offset_s + fields["time_s"]
        chip, device = plain(str(fields.get("chip", ""))), plain(str(fields.get("device", "")))
        yield Event(fields["event"], latest_s, chip, device, fields)


def parse_line(line: str) -> dict[str, Any]:
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise InputError("this is not a JSON event. Give a file that --log or --json wrote.")
    version = fields.get("format", FORMAT)
    check_format(version if isinstance(version, int) else 0, FORMAT)
    time_s = fields.get("time_s")
    timed = isinstance(time_s, int | float) and abs(time_s) < 1e12 and math.isfinite(time_s)
    if not timed or not isinstance(fields.get("event"), str):
        raise InputError("an event needs `event` and `time_s`. Give a file that --log wrote.")
    if fields.get("status") != "failed":
        for name, kind in _NEEDED.get(fields["event"], {}).items():
            if not isinstance(fields.get(name), kind):
                raise InputError(f"this {fields['event']} has no usable `{name}`. Remove the line.")
    return fields
