"""Reading a result file, also after a spreadsheet has saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from benchctl.base.document import key_name
from benchctl.base.errors import InputError
from benchctl.base.files import read_text
from benchctl.base.quantities import ONE, parse_code, squeeze
from benchctl.base.text import fold, plain, quote
from benchctl.sweeps.points import SCALES, Point
from benchctl.sweeps.tolerances import by_datasheet

MAX_BYTES = 16 * 2**20
MAX_TITLE_ROWS = 50
REQUIRED = ("chip", "control", "output", "code", "nominal", "measured", "unit")
_NO_VALUE = ("", "-", "na", "n/a", "#n/a", "nan", "null", "none")
_NUMBER = re.compile(r"[+-]?(\d{1,15}\.?\d{0,20}|\.\d{1,20})(e[+-]?\d{1,2})?", re.ASCII)


def read_results(path: Path) -> list[Point]:
    text = unicodedata.normalize("NFC", read_text(path, MAX_BYTES, western_only=True))
    points: dict[tuple[object, ...], Point] = {}
    for line, cells in _records(path, text):
        try:
            point = _point(cells)
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        identity = (point.chip, point.serial, point.supply_nv, point.nominal, *point.key)
        if points.setdefault(identity, point) != point:
            raise InputError(
                f"{path}, line {line}: a second reading of {point.output} at code {point.code}. "
                "Delete one, or give each board its own board_serial."
            )
    return list(points.values())


def _records(path: Path, text: str) -> Iterator[tuple[int, dict[str, str]]]:
    delimiter, header, header_line = _find_header(path, text)
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    last_line = text.count("\n") + 1  # it has no line end if a sweep was killed writing it
    try:
        for row in rows:
            filled = [index for index, cell in enumerate(row) if cell.strip()]
            if rows.line_num <= header_line or len(filled) < 3 or [*map(key_name, row)] == header:
                continue  # a title, a blank row, a remark or the header again
            if rows.line_num == last_line and len(row) < len([*filter(None, header)]) - 4:
                return
            if filled[-1] >= len(header):
                raise InputError(
                    f"{path}, line {rows.line_num}: more cells than the header has. If numbers "
                    "have decimal commas, save the file with semicolons between cells."
                )
            yield rows.line_num, dict(zip(header, map(str.strip, row), strict=False))
    except csv.Error as error:
        raise InputError(f"{path}, line {rows.line_num}: {error}. Check its quotes.") from None


def _find_header(path: Path, text: str) -> tuple[str, list[str], int]:
    missing = list(REQUIRED)
    for number, line in enumerate(text.split("\n", MAX_TITLE_ROWS)[:MAX_TITLE_ROWS], 1):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
            header = [key_name(cell) for cell in cells]
            missing = min(missing, [name for name in REQUIRED if name not in header], key=len)
            if twice := next((n for n in REQUIRED if header.count(n) > 1), None):
                raise InputError(f"{path}, line {number}: two columns are named {twice}. Keep one.")
            if not missing:
                return delimiter, header, number
    raise InputError(
        f"{path}: no header row has the column(s) {', '.join(missing)}. "
        "Give a CSV file that `benchctl sweep --out` wrote."
    )


def _number(cells: dict[str, str], name: str, scale: int, suffix: str = "") -> int | None:
    text = cells.get(name, "")
    typed = squeeze(text).removeprefix("'").removesuffix(suffix).replace(",", ".")
    if typed in _NO_VALUE:
        return None
    if not _NUMBER.fullmatch(typed):
        raise InputError(f"{name} is {quote(text)}, which is not a number. Correct the cell.")
    return round(Decimal(typed) * scale)


def _point(cells: dict[str, str]) -> Point:
    def text(name: str) -> str:
        return plain(" ".join(cells.get(name, "").split())).removeprefix("'")

    unit = next((unit for unit in SCALES if unit.lower() == fold(text("unit"))), None)
    if unit is None:
        raise InputError(f"unit is {quote(text('unit'))}. It must be mA or V.")
    code = parse_code(text("code"))
    if code is None:
        code = _number(cells, "code", 1)
    nominal = _number(cells, "nominal", SCALES[unit], unit.lower())
    if code is None or nominal is None or not all(map(text, ("chip", "control", "output"))):
        raise InputError("chip, control, output, code and nominal must be filled in on every row.")
    for name in ("chip", "control", "output"):
        if not re.fullmatch(r"[\w ]+", text(name)):
            raise InputError(f"{name} is {quote(text(name))}, which is no name. Correct the cell.")
    point = Point(
        chip=fold(text("chip")),
        control=fold(text("control")),
        output=text("output").upper(),
        code=code,
        nominal=nominal,
        unit=unit,
        measured=_number(cells, "measured", SCALES[unit], unit.lower()),
        time=text("time"),
        serial=text("board_serial"),
        supply_nv=_number(cells, "supply_v", ONE, "v"),
        meter=text("meter"),
        note=text("note"),
        limit=_number(cells, "limit_percent", ONE, "%"),
        matching_limit=_number(cells, "matching_limit_percent", ONE, "%"),
    )
    if "limit_percent" not in cells or "matching_limit_percent" not in cells:
        usual = by_datasheet(point)
        if "limit_percent" not in cells:
            point = replace(point, limit=usual.limit)
        if "matching_limit_percent" not in cells:
            point = replace(point, matching_limit=usual.matching_limit)
    if fold(text("verdict")) == "fail" and point.limit is None and point.working:
        raise InputError("this row failed a limit that the file has lost. Put limit_percent back.")
    return point
