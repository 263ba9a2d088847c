"""`rows.csv`: a line for each row of the table, measured or not."""

import re
from collections.abc import Iterable
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import MILLI, ONE
from benchctl.base.text import fold, quote
from benchctl.measure.characterise.row_result import SCALES, RowResult
from benchctl.measure.store.cells import (
    checksum_of,
    csv_line,
    number_cell,
    read_number_cell,
    read_text_cell,
    text_cell,
)
from benchctl.measure.store.csv_rows import RecordLayout, has_columns, read_records

ROWS_FILE = "rows.csv"
COLUMNS = (
    *("position", "parameter", "output", "conditions", "min", "typ", "max", "measured", "unit"),
    *("status", "uncertainty", "basis", "fault", "withheld", "not_measured", "needs", "file"),
    *("chip", "kind", "row_count", "time", "board_serial", "supply_v", "temperature_c", "load_ma"),
    *("board", "instruments", "version", "title", "operator", "checksum"),
)
# What a row is judged by. Stored files depend on this list and its order.
CHECKED = (
    *("position", "parameter", "output", "conditions", "min", "typ", "max", "measured", "unit"),
    *("uncertainty", "fault", "withheld", "not_measured", "file", "chip", "kind", "row_count"),
    *("supply_v", "temperature_c", "load_ma", "instruments"),
)
LAYOUT = RecordLayout((*CHECKED, "checksum"), COLUMNS, written_by="benchctl characterise")


def is_rows_file(path: Path) -> bool:
    return has_columns(path, ("parameter", "conditions", "typ"))


def rows_text(results: Iterable[RowResult]) -> str:
    lines = ([*_cells(result).values(), _checksum(result)] for result in results)
    return "".join(map(csv_line, (COLUMNS, *lines)))


def read_row_results(path: Path) -> list[RowResult]:
    results = []
    for line, cells in read_records(path, LAYOUT):
        try:
            results.append(_result(cells))
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    if not results:
        raise InputError(f"{path} has no rows. Give a file that `benchctl characterise` wrote.")
    return sorted(dict.fromkeys(results), key=lambda result: result.position)


def _checksum(result: RowResult) -> str:
    cells = _cells(result)
    # A spreadsheet's code page may lose µ and Ω.
    return checksum_of(cells[name].encode("ascii", "ignore").decode() for name in CHECKED)


def _cells(result: RowResult) -> dict[str, str]:
    scale = SCALES[result.unit]
    return {
        "position": str(result.position),
        "parameter": text_cell(result.parameter),
        "output": text_cell(result.output),
        "conditions": text_cell(result.conditions),
        "min": number_cell(result.minimum, scale),
        "typ": number_cell(result.typical, scale),
        "max": number_cell(result.maximum, scale),
        "measured": number_cell(result.measured, scale),
        "unit": result.unit,
        "status": result.status,
        "uncertainty": number_cell(result.uncertainty, scale),
        "basis": text_cell(result.basis),
        "fault": text_cell(result.fault),
        "withheld": text_cell(result.withheld),
        "not_measured": text_cell(result.not_measured),
        "needs": text_cell(result.needs),
        "file": text_cell(result.file),
        "chip": result.chip,
        "kind": result.kind,
        "row_count": str(result.row_count),
        "time": text_cell(result.time),
        "board_serial": text_cell(result.serial),
        "supply_v": number_cell(result.supply_nv, ONE),
        "temperature_c": number_cell(result.temperature_nc, ONE),
        "load_ma": number_cell(result.load_na, MILLI),
        "board": text_cell(result.board),
        "instruments": text_cell(result.instruments),
        "version": text_cell(result.version),
        "title": text_cell(result.title),
        "operator": text_cell(result.operator),
    }


def _result(cells: dict[str, str]) -> RowResult:
    def text(name: str) -> str:
        return read_text_cell(cells, name)

    unit = next((unit for unit in SCALES if unit.lower() == fold(text("unit"))), None)
    if unit is None:
        raise InputError(f"unit is {quote(text('unit'))}. It must be one of {', '.join(SCALES)}.")
    if not re.fullmatch(r"(\w[\w.-]*)?", text("file")):
        raise InputError(f"file is {quote(text('file'))}. It must name a file in the same folder.")

    def value(name: str) -> int | None:
        return read_number_cell(cells, name, SCALES[unit], unit.lower())

    result = RowResult(
        chip=fold(text("chip")),
        position=read_number_cell(cells, "position", 1) or 0,
        row_count=read_number_cell(cells, "row_count", 1) or 0,
        kind=fold(text("kind")),
        parameter=text("parameter"),
        output=text("output"),
        conditions=text("conditions"),
        unit=unit,
        minimum=value("min"),
        typical=value("typ"),
        maximum=value("max"),
        needs=text("needs"),
        not_measured=text("not_measured"),
        measured=value("measured"),
        uncertainty=value("uncertainty") or 0,
        basis=text("basis"),
        fault=text("fault"),
        withheld=text("withheld"),
        file=text("file"),
        time=text("time"),
        instruments=text("instruments"),
        serial=text("board_serial"),
        supply_nv=read_number_cell(cells, "supply_v", ONE, "v"),
        temperature_nc=read_number_cell(cells, "temperature_c", ONE, "°c"),
        load_na=read_number_cell(cells, "load_ma", MILLI, "ma"),
        board=text("board"),
        version=text("version"),
        title=text("title"),
        operator=text("operator"),
    )
    if fold(text("checksum")) != _checksum(result):
        raise InputError(
            "this row's reading, limits or conditions are not as they were saved. Undo the "
            "change: only board_serial, title and operator may be edited."
        )
    return result
