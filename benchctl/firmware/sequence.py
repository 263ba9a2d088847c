"""The writes that take a chip from its reset to some settings, and the waits between them."""

from typing import NamedTuple

from benchctl.base.clock import MS
from benchctl.board.write_order import due_ns, plan_change
from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import meaning
from benchctl.protocols.waveform import round_up
from benchctl.transports.operations import Write


class PlannedWrite(NamedTuple):
    register: int
    value: int
    meaning: str
    wait_ms: int = 0  # before it, for a fade to end


class WriteSequence(NamedTuple):
    writes: list[PlannedWrite]
    pins: dict[str, bool]  # each enable pin's level
    fading_ms: int  # after the last write, until the chip is sure to take a new level


def plan_sequence(chip: Chip, codes: Codes) -> WriteSequence:
    state, writes, now_ms, wait_ms = ChipState.after_reset(chip), [], 0, 0
    for action in plan_change(state, codes, 0):
        wait_ms = max(wait_ms, _whole_ms(due_ns(state, action)) - now_ms)
        if isinstance(action, Write):
            writes.append(PlannedWrite(*action, meaning(state, *action), wait_ms))
            now_ms, wait_ms = now_ms + wait_ms, 0
            state = state.after_write(*action, now_ms * MS)
    fades = state.fades.values() if chip.fading.rule == "locked" else ()
    fading_ms = max((_whole_ms(fade.safe_ns) - now_ms for fade in fades), default=0)
    pins = {pin.name: codes.get(pin.name) != 0 for pin in chip.of_kind("pin")}
    return WriteSequence(writes, pins, max(fading_ms, 0))


def _whole_ms(duration_ns: int) -> int:
    return round_up(duration_ns, MS) // MS
