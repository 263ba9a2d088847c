"""Judging a one-wire capture by its first edges: where frames begin, and whether it is this bus."""

from collections.abc import Sequence
from itertools import pairwise

from benchctl.base.errors import InputError
from benchctl.chips.model import Chip
from benchctl.chips.reception import undefined_parts
from benchctl.protocols.bus import Bus
from benchctl.protocols.decoder import Remark, Transfer
from benchctl.protocols.onewire import OneWireBus
from benchctl.protocols.sempulse import SemPulse
from benchctl.protocols.semwire import SemWire
from benchctl.protocols.waveform import Edge, Step


def _trial(bus: Bus, edges: Sequence[Edge], resolution_ns: int) -> tuple[list[Transfer], int]:
    """The writes that these edges make on `bus`, and the number of violations."""
    decoder = bus.decoder(resolution_ns)
    decoder.feed(edges)
    decoder.advance(edges[-1][0])
    found = decoder.take()
    return [f for f in found if isinstance(f, Transfer)], sum(isinstance(f, Remark) for f in found)


def first_whole_frame(
    chip: Chip, bus: OneWireBus, head: Sequence[Edge], resolution_ns: int
) -> tuple[int, bool]:
    """How many edges to skip, and whether that is sure: the start that makes most sense wins."""
    steps = [Step(levels, end_ns - time_ns) for (time_ns, levels), (end_ns, _) in pairwise(head)]
    lead = steps[0]
    if not lead.levels and lead.duration_ns + resolution_ns >= bus.limits["shutdown"].min_ns:
        return 0, True
    if not lead.levels and steps[1:] and steps[1].duration_ns >= bus.limits["bus_reset"].min_ns:
        return 1, True  # a blip, as when a pin is made an output, and then rest
    starts = [start for start in bus.frame_starts(steps) if start < len(head)]
    if len(starts) == 1:
        return starts[0] - 1, True
    edges = list(head)
    if head[-1][1] > head[-2][1]:  # it ends at its last edge
        edges.append((head[-1][0] + bus.limits["bus_reset"].min_ns, 1))
    # A last high that outlasts every other is the bus at rest, so no frame may be left open.
    elif steps[-1].levels and steps[-1].duration_ns > max(
        (s.duration_ns for s in steps[1:-1]), default=0
    ):
        edges[-1] = (head[-1][0] + bus.limits["bus_reset"].min_ns, 1)
    ranked = []
    for start in starts:
        writes, violations = _trial(bus, edges[start - 1 :], resolution_ns)
        odd = [
            w
            for w in writes
            if w.register not in chip.registers or undefined_parts(chip, w.register, w.value)
        ]
        if writes:
            ranked.append((violations + len(odd), start, {(w.register, w.value) for w in writes}))
    if not ranked:
        return len(head) - 2, True
    nonsense, start, best = min(ranked, key=lambda entry: entry[:2])
    return start - 1, all(other <= best for score, _, other in ranked if score == nonsense)


def refuse_other_bus(chip: Chip, head: Sequence[Edge], resolution_ns: int) -> None:
    writes, violations = _trial(chip.bus, head, resolution_ns)
    kind = SemWire if isinstance(chip.bus, SemPulse) else SemPulse
    other = kind(kind.datasheet_limits, kind.default_tick_ns)
    other_writes, other_violations = _trial(other, head, resolution_ns)
    fits_other = other_writes and not other_violations
    if kind is SemWire:
        # Even pulses can pass for SemWire's preamble, but never for its low addresses.
        fits_other = fits_other and all(write.register < 16 for write in other_writes)
    else:
        fits_other = fits_other and violations >= len(writes)
    if fits_other:
        raise InputError(
            f"this looks like {other.name}, and the {chip.label} uses {chip.bus.name}. "
            "Choose the chip that was recorded."
        )
    runs_ns = sorted(end_ns - time_ns for (time_ns, _), (end_ns, _) in pairwise(head))
    shortest_ns = min(limit.min_ns for limit in chip.bus.limits.values())
    too_fast = runs_ns[len(runs_ns) // 2] + resolution_ns < shortest_ns
    if violations and too_fast and not any(w.register in chip.registers for w in writes):
        raise InputError(
            f"this is not {chip.bus.name}: its pulses are too short, and none makes a write. "
            "Check the channel and the chip."
        )
