"""The rows of a CSV export as arrays. Text is slow to parse, so that is done once and kept."""

import weakref
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchctl.base.errors import InputError
from benchctl.base.files import line_blocks, text_lines
from benchctl.base.text import quote
from benchctl.captures.capture import Progress
from benchctl.captures.csv.cells import is_row, reads, split
from benchctl.captures.csv.layout import Layout

IN_MEMORY_BYTES = 2**22
Floats = NDArray[np.float64]


class Block(NamedTuple):
    rows: Floats  # their numbers, from 0
    times: Floats  # in the time column's unit. With no such column, `rows`
    values: Floats  # an array for each of the layout's columns. NaN: not known


class Samples:
    """The parsed rows of a file, kept in blocks.

    Go through `parse()` once. After that, iterating gives the same blocks again.
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        self._path, self._layout = path, layout
        self._columns = [layout.time, *layout.columns] if layout.time else layout.columns
        self._kept = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._kept.close)
        self.row_count = 0
        self.cut_line: int | None = None
        self.bad_cells: dict[int, tuple[int, str]] = {}  # line and text of the first, by place

    def parse(self, progress: Progress) -> Iterator[Block]:
        for line, lines, ended in line_blocks(self._path, progress):
            skipped = max(self._layout.first_line - line, 0)
            line, lines = line + skipped, lines[skipped:]
            if not any(map(is_row, lines)):
                continue
            if not ended and self.row_count and not self._is_whole(lines[0]):
                self.cut_line = line
                continue
            table = self._by_numpy(lines)
            if table is None:
                table = self._by_cell(line, lines)
            table = np.ascontiguousarray(table.T)
            self._keep(table)
            yield self._block(self.row_count, table)
            self.row_count += table.shape[1]

    def __iter__(self) -> Iterator[Block]:
        offset = row = 0
        while row < self.row_count:
            self._kept.seek(offset)
            table = np.load(self._kept).astype(np.float64, copy=False)
            offset = self._kept.tell()
            yield self._block(row, table)
            row += table.shape[1]

    def line_of(self, row: int) -> int:
        return self.lines_of({row}).get(row, 0)

    def lines_of(self, rows: set[int]) -> dict[int, int]:
        """Reads the file again, so it is for messages only."""
        lines = islice(enumerate(text_lines(self._path), 1), self._layout.first_line - 1, None)
        numbers = enumerate(number for number, line in lines if is_row(line))
        return dict(islice((pair for pair in numbers if pair[0] in rows), len(rows)))

    def _block(self, first_row: int, table: Floats) -> Block:
        rows = np.arange(first_row, first_row + table.shape[1], dtype=np.float64)
        return Block(rows, table[0], table[1:]) if self._layout.time else Block(rows, rows, table)

    def _keep(self, table: Floats) -> None:
        logic = ((table == 0) | (table == 1)).all()
        try:
            np.save(self._kept, table.astype(np.bool_) if logic else table)
            self._kept.flush()
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot keep its samples in a temporary file "
                f"({error.strerror or error}). Set TMPDIR to a folder with room."
            ) from None

    def _is_whole(self, line: str) -> bool:
        cells = dict(enumerate(split(line, self._layout.delimiter)))
        return all(
            cells.get(column.place, "").strip() and reads(column.read, cells[column.place])
            for column in self._columns
        )

    def _by_numpy(self, lines: list[str]) -> Floats | None:
        """Parse lines the quick way. None unless every line is a tidy row."""
        delimiter = self._layout.delimiter
        if delimiter != "," and "," in lines[0] + lines[-1]:
            lines = "\n".join(lines).replace(",", ".").split("\n")
        with suppress(ValueError):
            table = np.loadtxt(
                lines,
                delimiter=None if delimiter == " " else delimiter,
                comments=None,
                quotechar='"',
                usecols=[column.place for column in self._columns],
                converters={c.place: c.read for c in self._columns if not c.numeric},
                ndmin=2,
                encoding=None,  # or numpy 1 gives the converters bytes
            )
            timed = self._layout.time is None or np.isfinite(table[:, 0]).all()
            # Blank cells are levels, so a line of nothing but delimiters can pass for a row.
            all_rows = any(c.numeric for c in self._columns) or all(map(is_row, lines))
            if len(table) == len(lines) and timed and all_rows:
                return table
        return None

    def _by_cell(self, first_line: int, lines: list[str]) -> Floats:
        numbered = enumerate(lines, first_line)
        return np.array([self._row(n, line) for n, line in numbered if is_row(line)], np.float64)

    def _row(self, line: int, text: str) -> list[float]:
        """A bad level matters only if its channel is used, so it is noted and reading goes on."""
        cells = split(text, self._layout.delimiter)
        if 2 * len(cells) <= len(self._columns):
            raise InputError(
                f"{self._path}, line {line}: {quote(text.strip())} is not a row of time and "
                "levels. Delete or correct it."
            )
        values = []
        for column in self._columns:
            try:
                values.append(column.read(cells[column.place]))
            except (ValueError, IndexError):
                cell = "".join(cells[column.place : column.place + 1]).strip()
                if column is self._layout.time:
                    raise InputError(
                        f"{self._path}, line {line}: {quote(cell)} is not a time. Delete or "
                        "correct that row."
                    ) from None
                self.bad_cells.setdefault(column.place, (line, cell))
                values.append(np.nan)
        return values
