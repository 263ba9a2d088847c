"""What a capture leaves the LEDs and the rails doing, and why that may not be what was meant."""

from collections.abc import Iterator

from benchctl.base.quantities import format_quantity
from benchctl.captures.mistakes import MAX_WRITES, Writes
from benchctl.chips.darkness import is_held_off, why_dark
from benchctl.chips.leds import format_leds, mask_of
from benchctl.chips.model import RESET_PIN, Chip, Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe

_MAY_BE_LATE = "The capture holds no reset, so it may have begun late and missed some writes."
_IF_LATE = "Unless the capture began late, it was never written."


class CaptureOutcome:
    """Follows a capture's writes, to sum up what they do and why a board stays dark.

    Tell it of each write. An output that was on, and was then turned off, gets no hint.
    """

    def __init__(self, chip: Chip) -> None:
        self.first_writes: Writes = []
        self._chip, self._written, self._never_lit = chip, set[int](), list(chip.currents)

    def see(self, address: int, value: int, after: ChipState) -> None:
        self._written.add(address)
        if len(self.first_writes) < MAX_WRITES:
            self.first_writes.append((address, value))
        if after.code(self._chip.enable):
            self._never_lit = [bank for bank in self._never_lit if why_dark(after, bank)]

    def summary(self, state: ChipState, unseen_pins: set[str], was_reset: bool) -> str:
        """Say what the LEDs and rails would do.

        `unseen_pins` are those that the capture has no channel for.
        """
        leds_na, parts = state.leds_na(), []
        for level_na in dict.fromkeys(na for na in leds_na if na != 0):
            leds = mask_of(led for led, na in enumerate(leds_na, 1) if na == level_na)
            level = "an unknown current" if level_na is None else format_quantity(level_na, "A")
            parts.append(f"{_leds_text(leds)} at {level}")
        after_lit = ", after being lit" if self._was_lit else ""
        text = (
            f"It would light {', '.join(parts)}." if parts else f"Every LED ends dark{after_lit}."
        )
        rails = [
            f"{ldo.label} would be at {describe(state, ldo, state.code(ldo) or 0)}"
            + (f" if {ldo.gate.upper()} is high." if ldo.gate and ldo.gate in unseen_pins else ".")
            for ldo in self._chip.of_kind("ldo")
            if state.ldo_nv(ldo) != 0
        ]
        all_off = ["Every LDO would be off."] if self._chip.of_kind("ldo") else []
        whole = was_reset or self._written >= self._chip.registers.keys()
        return " ".join([text, *(rails or all_off), *([] if whole else [_MAY_BE_LATE])])

    def hints(self, state: ChipState, was_reset: bool, are_writes_sure: bool) -> Iterator[str]:
        """No register is blamed if the write that would have set it may be lost or misread."""
        for hint, cause in self._causes(state):
            if cause and not are_writes_sure:
                continue
            unseen = cause and cause.bits and cause.bits.register not in self._written
            yield f"{hint} {_IF_LATE}" if unseen and not was_reset else hint

    @property
    def _was_lit(self) -> bool:
        return len(self._never_lit) < len(self._chip.currents)

    def _causes(self, state: ChipState) -> Iterator[tuple[str, Control | None]]:
        """Each hint, with the control whose value it blames."""
        chip, defaults = self._chip, ChipState.after_reset(self._chip)
        if RESET_PIN in state.low_pins:
            yield f"EN is low at the end, which shuts the {chip.label} down. Drive it high.", None
            return
        raised = [b for b in chip.currents if state.code(b) != defaults.code(b) and state.value(b)]
        if raised and not state.code(chip.enable) and not self._was_lit:
            yield f"No LED is enabled. Set their bits in {_place(chip.enable)}.", chip.enable
        for bank in self._never_lit:
            why = why_dark(state, bank)
            if why == "empty bank" and bank in raised and chip.banks:
                level = describe(state, bank, state.code(bank) or 0)
                empty = f"{bank.name} is set to {level}, but that bank is empty."
                yield f"{empty} Give it LEDs in {_place(chip.banks)}.", chip.banks
            elif why == "zero level":
                zero = f"The level is zero for {_leds_text(state.lit(bank))}, though enabled."
                yield f"{zero} Write a current to {_place(bank)}.", bank
        for ldo in chip.of_kind("ldo"):
            if is_held_off(state, ldo):
                pin = (ldo.gate or "").upper()
                yield f"{ldo.label} is set, but held off by {pin}, which is low. Raise it.", None


def _leds_text(mask: int) -> str:
    return f"LED{'s' * (mask.bit_count() > 1)} {format_leds(mask)}"


def _place(control: Control) -> str:
    assert control.bits, "only a pin has no register"
    return f"register {control.bits.register:02X}h ({control.name})"
