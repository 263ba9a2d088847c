"""Telling the formats apart by content."""

import re
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import explained
from benchctl.base.text import decode
from benchctl.captures.capture import Capture, Progress


def open_capture(
    path: Path, rate_hz: int | None = None, progress: Progress = lambda _: None
) -> Capture:
    with explained(path, "read"), path.open("rb") as file:
        head = file.read(8192)
    if not path.is_file():
        raise InputError(f"{path}: a capture is read more than once. Save it to a file first.")
    if head.startswith(b"PK"):
        from benchctl.captures.sigrok import SigrokCapture

        return SigrokCapture(path, rate_hz, progress)
    text = decode(head)
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Export the capture again.")
    if "\0" in text:
        raise InputError(f"{path}: a binary file that is no sigrok session. Export VCD or CSV.")
    if re.search(r"(?m)^\s*\$(date|version|comment|timescale|scope|var)\s", text):
        from benchctl.captures.vcd import VcdCapture

        return VcdCapture(path, rate_hz, progress)
    from benchctl.captures.csvfile import CsvCapture

    return CsvCapture(path, rate_hz, progress)
