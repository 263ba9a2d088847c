"""What a sound board may draw, and what to say when a reading cannot be explained."""

import math

from benchctl.base.quantities import MILLI, about
from benchctl.chips.power import TYPICAL_LED_VF_NV, Parts, operating_point
from benchctl.chips.ratings import SupplyFigures
from benchctl.chips.state import ChipState
from benchctl.instruments.instrument import Reading

MARGIN = 0.25  # far beyond the datasheets' accuracy
HIGHER_VF_NV = 500 * MILLI  # how much more the LEDs may need than is stated
MOST_IDLE_NA = 1 * MILLI
HIGHEST_RATIO = 2


def disagreement(
    state: ChipState, vin_nv: int, led_vf_nv: int | None, reading: Reading, leds_on_vin: bool
) -> str:
    """Why an input current is not what the chip's state calls for.

    Empty if a sound board, in this settled state, could give this input current.
    """
    supply = state.chip.supply
    if supply is None or not state.is_complete or None in state.leds_na():
        return ""
    vf_nv = led_vf_nv or TYPICAL_LED_VF_NV
    dimmest = operating_point(state, supply, vin_nv, Parts(vf_nv + HIGHER_VF_NV))
    least_na = sum(dimmest.leds_na) * (1 - MARGIN) if leds_on_vin else 0
    drawn_na, doubt_na = abs(reading.value), reading.offset + reading.resolution
    if drawn_na + doubt_na < least_na:
        advice = "Was it power-cycled? e resends"
    elif drawn_na - doubt_na > _most_na(state, supply):
        advice = "Was a write missed? e resends"
    else:
        return ""
    expected_na = round(operating_point(state, supply, vin_nv, Parts(vf_nv)).input_na)
    return f"draws {about(reading.value, 'A')}, expected {about(expected_na, 'A')}. {advice}"


def _most_na(state: ChipState, supply: SupplyFigures) -> float:
    """In whichever mode the pump is. An LDO's load could be anything."""
    chip = state.chip
    if any(state.ldo_nv(ldo) != 0 for ldo in chip.of_kind("ldo")):
        return math.inf
    if not state.code(chip.enable):
        return MOST_IDLE_NA
    load_na, own_na = sum(na or 0 for na in state.leds_na()), supply.quiescent_na[-1][1]
    if supply.pump:
        load_na, own_na = load_na * HIGHEST_RATIO, own_na + supply.pump.quiescent_na
    return (load_na + own_na) * (1 + MARGIN) + MOST_IDLE_NA
