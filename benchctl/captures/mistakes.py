"""Guessing a firmware's mistake: which other reading of its writes would have made sense."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from benchctl.base.clock import SECOND
from benchctl.base.quantities import about
from benchctl.captures.interrupts import Split, splits
from benchctl.chips.catalog import load_chip, shipped_names
from benchctl.chips.darkness import lights_an_led
from benchctl.chips.model import Chip
from benchctl.chips.reception import undefined_parts
from benchctl.chips.state import ChipState
from benchctl.protocols.sempulse import SemPulse, Train
from benchctl.protocols.semwire import SemWire
from benchctl.protocols.waveform import Edge, Step

MAX_WRITES = 100  # the first ones, in which a firmware sets the chip up
Writes = list[tuple[int, int]]
_MASK = "Mask interrupts during each write: an exported driver has two macros for that."


class Sense(NamedTuple):
    foreign: int  # writes to a register or a bit that the chip does not have
    odd: int  # those, and writes of a reserved code
    lights: bool  # at some point
    ends_lit: bool


def guess_mistakes(chip: Chip, heard: Writes, edges: Sequence[Edge], is_cut_off: bool) -> list[str]:
    """Hints at what a firmware's sender may have got wrong.

    `edges` are a one-wire capture's first, from the start of a frame. If the capture `is_cut_off`
    inside one, its writes may be dark only for that.
    """
    steps = [Step(levels, end_ns - ns) for (ns, levels), (end_ns, _) in pairwise(edges)]
    trains = []
    if isinstance(chip.bus, SemPulse):
        if stall := _first_stall(chip.bus, edges):
            return [_interrupt_hint("stretched a pulse", *stall)]
        trains = chip.bus.trains(steps)[: 2 * MAX_WRITES]
    # The chip drops a frame that is far out of range, so the pulses say more than it heard.
    counts = [train.pulses - 1 for train in trains]
    sent = list(zip(counts[::2], counts[1::2], strict=False)) or heard
    as_sent = _sense(chip, sent)
    # A last train with a long rest after it is an address that got no data.
    orphan = len(trains) % 2 and chip.bus.limits["address_hold"].broken_by(trains[-1].hold_ns, 0)
    foreign = as_sent.foreign + orphan
    rails = {ldo.bits.register for ldo in chip.of_kind("ldo") if ldo.bits}
    if not foreign and (as_sent.lights or is_cut_off or dict(sent).keys() <= rails):
        return []

    sent = [] if orphan else sent  # then the trains do not pair up, however they are read

    def fits(other: Chip, writes: Writes) -> bool:
        """Whether this reading of the writes makes better sense.

        Writes that are only dark have a plainer cause, so it takes more to doubt them.
        """
        sense = _sense(other, writes)
        if sense.odd or not writes:
            return False
        if not foreign:
            return sense.ends_lit and len(dict(writes)) >= len(dict(sent))
        return sense.lights or foreign >= max(len(writes) / 2, 2)

    readings = {
        hint: writes for hint, writes in _readings(chip, sent, trains) if fits(chip, writes)
    }
    hints = [f"{hint} The first writes would then be {_listed(w)}." for hint, w in readings.items()]
    others = [load_chip(name) for name in shipped_names() if name != chip.name]
    fitting = [c.label for c in others if c.bus.name == chip.bus.name and fits(c, sent)]
    if fitting:
        hints.append(
            f"These writes make more sense for the {' or the '.join(fitting)} than for the "
            f"{chip.label}. Check which chip the firmware is for, and which is fitted."
        )
    for split in sorted(splits(trains, lambda w: bool(_sense(chip, [w]).odd)), key=_doubt):
        if (foreign or fits(chip, split.writes)) and (split.is_plain or not hints):
            gap = split.gaps[0]
            length_ns = gap.hold_ns - gap.pulse_ns
            return [_interrupt_hint("split a train in two", edges[0][0] + gap.end_ns, length_ns)]
    return hints


def uneven_bits_hint(time_ns: int) -> str:
    return (
        f"The frame at {time_ns / SECOND:.6f} s is stretched, as if an interrupt fell in it. "
        f"{_MASK} Each bit must also take the same path through the code."
    )


def _interrupt_hint(what: str, time_ns: int, length_ns: int) -> str:
    return (
        f"An interrupt of about {about(length_ns)} seems to have {what}, at "
        f"{time_ns / SECOND:.6f} s. {_MASK}"
    )


def _doubt(split: Split) -> tuple[bool, int]:
    return not split.is_plain, len(split.gaps)


def _first_stall(bus: SemPulse, edges: Sequence[Edge]) -> tuple[int, int] | None:
    """When one pulse was too long, and by how much, if the usual one is far from that."""
    runs = [(ns, level, end_ns - ns) for (ns, level), (end_ns, _) in pairwise(edges)][1:-1]
    usual_ns = median_low([length_ns for _, level, length_ns in runs if not level] or [0])
    stalls = []
    for time_ns, level, length_ns in runs:
        most_ns = bus.limits["pulse_high" if level else "pulse_low"].max_ns or length_ns
        next_ns = bus.shortest_seen_hold_ns if level else bus.limits["shutdown"].min_ns // 2
        if 2 * usual_ns < most_ns < length_ns < next_ns:
            stalls.append((time_ns, length_ns - usual_ns))
    # If most trains end in one, they are holds that are too short.
    highs_ns = (length_ns for _, level, length_ns in runs if level)
    holds = sum(length_ns >= bus.shortest_seen_hold_ns for length_ns in highs_ns)
    return stalls[0] if 0 < len(stalls) < holds else None


def guess_address_mistake(address: int, seen: set[int]) -> list[str]:
    """Hints at a wrong form of the address.

    For an I²C capture in which nothing goes to `address`.
    """
    byte, use = address << 1, f"Give the I2C library the 7-bit address, 0x{address:02X}."
    hints = {
        address >> 1: (
            f"Traffic goes to 0x{address >> 1:02X}, as if the 7-bit address were sent unshifted. "
            f"This I2C library wants the 8-bit one, 0x{byte:02X}."
        ),
        _reversed(byte, 8) >> 1: (
            f"The address byte is 0x{byte:02X} with its bits in the wrong order. I2C sends the "
            "most significant bit first."
        ),
        byte & 0x7F: (
            f"Traffic goes to 0x{byte & 0x7F:02X}, as if the 8-bit address 0x{byte:02X} were used "
            f"as a 7-bit one. {use}"
        ),
    }
    return [hint for wrong, hint in hints.items() if wrong in seen]


def _sense(chip: Chip, writes: Writes) -> Sense:
    state, foreign, odd, lights = ChipState.after_reset(chip), 0, 0, False
    for address, value in writes:
        register = chip.registers.get(address)
        foreign += register is None or bool(value & ~register.used_mask)
        odd += register is None or bool(undefined_parts(chip, address, value))
        if register:
            state = state.with_register(address, value)
            lights = lights or lights_an_led(state)
    return Sense(foreign, odd, lights, lights_an_led(state))


def _readings(chip: Chip, sent: Writes, trains: list[Train]) -> Iterator[tuple[str, Writes]]:
    """Each mistake that this bus allows, and the writes that were meant if it was made."""
    swapped = "Address and data look swapped: the address goes first."
    yield swapped, [(value, address) for address, value in sent]
    if isinstance(chip.bus, SemPulse):
        short = "Every count looks one short: the value N is N + 1 edges, so 0 is one edge."
        yield short, _counted_from_zero(chip, trains)
        return
    backwards = "The bits look to be in the wrong order: the most significant goes first."
    address_bits = chip.bus.max_register.bit_length()
    yield backwards, [(_reversed(a, address_bits), _reversed(v, 8)) for a, v in sent]
    if isinstance(chip.bus, SemWire):  # whose two fields may have been sent as one word
        words = [address << 8 | value for address, value in sent]
        yield swapped, [(word & 0x1F, word >> address_bits) for word in words]
        yield backwards, [divmod(_reversed(word, address_bits + 8), 256) for word in words]


def _counted_from_zero(chip: Chip, trains: list[Train]) -> Writes:
    """The best writes if N was sent as N pulses. A 0 is then no train, and only a longer hold."""
    usual_ns = min((train.hold_ns for train in trains), default=0)

    @cache
    def best(index: int) -> tuple[int, Writes]:
        """From this train on: a cost, in which an odd write outweighs any missing train."""
        if index == len(trains):
            return 0, []
        pulses, _, _, hold_ns = trains[index]
        follows_long_hold = not index or trains[index - 1].hold_ns > 1.5 * usual_ns
        options = [(1, (0, pulses))] if follows_long_hold else []
        if hold_ns > 1.5 * usual_ns or index + 1 == len(trains):
            options.append((1, (pulses, 0)))
        if index + 1 < len(trains):
            options.append((2, (pulses, trains[index + 1].pulses)))
        ways = []
        for used, write in options:
            cost, rest = best(index + used)
            ways.append((cost + (used == 1) + 1000 * _sense(chip, [write]).odd, [write, *rest]))
        return min(ways)

    return best(0)[1]


def _reversed(value: int, bits: int) -> int:
    return int(f"{value:0{bits}b}"[::-1], 2)


def _listed(writes: Writes) -> str:
    return ", ".join(f"{address:02X}h <- {value:02X}h" for address, value in writes[:3])
