"""One locked, open MPSSE port: a packet goes out and its reply comes back."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import usb.core
import usb.util

from benchctl.base.errors import DeviceError
from benchctl.base.lock import Lock
from benchctl.transports.ftdi import cures
from benchctl.transports.ftdi.discovery import AdapterPort
from benchctl.transports.ftdi.parts import AnyFtdi
from benchctl.transports.mpsse import CONFIRM, REPLY_NOW

REPLY_TIMEOUT_S = 1.0
_BAD_COMMAND, _BAD_COMMAND_REPLY = b"\xaa", b"\xfa\xaa"
_LARGEST_BUFFER_BYTES = 4096  # the FT2232H's, so that one read takes all that is waiting
_USB_ERRORS = (OSError, ValueError, NotImplementedError)  # FtdiError and USBError are OSErrors
_OPEN_LINKS: set["UsbLink"] = set()


class UsbLink:
    """Opens with every pin an input. Not thread-safe: only the gate's thread uses it."""

    def __init__(self, port: AdapterPort) -> None:
        self.port = port
        self._ftdi = AnyFtdi()
        self._in_step = False  # no reply to an earlier packet can still arrive
        with ExitStack() as stack:
            stack.callback(self._take_lock().release)
            stack.callback(self._close_usb)
            with self._explained():
                self._claim()
                # pyftdi sets directions before levels, which would hold an output low.
                self._ftdi.open_mpsse_from_device(
                    port.usb_device, port.number, direction=0, initial=0xFF, latency=1
                )
                self._synchronise()
            _OPEN_LINKS.add(self)
            stack.callback(_OPEN_LINKS.discard, self)
            self._closing = stack.pop_all()

    def exchange(self, packet: bytes, reply_size: int) -> bytes:
        with self._explained():
            if not self._in_step:
                self._synchronise()
            self._in_step = False
            self._ftdi.write_data(packet)
            reply = self._read(reply_size)
        if len(reply) < reply_size:
            raise DeviceError(
                f"{self.port.name} answered {len(reply)} of {reply_size} bytes, so the frame may "
                "not have left. Check its USB cable."
            )
        self._in_step = True
        return reply

    def read_pins(self) -> int:
        return self.exchange(CONFIRM, 1)[0]

    def close(self) -> None:
        self._closing.close()

    def abandon(self) -> None:
        """In a forked child, whose tidying at exit would release its parent's claim."""
        resources = self.port.usb_device._ctx  # pyusb has no public way to forget a handle
        resources.handle, resources._claimed_intf = None, set()

    def _take_lock(self) -> Lock:
        """pyftdi resets a port before it finds it busy, so benchctl takes a lock first."""
        lock = Lock("benchctl-usb-{}-{}-{}.lock".format(*self.port.place, self.port.number))
        if lock.acquire():
            return lock
        if lock.held_by_this_process:
            raise cures.in_use_here(self.port.name)
        raise cures.in_use(self.port.name)

    def _claim(self) -> None:
        """Claiming before pyftdi resets the port finds libusb programs that take no lock."""
        device, interface = self.port.usb_device, self.port.number - 1
        try:
            device.get_active_configuration()
        except usb.core.USBError:
            device.set_configuration()
        with suppress(*_USB_ERRORS):
            if device.is_kernel_driver_active(interface):
                device.detach_kernel_driver(interface)
        usb.util.claim_interface(device, interface)
        # pyftdi configures the device again, which on macOS drops the claims on all its ports.
        device.set_configuration = lambda: None

    def _synchronise(self) -> None:
        """Drop stale replies, and prove that an MPSSE engine is listening."""
        self._ftdi.purge_buffers()
        self._ftdi.write_data(_BAD_COMMAND + bytes((REPLY_NOW,)))
        reply, deadline_s = b"", time.monotonic() + REPLY_TIMEOUT_S
        late = False
        while not reply.endswith(_BAD_COMMAND_REPLY):
            if late:
                raise DeviceError(f"the MPSSE of {self.port.name} does not answer. Replug it.")
            late = time.monotonic() > deadline_s  # before the read: the host itself may stall
            reply = reply[-1:] + bytes(self._ftdi.read_data_bytes(_LARGEST_BUFFER_BYTES))
        self._in_step = True

    def _read(self, size: int) -> bytes:
        """pyftdi returns short without raising, so the deadline is ours."""
        reply, deadline_s = b"", time.monotonic() + REPLY_TIMEOUT_S
        while True:
            late = time.monotonic() > deadline_s  # before the read: the host itself may stall
            reply += bytes(self._ftdi.read_data_bytes(size - len(reply)))
            if len(reply) == size or late:
                return reply

    def _close_usb(self) -> None:
        with suppress(Exception):  # a half-opened Ftdi raises TypeError here
            self._ftdi.close()
        with suppress(*_USB_ERRORS):
            usb.util.dispose_resources(self.port.usb_device)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except _USB_ERRORS as error:
            # Windows reports an unplugged adapter as any I/O error.
            name = self.port.name
            raise (
                cures.explain(error, name) if self.port.present else cures.unplugged(name)
            ) from None


def _abandon_parents_links() -> None:
    while _OPEN_LINKS:
        _OPEN_LINKS.pop().abandon()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_abandon_parents_links)
