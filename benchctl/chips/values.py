"""The one parser for a control's value, wherever it is typed or stored, and its inverse."""

import re
from collections.abc import Iterable

from benchctl.base.document import key_name
from benchctl.base.errors import InputError
from benchctl.base.quantities import (
    MICRO,
    format_quantity,
    number,
    parse_code,
    parse_quantity,
    squeeze,
)
from benchctl.base.text import quote
from benchctl.chips.leds import format_grouping, format_leds, parse_grouping, parse_leds
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState, Codes

_PIN_WORDS = {"on": 1, "high": 1, "true": 1, "1": 1, "off": 0, "low": 0, "false": 0, "0": 0}
USUAL_UNITS = {"current": "mA", "gain": "uA", "ldo": "V", "fade": "ms", "frequency": "kHz"}
BARE_NUMBER = re.compile(r"[0-9]+[.,]?|[0-9]*[.,][0-9]+")


def format_value(control: Control, nano: int) -> str:
    if control.kind == "gain":
        return f"{number(nano, MICRO)} uA"
    if nano == 0 and control.kind != "current":
        return "off"
    text = format_quantity(nano, control.unit)
    return text.replace(" V", ".0 V") if control.kind == "ldo" and "." not in text else text


def describe(state: ChipState, control: Control, code: int) -> str:
    """What a code means, in words that `parse_value` reads back unless it is reserved."""
    if control.kind == "leds":
        return format_leds(code)
    if control.kind == "pin":
        return "on" if code else "off"
    if control.kind == "banks":
        return format_grouping(control.groupings[code])
    value = state.value_of(control, code)
    if value is None:
        return "reserved" if code in control.reserved else f"code:{code}"
    return format_value(control, value)


def describe_all(state: ChipState, codes: Codes) -> dict[str, str]:
    """What each code means, in their order, as `parse_settings` reads them back."""
    state, controls = state.with_codes(codes), state.chip.controls
    return {name: describe(state, controls[name], code) for name, code in codes.items()}


def meaning(state: ChipState, address: int, value: int) -> str:
    """What a register's value means, given the rest of `state`."""
    if address not in state.chip.registers:
        return "no such register"
    after = state.with_register(address, value)
    controls = state.chip.controls_in(address)
    controls.sort(key=lambda control: state.code(control) == after.code(control))  # changed first
    parts = [f"{c.name} = {describe(after, c, after.code(c) or 0)}" for c in controls]
    return ", ".join(parts) or state.chip.registers[address].name


def parse_value(state: ChipState, control: Control, text: str) -> int:
    """The code that `text` names. `state` gives the gain in force."""
    try:
        return _parse(state, control, text)
    except InputError as error:
        raise InputError(f"{control.name}: {error}") from None


def parse_settings(state: ChipState, settings: Iterable[tuple[str, str]]) -> dict[str, int]:
    """Codes for one request, in its order. Currents are read against the gain that it sets."""
    texts: dict[str, str] = {}
    for name, text in settings:
        for control in state.chip.controls_named(key_name(name)):
            if control.name in texts:
                raise InputError(f"{control.name} is given twice. Keep one.")
            texts[control.name] = text
    for gain in state.chip.of_kind("gain"):
        if gain.name in texts:
            state = state.with_codes({gain.name: parse_value(state, gain, texts[gain.name])})
    return {name: parse_value(state, state.chip.controls[name], t) for name, t in texts.items()}


def _parse(state: ChipState, control: Control, text: str) -> int:
    typed, code = squeeze(text), parse_code(text)
    if code is not None:
        return _checked_code(state, control, code)
    if control.kind == "leds":
        return parse_leds(text, state.chip.led_count)
    if control.kind == "pin":
        if typed not in _PIN_WORDS:
            raise InputError(f"{quote(text)} is not a level. Write on or off.")
        return _PIN_WORDS[typed]
    if control.kind == "banks":
        return _grouping_code(state, control, text)
    if typed == "off":
        if control.off_code is None:
            lowest = describe(state, control, control.choices[0])
            cure = " To darken the LEDs, set leds to none." if control.unit == "A" else ""
            raise InputError(f"it has no off: its lowest is {lowest}.{cure}")
        return control.off_code
    if BARE_NUMBER.fullmatch(typed):
        quantity = f"{typed} {USUAL_UNITS[control.kind]}"
        if not typed.isdigit():
            raise InputError(f"{quote(text)} has no unit. Write {quantity}.")
        raise InputError(
            f"{quote(text)} could be {quantity} or code {typed}. Write {quantity} or code:{typed}."
        )
    return _quantity_code(state, control, parse_quantity(text, control.unit))


def _checked_code(state: ChipState, control: Control, code: int) -> int:
    label = state.chip.label
    allowed = [c for c in range(control.code_count) if c not in control.reserved]
    if code in allowed:
        return code
    if code >= control.code_count:
        raise InputError(
            f"code 0x{code:02X} is out of range. The {label} takes up to 0x{allowed[-1]:02X}."
        )
    near = [c for c in allowed if c < code][-1:] + [c for c in allowed if c > code][:1]
    raise InputError(
        f"code 0x{code:02X} is reserved on the {label}. {_nearest(state, control, near)}"
    )


def _grouping_code(state: ChipState, control: Control, text: str) -> int:
    try:
        return control.groupings.index(parse_grouping(text, state.chip.led_count))
    except (InputError, ValueError):
        offered = "  ".join(describe(state, control, code) for code in control.choices)
        raise InputError(
            f"{quote(text)} is not a grouping of the {state.chip.label}. Choose from: {offered}"
        ) from None


def _quantity_code(state: ChipState, control: Control, nano: int) -> int:
    step = state.step_na(control)
    if step is None:
        raise InputError(f"the gain is not known. Set {control.gain} too, or give a code.")
    values = {code: (control.values[code] or 0) * step for code in control.choices}
    for code, value in values.items():
        if value == nano:
            return code
    below = [code for code, value in values.items() if value < nano][-1:]
    above = [code for code, value in values.items() if value > nano][:1]
    problem = "is not a step of" if below and above else "is out of range for"
    gain = f" at a gain of {number(step, MICRO)} uA" if control.gain else ""
    raise InputError(
        f"{format_value(control, nano)} {problem} the {state.chip.label}{gain}. "
        + _nearest(state, control, below + above)
    )


def _nearest(state: ChipState, control: Control, codes: list[int]) -> str:
    named = " and ".join(f"{describe(state, control, code)} (0x{code:02X})" for code in codes)
    return f"The nearest {'are' if len(codes) > 1 else 'is'} {named}."
