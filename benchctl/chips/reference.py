"""A chip's controls and registers in words, for `benchctl chips`, the app's help and the docs."""

from benchctl.chips.model import Bits, Chip, Control, Register
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe

MAX_LISTED = 16


def bit_range(bits: Bits) -> str:
    high = bits.shift + bits.width - 1
    return f"D{high}:{bits.shift}" if bits.width > 1 else f"D{high}"


def field_rows(register: Register) -> str:
    return ", ".join(f"{name} {bit_range(bits)}" for name, bits in register.fields.items())


def _values(state: ChipState, control: Control) -> str:
    if control.kind == "leds":
        return f"any of 1-{state.chip.led_count}, all, none"
    if control.gain:
        return f"0 to {control.values[control.choices[-1]]} times the {control.gain}"
    texts = [describe(state, control, code) for code in control.choices]
    if len(texts) > MAX_LISTED or control.kind == "gain":
        return f"{texts[0]} to {texts[-1]}, {len(texts)} values"
    return ("; " if control.kind == "banks" else ", ").join(texts)


def control_rows(chip: Chip) -> list[tuple[str, str, str]]:
    """Each control's name, place and values."""
    state = ChipState.after_reset(chip)
    return [
        (
            c.name,
            f"{c.bits.register:02X}h {bit_range(c.bits)}" if c.bits else "pin",
            _values(state, c),
        )
        for c in chip.controls.values()
    ]
