"""I²C frames, from "Using the I²C Serial Port" in the SC620 datasheet.

A frame shows the bus as it should be, with the chip's own ACKs and data on SDA.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from benchctl.base.clock import US
from benchctl.protocols.bus import Bus
from benchctl.protocols.i2c_decoder import SCL, SDA, I2cDecoder
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Span, Step, Waveform, merged, round_up

# START and STOP are timed by repeating a pin command, which takes at least this (FTDI AN_255).
PIN_COMMAND_NS = 150
MAX_HOLD_NS = 15 * PIN_COMMAND_NS  # any longer and a read outgrows one USB packet
FASTEST_PERIOD_NS = 2778  # 360 kHz: 10% inside fast mode
SLOWEST_PERIOD_NS = 200 * US


@dataclass(frozen=True, eq=False)
class I2c(Bus):
    address: int = 0

    name = "I2C"
    wires = ("SCL", "SDA")
    max_register = 255
    data_bits = 8
    datasheet_limits = {
        "scl_low": Limit(1300),
        "scl_high": Limit(600),
        "scl_period": Limit(2273),  # 440 kHz
        "data_setup": Limit(100),
        "start_setup": Limit(600),
        "start_hold": Limit(600),
        "stop_setup": Limit(600),
        "bus_free": Limit(1300),
        "start_up": Limit(350 * US),
    }
    default_tick_ns = 3350
    speed_name = "clock"
    speed_unit = "Hz"
    ticks_per_period = 3  # the adapter's three phases: set SDA, clock high, clock low
    tick_step_ns = 50

    @property
    def needed_hold_ns(self) -> int:
        names = ("scl_low", "start_setup", "start_hold", "stop_setup", "bus_free")
        return max(self.limits[name].safe_min_ns for name in names)

    @property
    def sendable(self) -> bool:
        # A slower part's frame may take several packets: I²C has no time-outs for a stall to break.
        return self.needed_hold_ns <= 10 * MAX_HOLD_NS

    @property
    def hold_ns(self) -> int:
        """How long each level of a START or a STOP lasts."""
        return round_up(max(self.needed_hold_ns, min(self.tick_ns, MAX_HOLD_NS)), PIN_COMMAND_NS)

    def encode(self, register: int, value: int) -> tuple[Step, ...]:
        return merged(
            self._start() + self._bytes(self.address << 1, register, value) + self._stop()
        )

    def read(self, register: int, value: int = 0xFF) -> Waveform:
        """A combined-format read that the chip answers with `value`."""
        steps = self._start() + self._bytes(self.address << 1, register)
        steps += [(SDA, self.hold_ns), *self._start(), *self._bytes(self.address << 1 | 1)]
        steps += self._bits(f"{value:08b}1") + self._stop()
        return self.waveform(merged(steps), self.tick_ns)

    def _start(self) -> list[tuple[int, int]]:
        return [(SCL | SDA, self.hold_ns), (SCL, self.hold_ns), (0, self.hold_ns)]

    def _stop(self) -> list[tuple[int, int]]:
        return [(0, self.hold_ns), (SCL, self.hold_ns), (SCL | SDA, self.hold_ns)]

    def _bytes(self, *values: int) -> list[tuple[int, int]]:
        return self._bits("".join(f"{value:08b}0" for value in values))

    def _bits(self, bits: str) -> list[tuple[int, int]]:
        return [(int(bit) * SDA | scl, self.tick_ns) for bit in bits for scl in (0, SCL, 0)]

    def mark(self, steps: Sequence[Step]) -> tuple[Span, ...]:
        spans: list[Span] = []
        bits: list[int] = []
        reading, before = False, SCL | SDA
        for levels, _ in steps:
            if levels & before & SCL and levels != before:
                bits = []
                if levels & SDA:
                    spans.append(Span("stop", ("STOP", "P"), (SCL, SCL | SDA)))
                else:
                    labels = ("START", "Sr") if spans else ("START", "S")
                    spans.append(Span("start", labels, (SCL | SDA, SCL), value=int(bool(spans))))
            elif levels & ~before & SCL and spans:
                bits.append(levels & SDA)
                if len(bits) == 9:
                    first = spans[-1].kind == "start"
                    spans += _byte_spans(bits, from_chip=reading and not first, first=first)
                    reading = bool(bits[7]) if first else reading
                    bits = []
            before = levels
        return tuple(spans)

    def wire_fields(self, register: int, value: int) -> dict[str, int | str]:
        return {"bytes": bytes((self.address << 1, register, value)).hex(" ")}

    def read_fields(self, register: int, value: int | None) -> dict[str, int | str]:
        asked = (self.address << 1, register, self.address << 1 | 1)
        return {"bytes": bytes(asked if value is None else (*asked, value)).hex(" ")}

    def decoder(self, resolution_ns: int = 0) -> I2cDecoder:
        return I2cDecoder(self.limits, resolution_ns, self.address)

    def tick_range_ns(self) -> tuple[int, int]:
        fastest_ns = max(
            max(FASTEST_PERIOD_NS, self.limits["scl_period"].safe_min_ns) // 3 + 1,
            self.limits["scl_low"].safe_min_ns // 2 + 1,
            self.limits["scl_high"].safe_min_ns,
            self.limits["data_setup"].safe_min_ns,
        )
        step_ns = self.tick_step_ns
        return round_up(fastest_ns, step_ns), round_up(SLOWEST_PERIOD_NS // 3, step_ns)


def _byte_spans(bits: list[int], *, from_chip: bool, first: bool) -> list[Span]:
    cells = tuple(sda | scl for sda in bits for scl in (0, SCL))
    value = int("".join("1" if sda else "0" for sda in bits[:8]), 2)
    label = f"{value:02X}h"
    labels = (f"{label} {'read' if value & 1 else 'write'}", label) if first else (label,)
    answer = ("NACK", "N") if bits[8] else ("ACK", "A")
    return [
        Span("byte_in" if from_chip else "byte_out", labels, cells[:16], value),
        Span("ack_out" if from_chip else "ack_in", answer, cells[16:], int(bits[8] > 0)),
    ]
