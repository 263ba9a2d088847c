"""Picking the channels that carry the bus."""

import re
from collections.abc import Sequence

from benchctl.base.errors import InputError
from benchctl.base.text import fold, quote
from benchctl.captures.capture import Capture
from benchctl.chips.chipfile import BUSES
from benchctl.chips.model import Chip


class ChannelError(InputError):
    """The user has to say which channels carry the bus."""

    def __init__(self, message: str, candidates: list[str]) -> None:
        super().__init__(message)
        self.candidates = candidates


class LoneWireError(InputError):
    """The capture has one channel, and the bus two wires.

    The user has to give the other wire's file.
    """


def pick_channels(capture: Capture, chip: Chip, asked: Sequence[str | None]) -> list[int]:
    """A channel for each of the bus's wires: as asked, by its name, or the one that moves."""
    wires = chip.bus.wires
    lacks_a_wire = len(capture.plain_channels) == 1 and len(wires) > 1
    is_lone = lacks_a_wire and not _carries_one_wire_bus(capture)
    if is_lone and not (capture.bit_count and all(asked)):
        packed = " If its numbers hold both wires, give their bits, as in --scl 0 --sda 1."
        raise LoneWireError(
            f"{capture.path}: it has only one channel, and {chip.bus.name} needs two. Give a file "
            f"for each, as in `benchctl decode {chip.name} SCL_FILE SDA_FILE`."
            + (packed if capture.bit_count else "")
        )
    picks = [
        _named(capture, name) if name else channel_for(capture, w)
        for w, name in zip(wires, asked, strict=True)
    ]
    if picks == [None]:
        picks = [capture.given_channel]
    if None in picks:
        moving = capture.toggling()
        if not moving:
            raise capture.fail_with_notes(
                "no channel has an edge (or, on a scope, 0.8 V of swing). Check the probes and "
                "the trigger."
            )
        for bus in BUSES.values():
            if (
                bus.wires != wires
                and not any(asked)
                and all(channel_for(capture, w) in moving for w in bus.wires)
            ):
                raise capture.fail(
                    f"it carries {' and '.join(bus.wires)}, so {bus.name}, and the {chip.label} "
                    f"uses {chip.bus.name}. Choose the chip that was recorded, or its channel."
                )
        spare = [channel for channel in moving if channel not in picks]
        if len(spare) < picks.count(None):
            raise capture.fail_with_notes(
                f"only one channel has edges, so this is not {chip.bus.name}. Name the chip that "
                "was recorded."
            )
        if len(spare) > 1:
            names = [capture.channels[channel] for channel in spare]
            flags = "--scl NAME --sda NAME" if len(wires) > 1 else "--channel NAME"
            raise ChannelError(
                f"{capture.path}: no channel is named {' or '.join(wires)}, and these have edges: "
                f"{', '.join(names)}. Choose with {flags}.",
                names,
            )
        picks[picks.index(None)] = spare[0]
    if len(set(picks)) < len(picks):
        raise capture.fail(f"{' and '.join(wires)} cannot be one channel. Name two.")
    return [pick for pick in picks if pick is not None]


def pick_wire(capture: Capture, wire: str, asked: str | None) -> int:
    """The channel to read, in a file that was given for this wire alone."""
    if asked:
        return _named(capture, asked)
    known = (
        capture.given_channel if capture.given_channel is not None else channel_for(capture, wire)
    )
    moving = capture.toggling() if known is None else [known]
    if not moving:
        raise capture.fail_with_notes("no channel has an edge. Check the probe and the trigger.")
    if len(moving) > 1:
        names = ", ".join(capture.channels[channel] for channel in moving)
        raise capture.fail(f"these have edges: {names}. Choose with --{wire.lower()} NAME.")
    return moving[0]


def _carries_one_wire_bus(capture: Capture) -> bool:
    one_wire = (bus.wires[0] for bus in BUSES.values() if len(bus.wires) == 1)
    return any(channel_for(capture, wire) is not None for wire in one_wire)


def _named(capture: Capture, name: str) -> int:
    found = _matches(capture, name, capture.plain_channels)
    found = found or _matches(capture, name, capture.bit_channels)
    if not found:
        known = [capture.channels[channel] for channel in capture.plain_channels]
        known += [f"bits such as {capture.channels[bit]}" for bit in capture.bit_channels[:1]]
        raise capture.fail_with_notes(
            f"it has no channel {quote(name)}. It has {', '.join(known)}."
        )
    names = [capture.channels[channel] for channel in found]
    if len(set(map(fold, names))) > 1:  # channels of one name cannot be told apart: take the first
        raise capture.fail(f"{quote(name)} could be {' or '.join(names)}. Give the whole name.")
    return found[0]


def channel_for(capture: Capture, wire: str) -> int | None:
    """The one channel that is named for a wire or a pin, if there is one."""
    found = _matches(capture, wire, capture.plain_channels)
    return found[0] if len(found) == 1 else None


def _matches(capture: Capture, name: str, among: range) -> list[int]:
    """The channels that `name` fits best: exactly, but for case, or as `SCL` fits `I2C_SCL`."""
    own = {channel: [capture.channels[channel]] for channel in among}
    every = {channel: [*own[channel], *capture.aliases.get(channel, ())] for channel in among}
    for fits in (_is_exactly, _is_but_for_case, _is_part_of):
        for names in (own, every):
            found = [n for n, known in names.items() if any(fits(name, one) for one in known)]
            if found:
                return found
    return []


def _is_exactly(name: str, known: str) -> bool:
    return name == known


def _is_but_for_case(name: str, known: str) -> bool:
    return fold(name) == fold(known)


def _is_part_of(name: str, known: str) -> bool:
    part, whole = (" ".join(re.findall(r"[^\W_]+", fold(text))) for text in (name, known))
    return bool(part) and f" {part} " in f" {whole} "
