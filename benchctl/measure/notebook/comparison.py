"""What differs between a notebook's rows, and its readings against what was varied."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.quantities import MILLI, ONE, format_quantity, parse_quantity
from benchctl.measure.notebook.note import SCALES, TYPED, Note

VIN, ORDER = "VIN", "note"
MOST_LINES = 8  # in one graph
# A setting that can be an axis: how it is parsed, and its unit and scale there.
_AXES = {"A": ("mA", MILLI), "V": ("V", ONE), "s": ("ms", MILLI), "Hz": ("kHz", 1000 * ONE)}
_NAME = re.compile(r"[A-Za-z0-9_]{1,20}")

Row = tuple[str, ...]  # a note's value in each column of a comparison


class Graph(NamedTuple):
    """Readings of one kind. Along a line, nothing differs but what is on the x axis."""

    x_name: str
    x_unit: str
    unit: str
    source: str
    lines: dict[str, list[tuple[float, float]]]  # by what tells each from the others
    indexes: frozenset[int]  # of its notes
    simulated: bool

    @property
    def title(self) -> str:
        what = "Readings" if self.source == TYPED else f"The {self.source} meter"
        against = "in order" if self.x_name == ORDER else f"against {self.x_name}"
        return f"{what} in {self.unit}, {against}"


class Comparison:
    """Notes set side by side, by the conditions in which they differ.

    `names` are the conditions that differ, and `rows` each note's values of them.
    """

    def __init__(self, notes: Sequence[Note]) -> None:
        self._notes = notes
        stated = [_conditions(note) for note in notes]
        distinct = list({tuple(each.items()): each for each in stated}.values())
        names = dict.fromkeys(name for each in distinct for name in each)
        values = {name: {each[name] for each in distinct if name in each} for name in names}
        self.common = {name: next(iter(seen)) for name, seen in values.items() if len(seen) == 1}
        differing = [name for name in names if name not in self.common]
        columns = _joined(differing, distinct)
        self.names = list(columns)
        self.rows: list[Row] = [tuple(each.get(n, "") for n in columns.values()) for each in stated]

    def graphs(self) -> list[Graph]:
        """The one that shows most readings first. Every reading is in at least one."""
        kinds: dict[tuple[str, str], list[int]] = defaultdict(list)
        for index, note in enumerate(self._notes):
            if note.value is not None and not note.struck:
                kinds[note.unit, note.source].append(index)
        graphs = [graph for indexes in kinds.values() for graph in self._covering(indexes)]
        return sorted(graphs, key=lambda graph: (graph.x_name == ORDER, -len(graph.indexes)))

    def _covering(self, indexes: list[int]) -> list[Graph]:
        offered = [self._against(column, indexes) for column in range(len(self.names))]
        graphs, left = [], set(indexes)

        def gain(graph: Graph) -> tuple[int, int]:
            """Long lines come before many short ones, which cover a grid just as well."""
            return len(graph.indexes & left), -len(graph.lines)

        while (best := max(filter(None, offered), key=gain, default=None)) and gain(best)[0]:
            graphs.append(best)
            left -= best.indexes
        in_order = {"": [(index + 1.0, index) for index in indexes]}
        return [*graphs, self._graph(ORDER, "", in_order)] if left else graphs

    def _against(self, column: int, indexes: list[int]) -> Graph | None:
        groups: dict[Row, list[tuple[float, int]]] = defaultdict(list)
        units = Counter[str]()
        for index in indexes:
            row = self.rows[index]
            if found := _on_axis(row[column]):
                groups[(*row[:column], "", *row[column + 1 :])].append((found[0], index))
                units[found[1]] += 1
        lines = {rest: points for rest, points in groups.items() if len({x for x, _ in points}) > 1}
        name = self.names[column]
        if not lines or not _NAME.fullmatch(re.sub("[-,]", "", name)):
            return None
        longest = sorted(lines, key=lambda rest: -len(lines[rest]))[:MOST_LINES]
        labelled = {self._label(rest, longest): lines[rest] for rest in lines if rest in longest}
        return self._graph(name, max(filter(None, units), key=units.__getitem__), labelled)

    def _label(self, row: Row, among: list[Row]) -> str:
        differing = (i for i in range(len(row)) if len({other[i] for other in among}) > 1)
        return "; ".join(f"{self.names[i]}={row[i]}" for i in differing)

    def _graph(self, name: str, unit: str, lines: dict[str, list[tuple[float, int]]]) -> Graph:
        indexes = frozenset(index for points in lines.values() for _, index in points)
        first, notes = self._notes[min(indexes)], self._notes
        drawn = {
            label: sorted((x, (notes[index].value or 0) / SCALES[first.unit]) for x, index in line)
            for label, line in lines.items()
        }
        simulated = any(notes[index].simulated for index in indexes)
        return Graph(name, unit, first.unit, first.source, drawn, indexes, simulated)


def _conditions(note: Note) -> dict[str, str]:
    """A remark that was typed between the rows has none."""
    if not (note.chip or note.settings):
        return {}
    vin = "" if note.supply_nv is None else format_quantity(note.supply_nv, "V")
    board = "simulated" if note.simulated else "real"
    return {"chip": note.chip, "serial": note.serial, "board": board, **note.held, VIN: vin}


def _joined(names: list[str], notes: Iterable[dict[str, str]]) -> dict[str, str]:
    """Neighbours that always agree are one column, such as `led1-8`. Gives the first of each."""
    columns = {}
    for _, same in groupby(names, lambda name: [note.get(name) for note in notes]):
        first, *others = same
        stem = first.rstrip("0123456789")
        if others and all(name.rstrip("0123456789") == stem for name in others):
            numbers = [name.removeprefix(stem) for name in (first, *others)]
            in_a_row = "".join(numbers) in "123456789"
            columns[stem + (f"{numbers[0]}-{numbers[-1]}" if in_a_row else ",".join(numbers))] = (
                first
            )
        else:
            columns[",".join((first, *others))] = first
    return columns


@lru_cache(maxsize=4096)
def _on_axis(text: str) -> tuple[float, str] | None:
    if text == "off":
        return 0, ""
    for kind, (unit, scale) in _AXES.items():
        with suppress(InputError):
            return parse_quantity(text, kind) / scale, unit
    return None
