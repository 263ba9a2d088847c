"""SemPulse frames as the bytes of a UART, 8N2.

A byte is a low start bit, eight data bits from the lowest, and two high stop bits. So each byte
begins a pulse, and a hold can only be the ones that end a train's last byte.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from benchctl.base.clock import SECOND
from benchctl.base.errors import InputError
from benchctl.base.quantities import about
from benchctl.chips.model import Chip
from benchctl.protocols.sempulse import SemPulse
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Step, merged, round_up
from benchctl.transports.transport import Encoding

BAUD_RATES = (9600, 19200, 4800, 38400, 2400, 57600, 1200, 115200)  # the first that fits is used
BITS_PER_BYTE = 11
MAX_FRAME_BYTES = 32  # the smallest USB packet among common cables. A frame must not span two
_USE_FT232H = "Use an FT232H, with --device ftdi."


@dataclass(frozen=True, eq=False)
class Framing:
    bus: SemPulse
    baud: int
    addresses: Mapping[int, bytes]  # the train and its hold, by value
    values: Mapping[int, bytes]

    @property
    def bit_ns(self) -> int:
        return _bit_ns(self.baud)

    @lru_cache(maxsize=512)  # noqa: B019 - a process has a few of these, and the log shares frames
    def write(self, register: int, value: int) -> Encoding:
        return self._encode(self.addresses[register] + self.values[value])

    def probe(self) -> Encoding:
        """An address with no data, which the chip drops after the longest hold."""
        return self._encode(self.addresses[0])

    def _encode(self, packet: bytes) -> Encoding:
        return Encoding(self.bus.waveform(_steps(packet, self.bit_ns), self.bit_ns), packet)


def chip_on_cable(chip: Chip) -> Chip:
    """RTS and DTR move whenever a port opens, so they cannot serve as the chip's other pins."""
    bus = replace(chip.bus, tick_ns=choose_framing(chip).bit_ns)
    return replace(chip, bus=bus, pins_tied_high=True)


def choose_framing(chip: Chip) -> Framing:
    """Choose how a serial cable makes the chip's pulses.

    Raises unless every write can be sent 10% inside the chip's limits, at the speed asked.
    """
    bus = chip.bus
    if not isinstance(bus, SemPulse):
        raise InputError(
            f"a serial cable can send only SemPulse, and the {chip.label} takes {bus.name}. "
            f"{_USE_FT232H}"
        )
    widths = []
    for framing in filter(None, (_framing(bus, baud) for baud in BAUD_RATES)):
        as_asked = 0.9 * framing.bit_ns <= bus.tick_ns <= round_up(framing.bit_ns, bus.tick_step_ns)
        if as_asked or bus.tick_ns == bus.usual_tick_ns:
            return framing
        widths.append(about(framing.bit_ns))
    if not widths:
        raise InputError(
            f"a serial cable cannot stay 10% inside the `timing` of the {chip.label} at any baud "
            f"rate from {min(BAUD_RATES)} to {max(BAUD_RATES)}. {_USE_FT232H}"
        )
    raise InputError(
        f"speed: a serial cable cannot make a pulse width of {bus.speed} for the {chip.label}. "
        f"Use {' or '.join(widths)}, or give no speed."
    )


def _framing(bus: SemPulse, baud: int) -> Framing | None:
    if bus.limits["shutdown"].max_ns:  # the host times a break, and may stall
        return None
    addresses = _trains(bus, baud, "address_hold", bus.max_register + 1)
    values = _trains(bus, baud, "data_hold", 2**bus.data_bits)
    if addresses is None or values is None:
        return None
    longest = max(map(len, addresses.values())) + max(map(len, values.values()))
    return Framing(bus, baud, addresses, values) if longest <= MAX_FRAME_BYTES else None


def _trains(bus: SemPulse, baud: int, hold: str, most_pulses: int) -> dict[int, bytes] | None:
    """The fewest bytes for each value, which is one less than its pulses. None if any has none."""
    middle, last = _bytes_ending_in(bus, baud, "pulse_high"), _bytes_ending_in(bus, baud, hold)
    trains: dict[int, bytes] = {}
    for pulses in range(1, most_pulses + 1):
        ways = [byte + trains[pulses - n] for n, byte in middle.items() if n < pulses]
        if pulses in last:
            ways.append(last[pulses])
        if not ways:
            return None
        trains[pulses] = min(ways, key=len)
    return {pulses - 1: train for pulses, train in trains.items()}


def _bytes_ending_in(bus: SemPulse, baud: int, interval: str) -> dict[int, bytes]:
    """For each count of pulses, from the most down, a byte whose last high is this interval."""
    pulse_limits = bus.limits["pulse_low"], bus.limits["pulse_high"]
    found: dict[int, bytes] = {}
    for byte in range(0xFF, 0, -1):  # not 00h, which is how a break echoes
        *levels, end = _byte_steps(byte, _bit_ns(baud))
        if _well_inside(bus.limits[interval], end.duration_ns) and all(
            _well_inside(pulse_limits[level], duration_ns) for level, duration_ns in levels
        ):
            found.setdefault((len(levels) + 1) // 2, bytes([byte]))
    return dict(sorted(found.items(), reverse=True))


def _well_inside(limit: Limit, duration_ns: int) -> bool:
    """By 10%, and 1% more for the cable's clock."""
    too_long = limit.max_ns is not None and duration_ns * 100 > limit.max_ns * 89
    return duration_ns >= limit.safe_min_ns and not too_long


def _steps(packet: bytes, bit_ns: int) -> tuple[Step, ...]:
    return tuple(step for byte in packet for step in _byte_steps(byte, bit_ns))


@lru_cache(maxsize=256 * len(BAUD_RATES))
def _byte_steps(byte: int, bit_ns: int) -> tuple[Step, ...]:
    bits = 0, *(byte >> place & 1 for place in range(8)), 1, 1
    return merged((bit, bit_ns) for bit in bits)


def _bit_ns(baud: int) -> int:
    return round(SECOND / baud)
