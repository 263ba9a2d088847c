"""Checking a request before anything is sent. Pure, so a whole profile can be checked too."""

from collections.abc import Iterable

from benchctl.base.errors import InputError
from benchctl.board.limits import Limits
from benchctl.chips.model import Chip
from benchctl.chips.reception import reserved_parts
from benchctl.chips.state import ChipState, Codes
from benchctl.transports.operations import Write


def check_readable(chip: Chip) -> None:
    if not chip.readable:
        raise InputError(
            f"the {chip.label} is write-only ({chip.bus.name}) and cannot be read. "
            "`benchctl apply` brings it to a known state."
        )


def check_change(state: ChipState, limits: Limits, codes: Codes) -> ChipState:
    """The state that these settings would give."""
    after = state.with_codes(codes)
    limits.check(state, after, [state.chip.controls[name] for name in codes])
    return after


def check_writes(
    state: ChipState,
    limits: Limits,
    writes: Iterable[tuple[int, int]],
    force: bool,
    now_ns: int = 0,
) -> ChipState:
    """The state that these raw writes would give. Each must be safe as it lands."""
    chip = state.chip
    for address, value in writes:
        chip.register(address)
        if not 0 <= value < 2**chip.bus.data_bits:
            raise InputError(
                f"{value} does not fit a {chip.bus.name} write. Use 0 to "
                f"{2**chip.bus.data_bits - 1}."
            )
        if not force and (parts := reserved_parts(chip, address, value)):
            raise InputError(f"{'; '.join(parts)}. It can be sent with force (--force).")
        after = state.with_register(address, value)
        limits.check(state, after, chip.controls_in(address))
        limits.check_fades(state, Write(address, value), now_ns)
        state = state.after_write(address, value, now_ns)
    return state
