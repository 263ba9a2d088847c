"""What each output is set to, and how what was seen of it is judged."""

from enum import Enum

from benchctl.base.quantities import MILLI, ONE, format_quantity, with_uncertainty
from benchctl.board.limits import Limits
from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState
from benchctl.measure.check import hints
from benchctl.measure.check.record import Check
from benchctl.measure.led_step import level_of
from benchctl.measure.limits import Limit, bring_up_percent
from benchctl.measure.verdict import is_marginal, standing
from benchctl.profiles.model import BoardSection

LOW_CURRENT_NA = 2 * MILLI


class Sight(Enum):
    """The answers to "Is it lit?", as the record words them."""

    LIT = "Yes, only this one"
    DARK = "No, nothing is lit"
    ANOTHER = "Another LED is lit"
    WRONG_BRIGHTNESS = "It is too bright or too dim"


def low_current_codes(chip: Chip, limits: Limits, led: int) -> dict[str, int]:
    """From a reset: this LED alone, at 2 mA or the nearest step below that the board allows."""
    state = ChipState.after_reset(chip)
    bank = level_of(state, led)
    allowed = bank.choices[: limits.ceiling(state, bank) + 1]
    low = [code for code in allowed if (state.value_of(bank, code) or 0) <= LOW_CURRENT_NA]
    return {bank.name: low[-1] if low else allowed[0], chip.enable.name: 1 << led - 1}


def judge_led(chip: Chip, led: int, setting: str, sight: Sight, others_lit: bool) -> Check:
    hint = {
        Sight.DARK: hints.dark_led(chip, led, others_lit),
        Sight.ANOTHER: hints.wrong_led(chip, led),
        Sight.WRONG_BRIGHTNESS: hints.wrong_current(chip, led),
    }.get(sight)
    output = chip.led_name(led)
    return Check(output, setting, sight.value, "fail" if hint else "pass", hint=hint)


def passing_range_nv(chip: Chip, section: BoardSection, nominal_nv: int) -> tuple[int, int]:
    margin_nv = nominal_nv * bring_up_percent(chip, section, nominal_nv) // (100 * ONE)
    return nominal_nv - margin_nv, nominal_nv + margin_nv


def range_text(low_nv: int, high_nv: int) -> str:
    return f"{format_quantity(low_nv, 'V')} to {format_quantity(high_nv, 'V')}"


def judge_ldo(
    chip: Chip,
    section: BoardSection,
    ldo: Control,
    nominal_nv: int,
    measured_nv: int,
    doubt_nv: int = 0,
) -> Check:
    low_nv, high_nv = passing_range_nv(chip, section, nominal_nv)
    passed = standing(measured_nv, Limit(low_nv, high_nv)) == "pass"
    measured = format_quantity(measured_nv, "V")
    shown = f"{with_uncertainty(measured_nv, doubt_nv, ONE)} V" if doubt_nv else measured
    marginal = is_marginal(measured_nv, Limit(low_nv, high_nv), doubt_nv)
    return Check(
        ldo.label,
        format_quantity(nominal_nv, "V"),
        f"It reads {shown}{', which is marginal' * marginal}",
        "pass" if passed else "fail",
        measured,
        range_text(low_nv, high_nv),
        None if passed else hints.wrong_voltage(chip, ldo, nominal_nv, measured_nv),
    )
