"""A USB serial cable on a pty, whose TX is wired to a simulated chip. POSIX only.

Real pyserial opens the pty. A pty has no break and no output queue, so those two ioctls are
answered here. The UART shares no code with the transport, and takes its format from the port.
"""

import os
import select
import struct
import time
from contextlib import suppress
from types import SimpleNamespace

import serial
from serial.tools.list_ports_common import ListPortInfo

from benchctl.base.clock import Clock
from benchctl.protocols.decoder import Remark, Transfer
from benchctl.transports.simulator.chip import SimulatedChip

with suppress(ImportError):
    import fcntl
    import termios

CABLES = []
MS = 1_000_000
PTY_PATIENCE_S = 5


def uart_edges(data, baud, stop_bits=2, start_ns=0):
    """(time_ns, level) at each change, and last the time at which the last stop bit ends."""
    bits = "".join("0" + f"{byte:08b}"[::-1] + "1" * stop_bits for byte in data)
    changes = [n for n, bit in enumerate(bits) if bit != ("1" + bits)[n]] + [len(bits)]
    return [(start_ns + round(n * 1e9 / baud), int((bits + "1")[n])) for n in changes]


class Cable:
    """The driver keeps bytes for `queue_ns`, and drains at once, while the cable is still sending.

    What RX hears comes 16 ms late, as from an FTDI part.
    """

    def __init__(self, chip, clock=None, echo=True, break_echo=True, path=None, **usb):
        if not hasattr(os, "openpty"):
            import pytest  # not above, since the benchmark times this module's import

            pytest.skip("needs a POSIX pseudo-terminal")
        self.chip, self.clock, self.target = chip, clock or Clock(), SimulatedChip(chip)
        self.echo, self.break_echo = echo, break_echo
        self.usb = {"vid": 0x0403, "pid": 0x6001, "product": "FT232R USB UART"} | usb
        self.path = os.path.abspath(path or f"ttyUSB{len(CABLES)}")
        self.device = f"serial:{self.path}"
        self.queue_ns, self.latency_ns = 0, 16 * MS
        self.short = None  # the level that the wire is shorted to
        self.glitch = False  # RX misreads the next byte
        self.has_break, self.unplug_at_packet = True, None
        self.drops_breaks = False  # and reports success, as some drivers do
        self.packets, self.writes, self.violations, self.edges = [], [], [], []
        self.opened, self.low = 0, False
        self.on_change = lambda: None
        self._analyser = chip.bus.decoder()
        self._analyser.feed([(0, 1)])
        self._echoes, self._queued_until_ns, self._busy_until_ns = [], 0, 0
        self.replug()
        CABLES.append(self)
        _install()

    @property
    def state(self):
        self._hear([], self.clock.now_ns())
        return self.target.state

    @property
    def is_off(self):
        ldos_nv = [self.state.ldo_nv(ldo) for ldo in self.chip.of_kind("ldo")]
        return not any(self.state.leds_na()) and not any(ldos_nv)

    def replug(self):
        self._master, self._slave = os.openpty()
        self.number = os.fstat(self._slave).st_rdev
        os.symlink(os.ttyname(self._slave), self.path)

    def unplug(self):
        if self._master is not None:
            os.unlink(self.path)
            os.close(self._master)
            os.close(self._slave)
            self._master = self.number = None

    def transmit(self, size):
        packet = b""
        while len(packet) < size:
            packet += os.read(self._master, size)
        if len(self.packets) == self.unplug_at_packet:
            return self.unplug()
        self.packets.append(packet)
        _, _, flags, _, _, speed, _ = termios.tcgetattr(self._slave)
        baud = next(b for b in serial.Serial.BAUDRATES if getattr(termios, f"B{b}") == speed)
        self._queued_until_ns = self.clock.now_ns() + self.queue_ns
        if self.low or self.queue_ns > 60_000 * MS:
            return None
        start_ns = max(self._queued_until_ns, self._busy_until_ns)
        *edges, (end_ns, _) = uart_edges(packet, baud, 2 if flags & termios.CSTOPB else 1, start_ns)
        self._busy_until_ns = end_ns
        if self.short is None:
            self._receive(end_ns, bytes([packet[0] ^ self.glitch]) + packet[1:])
            self.glitch = False
            self._hear(edges, end_ns)
        return None

    def short_to(self, level):
        self.short = level
        if level == 0:
            self._receive(self.clock.now_ns(), b"\0")

    def set_break(self, low):
        low = low and not self.drops_breaks
        now_ns = self.clock.now_ns()
        if not self.has_break:
            raise OSError(25, "Inappropriate ioctl for device")
        if low and now_ns < self._busy_until_ns:
            self.violations.append("a break cut a frame short")
        if low != self.low and self.short is None:
            self.low = low
            self._hear([(now_ns, int(not low))], now_ns)
            if low and self.break_echo:
                self._receive(now_ns + MS, b"\0")

    @property
    def unsent(self):
        return len(self.packets[-1]) if self.clock.now_ns() < self._queued_until_ns else 0

    @property
    def sending(self):
        return self.clock.now_ns() < self._busy_until_ns

    def drop_unsent(self):
        self._queued_until_ns = 0

    def deliver(self):
        """A pty passes bytes on in its own time, which a test's clock must not outrun."""
        while self._echoes and self._echoes[0][0] <= self.clock.now_ns():
            _, echo = self._echoes.pop(0)
            expected = self._count_readable() + len(echo)
            os.write(self._master, echo)
            end_s = time.monotonic() + PTY_PATIENCE_S
            while self._count_readable() < expected and time.monotonic() < end_s:
                os.sched_yield()

    def _count_readable(self):
        reply = fcntl.ioctl(self._slave, termios.FIONREAD, struct.pack("I", 0))
        return struct.unpack("I", reply)[0]

    def _receive(self, time_ns, data):
        if self.echo:
            self._echoes.append((time_ns + self.latency_ns, data))

    def _hear(self, edges, until_ns):
        self.edges += edges
        self.target.hear(edges, until_ns)
        self._analyser.feed(edges)
        self._analyser.advance(until_ns)
        for found in self._analyser.take():
            if isinstance(found, Transfer):
                self.writes.append((found.register, found.value))
            elif isinstance(found, Remark):
                self.violations.append(found.message)
        if edges:
            self.on_change()


def comports():
    ports = []
    for cable in (cable for cable in CABLES if cable.number):
        ports.append(port := ListPortInfo(cable.path, skip_link_detection=True))
        vars(port).update(cable.usb)
    return ports


def remove_all():
    while CABLES:
        CABLES.pop().unplug()


def _cable_at(fd):
    return next((cable for cable in CABLES if cable.number == os.fstat(fd).st_rdev), None)


def _open(path, flags):
    fd = os.open(path, flags)
    if cable := _cable_at(fd):
        cable.opened += 1
    return fd


def _write(fd, data):
    size = os.write(fd, data)
    if cable := _cable_at(fd):
        cable.transmit(size)
    return size


def _select(readers, *rest):
    if cable := readers and _cable_at(readers[0]):
        cable.deliver()
    return select.select(readers, *rest)


def _ioctl(fd, request, *arguments):
    cable, posix = _cable_at(fd), serial.serialposix
    if cable and request in (posix.TIOCSBRK, posix.TIOCCBRK):
        cable.set_break(request == posix.TIOCSBRK)
    if cable and request == posix.TIOCOUTQ:
        return struct.pack("I", cable.unsent)
    return fcntl.ioctl(fd, request, *arguments)


def _tcflush(fd, queue):
    if queue == termios.TCOFLUSH and (cable := _cable_at(fd)):
        cable.drop_unsent()
    termios.tcflush(fd, queue)


def _install():
    """Only pyserial's own view of these modules changes, and only for a cable's pty."""
    for module, changes in (
        (os, {"open": _open, "write": _write}),
        (select, {"select": _select}),
        (fcntl, {"ioctl": _ioctl}),
        (termios, {"tcflush": _tcflush}),
    ):
        setattr(serial.serialposix, module.__name__, SimpleNamespace(**vars(module) | changes))
