"""Events as JSON Lines: writing them as they happen, and the automatic log of adapter runs."""

import json
import os
import threading
import time
from contextlib import closing, suppress
from datetime import datetime, timedelta
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import explained, state_dir
from benchctl.board.events import Event
from benchctl.board.inuse import mark_in_use
from benchctl.board.pipe import PipeWriter

FORMAT = 1
MAX_RUN_FILE_BYTES = 10 * 2**20
MAX_RUN_LOGS_BYTES = 100 * 2**20


class JsonLines:
    """Formats a stream of events. The first also carries the format and the date."""

    def __init__(self, started_unix_s: float) -> None:
        started = datetime.fromtimestamp(started_unix_s).astimezone()
        self._header = {"format": FORMAT, "started": started.isoformat(timespec="milliseconds")}

    def line(self, event: Event) -> str:
        header, self._header = self._header, {}
        return json.dumps(event.as_dict() | header) + "\n"


class LogFile:
    """Appends, so that an earlier log is kept. No full disk or pipe stops a write to the chip."""

    def __init__(self, path: Path, started_unix_s: float) -> None:
        self.path = path
        self.failure: str | None = None
        self._started_unix_s = started_unix_s
        self._lock = threading.Lock()  # the app's boards share one file
        self._open()

    def _open(self) -> None:
        self._lines = JsonLines(self._started_unix_s)
        self._size_bytes = 0
        with explained(self.path, "write"):
            joint = _joint(self.path)
            file = self.path.open("ab", buffering=0)
            self._file = file if file.seekable() and not file.isatty() else PipeWriter(file)
            mark_in_use(file)
            if joint:
                self._file.write(joint)

    def __call__(self, event: Event) -> None:
        with self._lock:
            if self.failure or self._file.closed:
                return
            try:
                self._write(event)
            except (OSError, InputError) as error:
                self._stop(error)

    def _write(self, event: Event) -> None:
        self._size_bytes += self._file.write(self._lines.line(event).encode())

    def close(self) -> None:
        with self._lock:
            try:
                self._file.close()
            except OSError as error:
                self._stop(error)

    def _stop(self, error: Exception) -> None:
        culprit = "the program that reads it" if isinstance(self._file, PipeWriter) else "the disk"
        self.failure = f"the log {self.path} stopped early ({error}). Check {culprit}."


def _joint(path: Path) -> bytes:
    """What must go between a file's present end and our first line."""
    if not path.is_file() or not path.stat().st_size:
        return b""
    with path.open("rb") as file:
        if not file.read(8).startswith(b'{"event"'):
            raise InputError(f"{path} exists and is not a benchctl log. Choose another name.")
        file.seek(-1, os.SEEK_END)
        return b"" if file.read() == b"\n" else b"\n"


def run_logs_dir() -> Path:
    return state_dir() / "logs"


class RunLog(LogFile):
    """The log of every run on an adapter, and of every demo. The oldest files make room."""

    def __init__(self, chip_name: str, started_unix_s: float) -> None:
        self._chip_name, self._named_at = chip_name, datetime.min
        super().__init__(self._make_room(), started_unix_s)

    def _write(self, event: Event) -> None:
        if self._size_bytes >= MAX_RUN_FILE_BYTES:
            # The next file is begun first, so that a viewer never takes the run to have ended.
            with closing(self._file):
                self.path = self._make_room()
                self._open()
                super()._write(event)
            return
        super()._write(event)

    def _make_room(self) -> Path:
        folder = run_logs_dir()
        with explained(folder, "keep logs in"):
            folder.mkdir(parents=True, exist_ok=True)
        used_bytes = MAX_RUN_FILE_BYTES
        for old in sorted(folder.glob("run-*.jsonl"), reverse=True):
            with suppress(OSError):  # another run may be tidying too
                used_bytes += old.stat().st_size
                if used_bytes > MAX_RUN_LOGS_BYTES:
                    old.unlink()
        # Names give the files' order, so they rise even if the clock is put back.
        now = datetime.fromtimestamp(time.time_ns() / 1e9)
        self._named_at = max(now, self._named_at + timedelta(microseconds=1))
        return folder / f"run-{self._named_at:%Y%m%d-%H%M%S-%f}000-{self._chip_name}.jsonl"
