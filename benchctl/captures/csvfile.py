"""CSV exports of logic analysers (levels) and oscilloscopes (volts)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import text_lines
from benchctl.base.quantities import ONE
from benchctl.base.text import fold, quote
from benchctl.captures.capture import Capture, Progress
from benchctl.captures.csvlayout import (
    LEVELS,
    UNKNOWN_LEVELS,
    find_layout,
    is_comment,
    number,
    split,
    time_ns,
)
from benchctl.protocols.waveform import Edge

HEAD_LINES = 300
MIN_SWING_V = 0.8  # any less is noise on a wire that never moved
OVERLOAD_V = 1e6
_ROW_ERRORS = (ValueError, IndexError, OverflowError)


class CsvCapture(Capture):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(path, rate_hz, progress)
        head = list(islice(text_lines(path), HEAD_LINES))
        try:
            self._layout = layout = find_layout(head)
        except InputError as error:
            raise self.fail(str(error)) from None
        self._columns, self.channels = list(layout.names), list(layout.names.values())
        self.take_rate(layout.stated_rate)
        timed = layout.time_column is not None and layout.time_unit_ns
        self._unit_ns = (
            layout.time_unit_ns if timed and layout.time_unit_ns else ONE / self.required_rate_hz()
        )

    def resolution_ns(self, head: Sequence[Edge]) -> int:
        column = self._layout.time_column
        if not self.rate_hz and column is not None and self._layout.analog:
            with suppress(*_ROW_ERRORS):  # a scope gives one row a sample
                times = [
                    time_ns(row[column], self._unit_ns) for _, row in islice(self._rows(), 101)
                ]
                return max(-((times[0] - times[-1]) // max(len(times) - 1, 1)), 1)
        return super().resolution_ns(head)

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        """A row that repeats the one before it is the same list object."""
        delimiter, before = self._layout.delimiter, ""
        cells: list[str] = []
        lines = enumerate(text_lines(self.path, self.progress), 1)
        for line_number, line in islice(lines, self._layout.first_line - 1, None):
            if line != before:
                if not line[0].isdigit() and (not line.strip(' \t\n,;|"') or is_comment(line)):
                    continue
                row = split(line, delimiter)
                if (
                    not line.endswith("\n")
                    and cells
                    and len([*filter(str.strip, row)]) < len([*filter(str.strip, cells)])
                ):
                    return  # cut off inside its last row
                cells, before = row, line
            yield line_number, cells

    @cached_property
    def _thresholds(self) -> dict[int, tuple[float, float]]:
        """For each column of volts: 30% and 70% of the way between its two usual levels."""
        counts: dict[int, Counter[float]] = {column: Counter() for column in self._layout.analog}
        for line, cells in self._rows() if counts else ():
            try:
                for column, counter in counts.items():
                    if cells[column].strip():
                        counter[round(number(cells[column]) * 10) / 10] += 1
            except _ROW_ERRORS:
                raise self._bad_row(line, cells) from None
        return {column: _threshold(counter) for column, counter in counts.items()}

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        columns = [(1 << wire, self._columns[channel]) for wire, channel in enumerate(channels)]
        time_column, unit_ns, thresholds = self._layout.time_column, self._unit_ns, self._thresholds
        levels, before, last_cells = 2 ** len(columns) - 1, None, None
        origin_ns = now_ns = edge_ns = sample = 0
        for sample, (line, cells) in enumerate(self._rows()):
            if cells is last_cells:
                continue
            last_cells, previous_ns = cells, now_ns
            try:
                now_ns = (
                    round(sample * unit_ns)
                    if time_column is None
                    else time_ns(cells[time_column], unit_ns)
                )
                for mask, column in columns:
                    level = _level(cells[column], thresholds.get(column))
                    if level is not None:
                        levels = levels & ~mask | mask * level
            except _ROW_ERRORS:
                raise self._bad_row(line, cells) from None
            if before is None:  # a date becomes time from the start; a trigger's zero is kept
                origin_ns = now_ns if now_ns > 10**17 else 0
            elif now_ns < previous_ns or levels != before and now_ns == edge_ns:
                raise self.fail(
                    "time does not increase here. A spreadsheet may have rounded or sorted it: "
                    "use the file as it was exported.",
                    line,
                )
            if levels != before:
                edge_ns, before = now_ns, levels
                yield now_ns - origin_ns, levels
        if before is not None:
            yield (
                (round((sample + 1) * unit_ns) if time_column is None else now_ns - origin_ns),
                levels,
            )

    def _bad_row(self, line: int, cells: list[str]) -> InputError:
        text = quote(self._layout.delimiter.join(cells).strip())
        return self.fail(f"{text} is not a row of time and levels. Delete or correct it.", line)


def _level(cell: str, threshold: tuple[float, float] | None) -> int | None:
    """None: as it was."""
    if threshold and cell.strip():
        volts = number(cell)
        if abs(volts) > OVERLOAD_V:
            return None
        return 0 if volts < threshold[0] else 1 if volts > threshold[1] else None
    word = fold(cell)
    if word in LEVELS or word in UNKNOWN_LEVELS:
        return LEVELS.get(word)
    return [0.0, 1.0].index(number(cell))


def _threshold(counter: Counter[float]) -> tuple[float, float]:
    """From the commonest voltage and the commonest far from it, which a spike does not move."""
    usual = [volts for volts, _ in counter.most_common() if abs(volts) < OVERLOAD_V]
    other = next((volts for volts in usual if abs(volts - usual[0]) >= MIN_SWING_V), None)
    if other is None:
        return -OVERLOAD_V, OVERLOAD_V
    low, high = sorted((usual[0], other))
    return low + 0.3 * (high - low), low + 0.7 * (high - low)
