"""A capture as events: what the chip heard, what was wrong, and the state that it is left in."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from benchctl.base.clock import SECOND
from benchctl.base.errors import InputError
from benchctl.board.events import Event, State
from benchctl.captures.capture import BATCH_EDGES, Batch, Capture
from benchctl.captures.channels import channel_for
from benchctl.captures.firstlook import first_whole_frame, refuse_other_bus
from benchctl.captures.mistakes import guess_address_mistake, guess_mistakes, uneven_bits_hint
from benchctl.captures.outcome import CaptureOutcome
from benchctl.captures.samplegrid import is_sampled
from benchctl.chips.model import RESET_PIN, Chip
from benchctl.chips.reception import receive
from benchctl.chips.state import ChipState
from benchctl.chips.values import meaning
from benchctl.protocols.decoder import BareTransfer, Finding, Remark, Shutdown, Transfer
from benchctl.protocols.i2c import I2c
from benchctl.protocols.i2c_decoder import I2cDecoder
from benchctl.protocols.onewire import RESET_MEANING, OneWireBus, level_span
from benchctl.protocols.semwire import SemWireDecoder
from benchctl.protocols.waveform import Edge, Step, Waveform

DEVICE = "capture"
MAX_HEAD_EDGES = 2**17
MAX_HELD_EVENTS = 100
MAX_LONE_RESETS = 3
ROW_BYTES = 8  # of data in one `transfer` event
_DOUBTED = "after a violation, the outputs are not known"
_LATE_START = (
    "the capture starts inside a frame, or too close to one to tell: that frame is skipped"
)


class Decoding:
    """Turns one capture into events.

    Iterate over `events()` once. The other attributes are final after that.
    """

    def __init__(
        self,
        chip: Chip,
        capture: Capture,
        channels: Sequence[int],
        address: int | None = None,
        keep_waveforms: bool = False,
    ) -> None:
        self.chip, self.bus, self._capture = chip, chip.bus, capture
        if isinstance(self.bus, I2c) and address not in (None, self.bus.address):
            self.bus = replace(self.bus, address=address or 0)
        self.foreign = self.bus is not chip.bus  # some other part, whose registers we don't know
        self.state = ChipState(chip) if self.foreign else ChipState.after_reset(chip)
        self.violations = 0
        self._was_reset = False
        self._is_doubted = False  # there has been a violation since the last reset
        self._is_cut_off = False  # inside a frame
        self._is_presumed = False  # that frame is taken as whole
        self._batches = capture.batches(channels)
        self._head = list(next(self._batches, []))
        if len({levels for _, levels in self._head}) < 2:
            names = " and ".join(capture.channels[channel] for channel in channels)
            raise capture.fail(f"there is no edge on {names}. Check the probes and the trigger.")
        self.resolution_ns = capture.resolution_ns(self._head)
        self._sampled = bool(capture.rate_hz) or is_sampled(self._head, self.resolution_ns)
        self.decoder = self.bus.decoder(self.resolution_ns)
        self._recent: list[Edge] | None = [] if keep_waveforms else None
        self._end_ns = 0
        self._outcome, self._hints = CaptureOutcome(chip), list[str]()
        pins = {name: channel_for(capture, name) for name in chip.gpio}
        self._pins = {name: n for name, n in pins.items() if n is not None and n not in channels}

    def events(self) -> Iterator[Event]:
        held: list[Event] | None = []  # until it is clear that the capture has our traffic
        for finding in self._findings():
            events = self._events_of(finding)
            if held is None:
                yield from events
            elif isinstance(finding, Transfer) or self._is_addressed():
                yield from (*held, *events)
                held = None
            elif len(held) < MAX_HELD_EVENTS:
                held += events
        if held is not None:
            self._refuse_if_not_ours(resets=sum(event.kind == "reset" for event in held))
            yield from held
        if not self.foreign:
            self._explain()

    @property
    def summary(self) -> str:
        """What the LEDs and the rails would do. Of another part, nothing is known."""
        unseen = set(self.chip.gpio) - self._pins.keys()
        if self.foreign:
            return ""
        summary = self._outcome.summary(self.state, unseen, self._was_reset)
        if self._is_cut_off and not self._is_presumed:
            summary += " The capture ends inside a frame, so later writes may be missing."
        if self._is_doubted:
            return f"{_DOUBTED.capitalize()}. If the chip took the writes as listed: {summary}"
        return f"If the wire then stays high: {summary}" if self._is_presumed else summary

    @property
    def hint_lines(self) -> list[str]:
        return [f"Hint: {hint}" for hint in self._hints]

    def hint_events(self) -> list[Event]:
        """The hints as events. They are there even if `events` has refused the capture."""
        return [self._event("hint", self._end_ns, {"message": hint}) for hint in self._hints]

    def _explain(self) -> None:
        for name, channel in self._pins.items():
            [(_, high)] = deque(self._capture.edges([channel]), maxlen=1)
            self.state = self.state.with_pin(name, bool(high))
        if RESET_PIN in self.state.low_pins:
            self.state = ChipState.after_reset(self.chip, self.state.low_pins)
        edges = [] if self.chip.uses_i2c else self._head[: 4 * BATCH_EDGES]
        if isinstance(self.decoder, SemWireDecoder) and self.decoder.interrupted_ns is not None:
            self._hints = [uneven_bits_hint(self.decoder.interrupted_ns)]
            return
        # Where writes have gone wrong before it, a last train that ends with the dump is evidence.
        ends_at_rise = edges[1:] and edges[-1] == (self._end_ns, 1) and not edges[-2][1]
        if ends_at_rise and self._is_doubted and not self._capture.is_truncated:
            edges = [*edges, (self._end_ns + self.bus.limits["bus_reset"].min_ns, 1)]
        # A mistake in every frame explains the rest, so that is not said too.
        writes = self._outcome.first_writes
        self._hints = guess_mistakes(self.chip, writes, edges, self._is_cut_off)
        if not self._hints:
            are_writes_sure = not (self._is_doubted or self._is_cut_off)
            self._hints = list(self._outcome.hints(self.state, self._was_reset, are_writes_sure))

    def _is_addressed(self) -> bool:
        decoder = self.decoder
        return isinstance(decoder, I2cDecoder) and decoder.address in decoder.addresses_seen

    def _other_addresses(self) -> str:
        decoder = self.decoder
        seen = decoder.addresses_seen - {decoder.address} if isinstance(decoder, I2cDecoder) else ()
        return ", ".join(f"0x{address:02X}" for address in sorted(seen)[:8])

    def _align(self, bus: OneWireBus) -> Iterator[Remark]:
        """Drop the edges before the first whole frame."""
        head, rest_ns = self._head, bus.limits["bus_reset"].min_ns // 2
        batch = head  # a rest on the bus shows where frames begin, so read on to the first
        while len(head) < MAX_HEAD_EDGES and all(
            b[0] - a[0] <= rest_ns for a, b in pairwise(batch)
        ):
            if not (batch := list(next(self._batches, []))):
                break
            head += batch
        skip, sure = first_whole_frame(self.chip, bus, head, self.resolution_ns)
        try:
            first = skip if skip < len(head) - 2 else 0
            refuse_other_bus(self.chip, head[first : first + BATCH_EDGES], self.resolution_ns)
        except InputError as error:
            raise self._capture.fail(str(error)) from None
        if skip > 1:
            yield Remark(head[0][0], _LATE_START, False)
        if not sure:
            message = "address and data may be swapped from here: record 10 ms before the traffic"
            yield Remark(head[skip + 1][0], message, False)
        del head[:skip]

    def state_event(self) -> Event:
        fields = State.of(self.state, self.state).as_fields()
        if self.foreign:
            fields |= {"settings": {}, "leds_ma": [], "ldos_v": []}
        return self._event("state", self._end_ns, fields | {"assumed": self.assumed})

    @property
    def assumed(self) -> list[str]:
        notes = []
        if not self.foreign and not self._was_reset:
            notes.append(
                "the capture holds no reset, so the chip is assumed to have begun at its defaults"
            )
        if not self.foreign and self._is_doubted:
            notes.append(_DOUBTED)
        if not self.foreign and (unseen := [p for p in self.chip.gpio if p not in self._pins]):
            notes.append(f"{' and '.join(unseen).upper()} assumed high throughout")
        if not self.foreign and self._pins:
            notes.append(f"of {' and '.join(self._pins).upper()}, only the last level is used")
        if others := self._other_addresses():
            notes.append(f"traffic to {others} is not listed: choose an address with --address")
        notes += self._capture.notes
        needed = {"pulse_low": 2, "pulse_high": 2, "scl_low": 2, "scl_high": 2, "bit": 5}  # samples
        extremes_ns = self.decoder.extremes_ns if self._sampled else {}
        if any(
            extremes_ns[n][0] < needed[n] * self.resolution_ns for n in needed.keys() & extremes_ns
        ):
            notes.append(
                "THE SAMPLE RATE IS LOW for these pulses: the writes are right only if it missed "
                "none"
            )
        return notes

    def _findings(self) -> Iterator[Finding]:
        if isinstance(self.bus, OneWireBus):
            yield from self._align(self.bus)
        decoder = self.decoder
        batch: Batch = self._head
        while batch:
            if self._recent is not None:
                self._recent = self._recent[-BATCH_EDGES:] + list(batch)
            decoder.feed(batch)
            if (
                batch is self._head
                and isinstance(decoder, I2cDecoder)
                and decoder.began_inside_frame
            ):
                yield Remark(self._head[0][0], _LATE_START, False)
            [(self._end_ns, _)] = batch[-1:]
            yield from decoder.take()
            batch = next(self._batches, [])
        decoder.advance(self._end_ns)
        if decoder.inside_frame:
            self._is_cut_off = True
            if self._capture.is_truncated or not decoder.presume_rest(self._end_ns):
                decoder.cut_off(self._end_ns)
        yield from decoder.take()

    def _refuse_if_not_ours(self, resets: int) -> None:
        decoder = self.decoder
        if isinstance(decoder, I2cDecoder) and not self._is_addressed():
            if seen := self._other_addresses():
                self._hints = guess_address_mistake(decoder.address, decoder.addresses_seen)
                raise self._capture.fail(
                    f"nothing in it goes to 0x{decoder.address:02X}. It addresses {seen}: choose "
                    "one with --address, or check that SCL and SDA are not swapped."
                    + "".join(f"\n{line}" for line in self.hint_lines)
                )
            raise self._capture.fail(
                "it holds no I2C frame. Check the bus, and which channel is SCL."
            )
        if resets > MAX_LONE_RESETS:
            raise self._capture.fail(
                "every pulse in it is long enough to be a shutdown. Check its time unit and rate."
            )
        if not (self.violations or resets or isinstance(decoder, I2cDecoder)):
            raise self._capture.fail(
                f"it holds no whole {self.bus.name} frame. Check the channel and the chip, and "
                "record 10 ms before and after the traffic."
            )

    def _events_of(self, finding: Finding) -> list[Event]:
        if isinstance(finding, Transfer):
            return self._transfer_events(finding)
        if isinstance(finding, Remark):
            return [self._warning(finding)]
        if isinstance(finding, Shutdown):
            self.state = ChipState.after_reset(self.chip)
            self._was_reset = True
            self._is_doubted = False
            low = Step(0, finding.end_ns - finding.time_ns)
            waveform = Waveform(self.bus.wires, (low,), (level_span("shutdown", low),))
            fields = {"meaning": RESET_MEANING, "status": "captured"}
            return [self._event("reset", finding.time_ns, fields, waveform)]
        return self._bare_events(finding)

    def _bare_events(self, finding: BareTransfer) -> list[Event]:
        address, data, events = finding.data[:1], finding.data[1:], []
        for offset in range(0, max(len(data), 1), ROW_BYTES):
            fields: dict[str, Any] = {
                "direction": "read" if address[0] & 1 else "write",
                "bytes": (address + data[offset : offset + ROW_BYTES]).hex(" "),
                "complete": finding.complete,
                "meaning": finding.meaning + ("" if finding.complete else ", cut off"),
                "status": "captured",
            }
            if offset:
                fields |= {"offset": offset, "meaning": f"from byte {offset + 1} of one transfer"}
            waveform = None if offset else self._waveform(finding)
            events.append(self._event("transfer", finding.time_ns, fields, waveform))
        return events

    def _transfer_events(self, finding: Transfer) -> list[Event]:
        kind, time_ns, end_ns, register, value, offset, is_presumed = finding
        fields: dict[str, Any] = {"register": register, "value": value, "meaning": ""}
        mistakes: list[str] = []
        remarks: list[str] = []
        if offset:
            fields |= {"offset": offset, "meaning": f"byte {offset + 1} of one transfer"}
            if not self.foreign and kind == "write":
                mistakes.append(
                    f"the {self.chip.label} has no auto-increment: it takes one byte a write"
                )
        elif self.foreign:
            self.state = self.state.with_register(register, value)
        else:
            fields["meaning"] = meaning(self.state, register, value)
            if kind == "write":
                self.state, mistakes, remarks = receive(self.state, register, value, end_ns)
                self._outcome.see(register, value, self.state)
            elif register in self.chip.registers:
                self.state = self.state.with_register(register, value)
        if kind == "read" and isinstance(self.bus, I2c):
            fields |= self.bus.read_fields(register, value)
        else:
            fields |= self.bus.wire_fields(register, value)
        if is_presumed:
            self._is_presumed = True
            fields["meaning"] += ", if the wire then stays high"
        fields["status"] = "captured"
        events = [self._event(kind, time_ns, fields, self._waveform(finding))]
        for message in mistakes:
            events.append(self._warning(Remark(time_ns, message)))
        for message in remarks:
            events.append(self._warning(Remark(time_ns, message, violation=False)))
        return events

    def _warning(self, remark: Remark) -> Event:
        self.violations += remark.violation
        self._is_doubted |= remark.violation
        fields = {"message": remark.message, "violation": remark.violation}
        return self._event("warning", remark.time_ns, fields)

    def _event(
        self, kind: str, time_ns: int, fields: dict[str, Any], waveform: Waveform | None = None
    ) -> Event:
        return Event(
            kind, time_ns / SECOND, self.chip.name, DEVICE, fields, waveform, after=self.state
        )

    def _waveform(self, transfer: Transfer | BareTransfer) -> Waveform | None:
        edges = self._recent
        if not edges or transfer.time_ns < edges[0][0]:
            return None
        first, last = (
            bisect_left(edges, (transfer.time_ns, 0)),
            bisect_left(edges, (transfer.end_ns + 1, 0)),
        )
        if edges[first][0] > transfer.time_ns:  # a frame that began straight after a low bit
            frame = [(transfer.time_ns, 0), *edges[first : last + 1]]
        else:
            frame = edges[first : last + 1]
        if last == len(edges):
            frame.append(frame[-1])
        return self.bus.waveform(tuple(Step(a[1], b[0] - a[0]) for a, b in pairwise(frame)))
