"""A sweep's points, and the CSV file that holds each as soon as it is read."""

import csv
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import check_new, explained, save_text
from benchctl.base.quantities import ONE, number
from benchctl.base.text import plain
from benchctl.sweeps.plan import SweepPlan
from benchctl.sweeps.points import Point
from benchctl.sweeps.resultreader import read_results

HEADER = (
    "chip,control,output,code,nominal,measured,unit,error_percent,verdict,"
    "time,board_serial,supply_v,meter,note,limit_percent,matching_limit_percent\n"
)
# What a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_TEXT = re.compile(r"\s*[=+\-@'].*|0\d+|\d{12,}|\d+(e\d+|[-/.,]\d[\d\-/.,]*)", re.IGNORECASE)


def _text_cell(text: str) -> str:
    text = plain(text)
    return f"'{text}" if _NOT_TEXT.fullmatch(text) else text


def _rows(points: Iterable[Point]) -> str:
    def plain_number(nano: int | None) -> str:
        return "" if nano is None else number(nano, ONE)

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        (
            *(
                p.chip,
                p.control,
                _text_cell(p.output),
                p.code,
                p.text(p.nominal),
                p.text(p.measured),
            ),
            *(p.unit, "" if p.error_percent is None else f"{p.error_percent:.3f}", p.verdict),
            *(p.time, _text_cell(p.serial), plain_number(p.supply_nv), _text_cell(p.meter)),
            *(_text_cell(p.note), plain_number(p.limit), plain_number(p.matching_limit)),
        )
        for p in points
    )
    return out.getvalue()


def _difference(stored: Point, planned: Point | None, other_device: bool) -> str:
    if planned is None:
        return "is not in this control, range or set of LEDs"
    fields = {"chip": "chip", "serial": "serial", "supply_nv": "VIN", "nominal": "nominal value"}
    fields |= {"limit": "limit", "matching_limit": "matching limit", "unit": "unit"}
    names = [name for key, name in fields.items() if getattr(stored, key) != getattr(planned, key)]
    return f"has another {names[0]}" if names else "is from another device" * other_device


class Results:
    """The file is first touched by the first point, so a sweep that never starts loses nothing."""

    def __init__(self, path: Path | None = None, overwrite: bool = False) -> None:
        if path:
            check_new(path, overwrite)
        self.path = path
        self.by_key: dict[tuple[str, str, int], Point] = {}
        self._overwrite = overwrite
        self._appending = False

    @classmethod
    def resumed(cls, path: Path, plan: SweepPlan, simulated: bool) -> "Results":
        points = read_results(path)
        with explained(path, "read"), path.open("rb") as file:
            if file.readline(1000).rstrip() != HEADER.rstrip().encode():
                raise InputError(
                    f"{path} has been saved by another program, and resuming would undo that. "
                    "Sweep the rest into a new file with --from; `benchctl report` takes both."
                )
        planned = {target.point.key: target.point for target in plan.targets}
        for point in points:
            if differs := _difference(point, planned.get(point.key), point.simulated != simulated):
                raise InputError(
                    f"{path} is from another sweep: its {point.output} at code {point.code:02X}h "
                    f"{differs}. Give the settings that it was begun with."
                )
        results = cls(path, overwrite=True)
        results.by_key = {point.key: point for point in points}
        return results

    @property
    def points(self) -> list[Point]:
        return list(self.by_key.values())

    def put(self, point: Point) -> None:
        """Add a point, or replace an earlier reading of it."""
        append = self._appending and point.key not in self.by_key
        self.by_key[point.key] = point
        if self.path and append:
            with explained(self.path, "write"), self.path.open("ab") as file:
                file.write(_rows([point]).encode())
                file.flush()
                os.fsync(file.fileno())
        elif self.path:
            save_text(self.path, HEADER + _rows(self.points), overwrite=self._overwrite)
            self._appending = self._overwrite = True
