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
from benchctl.base.quantities import MILLI, ONE, parse_code, squeeze
from benchctl.base.text import fold, plain, quote
from benchctl.sweeps.columns import CHECKED, COLUMNS, REQUIRED, checksum
from benchctl.sweeps.points import SCALES, Point
from benchctl.sweeps.tolerances import by_datasheet

MAX_BYTES = 16 * 2**20
MAX_TITLE_ROWS = 50
EDITED = "reading edited"
_CODES = re.compile(r"([\da-f]{2})h(?:-([\da-f]{2})h)?", re.ASCII)
# Any of these marks a file that stored its conditions. A person may have added `temperature_c`.
_TELLING_COLUMNS = ("planned", "planned_outputs", "planned_codes", "withheld", "checksum")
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
        identity = (point.conditions, point.nominal, *point.key)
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
            if rows.line_num == last_line and _is_cut_short(row, header):
                return
            if filled[-1] >= len(header):
                raise InputError(
                    f"{path}, line {rows.line_num}: more cells than the header has. If numbers "
                    "have decimal commas, save the file with semicolons between cells."
                )
            cells = dict(zip(header, map(str.strip, row), strict=False))
            yield rows.line_num, dict.fromkeys(header, "") | cells
    except csv.Error as error:
        raise InputError(f"{path}, line {rows.line_num}: {error}. Check its quotes.") from None


def _is_cut_short(row: list[str], header: list[str]) -> bool:
    if "checksum" in header:
        return len(row) <= header.index("checksum")
    return len(row) < len([*filter(None, header)]) - 4  # the last four may be empty


def _find_header(path: Path, text: str) -> tuple[str, list[str], int]:
    missing = list(REQUIRED)
    for number, line in enumerate(text.split("\n", MAX_TITLE_ROWS)[:MAX_TITLE_ROWS], 1):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
            header = [key_name(cell) for cell in cells]
            missing = min(missing, [name for name in REQUIRED if name not in header], key=len)
            if twice := next((n for n in COLUMNS if header.count(n) > 1), None):
                raise InputError(f"{path}, line {number}: two columns are named {twice}. Keep one.")
            if not missing:
                _require_conditions(path, header)
                return delimiter, header, number
    raise InputError(
        f"{path}: no header row has the column(s) {', '.join(missing)}. "
        "Give a CSV file that `benchctl sweep --out` wrote."
    )


def _require_conditions(path: Path, header: list[str]) -> None:
    lost = [name for name in (*CHECKED, "board_serial", "checksum") if name not in header]
    if lost and any(name in header for name in _TELLING_COLUMNS):
        raise InputError(
            f"{path} has lost the column(s) {', '.join(lost)}, which its verdict depends on. "
            "Put them back, or use the file as the sweep saved it."
        )


def _codes(text: str) -> tuple[int, ...]:
    codes: set[int] = set()
    for span in set(fold(text).split()):
        if not (match := _CODES.fullmatch(span)):
            raise InputError(f"planned_codes is {quote(text)}, not like 00h-1Fh. Correct the cell.")
        codes.update(range(int(match[1], 16), int(match[2] or match[1], 16) + 1))
    return tuple(sorted(codes))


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
        settings=text("settings"),
        temperature_nc=_number(cells, "temperature_c", ONE, "°c"),
        load_na=_number(cells, "load_ma", MILLI, "ma"),
        version=text("version"),
        planned=_number(cells, "planned", 1),
        planned_outputs=tuple(re.findall(r"\w[\w ]*", text("planned_outputs").upper())),
        planned_codes=_codes(text("planned_codes")),
        reachable=_number(cells, "reachable", SCALES[unit], unit.lower()),
        withheld=text("withheld"),
    )
    if "checksum" not in cells:
        point = _filled_in(point, cells)
    elif fold(text("checksum")) != checksum(point):
        raise InputError(
            "this row's conditions, limits or plan are not as the sweep saved them. Undo the "
            "change: only measured, board_serial and note may be edited."
        )
    failed_only_then = fold(text("verdict")) == "fail" and point.verdict != "fail"
    if failed_only_then and point.working and not text("limit_percent") and "checksum" not in cells:
        raise InputError("this row failed a limit that the file has lost. Put limit_percent back.")
    if (failed_only_then or _error_disagrees(point, cells)) and EDITED not in point.note:
        point = replace(point, note="; ".join(filter(None, (point.note, EDITED))))
    return point


def _error_disagrees(point: Point, cells: dict[str, str]) -> bool:
    """Shows a reading that was retyped, or rounded by a spreadsheet's format, after the sweep."""
    if point.error_percent is None or "error_percent" not in cells:
        return False
    try:
        stored = _number(cells, "error_percent", ONE, "%")
    except InputError:  # nothing is judged by this column
        return False
    return stored is None or abs(stored / ONE - point.error_percent) > 0.01


def _filled_in(point: Point, cells: dict[str, str]) -> Point:
    """An older file keeps the limits that it stored, and the datasheet gives the rest."""
    usual = by_datasheet(point)
    if "limit_percent" in cells:
        usual = replace(usual, limit=point.limit)
    if "matching_limit_percent" in cells:
        usual = replace(usual, matching_limit=point.matching_limit)
    return usual if usual.limit is None else replace(usual, withheld="")
