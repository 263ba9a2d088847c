"""Single operations on a chip. The known state changes only once one is known to have left."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from benchctl.base.clock import MS, SECOND, Clock
from benchctl.base.errors import DeviceError, DisconnectedError, InputError
from benchctl.board.events import Event, EventStream
from benchctl.chips.model import RESET_PIN, Chip
from benchctl.chips.reception import receive
from benchctl.chips.state import ChipState
from benchctl.chips.values import meaning
from benchctl.protocols.i2c import I2c
from benchctl.protocols.onewire import RESET_MEANING, OneWireBus
from benchctl.protocols.waveform import Waveform
from benchctl.transports.mpsse import frame_packet, pin_packet
from benchctl.transports.transport import Receipt, Transport

RESET_PULSE_NS = 1 * MS


def readable_bus(chip: Chip) -> I2c:
    if not isinstance(chip.bus, I2c):
        raise InputError(
            f"the {chip.label} is write-only ({chip.bus.name}) and cannot be read. "
            "`benchctl apply` brings it to a known state."
        )
    return chip.bus


class Wire:
    """Callers hold `lock`. Nothing done under it waits for a fade or for a terminal."""

    def __init__(self, transport: Transport, clock: Clock) -> None:
        self.transport, self.clock, self.chip = transport, clock, transport.chip
        self.lock = threading.RLock()
        self.events = EventStream()
        self.taps: list[Callable[[int, Waveform], None]] = []  # given each frame and its end
        self.state = ChipState(self.chip)
        self.gone: str | None = None  # why nothing more can be sent

    def note(
        self, kind: str, waveform: Waveform | None = None, packet: bytes = b"", /, **fields: Any
    ) -> None:
        time_s, device = self.clock.now_ns() / SECOND, self.transport.device
        self.events.add(
            Event(kind, time_s, self.chip.name, device, fields, waveform, packet, self.state)
        )

    def write(self, address: int, value: int) -> None:
        bus = self.chip.bus
        waveform = bus.write(address, value)
        packet = self._packet(waveform)
        fields = {
            "register": address,
            "value": value,
            "meaning": meaning(self.state, address, value),
        }
        with self._attempt(
            "write", waveform, packet, fields | bus.wire_fields(address, value)
        ) as done:
            receipt = self._send(waveform)
            if isinstance(bus, I2c) and receipt.status == "sent":
                receipt = self._read_back(bus, address, value)
            self.state, warnings = receive(self.state, address, value, self.clock.now_ns())
            done["status"] = receipt.status
        for message in dict.fromkeys((*warnings, *receipt.warnings)):
            self.note("warning", message=message)

    def read(self, address: int) -> int:
        bus = readable_bus(self.chip)
        asking = bus.read(address)
        packet = self._packet(asking)
        fields = {
            "register": address,
            "value": None,
            "meaning": "",
            **bus.read_fields(address, None),
        }
        with self._faults("read", asking, packet, fields):
            receipt = self._ask(bus, address)
        value = receipt.value
        fields |= {"value": value, "meaning": meaning(self.state, address, value)}
        fields |= bus.read_fields(address, value)
        self.state = self.state.with_register(address, value)
        self.note("read", bus.read(address, value), packet, **fields, status=receipt.status)
        return value

    def set_pin(self, name: str, high: bool) -> None:
        after = self.state.with_pin(name, high)
        packet = pin_packet(self.chip, after.low_pins)
        fields = {"pin": name, "high": high, "meaning": f"{name} = {'on' if high else 'off'}"}
        with self._attempt("pin", None, packet, fields) as done:
            done["status"] = self.transport.set_pins(after.low_pins, packet).status
            self.state = after

    def reset(self) -> None:
        bus = self.chip.bus
        if isinstance(bus, OneWireBus):
            waveform, fields = bus.reset(), {"meaning": RESET_MEANING}
            with self._attempt("reset", waveform, self._packet(waveform), fields) as done:
                done["status"] = self._send(waveform).status
                self.state = ChipState.after_reset(self.chip, self.state.low_pins)
        else:
            self._reset_readable()
        for name in sorted(self.state.low_pins):
            self.set_pin(name, True)

    def check(self) -> None:
        with self._faults("warning", None, b"", {}):
            self.transport.check()

    def _reset_readable(self) -> None:
        """EN may not be wired, so the defaults are written too, the enables first."""
        self.state = ChipState(self.chip, low_pins=self.state.low_pins - {RESET_PIN})
        pulse = self.state.low_pins | {RESET_PIN}, self.state.low_pins
        waits_ns = RESET_PULSE_NS, self.chip.bus.limits["start_up"].safe_min_ns
        packets = [pin_packet(self.chip, low_pins) for low_pins in pulse]
        with self._attempt("reset", None, b"".join(packets), {"meaning": "EN pulsed"}) as done:
            for low_pins, packet, wait_ns in zip(pulse, packets, waits_ns, strict=True):
                done["status"] = self.transport.set_pins(low_pins, packet).status
                self.clock.sleep_until(self.clock.now_ns() + wait_ns)
        for address, value in default_writes(self.chip):
            self.write(address, value)

    def _packet(self, waveform: Waveform) -> bytes:
        return frame_packet(self.chip, waveform, self.state.low_pins)

    def _send(self, waveform: Waveform) -> Receipt:
        receipt = self.transport.send(waveform, self._packet(waveform))
        self._tap(waveform)
        return receipt

    def _ask(self, bus: I2c, address: int) -> Receipt:
        asking = bus.read(address)
        receipt = self.transport.send(asking, self._packet(asking))
        self._tap(bus.read(address, receipt.value))
        return receipt

    def _tap(self, waveform: Waveform) -> None:
        for tap in self.taps:
            tap(self.clock.now_ns(), waveform)

    def _read_back(self, bus: I2c, address: int, value: int) -> Receipt:
        receipt = self._ask(bus, address)
        if (receipt.value ^ value) & self.chip.registers[address].used_mask:
            raise DeviceError(
                f"register {address:02X}h read back as {receipt.value:02X}h, not {value:02X}h. "
                f"Another part may be at 0x{bus.address:02X}, or the bus is noisy: lower --speed."
            )
        return receipt

    @contextmanager
    def _attempt(
        self, kind: str, waveform: Waveform | None, packet: bytes, fields: dict[str, Any]
    ) -> Iterator[dict[str, Any]]:
        """Log an operation either way. The block adds its `status` to the fields."""
        with self._faults(kind, waveform, packet, fields):
            yield fields
        self.note(kind, waveform, packet, **fields)

    @contextmanager
    def _faults(
        self, kind: str, waveform: Waveform | None, packet: bytes, fields: dict[str, Any]
    ) -> Iterator[None]:
        if self.gone:
            raise DisconnectedError(self.gone)
        try:
            yield
        except BaseException as error:  # Ctrl-C in mid-frame leaves as little known as a fault
            self.state = ChipState(self.chip, low_pins=self.state.low_pins)
            message = str(error) or "interrupted"
            if isinstance(error, DisconnectedError):
                self.gone = message
            self.note(kind, waveform, packet, **fields | {"status": "failed", "message": message})
            raise


def default_writes(chip: Chip) -> list[tuple[int, int]]:
    """The writes that end the reset of a readable chip."""
    first = [control.bits.register for control in chip.of_kind("leds", "gain") if control.bits]
    first.sort(key=lambda address: chip.enable not in chip.controls_in(address))
    return [(a, chip.registers[a].reset) for a in dict.fromkeys((*first, *chip.registers))]
