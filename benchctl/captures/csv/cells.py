"""Reading one line or one cell of a CSV export. A cell that is not of its kind is a ValueError."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple, Self

from benchctl.base.text import fold

UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3}
UNITS_V = {"v": 1.0, "mv": 1e-3, "uv": 1e-6}
_LEVEL_WORDS = {"false": 0.0, "true": 1.0, "x": math.nan, "z": math.nan, "": math.nan}
_COMMENT = re.compile(r'\s*"?(#(?!#|[A-Z]+[/!?])|;(?![\d"-])|META |FRAME-)')
_DATE = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)?")


class TimeDigits(NamedTuple):
    """How finely a column's times are printed: to fixed `decimals`, or else to `significant`."""

    decimals: int | None
    significant: int

    @classmethod
    def of(cls, cells: Sequence[str]) -> Self:
        found = [re.fullmatch(r"-?(\d*)[.,]?(\d*)([eE].*)?", cell) for cell in cells]
        parts = [match.groups() for match in found if match]
        places = {None if exponent else len(fraction) for _, fraction, exponent in parts}
        figures = [len((whole + fraction).lstrip("0")) for whole, fraction, _ in parts]
        return cls(places.pop() if len(places) == 1 else None, max(figures, default=0))

    def last_digit(self, largest: float) -> float:
        if self.decimals is not None:
            return 10.0**-self.decimals
        return 10.0 ** (math.floor(math.log10(largest or 1)) + 1 - self.significant)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_row(line: str) -> bool:
    return line[:1].isdigit() or bool(line.strip(' \t\n,;|"\x1a')) and not is_comment(line)


def split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return line.split(None if delimiter == " " else delimiter)


def reads(reader: Callable[[str], object], cell: str) -> bool:
    try:
        reader(cell)
    except ValueError:
        return False
    return True


def number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(fold(cell).replace(",", "."))


def _quantity(cell: str, units: dict[str, float], unit: float) -> float:
    """In `unit`s, also where the cell has its own and groups its digits: `2.102 250 ms`."""
    text = fold(cell)
    digits = text.rstrip("munpsv")
    if own := units.get(text[len(digits) :]):
        return number(digits.replace(" ", "")) * own / unit
    return number(cell)


def date_ns(cell: str) -> int | None:
    if not (date := _DATE.fullmatch(cell.strip())):
        return None
    moment = datetime.fromisoformat(date[1] + (date[3] or ""))
    seconds = int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
    return seconds * 10**9 + int((date[2] or "").ljust(9, "0")[:9])


def time(cell: str, unit_ns: float = 1e9, origin_ns: int = 0) -> float:
    """In the column's unit. A date counts from `origin_ns`, as a float could not hold it."""
    moment_ns = date_ns(cell)
    if moment_ns is not None:
        return (moment_ns - origin_ns) / unit_ns
    value = _quantity(cell, UNITS_NS, unit_ns)
    if not math.isfinite(value):
        raise ValueError(cell)
    return value


@lru_cache(maxsize=1024)
def level(cell: str, unit_v: float = 1.0) -> float:
    """0, 1 or a voltage in the column's unit. NaN is a level that is not known."""
    word = _LEVEL_WORDS.get(fold(cell))
    return _quantity(cell, UNITS_V, unit_v) if word is None else word


def is_logic(cell: str) -> bool:
    return reads(level, cell) and (level(cell) in (0, 1) or math.isnan(level(cell)))


def is_hex(cell: str) -> bool:
    return cell[:2].lower() == "0x"


@lru_cache(maxsize=1024)
def hex_word(cell: str) -> float:
    word = int(cell, 16)
    if not 0 <= word < 2**32:
        raise ValueError(cell)
    return word
