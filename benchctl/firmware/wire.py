"""What a firmware must know of a chip's bus: its rule, the times to use, and their margins."""

import math
from typing import NamedTuple

from benchctl.base.clock import US
from benchctl.base.errors import InputError
from benchctl.chips.model import Chip
from benchctl.protocols.i2c import I2c
from benchctl.protocols.sempulse import SemPulse
from benchctl.protocols.semwire import PAYLOAD_BITS, SemWire
from benchctl.protocols.timing import Limit

MARGIN = 1.3  # above an interval's minimum, for a delay that runs short
# An 8 MHz AVR, with a loop round _delay_us(1) and Arduino's digitalWrite, is quicker than this.
SLOW_PACE = 3
SLOW_CALLS_US = 35
TIMER_INTERRUPT_US = 50  # an ordinary timer's takes less, even on that processor


class Interval(NamedTuple):
    limit: Limit
    us: int  # what the driver waits

    @property
    def spare_us(self) -> int | None:
        """What an interrupt may add on a slow processor, if the interval has a maximum."""
        if self.limit.max_ns is None:
            return None
        return max(self.limit.max_ns // US - SLOW_PACE * self.us - SLOW_CALLS_US, 0)


def intervals(chip: Chip) -> dict[str, Interval]:
    """Those that a one-wire driver times, by their names in the timing table."""
    limits = {name: limit for name, limit in chip.bus.limits.items() if name != "bus_reset"}
    return {name: Interval(limit, _whole_us(chip, name)) for name, limit in limits.items()}


def delay_margins_percent(chip: Chip) -> tuple[int, int | None]:
    """How much every delay may be short, and long, with each interval still in its limits."""
    each = intervals(chip).values()
    short = min(100 - math.ceil(100 * i.limit.min_ns / (i.us * US)) for i in each)
    longs = [100 * i.limit.max_ns // (i.us * US) - 100 for i in each if i.limit.max_ns]
    return short, min(longs, default=None)


def bearable_interrupt_us(chip: Chip) -> int | None:
    """The longest that spoils no write, wherever it falls. None if there is no such limit."""
    if isinstance(chip.bus, SemWire):
        return 0  # an error in the bits that give the rate is multiplied along the frame
    times = intervals(chip)
    spares_us = (times[name].spare_us for name in ("pulse_low", "pulse_high", "address_hold"))
    return min((us for us in spares_us if us is not None), default=None)


def masks_by_default(chip: Chip) -> bool:
    bearable_us = bearable_interrupt_us(chip)
    return bearable_us is not None and bearable_us < TIMER_INTERRUPT_US


def longest_write_us(chip: Chip) -> int:
    """Of the part that an interrupt could spoil."""
    times = intervals(chip)
    if isinstance(chip.bus, SemWire):
        return (4 + PAYLOAD_BITS + 1) * times["bit"].us
    return (32 + 64) * (times["pulse_low"].us + times["pulse_high"].us) + times["address_hold"].us


def rule(chip: Chip) -> str:
    bus = chip.bus
    if isinstance(bus, I2c):
        return (
            f"The {chip.label} is at the 7-bit I2C address 0x{bus.address:02X}. If your library "
            f"wants the 8-bit form, that is 0x{bus.address << 1:02X}. A write is the register and "
            "one value: there is no auto-increment."
        )
    if isinstance(bus, SemPulse):
        return (
            f"SemPulse: {bus.wires[0]} idles high. A write is a train of low pulses for the "
            "register, a hold, a train for the value, and a hold. THE VALUE N IS N + 1 RISING "
            "EDGES, for the register too, so 0 is one pulse."
        )
    return (
        f"SemWire: {bus.wires[0]} idles high. A write is the bits 0101, from which the chip learns "
        "the rate, then 0, five bits of register and eight of value, most significant first, and "
        "at least five high bits."
    )


def timing_table(chip: Chip) -> str:
    """The datasheet's limits, laid out for a comment."""
    limits = {} if chip.uses_i2c else chip.bus.limits
    return "\n".join(f"    {name.replace('_', ' '):<13} {limit}" for name, limit in limits.items())


def _whole_us(chip: Chip, name: str) -> int:
    """How long the driver makes an interval.

    A real delay runs long, so a pulse or a bit is a third of the way between its limits, by ratio.
    A hold is kept short.
    """
    min_ns, max_ns = chip.bus.limits[name]
    ratio = max_ns / min_ns if max_ns else 100
    is_wait = name not in ("pulse_low", "pulse_high", "bit")
    wanted_ns = min_ns * (min(MARGIN, math.sqrt(ratio)) if is_wait else math.cbrt(ratio))
    us = max(round(wanted_ns / US), math.ceil(min_ns / US), 1)
    if max_ns is not None and us * US > max_ns:
        raise InputError(
            f"the {chip.label}'s {name.replace('_', ' ')} must be {chip.bus.limits[name]}, which "
            "no whole number of microseconds is. Use plain `export`, and a timer."
        )
    return us
