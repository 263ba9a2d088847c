"""What a supply sweep's rows lack, and which of them are hard to believe.

A sweep looks for where an output gives way, so none of this fails a board.
"""

from collections.abc import Mapping

from benchctl.base.quantities import about, format_quantity
from benchctl.base.text import count
from benchctl.instruments.address import MANUAL
from benchctl.instruments.instrument import Reading
from benchctl.instruments.roles import INPUT, LEDS, METER_ROLES, unit_of
from benchctl.measure.pump import input_doubt
from benchctl.measure.verdict import working_check
from benchctl.measure.vin_sweep.curve import VinConditions, VinReading, VinRun


def doubts(run: VinRun) -> list[str]:
    """All that a person should hear of, as clauses."""
    return [*gaps(run), *_shortfalls(run)]


def gaps(run: VinRun) -> list[str]:
    """A clause for each meter that was skipped, spoiled or reversed."""
    nominals = _nominals(run.conditions)
    found = []
    for role in METER_ROLES:
        if unread := [each for each in run.readings if _was_missed(each, role)]:
            found.append(f"{role} was not read at {_where(unread)}")
        if backward := [each for each in run.readings if _is_reversed(each, role, nominals)]:
            found.append(f"{role} reads below zero at {_where(backward)}, so swap its leads")
    return found


def typed_input_doubt(reading: VinReading, conditions: VinConditions) -> str:
    """Why a pump's input current cannot be right beside its LEDs', where a person gave either."""
    names = dict(conditions.instruments)
    values = reading.values
    is_typed = MANUAL in (names.get(INPUT), names.get(LEDS))
    if not is_typed or values.get(INPUT, 0) <= 0 or values.get(LEDS, 0) <= 0:
        return ""
    drawn = Reading(values[INPUT] - conditions.fixture_na, reading.input_doubt_na)
    return input_doubt(drawn, Reading(values[LEDS], 0), conditions.feeds_ldos)


def _shortfalls(run: VinRun) -> list[str]:
    """A clause for each output that is not working even at the top of the range."""
    if not run.readings:
        return []
    top = max(run.readings, key=lambda each: each.vin_nv)
    found = []
    for role, nominal in _nominals(run.conditions).items():
        unit = unit_of(role)
        value = top.values.get(role)
        if value is not None and working_check(value, 0, nominal, unit) == "not working":
            found.append(
                f"{role} is far from its nominal {format_quantity(nominal, unit)} even at "
                f"{format_quantity(top.vin_nv, 'V')}, where it reads {about(value, unit)}"
            )
    return found


def _nominals(conditions: VinConditions) -> dict[str, int]:
    """What each output that is on should read, by its meter's role."""
    leds = {LEDS: conditions.nominal_leds_na} if conditions.nominal_leds_na else {}
    return leds | conditions.ldos_nv


def _was_missed(reading: VinReading, role: str) -> bool:
    """Whether this meter gave no reading there, and nobody has filled its cell in since."""
    is_marked = any(mark.partition(" ")[0] == role for mark in reading.marks)
    return is_marked and role not in reading.values


def _is_reversed(reading: VinReading, role: str, nominals: Mapping[str, int]) -> bool:
    unit = unit_of(role)
    usual = nominals.get(LEDS, 0) if unit == "A" else nominals.get(role, reading.vin_nv)
    return working_check(reading.values.get(role, 0), 0, usual, unit) == "reversed"


def _where(readings: list[VinReading]) -> str:
    if len(readings) == 1:
        return format_quantity(readings[0].vin_nv, "V")
    return count(len(readings), "point")
