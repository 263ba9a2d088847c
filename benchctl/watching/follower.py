"""The whole lines of a log as they are written, from one file into the next."""

import os
from collections.abc import Iterator
from pathlib import Path

from benchctl.base.files import MAX_LINE_CHARS, explained
from benchctl.board.inuse import is_in_use
from benchctl.watching.runs import check_is_log, files_of_run, next_run_after, rotated_to

BLOCK_BYTES = 2**20
POLL_S = 0.05


class Follower:
    """One that `takes_next_run` goes on to the user's next automatic log, once this has ended."""

    def __init__(self, path: Path, takes_next_run: bool = False) -> None:
        check_is_log(path)
        self._takes_next_run = takes_next_run
        self.running: bool | None = None  # as of the last reading. None: the system cannot tell
        self._open(files_of_run(rotated_to(path))[0])

    def new_lines(self) -> Iterator[bytes]:
        """A line that is only half written is kept back until it is whole."""
        while True:
            running = is_in_use(self._file)  # first, so that no line can follow `False`
            yield from self._read_to_end()
            following = self._next_file(running)
            if following is None:
                self.running = running
                return
            if following != self.path:  # the last lines may have come since
                yield from self._read_to_end()
            self._file.close()
            self._open(following)

    def close(self) -> None:
        self._file.close()

    def _open(self, path: Path) -> None:
        with explained(path, "read"):
            self._file = path.open("rb", buffering=0)
        self.path, self._half_line = path, b""
        self._folder_seen_ns = 0

    def _read_to_end(self) -> Iterator[bytes]:
        with explained(self.path, "read"):
            while block := self._file.read(BLOCK_BYTES):
                *lines, rest = (self._half_line + block).split(b"\n")
                self._half_line = rest[:MAX_LINE_CHARS]
                yield from lines

    def _next_file(self, running: bool | None) -> Path | None:
        """The run's next file, or this one afresh if it has been emptied or replaced."""
        try:
            opened = os.fstat(self._file.fileno())
            if running and opened.st_size >= self._file.tell():
                return None  # even if it was renamed, as logrotate does: the run still writes here
            named = self.path.stat()
            if not os.path.samestat(named, opened) or named.st_size < self._file.tell():
                return self.path if self.path.is_file() else None
            changed_ns = self.path.parent.stat().st_mtime_ns
        except OSError:
            return None
        if (changed_ns, running) == (self._folder_seen_ns, self.running):
            return None
        self._folder_seen_ns = changed_ns
        later = [file for file in files_of_run(self.path) if file.name > self.path.name]
        if later:
            return later[0]
        return next_run_after(self.path) if self._takes_next_run and not running else None
