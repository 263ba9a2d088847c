"""The columns of a result file, and a point as a row of them."""

import re
import zlib
from collections.abc import Iterable
from itertools import groupby

from benchctl.base.quantities import MILLI, ONE, number
from benchctl.base.text import fold, plain
from benchctl.sweeps.points import Point

REQUIRED = ("chip", "control", "output", "code", "nominal", "measured", "unit")
FIRST_COLUMNS = (
    *REQUIRED,
    *("error_percent", "verdict", "time", "board_serial", "supply_v", "meter", "note"),
    *("limit_percent", "matching_limit_percent"),
)
# Files from the first release have none of these.
ADDED_COLUMNS = (
    *("settings", "temperature_c", "load_ma", "version", "planned", "planned_outputs"),
    *("planned_codes", "reachable", "withheld", "checksum"),
)
COLUMNS = (*FIRST_COLUMNS, *ADDED_COLUMNS)
# What a reading is judged by. Stored files depend on this list and its order.
CHECKED = (
    *("chip", "control", "output", "code", "nominal", "unit", "supply_v", "meter"),
    *("limit_percent", "matching_limit_percent", "settings", "temperature_c", "load_ma"),
    *("planned", "planned_outputs", "planned_codes", "reachable"),
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What a spreadsheet would run as a formula, or turn into a number, a date or a time.
_NOT_TEXT = re.compile(
    r"\s*[=+\-@'].*|0\d+|\d{12,}|\d+(e[+-]?\d+|[-/.,:]\d[\d\-/.,: ]*%?|%| ?[ap]m)|true|false"
    rf"|{_MONTH}[-/ ]?\d+|\d+[-/ ]?{_MONTH}[-/ \d]*",
    re.IGNORECASE,
)


def checksum(point: Point) -> str:
    """Blind to what a spreadsheet does to case, spaces, accents and the spelling of numbers."""
    cells = _cells(point)
    kept = (re.sub(r"[^a-z0-9.\-]", "", fold(cells[name])) for name in CHECKED)
    return f"x{zlib.crc32(','.join(kept).encode()):08x}"  # the letter keeps it text


def row(point: Point) -> str:
    return _line([*_cells(point).values(), checksum(point)])


def _line(cells: Iterable[str]) -> str:
    """A semicolon is quoted too, since some spreadsheets split at either mark."""
    quoted = ('"' + c.replace('"', '""') + '"' if re.search('[",;]', c) else c for c in cells)
    return ",".join(quoted) + "\n"


def _cells(point: Point) -> dict[str, str]:
    error = point.error_percent
    return {
        "chip": point.chip,
        "control": point.control,
        "output": _text(point.output),
        "code": str(point.code),
        "nominal": point.text(point.nominal),
        "measured": point.text(point.measured),
        "unit": point.unit,
        "error_percent": "" if error is None else f"{error:.3f}",
        "verdict": point.verdict or "",
        "time": _text(point.time),
        "board_serial": _text(point.serial),
        "supply_v": _number(point.supply_nv, ONE),
        "meter": _text(point.meter),
        "note": _text(point.note),
        "limit_percent": _number(point.limit, ONE),
        "matching_limit_percent": _number(point.matching_limit, ONE),
        "settings": _text(point.settings),
        "temperature_c": _number(point.temperature_nc, ONE),
        "load_ma": _number(point.load_na, MILLI),
        "version": _text(point.version),
        "planned": "" if point.planned is None else str(point.planned),
        "planned_outputs": _text(", ".join(point.planned_outputs)),
        "planned_codes": code_ranges(point.planned_codes),
        "reachable": point.text(point.reachable),
        "withheld": _text(point.withheld),
    }


def code_ranges(codes: Iterable[int]) -> str:
    """As in `00h-03h 14h`."""
    runs = groupby(enumerate(codes), lambda pair: pair[1] - pair[0])
    spans = ([f"{code:02X}h" for _, code in run] for _, run in runs)
    return " ".join(span[0] if len(span) == 1 else f"{span[0]}-{span[-1]}" for span in spans)


def _number(nano: int | None, scale: int) -> str:
    return "" if nano is None else number(nano, scale)


def _text(text: str) -> str:
    text = plain(text)
    return f"'{text}" if _NOT_TEXT.fullmatch(text) else text
