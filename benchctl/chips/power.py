"""The electrical model of a board, behind both the estimate and the simulated bench.

The pump takes the lowest ratio k for which k × VIN − I × R ≥ VF, where I is the LED load. Each
mode's R comes from the datasheet's transition point for it, so agreeing with those points checks
only the arithmetic. The input current is k × I plus the quiescent current, which is interpolated
by load. The SC624 and SC653 really save 1.5 mA by each LED's setting, and not by the total. An
LDO's output resistance and the LEDs' knee are assumed, and no figure changes with temperature.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from benchctl.base.quantities import MILLI, ONE
from benchctl.chips.model import Control
from benchctl.chips.ratings import Pump, SupplyFigures, Transition
from benchctl.chips.state import ChipState

TYPICAL_VIN_NV = 3700 * MILLI
TYPICAL_LED_VF_NV = 3200 * MILLI
MAX_VOUT_NV = 5250 * MILLI
LED_KNEE_NV = 500 * MILLI  # an LED is dark this far below its forward voltage
LDO_LINE_GAIN = 0.0006  # of the output, for each volt of VIN: 2.1 mV at 2.8 V over 1.3 V
LDO_OUTPUT_OHM = 0.1  # half of what the datasheets' load regulation allows


@dataclass(frozen=True)
class Parts:
    """What differs from one board to the next. The defaults are a typical, sound one."""

    led_vf_nv: int = TYPICAL_LED_VF_NV
    led_gains: Mapping[int, float] = field(default_factory=dict)  # by LED; 0 for an open one
    ldo_gains: Mapping[str, float] = field(default_factory=dict)
    ldo_loads_ohm: Mapping[str, float] = field(default_factory=dict)
    ldo_load_na: int = 0  # on each LDO that is on, and has no resistor
    quiescent_gain: float = 1


class OperatingPoint(NamedTuple):
    ratio: float | None  # None where there is no pump, or it sleeps
    input_na: float
    leds_na: list[float]
    vout_nv: float
    ldos_nv: dict[str, float]


def operating_point(
    state: ChipState,
    supply: SupplyFigures,
    vin_nv: int,
    parts: Parts,
    ratio_before: float | None = None,
    now_ns: int | None = None,
) -> OperatingPoint:
    """The pump remembers its mode, so that matters. With none, VIN counts as falling."""
    chip, pump = state.chip, supply.pump
    share = _lit_share(supply, vin_nv, parts.led_vf_nv)
    # Float detection switches an open LED's sink off, so it takes nothing and moves no mode.
    leds_na = [
        (state.led_na(n, now_ns) or 0) * parts.led_gains.get(n, 1) * share for n in chip.leds
    ]
    load_na = sum(leds_na)
    ratio = None
    if pump and load_na:
        ratio = _ratio(pump, vin_nv, parts.led_vf_nv, load_na, ratio_before or 1)
    parts = replace(parts, ldo_loads_ohm=_loads_ohm(state, parts))
    ldos_nv = {ldo.name: _ldo_nv(state, supply, ldo, vin_nv, parts) for ldo in chip.of_kind("ldo")}
    chip_na = own_na(supply, load_na, ratio) + supply.each_ldo_na * sum(map(bool, ldos_nv.values()))
    ldo_loads_na = sum(ldos_nv[name] / ohm for name, ohm in parts.ldo_loads_ohm.items())
    input_na = load_na * (ratio or 1) + chip_na * parts.quiescent_gain + ldo_loads_na
    vout_nv = 0.0
    if pump and ratio:  # in 1x the output follows VIN; pumping, it is held just at the LEDs
        following_nv = vin_nv - _loss_nv(1, pump.leaves_1x, load_na)
        vout_nv = following_nv if ratio == 1 else parts.led_vf_nv
    return OperatingPoint(ratio, input_na, leds_na, vout_nv, ldos_nv)


def _loads_ohm(state: ChipState, parts: Parts) -> dict[str, float]:
    """A stated load is the resistor that would draw it at the LDO's setting."""
    stated = {
        ldo.name: set_nv / parts.ldo_load_na
        for ldo in state.chip.of_kind("ldo")
        if parts.ldo_load_na and (set_nv := state.ldo_nv(ldo))
    }
    return {**stated, **parts.ldo_loads_ohm}


def reach_nv(supply: SupplyFigures, vin_nv: int) -> int:
    """The most that can be put across an LED."""
    return min(2 * vin_nv, MAX_VOUT_NV) if supply.pump else vin_nv - supply.dropout_nv


def _lit_share(supply: SupplyFigures, vin_nv: int, led_vf_nv: int) -> float:
    lacking_nv = led_vf_nv - reach_nv(supply, vin_nv)
    return min(max(1 - lacking_nv / LED_KNEE_NV, 0), 1)


def _loss_nv(ratio: float, point: Transition, load_na: float) -> float:
    """The transition gives the mode's output resistance: what is lost there, over the load."""
    return (ratio * point.vin_nv - point.vout_nv) * load_na / point.load_na


def _ratio(pump: Pump, vin_nv: int, vout_nv: int, load_na: float, before: float) -> float:
    for ratio, point in ((1, pump.leaves_1x), (1.5, pump.leaves_1_5x)):
        threshold_nv = (vout_nv + _loss_nv(ratio, point, load_na)) / ratio
        if vin_nv >= threshold_nv + (point.hysteresis_nv if before > ratio else 0):
            return ratio
    return 2


def _ldo_nv(
    state: ChipState, supply: SupplyFigures, ldo: Control, vin_nv: int, parts: Parts
) -> float:
    set_nv = (state.ldo_nv(ldo) or 0) * parts.ldo_gains.get(ldo.name, 1)
    set_nv *= 1 + LDO_LINE_GAIN * (vin_nv - TYPICAL_VIN_NV) / ONE
    load_ohm = parts.ldo_loads_ohm.get(ldo.name)
    if load_ohm is None:
        return min(set_nv, vin_nv)
    dropout_ohm = supply.dropout_nv / supply.dropout_load_na
    return load_ohm * min(set_nv / (load_ohm + LDO_OUTPUT_OHM), vin_nv / (load_ohm + dropout_ohm))


def own_na(supply: SupplyFigures, load_na: float, ratio: float | None) -> float:
    """What the chip itself typically draws, with its LDOs off."""
    pumping_na = supply.pump.quiescent_na if supply.pump and ratio and ratio > 1 else 0
    return quiescent_na(supply, load_na) + pumping_na


def quiescent_na(supply: SupplyFigures, load_na: float) -> float:
    points = supply.quiescent_na
    if load_na <= points[0][0]:
        return points[0][1] if load_na else supply.sleep_na
    for (low, low_na), (high, high_na) in pairwise(points):
        if load_na <= high:
            return low_na + (high_na - low_na) * (load_na - low) / (high - low)
    return points[-1][1]
