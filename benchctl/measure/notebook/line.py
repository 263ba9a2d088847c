"""Telling a reading from a remark, in the one line that a person types."""

import re
from contextlib import suppress
from typing import NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.quantities import parse_quantity
from benchctl.base.text import fold
from benchctl.measure.notebook.note import SCALES
from benchctl.measure.request import one_line

_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)"
_UNITS = {"mA": "[num]?a", "V": "m?v", "C": "(?:° ?|deg ?)?c", "lx": "lu?x"}
# A bare A or C may begin a sentence, and 3V3 may name a rail, so these must stand alone.
_ONLY_ALONE = re.compile(r"\d+ ?[ac]|\d+v\d+")
_MOST_WORDS = 3  # in a reading, as in `41 deg C`
_BETWEEN = ",;:.- "


class NoteLine(NamedTuple):
    value: int | None
    unit: str
    remark: str


def parse_line(text: str) -> NoteLine:
    """A reading is a number with its unit, at the start. Any other line is a remark."""
    words = one_line(text).split()
    for length in range(1, _MOST_WORDS + 1):
        head, remark = fold(" ".join(words[:length])).rstrip(_BETWEEN), " ".join(words[length:])
        if (found := _reading(head)) and not (remark and _ONLY_ALONE.fullmatch(head)):
            value, unit = found
            # In `12 mA set, 11.8 mA read`, only a person knows which is the reading.
            if not re.search(rf"\d ?{_UNITS[unit]}\b", fold(remark)):
                return NoteLine(value, unit, re.sub(r"^[-:;,] ", "", remark))
    return NoteLine(None, "", " ".join(words))


def lacks_unit(text: str) -> bool:
    return bool(re.fullmatch(_NUMBER, fold(text)))


def _reading(text: str) -> tuple[int, str] | None:
    for unit in SCALES:
        if re.fullmatch(rf"{_NUMBER} ?{_UNITS[unit]}|\d+v\d+", text, re.ASCII):
            with suppress(InputError):
                size = parse_quantity(text.removeprefix("-"), unit.removeprefix("m"))
                return -size if text.startswith("-") else size, unit
    return None
