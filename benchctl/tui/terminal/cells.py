"""A copy of what the terminal shows, so that only the cells that change are sent to it."""

import time
from collections.abc import Iterable, Iterator
from functools import cache

from rich.cells import cell_len

Pen = tuple[str, str]  # the escape codes that begin and end a style
Run = tuple[str, Pen]
_Cell = tuple[str, Pen] | None  # None: not known
LINK_BYTES_PER_S = 24_000  # what paced drawing keeps to, with room under 32 kB/s for the rest
_MOVE_CELLS = 6  # a shorter gap costs less to write again than to jump over


@cache
def _is_one_cell(character: str) -> bool:
    return cell_len(character) == 1


class ShownCells:
    def __init__(self) -> None:
        self._rows: dict[int, list[_Cell]] = {}
        self.link_free_s = 0.0  # when a slow link would have carried all this, by `perf_counter`

    def forget(self) -> None:
        """For when something else has drawn on the terminal."""
        self._rows.clear()

    def update(self, pieces: Iterable[tuple[int, int, list[Run]]]) -> str:
        """What to send so that the terminal shows each piece, given as x, y and its text.

        A change of pen costs as much as five moves of the cursor, so each pen is taken up once.
        """
        out: list[str] = []
        by_pen: dict[Pen, list[tuple[int, int, str]]] = {}
        for x, y, runs in pieces:
            row, text = self._rows.setdefault(y, []), "".join(text for text, _ in runs)
            end = x + cell_len(text)
            row += [None] * (end - len(row))
            if all(map(_is_one_cell, set(text))):
                for start, changed, pen in _changes(row, x, runs):
                    by_pen.setdefault(pen, []).append((start, y, changed))
            else:  # wide and combining characters go whole
                row[x:end] = [None] * (end - x)
                out += [f"\x1b[{y + 1};{x + 1}H", *(pen[0] + part + pen[1] for part, pen in runs)]
        at = (-1, -1)
        for pen, places in by_pen.items():
            out.append(pen[0])
            for x, y, text in places:
                if (x, y) != at:
                    out.append(f"\x1b[{x + 1}G" if y == at[1] else f"\x1b[{y + 1};{x + 1}H")
                out.append(text)
                at = x + len(text), y
            out.append(pen[1])
        sent = "".join(out)
        took_s = len(sent.encode("utf-8", "replace")) / LINK_BYTES_PER_S
        self.link_free_s = max(self.link_free_s, time.perf_counter()) + took_s
        return sent


def _changes(row: list[_Cell], x: int, runs: list[Run]) -> Iterator[tuple[int, str, Pen]]:
    """Brings `row` up to date, and gives each stretch that differed."""
    for text, pen in runs:
        spans: list[list[int]] = []
        for column, character in enumerate(text):
            if row[x + column] == (character, pen):
                continue
            row[x + column] = character, pen
            if spans and column - spans[-1][1] < _MOVE_CELLS:
                spans[-1][1] = column + 1
            else:
                spans.append([column, column + 1])
        yield from ((x + start, text[start:stop], pen) for start, stop in spans)
        x += len(text)
