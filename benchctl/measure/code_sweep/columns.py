"""The columns of a result file, and a point as a row of them."""

from collections.abc import Iterable
from itertools import groupby

from benchctl.base.quantities import MILLI, ONE
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.store.cells import checksum_of, csv_line, number_cell, text_cell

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


def checksum(point: Point) -> str:
    cells = _cells(point)
    return checksum_of(cells[name] for name in CHECKED)


def row(point: Point) -> str:
    return csv_line([*_cells(point).values(), checksum(point)])


def _cells(point: Point) -> dict[str, str]:
    error = point.error_percent
    return {
        "chip": point.chip,
        "control": point.control,
        "output": text_cell(point.output),
        "code": str(point.code),
        "nominal": point.text(point.nominal),
        "measured": point.text(point.measured),
        "unit": point.unit,
        "error_percent": "" if error is None else f"{error:.3f}",
        "verdict": point.verdict or "",
        "time": text_cell(point.time),
        "board_serial": text_cell(point.serial),
        "supply_v": number_cell(point.supply_nv, ONE),
        "meter": text_cell(point.meter),
        "note": text_cell(point.note),
        "limit_percent": number_cell(point.limit, ONE),
        "matching_limit_percent": number_cell(point.matching_limit, ONE),
        "settings": text_cell(point.settings),
        "temperature_c": number_cell(point.temperature_nc, ONE),
        "load_ma": number_cell(point.load_na, MILLI),
        "version": text_cell(point.version),
        "planned": "" if point.planned is None else str(point.planned),
        "planned_outputs": text_cell(", ".join(point.planned_outputs)),
        "planned_codes": code_ranges(point.planned_codes),
        "reachable": point.text(point.reachable),
        "withheld": text_cell(point.withheld),
    }


def code_ranges(codes: Iterable[int]) -> str:
    """As in `00h-03h 14h`."""
    runs = groupby(enumerate(codes), lambda pair: pair[1] - pair[0])
    spans = ([f"{code:02X}h" for _, code in run] for _, run in runs)
    return " ".join(span[0] if len(span) == 1 else f"{span[0]}-{span[-1]}" for span in spans)
