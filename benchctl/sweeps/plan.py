"""What a sweep will set and expect at each point. All checked before anything is sent."""

from collections.abc import Sequence
from dataclasses import dataclass

from benchctl.base.document import key_name
from benchctl.base.errors import InputError, LimitError
from benchctl.board.requests import check_change
from benchctl.chips.leds import format_leds, numbers
from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import format_value, parse_settings, parse_value
from benchctl.profiles.model import BoardSection
from benchctl.sweeps.judge import tolerances
from benchctl.sweeps.points import Point


@dataclass(frozen=True)
class Target:
    point: Point  # with no reading yet
    codes: Codes
    led: int | None


@dataclass(frozen=True)
class SweepPlan:
    chip: Chip
    control: Control
    base: Codes
    targets: tuple[Target, ...]
    notes: tuple[str, ...]


def sweepable(chip: Chip) -> list[Control]:
    return chip.of_kind("current", "gain", "ldo")


def plan_sweep(
    chip: Chip,
    name: str,
    settings: Sequence[tuple[str, str]],
    section: BoardSection,
    lowest: str | None = None,
    highest: str | None = None,
) -> SweepPlan:
    control = chip.control(key_name(name))
    if control not in sweepable(chip):
        offered = ", ".join(each.name for each in sweepable(chip))
        raise InputError(f"{control.name} cannot be swept. Choose from: {offered}.")
    state = ChipState.after_reset(chip)
    base = parse_settings(state, settings)
    _refuse_conflicts(control, state.with_codes(base), base)
    leds: Sequence[int | None] = [None]
    if control.kind != "ldo":
        leds = _choose_leds(state, control, base, section)
    state = check_change(state, section.limits, base)
    codes = _code_range(state, control, lowest, highest)
    targets, held_back = [], False
    for led in leds:
        for code in codes:
            try:
                targets.append(_target(state, control, code, led, section))
            except LimitError:
                if highest or code == codes[0]:
                    raise
                held_back = True
    notes = ["The sweep stops at the board's limit."] if held_back else []
    if not any(target.point.limit or target.point.matching_limit for target in targets):
        notes.append(f"No point gets a verdict. {_conditions(chip, control)}")
    return SweepPlan(chip, control, base, tuple(targets), tuple(notes))


def _refuse_conflicts(control: Control, state: ChipState, base: Codes) -> None:
    if control.name in base:
        raise InputError(f"{control.name} is being swept. For a range, use --from and --to.")
    if any(state.fade_step_ns(bank) for bank in state.chip.currents):
        raise InputError("a sweep runs with fade off. Leave the fade out.")
    if control.gate in state.low_pins:
        raise InputError(f"{control.gate} = off would keep {control.name} off. Leave it out.")


def _choose_leds(
    state: ChipState, control: Control, base: dict[str, int], section: BoardSection
) -> list[int]:
    """The LEDs to light in turn. Takes `leds` out of `base`, and puts a grouping in if needed."""
    chip, named = state.chip, base.pop(state.chip.enable.name, None)
    if named == 0:
        raise InputError("leds = none leaves nothing to measure. Name at least one LED.")
    fitted = 2**chip.led_count - 1 if section.limits.leds is None else section.limits.leds
    if control.kind == "gain" or control.led:
        return (
            numbers(named) if named else [control.led] if control.led else numbers(fitted or 1)[:1]
        )
    free = chip.banks if chip.banks and chip.banks.name not in base else None
    for grouping in [{free.name: code} for code in free.choices] if free else [{}]:
        members = state.with_codes(base | grouping).members(control)
        if (named & members == named) if named else members & fitted:
            base.update(grouping)
            return numbers(named) if named else numbers(members & fitted)[:1]
    which = f"all of LEDs {format_leds(named)}" if named else "any fitted LED"
    raise InputError(f"{control.name} does not drive {which}. Change leds or banks.")


def _code_range(
    state: ChipState, control: Control, lowest: str | None, highest: str | None
) -> list[int]:
    def value(text: str | None, default: int) -> int:
        return control.values[parse_value(state, control, text) if text else default] or 0

    low, high = value(lowest, control.choices[0]), value(highest, control.choices[-1])
    if low > high:
        raise InputError(f"a sweep goes upward, and {lowest} is above {highest}. Swap them.")
    return [code for code in control.choices if low <= (control.values[code] or 0) <= high]


def _target(
    state: ChipState, control: Control, code: int, led: int | None, section: BoardSection
) -> Target:
    chip = state.chip
    if led and control.led:  # each LED has a level of its own
        control = state.bank_of(led) or control
    codes = {control.name: code} | ({chip.enable.name: 1 << led - 1} if led else {})
    after = check_change(state, section.limits, codes)
    nominal = (after.led_na(led) if led else after.ldo_nv(control)) or 0
    limit, matching_limit = tolerances(after, led, nominal, section)
    point = Point(
        chip=chip.name,
        control=control.name,
        output=f"{chip.led_prefix}{led}" if led else control.label,
        code=code,
        nominal=nominal,
        unit="mA" if led else "V",
        serial=section.serial,
        supply_nv=section.vin_nv,
        limit=limit,
        matching_limit=matching_limit,
    )
    return Target(point, codes, led)


def _conditions(chip: Chip, control: Control) -> str:
    accuracy = chip.accuracy.get("ldo" if control.kind == "ldo" else "current")
    if accuracy is None:
        return "The chip file gives no limits."
    parts = [format_value(chip.currents[0], accuracy.at)] if accuracy.at else []
    parts += [f"gain={format_value(gain, accuracy.gain_na or 0)}" for gain in chip.of_kind("gain")]
    if accuracy.vin_nv:
        parts.append("VIN " + " to ".join(f"{nv / 1e9:g} V" for nv in sorted({*accuracy.vin_nv})))
    return f"The datasheet's limits hold only at {', '.join(parts)}."
