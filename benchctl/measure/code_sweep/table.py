"""Reading a result file, also after a spreadsheet has saved it."""

import re
from dataclasses import replace
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import MILLI, ONE, parse_code
from benchctl.base.text import fold, quote
from benchctl.measure.code_sweep.columns import CHECKED, COLUMNS, REQUIRED, checksum
from benchctl.measure.code_sweep.point import SCALES, Point
from benchctl.measure.limits import by_datasheet
from benchctl.measure.store.cells import read_number_cell, read_text_cell
from benchctl.measure.store.csv_rows import RecordLayout, read_records

EDITED = "reading edited"
_CODES = re.compile(r"([\da-f]{2})h(?:-([\da-f]{2})h)?", re.ASCII)
# Any of these marks a file that stored its conditions. A person may have added `temperature_c`.
_TELLING_COLUMNS = ("planned", "planned_outputs", "planned_codes", "withheld", "checksum")


def read_results(path: Path) -> list[Point]:
    points: dict[tuple[object, ...], Point] = {}
    for line, cells in read_records(path, RecordLayout(REQUIRED, COLUMNS, _require_conditions)):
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


def _point(cells: dict[str, str]) -> Point:
    def text(name: str) -> str:
        return read_text_cell(cells, name)

    unit = next((unit for unit in SCALES if unit.lower() == fold(text("unit"))), None)
    if unit is None:
        raise InputError(f"unit is {quote(text('unit'))}. It must be mA or V.")
    code = parse_code(text("code"))
    if code is None:
        code = read_number_cell(cells, "code", 1)
    nominal = read_number_cell(cells, "nominal", SCALES[unit], unit.lower())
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
        measured=read_number_cell(cells, "measured", SCALES[unit], unit.lower()),
        time=text("time"),
        serial=text("board_serial"),
        supply_nv=read_number_cell(cells, "supply_v", ONE, "v"),
        meter=text("meter"),
        note=text("note"),
        limit=read_number_cell(cells, "limit_percent", ONE, "%"),
        matching_limit=read_number_cell(cells, "matching_limit_percent", ONE, "%"),
        settings=text("settings"),
        temperature_nc=read_number_cell(cells, "temperature_c", ONE, "°c"),
        load_na=read_number_cell(cells, "load_ma", MILLI, "ma"),
        version=text("version"),
        planned=read_number_cell(cells, "planned", 1),
        planned_outputs=tuple(re.findall(r"\w[\w ]*", text("planned_outputs").upper())),
        planned_codes=_codes(text("planned_codes")),
        reachable=read_number_cell(cells, "reachable", SCALES[unit], unit.lower()),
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
        stored = read_number_cell(cells, "error_percent", ONE, "%")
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
