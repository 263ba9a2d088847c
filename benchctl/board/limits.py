"""What a board can take. The gate checks each write, so that it binds every way in."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from benchctl.base.errors import LimitError
from benchctl.base.quantities import format_quantity
from benchctl.board.write_order import fade_ending_writes, off_writes
from benchctl.chips.fade import current_at_na
from benchctl.chips.leds import format_leds
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import format_value
from benchctl.transports.operations import Operation, SetPin, Write

_UNKNOWN = (
    "depends on registers that are not known, and could pass this board's max_current of {}. "
    "Turn the LEDs off, write any fade as off and then the gain and currents, or use apply."
)


@dataclass(frozen=True)
class Limits:
    leds: int | None = None  # a mask of those fitted
    max_current_na: int | None = None
    max_ldo_nv: Mapping[str, int] = field(default_factory=dict)

    def check(self, before: ChipState, after: ChipState, controls: Iterable[Control]) -> None:
        """Raise if setting these controls, which gives `after`, could pass a limit."""
        for control in controls:
            if control.kind == "leds":
                self._check_fitted(control, after.code(control) or 0)
            if control.kind == "ldo":
                self._check_ldo(after, control)
            if control.kind == "pin" and control.name in before.low_pins - after.low_pins:
                self._check_gated(after, control)
            if control.kind == "current":
                self._check_current(control.name, after, [control])
            if control.kind == "gain":
                self._check_levels(before, after, control)
            if control.kind in ("leds", "banks", "gain"):
                self._check_lit(before, after, control)

    def check_operation(self, before: ChipState, operation: Operation, now_ns: int) -> None:
        """Raise if one operation could raise an output past a limit.

        Unlike `check`, it lets what was found above a limit stay there on its way down.
        """
        if isinstance(operation, SetPin):
            self.check(before, before.with_pin(*operation), [before.chip.controls[operation.name]])
        if not isinstance(operation, Write):
            return
        after = before.with_register(*operation)
        for control in before.chip.controls_in(operation.register):
            if control.kind == "leds":
                self._check_fitted(
                    control, (after.code(control) or 0) & ~(before.code(control) or 0)
                )
                self._check_lit(before, after, control)
            elif _may_rise(before, after, control):
                self.check(before, after, [control])
        self.check_fades(before, operation, now_ns)

    def check_fades(self, before: ChipState, write: Write, now_ns: int) -> None:
        """Raise if a fade could carry an LED past the limit because of this write."""
        if self.max_current_na is None:
            return
        if (jump_na := _jump_na(before, write, now_ns)) > self.max_current_na:
            raise LimitError(
                f"{_words([write])} could end a fade with a jump to "
                f"{format_quantity(jump_na, 'A')}, above this board's max_current of "
                f"{format_quantity(self.max_current_na, 'A')}. To turn the LEDs off, write "
                f"{_words([_leds_off(before)])} first."
            )
        if any(c.kind in ("leds", "banks") for c in before.chip.controls_in(write.register)):
            self._check_joining(before, write, now_ns, self.max_current_na)

    def _check_joining(self, before: ChipState, write: Write, now_ns: int, limit_na: int) -> None:
        """Check a write that moves LEDs between banks.

        No LED may be given to a bank that a fade could hold above the limit.
        """
        chip, after = before.chip, before.after_write(*write, now_ns)
        worst_na = {
            bank: current_at_na(bank, chip.fading, after.highest_position(bank, now_ns))
            for bank in chip.currents
            if bank.fade
        }
        for led in chip.leds:
            bank = after.bank_of(led)
            stays = bank and before.lit(bank) >> led - 1 & 1
            too_high = [b for b, na in worst_na.items() if na > limit_na and bank in (b, None)]
            if too_high and not stays and _may_be_enabled(after, led):
                most = format_quantity(max(worst_na[b] for b in too_high), "A")
                limit = format_quantity(limit_na, "A")
                cure = fade_ending_writes(before, too_high)
                if cure and _jump_na(before, cure[0], now_ns) > limit_na:
                    cure.insert(0, _leds_off(before))
                raise LimitError(
                    f"LED {led} could light at up to {most}, where a fade may have left it. That "
                    f"is above this board's max_current of {limit}. To end the fade, write "
                    f"{_words(cure)} just before {_words([write])}."
                )

    def ceiling(self, state: ChipState, control: Control) -> int:
        """The index of the highest of a control's choices that is allowed."""

        def refused(code: int) -> bool:
            try:
                self.check(state, state.with_codes({control.name: code}), [control])
            except LimitError:
                return True
            return False

        limited = (
            control.name in self.max_ldo_nv
            or control.unit == "A"
            and self.max_current_na is not None
        )
        allowed = (
            bisect_left(control.choices, True, key=refused) if limited else len(control.choices)
        )
        return max(allowed - 1, 0)

    def _check_fitted(self, control: Control, mask: int) -> None:
        if self.leds is not None and mask & ~self.leds:
            raise LimitError(
                f"{control.name} = {format_leds(mask)} enables {format_leds(mask & ~self.leds)}, "
                f"but this board has only LEDs {format_leds(self.leds)} fitted."
            )

    def _check_ldo(self, state: ChipState, ldo: Control) -> None:
        limit_nv, nv = self.max_ldo_nv.get(ldo.name), state.value(ldo)
        if limit_nv is not None and (nv is None or nv > limit_nv):
            value = (
                "a reserved code, which could be" if nv is None else f"{format_value(ldo, nv)} is"
            )
            raise LimitError(
                f"{ldo.name} = {value} above this board's max_{ldo.name} of "
                f"{format_value(ldo, limit_nv)}."
            )

    def _check_gated(self, state: ChipState, pin: Control) -> None:
        for ldo in state.chip.of_kind("ldo"):
            if ldo.gate == pin.name:
                self._check_ldo(state, ldo)

    def _check_current(self, subject: str, state: ChipState, banks: list[Control]) -> None:
        worst_na = max(_worst_na(state, bank) for bank in banks)
        if self.max_current_na is None or worst_na <= self.max_current_na:
            return
        limit = format_quantity(self.max_current_na, "A")
        above = f"above this board's max_current of {limit}."
        if len(banks) > 1 or None in (state.code(banks[0]), state.step_na(banks[0])):
            raise LimitError(f"{subject} {_UNKNOWN.format(limit)}")
        if state.value(banks[0]) is None:
            raise LimitError(f"{subject} = a reserved code, which could be {above}")
        raise LimitError(f"{subject} = {format_quantity(worst_na, 'A')} is {above}")

    def _check_levels(self, before: ChipState, after: ChipState, gain: Control) -> None:
        """A gain raises the levels of dark LEDs too."""
        for level in after.chip.currents:
            known = after.code(level) is not None
            if known and _worst_na(after, level) > _worst_na(before, level):
                self._check_current(f"with this {gain.name}, {level.name}", after, [level])

    def _check_lit(self, before: ChipState, after: ChipState, changed: Control) -> None:
        for led in after.chip.leds:
            if after.led_na(led) == 0 or self.leds is not None and not self.leds >> led - 1 & 1:
                continue
            bank, old_bank = after.bank_of(led), before.bank_of(led)
            # An LED that was found above the limit may stay as it is, or come down.
            was_lit = before.led_na(led) and old_bank
            if (
                bank
                and old_bank
                and was_lit
                and _worst_na(after, bank) <= _worst_na(before, old_bank)
            ):
                continue
            subject = f"with this {changed.name}, LED {led}"
            self._check_current(subject, after, [bank] if bank else after.chip.currents)


def _words(writes: list[Write]) -> str:
    return " ".join(f"0x{register:02X}=0x{value:02X}" for register, value in writes)


def _jump_na(before: ChipState, write: Write, now_ns: int) -> int:
    """The most that an LED could jump to if this write ends a fade, an earlier program's too."""
    chip, after = before.chip, before.after_write(*write, now_ns)
    jumps_na = [0]
    for bank in chip.currents:
        fade = chip.controls.get(bank.fade or "")
        if fade is None or before.value(fade) == 0 or after.value(fade) != 0:
            continue
        members = [led for led in chip.leds if after.bank_of(led) in (bank, None)]
        if any(_may_be_enabled(after, led) for led in members):
            unsure_na = current_at_na(bank, chip.fading, after.highest_position(bank, now_ns))
            jumps_na += [_worst_na(after, bank), unsure_na]
    return max(jumps_na)


def _leds_off(state: ChipState) -> Write:
    return off_writes(state)[0]


def _may_be_enabled(state: ChipState, led: int) -> bool:
    enabled = state.code(state.chip.enable)
    return enabled is None or bool(enabled >> led - 1 & 1)


def _may_rise(before: ChipState, after: ChipState, control: Control) -> bool:
    if before.code(control) == after.code(control):
        return False
    if control.kind not in ("ldo", "current"):
        return True
    if control.gain and before.code(control) is not None:
        return _worst_na(after, control) > _worst_na(before, control)
    old, new = before.value(control), after.value(control)
    return old is None or new is None or new > old


def _worst_na(state: ChipState, bank: Control) -> int:
    """The most that a bank could drive. A level past the maximum counts at face value."""

    def highest(control: Control) -> int:
        code = state.code(control)
        if control.gain:
            return control.code_count - 1 if code is None else code
        value = None if code is None else control.values[code]
        return max(v or 0 for v in control.values) if value is None else value

    return highest(bank) * (highest(state.chip.controls[bank.gain]) if bank.gain else 1)
