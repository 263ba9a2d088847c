"""Figures that are worked out from readings, whenever they are wanted."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from benchctl.base.grouping import grouped
from benchctl.base.quantities import ONE
from benchctl.chips.power import TYPICAL_LED_VF_NV
from benchctl.instruments.instrument import Reading
from benchctl.instruments.roles import INPUT, LEDS, VOUT
from benchctl.measure.conditions import Conditions
from benchctl.measure.limits import Limit
from benchctl.measure.measurement import (
    BACKLIGHT_EFFICIENCY,
    EFFICIENCY,
    ERROR,
    LED,
    MATCHING,
    Measurement,
)
from benchctl.measure.verdict import standing, working

DERIVED = "derived"  # as a source
# What a figure may rest on, in place of a reading.
NOMINAL_LEDS = "nominal LED current"
SET_VIN = "VIN as set"
STATED_VF = "stated VF"
TYPICAL_VF = "typical VF"


def percent_of(part: int, whole: int) -> int:
    return round(100 * ONE * part / whole)


def error_of(reading: Measurement) -> Measurement | None:
    """(measured - nominal) / nominal. It stands as the reading does."""
    nominal = reading.nominal
    if not nominal:
        return None

    def off_by(value: int | None) -> int | None:
        return None if value is None else percent_of(value - nominal, nominal)

    low, high, withheld, origin = reading.limit
    return reading._replace(
        measure=ERROR,
        value=off_by(reading.value),
        unit="%",
        uncertainty=percent_of(reading.uncertainty, nominal),
        resolution=0,
        nominal=None,
        promised=None,
        limit=Limit(off_by(low), off_by(high), withheld, origin),
        found=standing(reading),
        source=DERIVED,
    )


def spread(readings: Iterable[Reading]) -> Reading:
    """Matching, as (max - min) / (max + min). One meter's gain and offset cancel in it."""
    low, *_, high = sorted(readings)
    total = abs(high.value) + abs(low.value) or 1
    percent = -(-100 * ONE * (high.value - low.value) // total)  # up, so no excess is rounded away
    return Reading(percent, percent_of(high.resolution + low.resolution, total))


def matchings(
    readings: Iterable[Measurement], limit_of: Callable[[Sequence[Measurement]], Limit]
) -> list[Measurement]:
    """One for each set of LEDs that one meter read at one current, under equal conditions."""
    lit = (
        each
        for each in readings
        if each.measure == LED
        and each.output
        and each.nominal
        and each.value is not None
        and working(each) != "reversed"
    )
    found = []
    for alike in grouped(lit, lambda m: (_whichever_lit(m.at), m.source, m.nominal)).values():
        outputs = sorted({each.output for each in alike})
        if len(outputs) < 2:
            continue
        figure = spread(Reading(abs(each.value or 0), each.resolution) for each in alike)
        is_dark = not any(each.value for each in alike)
        last = alike[-1]
        matching = Measurement(
            measure=MATCHING,
            at=last.at,
            output=" ".join(outputs),
            value=figure.value,
            unit="%",
            uncertainty=figure.resolution,
            limit=Limit() if is_dark else limit_of(alike),
            place=last.place,
            control=last.control,
            level=last.level,
            source=DERIVED,
            simulated=last.simulated,
            time=last.time,
        )
        found.append(matching)
    return found


@lru_cache(maxsize=1024)
def _whichever_lit(at: Conditions) -> Conditions:
    """A person lights the LEDs one at a time to read them."""
    others = (f"{name}={text}" for name, text in at.held.items() if name != "leds")
    return at.bare(settings="; ".join(others))


class Figure(NamedTuple):
    value: int
    rests_on: tuple[str, ...] = ()  # empty if it comes from readings alone


class Stated(NamedTuple):
    """What an efficiency needs beside the meters' readings."""

    vin_nv: Figure  # as near to the chip as is known
    nominal_leds_na: int  # of all the lit LEDs together
    led_vf_nv: int | None = None
    fixture_na: int = 0


def efficiencies(point: Mapping[str, Measurement], stated: Stated) -> list[Measurement]:
    """VOUT × IOUT / (VIN × IIN), and the same with the LEDs' VF, which no meter reads.

    `point` has the readings that were taken together, by measure.
    """
    drawn = point.get(INPUT)
    if drawn is None or drawn.value is None or not stated.nominal_leds_na:
        return []
    in_na = drawn.value - stated.fixture_na
    if in_na <= 0 or stated.vin_nv.value <= 0:
        return []
    out_na = Figure(stated.nominal_leds_na, (NOMINAL_LEDS,))
    if LEDS in point:
        out_na = Figure(point[LEDS].value or 0, point[LEDS].rests_on)
    if out_na.value < 0:
        return []

    def efficiency(measure: str, out_nv: Figure) -> Measurement:
        return Measurement(
            measure=measure,
            at=drawn.at,
            value=percent_of(out_nv.value * out_na.value, stated.vin_nv.value * in_na),
            unit="%",
            place=drawn.place,
            direction=drawn.direction,
            source=DERIVED,
            rests_on=out_nv.rests_on + out_na.rests_on + stated.vin_nv.rests_on,
            simulated=drawn.simulated,
            time=drawn.time,
        )

    found = []
    if VOUT in point:
        found.append(efficiency(EFFICIENCY, Figure(point[VOUT].value or 0)))
    vf_nv = Figure(TYPICAL_LED_VF_NV, (TYPICAL_VF,))
    if stated.led_vf_nv:
        vf_nv = Figure(stated.led_vf_nv, (STATED_VF,))
    backlight = efficiency(BACKLIGHT_EFFICIENCY, vf_nv)
    if (backlight.value or 0) <= 100 * ONE:  # above that, VF cannot be right
        found.append(backlight)
    return found


def not_monotonic(readings: Iterable[Measurement]) -> list[Measurement]:
    """Those that read lower than the step below them."""
    stepped = [m for m in readings if m.control and m.promised is not None and m.value is not None]
    stepped.sort(key=lambda each: each.nominal or 0)
    flagged = []
    outputs = grouped(stepped, lambda each: (each.at, each.source, each.control, each.output))
    for output in outputs.values():
        for below, step in pairwise(grouped(output, lambda each: each.nominal).values()):
            lowest = min(each.value or 0 for each in below)
            flagged += [each for each in step if (each.value or 0) < lowest]
    return flagged
