"""What the bench supply should show, from a datasheet's typical figures.

The method is in docs/characterisation.md.
"""

from typing import NamedTuple

from benchctl.base.quantities import MILLI, ONE
from benchctl.chips.ratings import Pump, Supply, Transition
from benchctl.chips.state import ChipState

TYPICAL_VIN_NV = 3700 * MILLI
TYPICAL_LED_VF_NV = 3200 * MILLI
ADAPTER_HIGH_NV = 3300 * MILLI
PIN_HEADROOM_NV = 300 * MILLI
AMBIENT_C = 25
MAX_JUNCTION_C = 150
MAX_VOUT_NV = 5250 * MILLI


class Estimate(NamedTuple):
    vin_v: float
    ratio: float | None  # None where there is no pump, or it sleeps
    input_ma: float
    efficiency_percent: float
    rise_c: float
    warnings: tuple[str, ...]


def estimate(state: ChipState, vin_nv: int | None, led_vf_nv: int | None) -> Estimate | None:
    """None where the outputs or the chip's figures are not known. LDOs are taken as unloaded."""
    supply, leds_na = state.chip.supply, state.leds_na()
    if supply is None or None in leds_na:
        return None
    vin_nv, vf_nv = vin_nv or TYPICAL_VIN_NV, led_vf_nv or TYPICAL_LED_VF_NV
    load_na = sum(na or 0 for na in leds_na)
    ldos_nv = {ldo.label: state.ldo_nv(ldo) or 0 for ldo in state.chip.of_kind("ldo")}
    ratio = _ratio(supply.pump, vin_nv, vf_nv, load_na) if supply.pump and load_na else None
    input_na = load_na * (ratio or 1) + _quiescent_na(supply, load_na)
    input_na += supply.each_ldo_na * sum(map(bool, ldos_nv.values()))
    if supply.pump and (ratio or 1) > 1:
        input_na += supply.pump.quiescent_na
    input_w, led_w = vin_nv * input_na / ONE**2, vf_nv * load_na / ONE**2
    rise_c = max(input_w - led_w, 0) * supply.thermal_c_per_w
    lowest_nv, highest_nv = supply.vin_nv
    reach_nv = min(2 * vin_nv, MAX_VOUT_NV) if supply.pump else vin_nv - supply.dropout_nv
    checks = {
        f"VIN outside {lowest_nv / ONE:g}-{highest_nv / ONE:g} V": not lowest_nv
        <= vin_nv
        <= highest_nv,
        "3.3 V pins > VIN+0.3 V": vin_nv + PIN_HEADROOM_NV < ADAPTER_HIGH_NV,
        "load above pump rating": load_na > (supply.max_output_na or load_na),
        "VIN too low for LEDs": load_na > 0 and vf_nv > reach_nv,
        f"die above {MAX_JUNCTION_C} C": AMBIENT_C + rise_c > MAX_JUNCTION_C,
        **{
            f"{n} is in dropout": nv + supply.dropout_nv > vin_nv for n, nv in ldos_nv.items() if nv
        },
    }
    return Estimate(
        vin_v=vin_nv / ONE,
        ratio=ratio,
        input_ma=input_na / MILLI,
        efficiency_percent=min(100 * led_w / input_w, 100) if input_w else 0,
        rise_c=rise_c,
        warnings=tuple(message for message, exceeded in checks.items() if exceeded),
    )


def _ratio(pump: Pump, vin_nv: int, vout_nv: int, load_na: int) -> float:
    def holds(ratio: float, point: Transition) -> bool:
        # The transition gives the mode's output resistance: what is lost there, over the load.
        loss_nv = (ratio * point.vin_nv - point.vout_nv) * load_na / point.load_na
        return ratio * vin_nv - loss_nv >= vout_nv

    return 1 if holds(1, pump.leaves_1x) else 1.5 if holds(1.5, pump.leaves_1_5x) else 2


def _quiescent_na(supply: Supply, load_na: int) -> float:
    points = supply.quiescent_na
    if load_na <= points[0][0]:
        return points[0][1] if load_na else supply.sleep_na
    for (low, low_na), (high, high_na) in zip(points, points[1:], strict=False):
        if load_na <= high:
            return low_na + (high_na - low_na) * (load_na - low) / (high - low)
    return points[-1][1]
