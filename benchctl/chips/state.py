"""What a chip's registers and pins do to its outputs.

The simulator, Board's record of a real chip, and the capture decoder all use this one model.
None means not known.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from benchctl.base.errors import InputError
from benchctl.chips.fade import Fade, current_at_na
from benchctl.chips.leds import mask_of
from benchctl.chips.model import Chip, Control

Codes = Mapping[str, int]  # by control name


@dataclass(frozen=True, slots=True)
class ChipState:
    chip: Chip
    registers: Mapping[int, int] = field(default_factory=dict)  # only the known ones
    low_pins: frozenset[str] = frozenset()
    fades: Mapping[str, Fade] = field(default_factory=dict)  # each bank's latest
    # Banks that a fade may have left at another level than their register's, with the highest
    # position possible. Time does not cure that; writing the level with fade off does.
    unsure: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def after_reset(cls, chip: Chip, low_pins: frozenset[str] = frozenset()) -> Self:
        return cls(chip, {r.address: r.reset for r in chip.registers.values()}, low_pins)

    @property
    def is_complete(self) -> bool:
        return len(self.registers) == len(self.chip.registers)

    def code(self, control: Control) -> int | None:
        if control.bits is None:
            return int(control.name not in self.low_pins)
        value = self.registers.get(control.bits.register)
        return None if value is None else control.bits.extract(value)

    def codes(self) -> dict[str, int]:
        pairs = ((name, self.code(control)) for name, control in self.chip.controls.items())
        return {name: code for name, code in pairs if code is not None}

    def step_na(self, control: Control) -> int | None:
        """What a control's table is multiplied by: its gain, or 1."""
        return self.value(self.chip.controls[control.gain]) if control.gain else 1

    def value_of(self, control: Control, code: int) -> int | None:
        value, step = control.values[code], self.step_na(control)
        if value is None or step is None:
            return 0 if value == 0 else None
        return value * step

    def value(self, control: Control) -> int | None:
        code = self.code(control)
        return None if code is None else self.value_of(control, code)

    def fade_step_ns(self, bank: Control) -> int:
        return (self.value(self.chip.controls[bank.fade]) or 0) if bank.fade else 0

    def bank_of(self, led: int) -> Control | None:
        """The current control that drives an LED."""
        chip = self.chip
        if chip.banks is None:
            return next(control for control in chip.currents if control.led in (led, None))
        code = self.code(chip.banks)
        groupings = chip.banks.groupings if code is None else [chip.banks.groupings[code]]
        places = {n for masks in groupings for n, mask in enumerate(masks) if mask >> led - 1 & 1}
        return chip.currents[places.pop()] if len(places) == 1 else None

    def members(self, bank: Control) -> int:
        return mask_of(led for led in self.chip.leds if self.bank_of(led) is bank)

    def lit(self, bank: Control) -> int:
        """The bank's enabled LEDs."""
        return self.members(bank) & (self.code(self.chip.enable) or 0)

    def fade_of(self, bank: Control, now_ns: int | None) -> Fade | None:
        fade = self.fades.get(bank.name)
        return fade if fade and now_ns is not None and now_ns < fade.end_ns else None

    def running_fade(self, bank: Control, now_ns: int) -> Fade | None:
        """A fade that may not have ended yet, on a chip whose oscillator is slow."""
        fade = self.fades.get(bank.name)
        return fade if fade and now_ns < fade.safe_ns else None

    def highest_position(self, bank: Control, now_ns: int) -> int:
        """The highest at which a fade, running or unfinished, could hold a bank. Else 0."""
        fade = self.running_fade(bank, now_ns)
        return max(fade.highest if fade else 0, self.unsure.get(bank.name, 0))

    def led_na(self, led: int, now_ns: int | None = None) -> int | None:
        """An LED's current at a moment, or with no moment once fades have settled."""
        enabled, bank = self.code(self.chip.enable), self.bank_of(led)
        if enabled is not None and not enabled >> led - 1 & 1:
            return 0
        if enabled is None or bank is None:
            return None
        fade = self.fade_of(bank, now_ns)
        if fade and now_ns is not None:
            return current_at_na(bank, self.chip.fading, fade.position(now_ns))
        return self.value(bank)

    def leds_na(self, now_ns: int | None = None) -> list[int | None]:
        return [self.led_na(led, now_ns) for led in self.chip.leds]

    def ldo_nv(self, ldo: Control) -> int | None:
        return 0 if ldo.gate in self.low_pins else self.value(ldo)

    def with_pin(self, name: str, high: bool) -> Self:
        if self.chip.pins_tied_high and not high:
            raise InputError(
                f"{name} cannot be off: on a serial cable {name.upper()} is tied high. Set its "
                "LDO to off, or use an FT232H."
            )
        return replace(self, low_pins=self.low_pins - {name} if high else self.low_pins | {name})

    def with_register(self, address: int, value: int) -> Self:
        """The register changed, and nothing else: for a value that was read."""
        registers = {**self.registers, address: value}
        return type(self)(self.chip, registers, self.low_pins, self.fades, self.unsure)

    def with_codes(self, codes: Codes) -> Self:
        """As if these controls were set. Other bits of an unknown register take their default."""
        state = self
        for name, code in codes.items():
            bits = self.chip.controls[name].bits
            if bits is None:
                state = state.with_pin(name, bool(code))
            else:
                before = state.registers.get(
                    bits.register, self.chip.registers[bits.register].reset
                )
                state = state.with_register(bits.register, bits.insert(before, code))
        return state

    def locked_by(self, address: int, value: int) -> list[tuple[Control, Fade]]:
        """The fades that must have ended before the chip is sure to take this write."""
        if self.chip.fading.rule != "locked":
            return []
        after = self.with_register(address, value)
        return [
            (bank, self.fades[bank.name])
            for bank in self.chip.controls_in(address)
            if bank.name in self.fades
            and after.code(bank) != self.code(bank)
            and after.fade_step_ns(bank)
        ]

    def after_write(self, address: int, value: int, now_ns: int) -> Self:
        """The state once the chip has taken a write."""
        after = self.with_register(address, value)
        banks = [bank for bank in self.chip.currents if bank.fade]
        fades = {bank.name: self._next_fade(after, bank, now_ns) for bank in banks}
        after = replace(after, fades={name: fade for name, fade in fades.items() if fade})
        unsure = {bank.name: self._next_unsure(after, bank, address, now_ns) for bank in banks}
        return replace(after, unsure={name: top for name, top in unsure.items() if top is not None})

    def _next_unsure(
        self, after: "ChipState", bank: Control, address: int, now_ns: int
    ) -> int | None:
        fading, step_ns = self.chip.fading, after.value(self.chip.controls[bank.fade or ""])
        level_written = bank.bits is not None and bank.bits.register == address
        if step_ns == 0 and (level_written or fading.rule == "redirect"):
            return None
        if level_written and None in (self.code(bank), step_ns):
            return max(map(fading.position, range(bank.code_count)))
        if fading.rule == "redirect" and step_ns and after.lit(bank) and not self.lit(bank):
            # Enabling a dark bank starts it from 0 mA. Of regrouping, the datasheet does not say.
            enable = self.chip.enable
            if self.is_complete and self.code(enable) != after.code(enable):
                return None
            return max(self.highest_position(bank, now_ns), after.highest_position(bank, now_ns))
        # The SC644 fades only while an LED is enabled, and the others may do the same.
        if after.running_fade(bank, now_ns) and not after.lit(bank):
            return after.highest_position(bank, now_ns)
        return self.unsure.get(bank.name)

    def _next_fade(self, after: "ChipState", bank: Control, now_ns: int) -> Fade | None:
        fading, step_ns = self.chip.fading, after.fade_step_ns(bank)
        old, new, fade = self.code(bank), after.code(bank), self.fades.get(bank.name)
        if not step_ns or new is None:
            return None
        target = fading.position(new)
        if fading.rule == "redirect" and after.lit(bank) and not self.lit(bank):
            return Fade.begin(0, target, now_ns, step_ns) if target else None
        if new != old:
            if fade:
                return fade.redirected(target, now_ns, step_ns)
            if old is None:  # from the far end, for all that we know
                old = 0 if new >= bank.code_count // 2 else bank.code_count - 1
            return Fade.begin(fading.position(old), target, now_ns, step_ns)
        if fade and fade.step_ns != step_ns:
            return fade.at_rate(step_ns, now_ns) if now_ns < fade.safe_ns else None
        return fade
