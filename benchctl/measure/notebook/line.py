"""Telling readings and conditions from a remark, in the one line that a person types."""

import re
from contextlib import suppress
from typing import NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.quantities import OTHER_UNITS, parse_quantity
from benchctl.base.text import fold, quote
from benchctl.chips.model import Chip
from benchctl.instruments.roles import INPUT, LEDS, VOUT
from benchctl.measure.conditions import LOAD, SERIAL, TEMPERATURE, VIN
from benchctl.measure.measurement import ALIASES, LED
from benchctl.measure.request import ABSOLUTE_ZERO_NC, HOTTEST_NC, one_line, vin_warnings

GAP = "?"  # in place of a value, in a line of names that has been brought back
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)"
# The units that a note is kept in, with how each may be typed.
_UNITS = {"mA": "[num]?a", "V": "m?v", "C": "(?:° ?|deg ?)?c", "lx": "lu?x"}
_ANY_UNIT = "|".join([*_UNITS.values(), *(unit.lower() for unit in OTHER_UNITS)])
_NAMED = re.compile(
    rf"(?P<name>[a-z]\w{{0,19}})(?: ?[=:] ?| )(?P<number>\d+v\d+|{_NUMBER}|\?)"
    rf"(?: ?(?P<unit>{_ANY_UNIT}))?(?P<end>[,;:] ?| - | |$)",
    re.ASCII,
)
_WORD_CONDITION = re.compile(
    r"(serial|vin|temp|temperature|load)(?: ?[=:] ?| )([^ ,;]+)(?:[,;] ?| |$)", re.IGNORECASE
)
_CONDITIONS = {VIN: ("vin_nv", "V"), TEMPERATURE: ("temperature_nc", "C"), LOAD: ("load_na", "mA")}
# These begin sentences, as in `about 12 mA`, and name nothing.
_NO_NAMES = re.compile(
    "about|approx|around|at|by|drew|draws|from|got|is|max|min|maybe|now|only|over|read|reads|"
    "roughly|set|still|to|under|was|with"
)
# A bare A or C may begin a sentence, and 3V3 may name a rail, so these must stand alone.
_ONLY_ALONE = re.compile(r"\d+ ?[ac]|\d+v\d+")
_MOST_WORDS = 3  # in a reading, as in `41 deg C`
_BETWEEN = ",;:.- "


class Typed(NamedTuple):
    """One reading. With no `measure`, the person did not say what it is of."""

    value: int
    unit: str
    measure: str = ""
    output: str = ""


class NoteLine(NamedTuple):
    readings: tuple[Typed, ...] = ()
    conditions: tuple[tuple[str, str | int | None], ...] = ()  # by a BoardSection's field
    remark: str = ""
    names: str = ""  # the line with a gap for each value, to be typed again
    hint: str = ""  # why it is a remark, if it looks like more


class _UnclearError(Exception):
    """The line is a remark. The message, if there is one, says what would make it readings."""


def parse_line(text: str, chip: Chip) -> NoteLine:
    """A line that is not clearly readings and conditions is a remark, with nothing lost."""
    line = one_line(text)
    try:
        return _Parser(line, chip).parse()
    except _UnclearError as unclear:
        return NoteLine(remark=line, hint=str(unclear))


def names_for(chip: Chip) -> str:
    leds = f"{chip.led_name(1)} to {chip.led_name(chip.led_count)}"
    names = [INPUT, LEDS, VOUT, *(ldo.name for ldo in chip.of_kind("ldo")), leds]
    return f"{', '.join(names)}, vin, temp, load, serial"


class _Parser:
    def __init__(self, line: str, chip: Chip) -> None:
        self._rest = line
        self._chip = chip
        self._readings: list[Typed] = []
        self._conditions: dict[str, str | int | None] = {}
        self._names: list[str] = []
        self._may_go_on = True  # with a remark: what came last could not begin a sentence

    def parse(self) -> NoteLine:
        while self._rest and (self._take_word_condition() or self._take_named()):
            pass
        if self._rest and not self._readings:
            self._take_unnamed()
        if not (self._readings or self._conditions):
            raise _UnclearError(self._hint_on_rest())
        if self._rest and not self._may_go_on:
            raise _UnclearError(self._hint_on_rest())
        remark = re.sub(r"^[-:;,] ", "", self._rest)
        return NoteLine(
            tuple(self._readings), tuple(self._conditions.items()), remark, " ".join(self._names)
        )

    def _take_word_condition(self) -> bool:
        """A serial, or `none` for any condition."""
        match = _WORD_CONDITION.match(self._rest)
        if match is None:
            return False
        name = ALIASES.get(fold(match[1]), fold(match[1]))
        is_cleared = fold(match[2]) == "none"
        if not (is_cleared or name == SERIAL):
            return False
        field = SERIAL if name == SERIAL else _CONDITIONS[name][0]
        if match[2] != GAP:
            self._conditions[field] = None if is_cleared else match[2]
        self._rest = self._rest[match.end() :]
        self._may_go_on = match[0].rstrip().endswith(";")
        return True

    def _take_named(self) -> bool:
        words = self._rest.split(" ")
        match = _NAMED.match(" ".join(map(fold, words)))
        if match is None or _NO_NAMES.fullmatch(match["name"]):
            return False
        name = ALIASES.get(match["name"], match["name"])
        measure, output, usual_unit = self._meaning(name)
        if not (usual_unit or match["unit"] or "v" in match["number"]):
            return False
        if name in self._chip.controls and not usual_unit:
            raise _UnclearError(f"A note never sets anything. The : key can set {name}.")
        if match["number"] != GAP:
            value, unit = _quantity(match["number"], match["unit"] or "", usual_unit, name)
            self._keep(Typed(value, unit, measure, output))
        own_unit = "" if usual_unit else f" {_spelling(match['unit'] or 'v')}"
        if name != TEMPERATURE:  # which stays, and is not what changes from point to point
            self._names.append(f"{output or match['name']} {GAP}{own_unit}")
        taken = match[0].rstrip(" ")
        if not match["end"].endswith(" ") and match["end"] and match.end() < len(match.string):
            self._rest = match.string[match.end() :]  # as in `input 1,leds 2`
        else:
            self._rest = " ".join(words[taken.count(" ") + 1 :])
        is_figure = bool(usual_unit) and (bool(match["unit"]) or not match["number"].isdecimal())
        is_set_apart = match["end"].strip() in (";", "-")
        self._may_go_on = is_set_apart or (is_figure and not re.search(r"\d", self._rest))
        return True

    def _meaning(self, name: str) -> tuple[str, str, str]:
        """Its measure, its output, and the unit of a bare number. The user's own have no unit."""
        chip = self._chip
        outputs = {chip.led_name(led).lower(): chip.led_name(led) for led in chip.leds}
        if name in outputs:
            return LED, outputs[name], "mA"
        if name in _CONDITIONS:
            return name, "", _CONDITIONS[name][1]
        if name in (INPUT, LEDS, LED):
            return name, "", "mA"
        is_voltage = name == VOUT or any(ldo.name == name for ldo in chip.of_kind("ldo"))
        return name, "", "V" if is_voltage else ""

    def _keep(self, typed: Typed) -> None:
        name = typed.output or typed.measure
        field = _CONDITIONS[name][0] if name in _CONDITIONS else ""
        if field in self._conditions or any(typed[2:] == each[2:] for each in self._readings):
            raise _UnclearError(f"It has {name} twice. Give each point a line of its own.")
        if not field:
            self._readings.append(typed)
            return
        if typed.value < (ABSOLUTE_ZERO_NC if name == TEMPERATURE else int(name == VIN)):
            raise _UnclearError(f"No {name} is that low.")
        if name == TEMPERATURE and typed.value > HOTTEST_NC:
            raise _UnclearError("No board works at that temperature. Check the value.")
        try:
            vin_warnings(self._chip, typed.value if name == VIN else None)
        except InputError as error:
            raise _UnclearError(str(error)) from None
        self._conditions[field] = typed.value

    def _take_unnamed(self) -> None:
        """A number with its unit, and any remark after it."""
        words = self._rest.split()
        for length in range(1, _MOST_WORDS + 1):
            head = fold(" ".join(words[:length])).rstrip(_BETWEEN)
            remark = " ".join(words[length:])
            found = _unnamed_reading(head)
            if found is None or (remark and _ONLY_ALONE.fullmatch(head)):
                continue
            # In `12 mA set, 11.8 mA read`, only a person knows which is the reading.
            if not re.search(rf"\d ?{_UNITS[found.unit]}\b", fold(remark)):
                self._readings.append(found)
                self._rest = remark
                self._may_go_on = True
                return

    def _hint_on_rest(self) -> str:
        rest = fold(self._rest)
        if re.fullmatch(_NUMBER, rest):
            return f"For a reading, add its name or its unit, as in {rest} mA."
        if (match := _NAMED.match(rest)) and not _NO_NAMES.fullmatch(match["name"]):
            known = names_for(self._chip)
            return f"{quote(match['name'])} needs a unit, or else is one of: {known}."
        is_begun = self._names or self._conditions
        return "For readings with a remark, put a semicolon before it." if is_begun else ""


def _quantity(number: str, typed_unit: str, usual_unit: str, name: str) -> tuple[int, str]:
    size = number.lstrip("+-")
    sign = -1 if number.startswith("-") else 1
    spelt = typed_unit or ("v" if "v" in size else usual_unit.lower())
    unit = next((unit for unit, typed in _UNITS.items() if re.fullmatch(typed, spelt)), "")
    if usual_unit and unit != usual_unit:
        raise _UnclearError(f"{name} is in {usual_unit}, and not in {_spelling(spelt)}.")
    try:
        if unit:
            text = size if "v" in size else f"{size} {spelt}"
            return sign * parse_quantity(text, unit.removeprefix("m")), unit
        return sign * parse_quantity(f"{size} %", "%"), _spelling(spelt)
    except InputError as error:
        raise _UnclearError(str(error).replace(" %'", "'")) from None


def _spelling(typed: str) -> str:
    spellings = (*_UNITS, "uA", "nA", "A", "mV", *OTHER_UNITS)
    return next((unit for unit in spellings if unit.lower() == typed), typed)


def _unnamed_reading(text: str) -> Typed | None:
    for unit, typed in _UNITS.items():
        if re.fullmatch(rf"{_NUMBER} ?{typed}|\d+v\d+", text, re.ASCII):
            with suppress(InputError):
                size = parse_quantity(text.removeprefix("-"), unit.removeprefix("m"))
                return Typed(-size if text.startswith("-") else size, unit)
    return None
