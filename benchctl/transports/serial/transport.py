"""Frames through a serial cable, judged by their echo where RX is on the wire."""

from benchctl.base.clock import MS, SECOND, Clock
from benchctl.base.errors import DeviceError, InputError, WireError
from benchctl.base.text import plain
from benchctl.chips.model import Chip
from benchctl.transports.operations import Operation, Reset, Shutdown, Write
from benchctl.transports.serial.discovery import SERIAL
from benchctl.transports.serial.frames import (
    BITS_PER_BYTE,
    MAX_FRAME_BYTES,
    chip_on_cable,
    choose_framing,
)
from benchctl.transports.serial.port import CablePort
from benchctl.transports.transport import Encoding, Receipt, Status, Transport

DRAIN_TIMEOUT_NS = 1 * SECOND
ECHO_TIMEOUT_NS = 250 * MS
BREAK_ECHO_NS = 20 * MS  # an FTDI cable keeps what it receives for up to 16 ms
POLL_NS = 1 * MS
_BREAK_ECHO = b"\x00"


class SerialTransport(Transport):
    holds_low = False  # some cables end a break by themselves or drop it, and report success

    def __init__(self, chip: Chip, device: str, clock: Clock) -> None:
        self.chip, self.device, self._clock = chip_on_cable(chip), device, clock
        self._framing = choose_framing(chip)
        path = device.removeprefix(SERIAL)
        self.description = f"{plain(path)} at {self._framing.baud} baud"
        self._echoes: bool | None = None  # whether RX is on the wire, once that is known
        self._after_break = True  # its echo may still come. An earlier program may have left one
        self._at_rest = False  # the wire is high, and the chip is between frames
        self._port = CablePort(path, self._framing.baud)

    def preview(self, operation: Operation) -> Encoding:
        if isinstance(operation, Write):
            return self._framing.write(*operation)
        return Encoding(self._framing.bus.reset() if isinstance(operation, Reset) else None, b"")

    def send(self, operation: Operation) -> Receipt:
        encoding = self.preview(operation)
        if isinstance(operation, Write):
            return Receipt(self._send_frame(encoding.packet), encoding)
        if isinstance(operation, Reset):
            return Receipt(self._reset(), encoding)
        if isinstance(operation, Shutdown):
            self._hold_low()
            return Receipt("sent", encoding)
        raise InputError("a serial cable has one wire: it cannot read a chip or move another pin.")

    def probe(self) -> Status:
        """Send edges that change no register."""
        status = self._send_frame(self._framing.probe().packet)
        self._wait(self._framing.bus.idle().duration_ns)
        return status

    def check(self) -> None:
        self._port.check()

    def close(self) -> None:
        """A held break is not ended here, since the chip may have no supply."""
        self._port.close()

    def _reset(self) -> Status:
        if not self._at_rest:
            self._come_to_rest()
        self._port.read_waiting()
        self._hold_low()
        self._port.set_break(False)
        self._wait(self._framing.bus.reset().steps[-1].duration_ns)
        self._at_rest = True
        due_ns = self._clock.now_ns() + BREAK_ECHO_NS
        while not (echo := self._port.read_waiting()) and self._clock.now_ns() < due_ns:
            self._wait(POLL_NS)
        if echo != _BREAK_ECHO:
            return "sent"  # some cables do not echo a break
        self._echoes = True
        return "verified"

    def _hold_low(self) -> None:
        self._at_rest, self._after_break = False, True
        self._port.set_break(True)
        self._wait(self._framing.bus.reset().steps[0].duration_ns)

    def _come_to_rest(self) -> None:
        """Opening, or a fault, may have left a break, or a frame that is still on its way."""
        self._port.set_break(False)
        self._wait_until_gone(MAX_FRAME_BYTES)
        limits = self._framing.bus.limits
        self._wait(max(limits[name].safe_min_ns for name in ("bus_reset", "start_up")))
        self._port.read_waiting()

    def _send_frame(self, packet: bytes) -> Status:
        if not self._at_rest:
            self._come_to_rest()
        self._at_rest = False
        if self._port.read_waiting().lstrip(_BREAK_ECHO) and self._echoes is False:
            self._wait(ECHO_TIMEOUT_NS)  # RX has been joined: let earlier frames' echoes end
            self._port.read_waiting()
            self._echoes = None
        self._port.write(packet)
        self._wait_until_gone(len(packet))
        echo = b"" if self._echoes is False else self._read_echo(len(packet))
        status = self._judge(packet, echo)
        self._at_rest, self._after_break = True, False
        return status

    def _wait_until_gone(self, byte_count: int) -> None:
        """The driver can say that it is done while all the bytes are still in the cable."""
        due_ns = self._clock.now_ns() + DRAIN_TIMEOUT_NS
        while True:
            late = self._clock.now_ns() > due_ns  # before asking: the host itself may stall
            if not self._port.count_unsent():
                break
            if late:
                self._port.drop_unsent()
                raise DeviceError(
                    f"{self.description} is not sending, so the frame may not have left. Replug it."
                )
            self._wait(POLL_NS)
        on_wire_ns = byte_count * BITS_PER_BYTE * self._framing.bit_ns
        gone_ns = self._clock.now_ns() + on_wire_ns * 101 // 100 + POLL_NS
        self._port.drain()
        self._clock.sleep_until(gone_ns)

    def _read_echo(self, size: int) -> bytes:
        echo, due_ns = b"", self._clock.now_ns() + ECHO_TIMEOUT_NS
        while True:
            late = self._clock.now_ns() > due_ns
            echo += self._port.read_waiting()
            if self._after_break:
                echo = echo.lstrip(_BREAK_ECHO)
            if len(echo) >= size or late:
                break
            self._wait(POLL_NS)
        if echo:
            self._wait(2 * self._framing.bit_ns)  # a byte is received before its stop bits end
        return echo

    def _judge(self, packet: bytes, echo: bytes) -> Status:
        wire = self.chip.bus.wires[0]
        if echo == packet:
            self._echoes = True
            return "verified"
        if not echo and not self._echoes:
            self._echoes = False
            return "sent"
        if not echo:
            raise WireError(
                f"{wire} is stuck high or low: nothing came back on RX. Look for a short, an "
                "unpowered board or a lead that came off."
            )
        if not any(echo):
            raise WireError(
                f"{wire} is stuck low. Look for a short to ground or an unpowered board."
            )
        raise WireError(
            f"{wire} read back differently from what was sent. Look for noise or a second driver "
            "on the wire, and check that this port is the chip's cable and not an instrument."
        )

    def _wait(self, duration_ns: int) -> None:
        self._clock.sleep_until(self._clock.now_ns() + duration_ns)
