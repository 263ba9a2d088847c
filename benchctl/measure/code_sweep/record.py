"""A sweep's points, and the CSV file that holds each as soon as it is read."""

from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.measure.code_sweep.columns import COLUMNS, FIRST_COLUMNS, row
from benchctl.measure.code_sweep.plan import SweepPlan
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.code_sweep.resuming import carried_over, meter_conditions, refuse_any
from benchctl.measure.code_sweep.table import read_results
from benchctl.measure.store.guarded_file import GuardedFile

HEADER = ",".join(COLUMNS) + "\n"
_OWN_HEADERS = [",".join(names).encode() for names in (COLUMNS, FIRST_COLUMNS)]

Key = tuple[str, str, int]


class Results(GuardedFile):
    """Saved whole each time, so the file never holds half a row."""

    def __init__(self, path: Path | None = None, overwrite: bool = False) -> None:
        super().__init__(path, overwrite)
        self.by_key: dict[Key, Point] = {}
        self._rows: dict[Key, str] = {}

    @classmethod
    def resumed(cls, path: Path, plan: SweepPlan, simulated: bool) -> "Results":
        """Call `check_meter` too, before anything is sent."""
        points = read_results(path)
        results = cls(path, overwrite=True)
        if not results._holds_only(_OWN_HEADERS, len(points)):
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

    def has_reading(self, point: Point) -> bool:
        """A point that was skipped or overloaded has a row, and no reading."""
        return point.key in self.by_key and self.by_key[point.key].measured is not None

    def put(self, point: Point) -> None:
        """Add a point, or replace its earlier reading. One that cannot be saved is not kept."""
        self._save(self._rows | {point.key: row(point)})
        self.by_key[point.key] = point

    def save(self) -> None:
        """For the end of a sweep: the file may have been changed since the last point."""
        if self._rows:
            self._save(self._rows)

    def _save(self, rows: dict[Key, str]) -> None:
        self._write(HEADER + "".join(rows.values()))
        self._rows = rows
