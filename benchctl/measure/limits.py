"""What a point is held to, given the conditions that the user stated.

A VIN or a temperature that is not stated is taken to be the datasheet's.
"""

from dataclasses import replace

from benchctl.base.quantities import format_quantity
from benchctl.chips.catalog import load_chip, shipped_names
from benchctl.chips.model import Chip
from benchctl.chips.power import TYPICAL_LED_VF_NV
from benchctl.chips.ratings import Accuracy, Range
from benchctl.measure.code_sweep.point import Point
from benchctl.profiles.model import BoardSection


def with_tolerances(point: Point, chip: Chip, gain_na: int | None, section: BoardSection) -> Point:
    """The tighter of the datasheet's limits and the board's own, and why any is withheld."""
    point = replace(point, reachable=_reachable(point, chip, section.led_vf_nv))
    if not point.nominal:
        return point
    kind = "current" if point.unit == "mA" else "ldo"
    rows = _rows_for_load(chip.accuracy.get(kind, ()), point.load_na)
    reasons = [_why_not(row, point, gain_na) for row in rows]
    holding = [row for row, reason in zip(rows, reasons, strict=True) if not reason]
    errors = [section.tolerances.get(f"{kind}_tolerance"), *(row.error for row in holding)]
    matchings = [section.tolerances.get("matching_tolerance"), *(row.matching for row in holding)]
    limit = tightest(errors)
    withheld = [reason for row, reason in zip(rows, reasons, strict=True) if row.error]
    return replace(
        point,
        limit=limit,
        matching_limit=tightest(matchings) if kind == "current" else None,
        withheld="" if limit is not None else (withheld or reasons or [_NO_LIMIT])[0],
    )


def by_datasheet(point: Point) -> Point:
    """For a point from a file that does not say what it was held to."""
    if point.chip not in shipped_names():
        return point
    chip, gain_na = load_chip(point.chip), None
    for gain in chip.of_kind("gain"):
        swept = point.control == gain.name
        step_na = point.nominal // max(point.code, 1)
        gain_na = gain.values[point.code % gain.code_count] if swept else step_na
    return with_tolerances(point, chip, gain_na, BoardSection())


def tightest(limits: list[int | None]) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)


_NO_LIMIT = "the chip file gives no limit"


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


def _rows_for_load(rows: tuple[Accuracy, ...], load_na: int | None) -> list[Accuracy]:
    """A load that is not stated is taken to be within the datasheet's widest range, and no more."""

    def width_na(row: Accuracy) -> int:
        return row.load_na.high - row.load_na.low if row.load_na else 0

    widest_first = sorted(rows, key=width_na, reverse=True)
    if load_na is not None:
        return widest_first
    return [row for row in rows if not row.load_na or row.load_na == widest_first[0].load_na]


def _why_not(row: Accuracy, point: Point, gain_na: int | None) -> str:
    """Empty if the row holds. What rules out the whole sweep comes before the point's own value."""
    stated = [
        ("gain ", Range.of(row.gain_na), gain_na, "A"),
        ("VIN ", row.vin_nv, point.supply_nv, "V"),
        ("", row.temperature_nc, point.temperature_nc, "C"),
        ("a load of ", row.load_na, point.load_na, "A"),
    ]
    for name, allowed, value, unit in stated:
        if allowed and value is not None and not allowed.holds(value):
            given = format_quantity(value, unit)
            return f"the datasheet's limit holds at {name}{allowed.text(unit)}, not {given}"
    if row.at not in (None, point.nominal):
        return f"the datasheet's limit holds only at {point.text(row.at)} {point.unit}"
    if point.unit == "V" and point.reachable is not None:
        return "the LDO is in dropout at this VIN"
    return ""
