"""What one point of a code sweep is held to."""

from dataclasses import replace

from benchctl.chips.catalog import load_chip, shipped_names
from benchctl.chips.model import Chip
from benchctl.chips.power import TYPICAL_LED_VF_NV
from benchctl.measure.code_sweep.point import NEAREST, Point
from benchctl.measure.limits import Limit, find_limit, percent_text
from benchctl.profiles.model import BoardSection


def with_limits(point: Point, chip: Chip, gain_na: int | None, section: BoardSection) -> Point:
    point = replace(point, reachable=_reachable(point, chip, section.led_vf_nv))
    if not point.nominal:
        return point

    def find(kind: str) -> Limit:
        return find_limit(chip, section.tolerances, kind, point, point.nominal, gain_na)

    led = point.unit == "mA"
    limit, matching = find("accuracy" if led else "ldo_accuracy"), find("matching")
    nearest = NEAREST + percent_text(limit.high) if limit.withheld and limit.high else ""
    return replace(
        point,
        limit=None if limit.withheld else limit.high,
        matching_limit=matching.high if led and not matching.withheld else None,
        withheld=limit.withheld + nearest,
    )


def by_datasheet(point: Point, chip: Chip | None = None) -> Point:
    """For a point from a file that does not say what it was held to."""
    if chip is None and point.chip not in shipped_names():
        return point
    chip, gain_na = chip or load_chip(point.chip), None
    for gain in chip.of_kind("gain"):
        swept = point.control == gain.name
        step_na = point.nominal // max(point.code, 1)
        gain_na = gain.values[point.code % gain.code_count] if swept else step_na
    return with_limits(point, chip, gain_na, BoardSection())


def _reachable(point: Point, chip: Chip, led_vf_nv: int | None) -> int | None:
    """What a sound part still gives, where the stated VIN is too low for the nominal value."""
    supply, vin_nv = chip.supply, point.supply_nv
    if supply is None or vin_nv is None or not point.nominal:
        return None
    if vin_nv < supply.vin_nv[0]:
        return 0
    headroom_nv = max(vin_nv - supply.dropout_nv, 0)
    if point.unit == "V":
        return headroom_nv if headroom_nv < point.nominal else None
    return 0 if not supply.pump and headroom_nv < (led_vf_nv or TYPICAL_LED_VF_NV) else None
