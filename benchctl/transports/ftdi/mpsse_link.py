"""One open MPSSE port, whichever driver holds it: a packet goes out and its reply comes back."""

import time
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager

from benchctl.base.errors import DeviceError
from benchctl.transports.mpsse import CONFIRM, REPLY_NOW

REPLY_TIMEOUT_S = 1.0
_BAD_COMMAND, _BAD_COMMAND_REPLY = b"\xaa", b"\xfa\xaa"
_LARGEST_BUFFER_BYTES = 4096  # the FT2232H's, so that one read takes all that is waiting


class MpsseLink(ABC):
    """Exchanges packets with an MPSSE engine, and keeps their replies in step.

    Opens with every pin an input. Not thread-safe: only the gate's thread uses it.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._in_step = False  # no reply to an earlier packet can still arrive

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _write(self, packet: bytes) -> None:
        """Send a packet. In one piece, since the host may stall between two."""

    @abstractmethod
    def _read_waiting(self, most_bytes: int) -> bytes:
        """The bytes that have come, which may be fewer than asked for, or none."""

    @abstractmethod
    def _purge(self) -> None: ...

    @abstractmethod
    def _explained(self) -> AbstractContextManager[None]:
        """Turns the driver's errors into DeviceError."""

    def exchange(self, packet: bytes, reply_size: int) -> bytes:
        with self._explained():
            if not self._in_step:
                self._synchronise()
            self._in_step = False
            self._write(packet)
            reply = self._read(reply_size)
        if len(reply) < reply_size:
            raise DeviceError(
                f"{self._name} answered {len(reply)} of {reply_size} bytes, so the frame may "
                "not have left. Check its USB cable."
            )
        self._in_step = True
        return reply

    def read_pins(self) -> int:
        return self.exchange(CONFIRM, 1)[0]

    def _synchronise(self) -> None:
        """Drop stale replies, and prove that an MPSSE engine is listening."""
        self._purge()
        self._write(_BAD_COMMAND + bytes((REPLY_NOW,)))
        reply, deadline_s = b"", time.perf_counter() + REPLY_TIMEOUT_S
        late = False
        while not reply.endswith(_BAD_COMMAND_REPLY):
            if late:
                raise DeviceError(f"the MPSSE of {self._name} does not answer. Replug it.")
            late = time.perf_counter() > deadline_s  # before the read: the host itself may stall
            reply = reply[-1:] + self._read_waiting(_LARGEST_BUFFER_BYTES)
        self._in_step = True

    def _read(self, size: int) -> bytes:
        reply, deadline_s = b"", time.perf_counter() + REPLY_TIMEOUT_S
        while True:
            late = time.perf_counter() > deadline_s  # before the read: the host itself may stall
            reply += self._read_waiting(size - len(reply))
            if len(reply) == size or late:
                return reply
