"""Sending one operation and recording it. The known state changes only once it has left."""

from dataclasses import replace
from typing import Any

from benchctl.base.clock import SECOND, Clock
from benchctl.base.errors import DisconnectedError
from benchctl.board.delivery import EventStream
from benchctl.board.events import Event
from benchctl.board.write_order import off_codes
from benchctl.chips.reception import receive
from benchctl.chips.state import ChipState
from benchctl.chips.values import meaning
from benchctl.protocols.i2c import I2c
from benchctl.protocols.onewire import RESET_MEANING
from benchctl.transports.operations import Operation, Read, Reset, SetPin, Shutdown, Write
from benchctl.transports.transport import Encoding, Receipt, Transport

_KINDS = {Write: "write", Read: "read", SetPin: "pin", Reset: "reset", Shutdown: "shutdown"}
_NOTHING_SENT = Receipt("failed", Encoding(None, b""))


class Wire:
    """Sends operations, and keeps the known state and the events.

    It checks nothing, so only the gate holds one.
    """

    def __init__(self, transport: Transport, clock: Clock) -> None:
        self.transport, self.clock, self.chip = transport, clock, transport.chip
        self.events = EventStream()
        self.state = ChipState(self.chip)
        self.gone: str | None = None  # why nothing more can be sent
        self.known_off = False  # every output, whatever the pins do. It outlasts an unplug

    def send(self, operation: Operation) -> int:
        """Returns the chip's answer to a read."""
        kind = next(name for each, name in _KINDS.items() if isinstance(operation, each))
        try:
            if self.gone:
                raise DisconnectedError(self.gone)
            receipt = self.transport.send(operation)
        except BaseException as error:
            self.known_off &= self.gone is not None  # else part of it may have arrived
            attempt = Receipt("failed", self.transport.preview(operation))
            fields = self._fields(operation, None)
            if isinstance(operation, SetPin):  # it can no longer be trusted to hold an LDO off
                self.state = self.state.with_pin(operation.name, True)
            self._add(kind, fields | self._fault(error), attempt)
            raise
        fields = self._fields(operation, receipt.value) | {"status": receipt.status}
        after, warnings = self._after(operation, receipt.value)
        self.state = replace(after, low_pins=self.transport.low_pins)
        if self.state.is_complete or not isinstance(operation, Shutdown):
            self.known_off = off_codes(self.chip).items() <= self.state.codes().items()
        self._add(kind, fields, receipt)
        for message in dict.fromkeys((*warnings, *receipt.warnings)):
            self.note("warning", message=message)
        return receipt.value

    def check(self) -> None:
        """Raise if the adapter has gone."""
        try:
            self.transport.check()
        except BaseException as error:
            self._add("warning", self._fault(error))
            raise

    def note(self, kind: str, /, **fields: Any) -> None:
        self._add(kind, fields)

    def _after(self, operation: Operation, answer: int) -> tuple[ChipState, list[str]]:
        """The state once the chip has taken an operation, and any warnings about it."""
        match operation:
            case Write(register, value):
                received = receive(self.state, register, value, self.clock.now_ns())
                return received.state, received.warnings
            case Read(register):
                return self.state.with_register(register, answer), []
            case Reset() | Shutdown() if isinstance(self.chip.bus, I2c):  # EN may not be wired
                return ChipState(self.chip), []
            case Reset() | Shutdown():
                return ChipState.after_reset(self.chip), []
        return self.state, []

    def _fields(self, operation: Operation, answer: int | None) -> dict[str, Any]:
        bus = self.chip.bus
        match operation:
            case Write(register, value):
                text = meaning(self.state, register, value)
                head = {"register": register, "value": value, "meaning": text}
                return head | bus.wire_fields(register, value)
            case Read(register) if isinstance(bus, I2c):
                text = "" if answer is None else meaning(self.state, register, answer)
                head = {"register": register, "value": answer, "meaning": text}
                return head | bus.read_fields(register, answer)
            case SetPin(name, high):
                return {"pin": name, "high": high, "meaning": f"{name} = {'on' if high else 'off'}"}
            case Shutdown() if self.transport.holds_low:
                return {"meaning": "every pin held low"}
            case Shutdown():
                return {"meaning": "TX asked to stay low"}
        return {"meaning": "EN pulsed" if isinstance(bus, I2c) else RESET_MEANING}

    def _fault(self, error: BaseException) -> dict[str, Any]:
        """Forget the registers, and give the fields that tell of the fault."""
        self.state = ChipState(self.chip, low_pins=self.state.low_pins)
        message = str(error) or "interrupted"
        if isinstance(error, DisconnectedError):
            self.gone = message
        return {"status": "failed", "message": message}

    def _add(self, kind: str, fields: dict[str, Any], receipt: Receipt = _NOTHING_SENT) -> None:
        time_s, device = self.clock.now_ns() / SECOND, self.transport.device
        sent = *receipt.encoding, self.state, receipt.read_back
        self.events.add(Event(kind, time_s, self.chip.name, device, fields, *sent))
