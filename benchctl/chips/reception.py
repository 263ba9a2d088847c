"""How a chip takes a write that it hears, and what is wrong with that write."""

from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState


def reserved_parts(chip: Chip, address: int, value: int) -> list[str]:
    """What in this value the datasheet reserves."""
    register = chip.register(address)
    parts = []
    if stray := value & ~register.used_mask:
        parts.append(
            f"0x{value:02X} sets reserved bits (0x{stray:02X}) of register 0x{address:02X}, "
            f"which uses only 0x{register.used_mask:02X}"
        )
    for control in chip.controls_in(address):
        code = control.bits.extract(value) if control.bits else 0
        if code in control.reserved:
            nearest = min(control.choices, key=lambda choice: abs(choice - code))
            acts = f", and acts as 0x{nearest:02X}" if control.gain else ""
            parts.append(
                f"code 0x{code:02X} of {control.name} is reserved on the {chip.label}{acts} "
                f"(the nearest allowed is 0x{nearest:02X})"
            )
    return parts


def receive(state: ChipState, address: int, value: int, now_ns: int) -> tuple[ChipState, list[str]]:
    """The state after a write, and a warning for whatever a real chip would ignore."""
    chip = state.chip
    if address not in chip.registers:
        return state, [f"the {chip.label} has no register {address:02X}h: the write is ignored"]
    warnings = reserved_parts(chip, address, value)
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
    return after, warnings
