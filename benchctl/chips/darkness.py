"""Why an output gives nothing. The panel and `decode` each put it in their own words."""

from typing import Literal

from benchctl.chips.model import Control
from benchctl.chips.state import ChipState

Darkness = Literal["empty bank", "not fitted", "not enabled", "zero level"]


def why_dark(state: ChipState, bank: Control, fitted: int | None = None) -> Darkness | None:
    """The first thing to cure, or None if the bank lights an LED. `fitted` is a mask."""
    members = state.members(bank)
    if not members:
        return "empty bank"
    if fitted is not None and not members & fitted:
        return "not fitted"
    if not state.lit(bank):
        return "not enabled"
    return "zero level" if state.value(bank) == 0 else None


def lights_an_led(state: ChipState) -> bool:
    return any(why_dark(state, bank) is None for bank in state.chip.currents)


def is_held_off(state: ChipState, ldo: Control) -> bool:
    """Whether it has a voltage, and only its pin keeps it off."""
    return ldo.gate in state.low_pins and state.value(ldo) != 0
