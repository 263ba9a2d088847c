"""A sweep's points, and the CSV file that holds each as soon as it is read."""

import itertools
import os
from collections.abc import Callable
from pathlib import Path

from benchctl.base.errors import DeviceError, InputError
from benchctl.base.files import check_new, explained, replace_text, state_dir
from benchctl.sweeps.columns import COLUMNS, FIRST_COLUMNS, row
from benchctl.sweeps.plan import SweepPlan
from benchctl.sweeps.points import Point
from benchctl.sweeps.resultreader import read_results
from benchctl.sweeps.resuming import carried_over, meter_conditions, refuse_any

HEADER = ",".join(COLUMNS) + "\n"
_OWN_HEADERS = [",".join(names).encode() for names in (COLUMNS, FIRST_COLUMNS)]

Key = tuple[str, str, int]


class Results:
    """The file is first touched by the first point, so a sweep that never starts loses nothing.

    It is saved whole each time, so it never holds half a row. If someone else changes it or
    holds it open, it is left to them and `path` moves to a new file.
    """

    def __init__(self, path: Path | None = None, overwrite: bool = False) -> None:
        self.path = path
        self.by_key: dict[Key, Point] = {}
        self.on_warning: Callable[[str], None] = lambda _: None
        self._asked_path = path
        self._rows: dict[Key, str] = {}
        self._saved: bytes | None = None  # what the file holds, unless someone has changed it
        if path:
            check_new(path, overwrite)
            with explained(path, "read"):
                self._saved = _content(path)

    @classmethod
    def resumed(cls, path: Path, plan: SweepPlan, simulated: bool) -> "Results":
        """Call `check_meter` too, before anything is sent."""
        points = read_results(path)
        results = cls(path, overwrite=True)
        header, *lines = (results._saved or b"").split(b"\n")
        whole_lines = sum(bool(line.strip()) for line in lines[:-1])
        if header.rstrip() not in _OWN_HEADERS or whole_lines > len(points):
            raise InputError(
                f"{path} has been saved by another program, and resuming would undo that. "
                "Sweep the rest into a new file with --from; `benchctl report` takes both."
            )
        results.by_key = {p.key: carried_over(path, p, plan, simulated) for p in points}
        results._rows = {key: row(point) for key, point in results.by_key.items()}
        return results

    def check_meter(self, name: str, note: str) -> None:
        """Refuses to go on with another meter, or with a note of another temperature."""
        if self.path:
            for point in self.points:
                refuse_any(self.path, meter_conditions(point, name, note))

    @property
    def points(self) -> list[Point]:
        return list(self.by_key.values())

    @property
    def moved(self) -> bool:
        return self.path != self._asked_path

    def put(self, point: Point) -> None:
        """Add a point, or replace its earlier reading. One that cannot be saved is not kept."""
        self._save(self._rows | {point.key: row(point)})
        self.by_key[point.key] = point

    def save(self) -> None:
        """For the end of a sweep: the file may have been changed since the last point."""
        if self._rows:
            self._save(self._rows)

    def _save(self, rows: dict[Key, str]) -> None:
        if self.path:
            try:
                self._write(self.path, HEADER + "".join(rows.values()))
            except OSError as error:
                raise DeviceError(
                    f"the last reading could not be saved in {self.path} "
                    f"({error.strerror or error}). Check the disk, and make room on it."
                ) from None
        self._rows = rows

    def _write(self, path: Path, text: str) -> None:
        data = text.encode(errors="replace")
        try:
            found = _content(path)
            if found == data:
                trouble = ""
            elif found is not None and found != self._saved:
                trouble = "was changed by another program"
            elif found is not None and _is_locked(path):
                trouble = "is locked, or open in a spreadsheet"
            else:
                replace_text(path, text)
                trouble = ""
                if found is None and self._rows:
                    self.on_warning(f"{path} had gone, and is written again with every reading.")
        except (PermissionError, IsADirectoryError, FileNotFoundError) as error:
            trouble = f"cannot be written ({error.strerror})"
        if trouble:
            self.path = _save_elsewhere(self._asked_path or path, text)
            self.on_warning(f"{path} {trouble}. Every reading is now in {self.path}.")
        self._saved = data


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def _is_locked(path: Path) -> bool:
    """LibreOffice and Excel mark an open file with another beside it."""
    marks = (f".~lock.{path.name}#", f"~${path.name}")
    return not os.access(path, os.W_OK) or any(os.path.exists(path.with_name(m)) for m in marks)


def _save_elsewhere(path: Path, text: str) -> Path:
    """Beside `path`, or with benchctl's own files if that folder is gone or full."""
    try:
        return _save_numbered(path, text)
    except OSError:
        state_dir().mkdir(parents=True, exist_ok=True)
        return _save_numbered(state_dir() / path.name, text)


def _save_numbered(path: Path, text: str) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    free = next(name for name in names if not os.path.lexists(name))
    replace_text(free, text)
    return free
