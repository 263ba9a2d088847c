"""Result files sorted into runs: one board, at one supply, temperature and load."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.quantities import format_quantity
from benchctl.base.text import count, plain
from benchctl.sweeps.judge import Judgement, judge
from benchctl.sweeps.points import Point
from benchctl.sweeps.resultreader import EDITED, read_results


@dataclass(frozen=True)
class Run:
    name: str  # the board's, with what tells this run from its others
    judgement: Judgement

    @property
    def points(self) -> tuple[Point, ...]:
        return self.judgement.points

    def remarks(self) -> list[str]:
        remarks = self.judgement.hints()
        if any(point.planned is None for point in self.points):
            remarks.append("The file does not say what was planned: check that no row is missing.")
        if edited := sum(EDITED in point.note for point in self.points):
            remarks.append(f"{count(edited, 'reading')} edited or rounded since the sweep.")
        return remarks


class _Labels(NamedTuple):
    board: str
    chip: str
    vin: str
    temperature: str
    load: str
    simulated: str


def load_runs(paths: Sequence[Path]) -> list[Run]:
    """By name. A file with no serial is a board of its own."""
    stems = Counter(path.stem for path in set(paths))
    boards: list[tuple[str, Point]] = []
    for path in paths:
        points = read_results(path)
        if not points:
            raise InputError(f"{path} has a header but no readings. Run the sweep first.")
        name = plain(path.stem if stems[path.stem] == 1 else str(path))
        boards += [(point.serial or name, point) for point in points]
    groups: dict[_Labels, list[Point]] = defaultdict(list)
    for board, point in boards:
        groups[_labels(board, point)].append(point)
    by_board: dict[str, list[_Labels]] = defaultdict(list)
    for labels in groups:
        by_board[labels.board].append(labels)
    runs = [Run(_name(key, by_board[key.board]), judge(points)) for key, points in groups.items()]
    return sorted(runs, key=lambda run: run.name)


def _labels(board: str, point: Point) -> _Labels:
    def stated(value: int | None, unit: str) -> str:
        return "" if value is None else format_quantity(value, unit)

    conditions = point.conditions
    return _Labels(
        board=board,
        chip=point.chip.upper(),
        vin=stated(conditions.supply_nv, "V"),
        temperature=stated(conditions.temperature_nc, "C"),
        load="" if conditions.load_na is None else f"{stated(conditions.load_na, 'A')} load",
        simulated="simulated" if point.simulated else "",
    )


def _name(labels: _Labels, same_board: list[_Labels]) -> str:
    columns = zip(labels, zip(*same_board, strict=True), strict=True)
    differing = [label for label, column in columns if label and len(set(column)) > 1]
    return f"{labels.board} ({', '.join(differing)})" if differing else labels.board
