"""One serial port, open for this process alone."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from benchctl.base.errors import DeviceError, DisconnectedError
from benchctl.base.text import plain
from benchctl.transports.serial.discovery import find_cables

if sys.platform == "win32":
    _PORT_ERRORS = (OSError, ValueError)  # SerialException is an OSError
else:
    import fcntl
    import termios

    _PORT_ERRORS = (OSError, ValueError, termios.error)

WRITE_TIMEOUT_S = 1.0
_MAX_READ_BYTES = 4096
_OPEN_PORTS: set["CablePort"] = set()


class CablePort:
    """Opening leaves TX as it is. Not thread-safe: only the gate's thread uses it."""

    def __init__(self, path: str, baud: int) -> None:
        self._name, self._real_path = plain(path), os.path.realpath(path)
        if any(port._real_path == self._real_path for port in _OPEN_PORTS.copy()):
            raise DeviceError(
                f"{self._name} is in use by this program, which has connected to it already. Call "
                "close() on that Board first, or in a notebook restart the kernel."
            )
        try:
            self._serial = serial.Serial(
                path, baud, stopbits=2, timeout=0, write_timeout=WRITE_TIMEOUT_S, exclusive=True
            )
        except _PORT_ERRORS as error:
            raise DeviceError(_why_not_opened(self._name, error)) from None
        _OPEN_PORTS.add(self)
        self._shut_others_out(True)

    def write(self, packet: bytes) -> None:
        with self._explained():
            self._serial.write(packet)

    def read_waiting(self) -> bytes:
        with self._explained():
            return bytes(self._serial.read(_MAX_READ_BYTES))

    def count_unsent(self) -> int:
        """The bytes that the driver has not yet given to the cable."""
        with self._explained():
            return int(self._serial.out_waiting)

    def drain(self) -> None:
        """Some drivers wait here for the cable's own buffer to empty, and some do not."""
        with self._explained():
            self._serial.flush()

    def drop_unsent(self) -> None:
        with self._explained():
            self._serial.reset_output_buffer()

    def set_break(self, low: bool) -> None:
        with self._explained("could not send a break, which resets the chip", "Use another cable."):
            self._serial.break_condition = low

    def check(self) -> None:
        self.count_unsent()

    def close(self) -> None:
        if self in _OPEN_PORTS:
            _OPEN_PORTS.discard(self)
            self._shut_others_out(False)
            with suppress(*_PORT_ERRORS):
                self._serial.close()

    def _shut_others_out(self, exclusive: bool) -> None:
        """pyserial's lock stops only programs that ask for it. Windows never shares a port."""
        if sys.platform != "win32":
            with suppress(*_PORT_ERRORS):
                fcntl.ioctl(self._serial.fd, termios.TIOCEXCL if exclusive else termios.TIOCNXCL)

    def _is_present(self) -> bool:
        with suppress(*_PORT_ERRORS):
            return bool(self._serial.is_open and self._serial.in_waiting >= 0)
        return False

    @contextmanager
    def _explained(self, what: str = "failed", cure: str = "Replug it.") -> Iterator[None]:
        try:
            if not self._serial.is_open:
                raise serial.PortNotOpenError
            yield
        except _PORT_ERRORS as error:
            if self._is_present():
                raise DeviceError(f"{self._name} {what} ({error}). {cure}") from None
            self.close()  # while it is held, Linux gives the replugged cable another name
            raise DisconnectedError(
                f"{self._name} was unplugged. Plug it in and connect again."
            ) from None


def _why_not_opened(name: str, error: Exception) -> str:
    """On Windows pyserial keeps only the text of the error, and a busy port denies access."""
    number = getattr(error, "errno", None)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{name} is in use by another program. Close that, or use another cable."
    if number in (errno.EACCES, errno.EPERM):
        return (
            f"no permission to open {name}. Join the group that owns it (dialout, or uucp on "
            "Arch), and log in again."
        )
    devices = ", ".join(cable.device for cable in find_cables())
    cure = f"Plugged in: {devices}" if devices else "No USB serial cable was found."
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return f"there is no serial port {name}. {cure}"
    return f"{name} does not open as a serial port ({plain(str(error))}). {cure}"


def _forget_parents_ports() -> None:
    """A child's copy would keep the port locked after the parent has closed it."""
    while _OPEN_PORTS:
        _OPEN_PORTS.pop()._serial.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_parents_ports)
