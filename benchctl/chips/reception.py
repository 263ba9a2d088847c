"""How a chip takes a write that it hears, and what is wrong with that write."""

from typing import NamedTuple

from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState


def reserved_parts(chip: Chip, address: int, value: int) -> list[str]:
    """What in this value benchctl does not offer."""
    return undefined_parts(chip, address, value) + beyond_maximum(chip, address, value)


def undefined_parts(chip: Chip, address: int, value: int) -> list[str]:
    """What in this value the datasheet gives no meaning."""
    register = chip.register(address)
    parts = []
    if stray := value & ~register.used_mask:
        parts.append(
            f"0x{value:02X} sets reserved bits (0x{stray:02X}) of register 0x{address:02X}, "
            f"which uses only 0x{register.used_mask:02X}"
        )
    for control, code in _reserved_codes(chip, address, value):
        if not control.gain:
            nearest = min(control.choices, key=lambda choice: abs(choice - code))
            parts.append(
                f"code 0x{code:02X} of {control.name} is reserved on the {chip.label} "
                f"(the nearest allowed is 0x{nearest:02X})"
            )
    return parts


def beyond_maximum(chip: Chip, address: int, value: int) -> list[str]:
    """The levels in this value that are past the top, which the chip takes as the top."""
    return [
        f"code 0x{code:02X} of {control.name} is past the {chip.label}'s highest, and acts as "
        f"0x{control.choices[-1]:02X}"
        for control, code in _reserved_codes(chip, address, value)
        if control.gain
    ]


def _reserved_codes(chip: Chip, address: int, value: int) -> list[tuple[Control, int]]:
    codes = ((each, each.bits.extract(value)) for each in chip.controls_in(address) if each.bits)
    return [(control, code) for control, code in codes if code in control.reserved]


class Received(NamedTuple):
    state: ChipState
    mistakes: list[str]  # whatever a real chip would ignore, or might
    remarks: list[str]  # on what is odd, and harmless

    @property
    def warnings(self) -> list[str]:
        return self.mistakes + self.remarks


def receive(state: ChipState, address: int, value: int, now_ns: int) -> Received:
    """The state after a write, and what is to be said of it."""
    chip = state.chip
    if address not in chip.registers:
        absent = f"the {chip.label} has no register {address:02X}h: the write is ignored"
        return Received(state, [absent], [])
    warnings = undefined_parts(chip, address, value)
    for bank, fade in state.locked_by(address, value):
        if now_ns < fade.end_ns and bank.bits:
            value = bank.bits.insert(value, state.code(bank) or 0)
            warnings.append(f"{bank.name} was written during a fade: the chip may ignore it")
    after = state.after_write(address, value, now_ns)
    start = chip.fading.fade_in_from
    if start is not None:
        warnings += [
            f"{bank.name} fades up from 0 mA without the fade-in order (fade off, code "
            f"{start:02X}h, fade on, enable, target): the fade may be interrupted"
            for bank in chip.controls_in(address)
            if after.fade_step_ns(bank) and state.value(bank) == 0 and after.value(bank)
        ]
    return Received(after, warnings, beyond_maximum(chip, address, value))
