"""Writing to a pipe or a terminal without ever waiting for its reader."""

import threading
from queue import SimpleQueue
from typing import BinaryIO

MAX_BACKLOG_BYTES = 16 * 2**20
PATIENCE_S = 0.25  # at closing, for a reader that takes nothing


class PipeWriter:
    """Like the unbuffered file that it wraps, but an error comes at a later call."""

    def __init__(self, file: BinaryIO) -> None:
        self.closed = False
        self._file = file
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        self._given_bytes = self._written_bytes = 0
        self._error: OSError | None = None
        self._thread = threading.Thread(target=self._serve, name="log", daemon=True)
        self._thread.start()

    def write(self, line: bytes) -> int:
        self._check_backlog(MAX_BACKLOG_BYTES)
        self._given_bytes += len(line)
        self._lines.put(line)
        return len(line)

    def close(self) -> None:
        """Waits for as long as the reader goes on reading."""
        self.closed = True
        self._lines.put(b"")
        seen_bytes = None
        while self._thread.is_alive() and seen_bytes != self._written_bytes:
            seen_bytes = self._written_bytes
            self._thread.join(PATIENCE_S)
        self._check_backlog(0)

    def _check_backlog(self, most_bytes: int) -> None:
        if self._error:
            raise self._error
        if self._given_bytes - self._written_bytes > most_bytes:
            raise OSError("it is not being read")

    def _serve(self) -> None:
        try:
            with self._file:
                while line := self._lines.get():
                    self._written_bytes += self._file.write(line)
        except OSError as error:
            self._error = error
