"""The order of writes that takes a chip to new settings with no LED flashing on the way.

Lower first, regroup, raise, enable last. Only a fade upward follows the enable, to be seen.
"""

from typing import NamedTuple

from benchctl.chips.leds import mask_of
from benchctl.chips.model import Chip, Control, Kind
from benchctl.chips.state import ChipState, Codes
from benchctl.transports.operations import SetPin, Write


class Settle(NamedTuple):
    """Wait for a bank's fade to end."""

    bank: str


Action = Write | SetPin | Settle


def off_codes(chip: Chip) -> dict[str, int]:
    return {chip.enable.name: 0} | {ldo.name: ldo.off_code or 0 for ldo in chip.of_kind("ldo")}


def off_writes(state: ChipState) -> list[Write]:
    """Every write that turns an output off, whatever the state is thought to be."""
    plan = _Plan(state, state, 0)
    plan.put(off_codes(state.chip), always=True)
    return [action for action in plan.actions if isinstance(action, Write)]


def fade_ending_writes(state: ChipState, banks: list[Control]) -> list[Write]:
    """The writes after which these banks are surely at their registers' levels."""
    plan = _Plan(state, state, 0)
    fades = [state.chip.controls[bank.fade] for bank in banks if bank.fade]
    plan.put({fade.name: fade.off_code or 0 for fade in fades})
    plan.finish([bank for bank in banks if bank.name in plan.state.unsure], always=True)
    return [action for action in plan.actions if isinstance(action, Write)]


def default_writes(chip: Chip) -> list[Write]:
    """Every register's default: the enables first, so that no LED flashes, and then the gain."""
    first = [control.bits.register for control in chip.of_kind("leds", "gain") if control.bits]
    first.sort(key=lambda address: chip.enable not in chip.controls_in(address))
    return [Write(a, chip.registers[a].reset) for a in dict.fromkeys((*first, *chip.registers))]


def due_ns(state: ChipState, action: Action) -> int:
    """When the fades that an action must wait for will surely have ended."""
    if isinstance(action, Settle) and action.bank in state.fades:
        return state.fades[action.bank].safe_ns
    if isinstance(action, Write):
        return max((fade.safe_ns for _, fade in state.locked_by(*action)), default=0)
    return 0


def plan_change(state: ChipState, codes: Codes, now_ns: int) -> list[Action]:
    """Put the writes of a change in a safe order. `state` must be wholly known."""
    chip, final = state.chip, state.with_codes(codes)
    plan = _Plan(state, final, now_ns)

    def asked(*kinds: Kind) -> dict[str, int]:
        return {name: code for name, code in codes.items() if chip.controls[name].kind in kinds}

    plan.put({name: code for name, code in asked("pin").items() if not code})
    plan.darken(~(final.code(chip.enable) or 0))
    plan.set_rails(asked("ldo", "pin"))
    fading_in = [bank for bank in chip.currents if plan.needs_fade_in_order(bank)]
    plan.prepare_fades(asked("current"))
    plan.lower(skip_fade_of=fading_in)
    plan.put(asked("banks", "gain", "frequency"))
    plan.begin_fade_in(fading_in)
    plan.finish([bank for bank in chip.currents if not final.fade_step_ns(bank)])
    plan.finish([chip.enable], always=bool(fading_in and final.code(chip.enable)))
    plan.finish(chip.currents)
    return plan.actions


class _Plan:
    def __init__(self, state: ChipState, final: ChipState, now_ns: int) -> None:
        self.state, self.final, self.now_ns = state, final, now_ns
        self.chip = state.chip
        self.actions: list[Action] = []

    def put(self, codes: Codes, always: bool = False) -> None:
        """One write for each register that changes, in the order of `codes`."""
        target = self.state.with_codes(codes)
        written: set[int] = set()
        for name, code in codes.items():
            control = self.chip.controls[name]
            if self.state.code(control) == code and not always:
                continue
            if control.bits is None:
                self.actions.append(SetPin(name, bool(code)))
                self.state = self.state.with_pin(name, bool(code))
            elif (address := control.bits.register) not in written:
                written.add(address)
                value = target.registers[address] & self.chip.registers[address].used_mask
                self.actions.append(Write(address, value))
                self.state = self.state.after_write(address, value, self.now_ns)

    def finish(self, controls: list[Control], always: bool = False) -> None:
        self.put({control.name: self.final.code(control) or 0 for control in controls}, always)

    def set_rails(self, codes: Codes) -> None:
        """One at a time, in the order given. A pin waits until its LDOs have their voltages."""
        ldos, pins = self.chip.of_kind("ldo"), []
        for name, code in codes.items():
            if self.chip.controls[name].kind == "pin":
                pins.append(name)
            else:
                self.put({name: code})
            held = {ldo.gate for ldo in ldos if self.state.code(ldo) != self.final.code(ldo)}
            self.put({pin: codes[pin] for pin in pins if pin not in held})

    def darken(self, leds: int) -> None:
        enable = self.chip.enable
        self.put({enable.name: (self.state.code(enable) or 0) & ~leds})

    def prepare_fades(self, levels: Codes) -> None:
        """Stopping a fade jumps to its target. LEDs that this would flash go dark meanwhile."""
        for bank in self.chip.currents:
            lit = self.state.lit(bank)
            if self._rises_until_stopped(bank):
                self._stop_rising_fade(bank)
            if bank.name in self.state.unsure and (bank.name in levels or self._changes(bank)):
                self.darken(lit)
            elif self.state.running_fade(bank, self.now_ns) and not lit & self.final.lit(bank):
                self.darken(lit if self.final.lit(bank) else 0)  # it would pause between the two

    def lower(self, skip_fade_of: list[Control]) -> None:
        """Afterwards no bank is above its final level if an LED is about to join it."""
        banks = self.chip.currents
        falling = [bank for bank in banks if self._falls(bank)]
        joined = [bank for bank in banks if self.final.lit(bank) & ~self.state.lit(bank)]
        # Nobody sees the fade of a dark bank, so it is cut short instead of waited for.
        dark = [
            bank
            for bank in joined
            if not self.state.lit(bank) and self._needs_ending(bank, bank in skip_fade_of)
        ]
        fading = [bank for bank in dark if self.state.fade_step_ns(bank)]
        self._stop_fades(fading)
        stale = [
            b for b in dark if b not in falling and (b in fading or b.name in self.state.unsure)
        ]
        self.put({bank.name: self.state.code(bank) or 0 for bank in stale}, always=True)
        self.finish([bank for bank in dark if bank in falling])
        self.finish(self._fades([bank for bank in banks if bank not in skip_fade_of]))
        self.finish(falling)
        self.actions += [Settle(bank.name) for bank in joined if self._too_high(bank)]

    def needs_fade_in_order(self, bank: Control) -> bool:
        rises_from_zero = self.state.value(bank) == 0 and self.final.value(bank)
        return bool(
            self.chip.fading.fade_in_from and self.final.fade_step_ns(bank) and rises_from_zero
        )

    def begin_fade_in(self, banks: list[Control]) -> None:
        """Steps 1 to 3 of the SC644's "Fade-In from Off State"."""
        self.actions += [Settle(b.name) for b in banks if b.name in self.state.fades]
        self._stop_fades(banks)
        self.put({bank.name: self.chip.fading.fade_in_from or 0 for bank in banks})
        self.finish(self._fades(banks))

    def _fades(self, banks: list[Control]) -> list[Control]:
        return [self.chip.controls[bank.fade] for bank in banks if bank.fade]

    def _stop_fades(self, banks: list[Control]) -> None:
        self.put({fade.name: fade.off_code or 0 for fade in self._fades(banks)}, always=True)

    def _falls(self, bank: Control) -> bool:
        old, new = self.state.code(bank) or 0, self.final.code(bank) or 0
        return old != new and (
            old in bank.reserved or (bank.values[new] or 0) < (bank.values[old] or 0)
        )

    def _changes(self, bank: Control) -> bool:
        """Whether its level or fade is to change, or an LED is to join it."""
        controls = [bank, *self._fades([bank])]
        joined = self.final.lit(bank) & ~self.state.lit(bank)
        return bool(joined) or any(self.state.code(c) != self.final.code(c) for c in controls)

    def _rises_until_stopped(self, bank: Control) -> bool:
        fade = self.state.running_fade(bank, self.now_ns)
        if fade is None or self.final.fade_step_ns(bank) or bank.name in self.state.unsure:
            return False
        # A slow chip may be below the target of a redirected fade that we take to be falling.
        return fade.highest == fade.target or self.chip.fading.rule == "redirect"

    def _stop_rising_fade(self, bank: Control) -> None:
        (fade,) = self._fades([bank])
        one_write = bank.bits and fade.bits and bank.bits.register == fade.bits.register
        lowers_first = self._falls(bank) and (one_write or self.chip.fading.rule == "redirect")
        jump_na = (self.final if lowers_first else self.state).value(bank)
        lit = [led for led in self.chip.leds if self.state.lit(bank) >> led - 1 & 1]
        flashed = [led for led in lit if jump_na is None or (self.final.led_na(led) or 0) < jump_na]
        self.darken(mask_of(flashed))
        if lowers_first:
            self.finish([bank, fade])

    def _needs_ending(self, bank: Control, fades_in: bool) -> bool:
        """Whether a dark bank could light above its final level, or in mid-fade."""
        if fades_in:  # the fade-in order ends it anyway
            return self._too_high(bank)
        return self._falls(bank) or self._too_high(bank) or bank.name in self.state.unsure

    def _too_high(self, bank: Control) -> bool:
        """Whether a fade may still hold the bank above its final level."""
        final = self.chip.fading.position(self.final.code(bank) or 0)
        return self.state.highest_position(bank, self.now_ns) > final
