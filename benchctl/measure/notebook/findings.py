"""A notebook as a result. It has no plan and no limits, so it never passes or fails."""

from collections.abc import Sequence
from functools import lru_cache, partial

from benchctl.base.errors import InputError
from benchctl.base.text import count
from benchctl.chips.catalog import load_chip, shipped_names
from benchctl.chips.state import ChipState
from benchctl.chips.values import parse_settings
from benchctl.instruments.instrument import Reading
from benchctl.instruments.roles import INPUT, LEDS
from benchctl.measure.conditions import Conditions
from benchctl.measure.derive import Figure, Stated, efficiencies, matchings
from benchctl.measure.limits import Limit
from benchctl.measure.measurement import Measurement
from benchctl.measure.notebook.note import Note
from benchctl.measure.notebook.points import points_of
from benchctl.measure.pump import input_doubt
from benchctl.measure.result import VERSION, Kind, Result, Words, dates
from benchctl.measure.wording import limits_text

_METHOD = (
    "A notebook's readings are held to no limit, unless a spec gives one. One with no name "
    "is compared with the nominal value that it clearly belongs to, if there is one. A row that "
    "is struck out is not plotted. Efficiency is VOUT × IOUT / (VIN × IIN), and backlight "
    "efficiency the same with the LEDs' VF. Matching is (max − min) / (max + min)."
)
STATED_VIN = "VIN as stated"
KIND = Kind(5, "notebook", "notebook", (_METHOD,), "notebook")


def notes_result(notes: Sequence[Note]) -> Result:
    """One result, even of several boards or chips."""
    taken = [note for note in notes if note.chip]
    serials = {note.serial for note in taken}
    at = Conditions(
        chip=", ".join(sorted({note.chip for note in taken})),
        serial=serials.pop() if len(serials) == 1 else "",
    )
    measurements = []
    for place, point in enumerate(points_of(notes)):
        own = [notes[index].measurement._replace(place=place) for index in point]
        if doubt := doubt_of(own, notes[point.start]):
            own = [m._replace(found="flagged", why=doubt) if m.measure == INPUT else m for m in own]
        measurements += [*own, *efficiencies_of(own, notes[point.start])]
    kept = [each for each in measurements if not each.is_struck]
    measurements += matchings(kept, lambda _: Limit())
    versions = dict.fromkeys((VERSION, note.version) for note in notes)
    return Result(
        kind=KIND,
        at=at,
        simulated=any(note.simulated for note in notes),
        measurements=measurements,
        wording=partial(_words, notes),
        is_planned=False,
        warnings=[note.doubt for note in notes if note.doubt],
        facts=[*dates([note.time for note in notes]), *versions],
    )


def doubt_of(readings: Sequence[Measurement], first: Note) -> str:
    """Why a point's input current cannot be right, beside its LEDs' as read or else as set."""
    point = {each.measure: each.value for each in readings if each.value is not None}
    supply = load_chip(first.chip).supply if first.chip in shipped_names() else None
    if INPUT not in point or first.struck or not (supply and supply.pump):
        return ""
    nominal_na = _nominal_leds_na(first.chip, first.settings)
    leds = Reading(point[LEDS], 0) if LEDS in point else Reading(nominal_na, nominal_na // 4)
    return input_doubt(Reading(point[INPUT], 0), leds, first.feeds_ldos) if leds.value else ""


def efficiencies_of(readings: Sequence[Measurement], first: Note) -> list[Measurement]:
    """Of one point, if it has an input current and its VIN was stated."""
    point = {each.measure: each for each in readings if each.value is not None}
    if INPUT not in point or first.struck or not first.supply_nv or doubt_of(readings, first):
        return []
    nominal_na = _nominal_leds_na(first.chip, first.settings)
    if LEDS in point:
        nominal_na = nominal_na or point[LEDS].value or 0
    vin = Figure(first.supply_nv, (STATED_VIN,))
    return efficiencies(point, Stated(vin, nominal_na, first.led_vf_nv))


@lru_cache(maxsize=4096)
def _nominal_leds_na(chip: str, settings: str) -> int:
    """Zero where that is not known."""
    if chip not in shipped_names():
        return 0
    reset = ChipState.after_reset(load_chip(chip))
    try:
        codes = parse_settings(reset, Conditions(chip=chip, settings=settings).held.items())
    except InputError:
        return 0
    return sum(filter(None, reset.with_codes(codes).leds_na()))


def _words(notes: Sequence[Note], result: Result) -> Words:
    kept = [note for note in notes if not note.struck]
    readings = sum(note.value is not None for note in kept)
    remarks = sum(bool(note.remark) for note in kept)
    found = [f"a notebook of {count(readings, 'reading')} and {count(remarks, 'remark')}"]
    if struck := len(notes) - len(kept):
        found.append(f"{count(struck, 'row')} struck out")
    if far := sum(each.found == "flagged" for each in result.measurements if not each.is_struck):
        found.append(f"{count(far, 'reading')} far off")
    return Words([*found, *filter(None, [limits_text(result.measurements)])])
