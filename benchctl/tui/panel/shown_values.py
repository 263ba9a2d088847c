"""Currents as the panel shows them, to three figures. Files and events keep the exact value."""

from contextlib import suppress

from benchctl.base.errors import InputError
from benchctl.base.quantities import parse_quantity
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe, format_value

FIGURES = 3


def rounded(nano: int) -> int:
    """Halves go up, as people round."""
    unit: int = 10 ** max(len(str(nano)) - FIGURES, 0)
    return (nano + unit // 2) // unit * unit


def shown_value(state: ChipState, control: Control, code: int) -> str:
    nano = state.value_of(control, code) if control.unit == "A" else None
    return describe(state, control, code) if nano is None else format_value(control, rounded(nano))


def code_shown_as(state: ChipState, control: Control, text: str) -> int | None:
    """The code that the panel shows as `text`, if there is just one."""
    if control.unit == "A":
        with suppress(InputError):
            typed_na = parse_quantity(text, "A")
            values = {code: state.value_of(control, code) for code in control.choices}
            codes = [c for c, na in values.items() if na is not None and rounded(na) == typed_na]
            return codes[0] if len(codes) == 1 else None
    return None
