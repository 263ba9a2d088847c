"""A copy of what the terminal shows, so that only the cells that change are sent to it."""

from collections.abc import Iterable
from functools import cache

from rich.cells import cell_len

Pen = tuple[str, str]  # the escape codes that begin and end a style
Run = tuple[str, Pen]
_Cell = tuple[str, Pen] | None  # None: not known
_NO_PEN = ("", "")
_MOVE_CELLS = 6  # a shorter gap costs less to write again than to jump over


@cache
def _is_one_cell(character: str) -> bool:
    return cell_len(character) == 1


class ShownCells:
    def __init__(self) -> None:
        self._rows: dict[int, list[_Cell]] = {}

    def forget(self) -> None:
        """For when something else has drawn on the terminal."""
        self._rows.clear()

    def update(self, pieces: Iterable[tuple[int, int, list[Run]]]) -> str:
        """What to send so that the terminal shows each piece, given as x, y and its text."""
        out, pen = [], _NO_PEN
        for x, y, runs in pieces:
            for start, changed in self._changes(x, y, runs):
                out.append(f"\x1b[{y + 1};{start + 1}H")
                for text, next_pen in changed:
                    if next_pen != pen:
                        out.append(pen[1] + next_pen[0])
                        pen = next_pen
                    out.append(text)
        return "".join(out) + pen[1]

    def _changes(self, x: int, y: int, runs: list[Run]) -> list[tuple[int, list[Run]]]:
        row, text = self._rows.setdefault(y, []), "".join(text for text, _ in runs)
        end = x + cell_len(text)
        row += [None] * (end - len(row))
        if not all(map(_is_one_cell, set(text))):  # wide and combining characters go whole
            row[x:end] = [None] * (end - x)
            return [(x, runs)]
        before = row[x:end]
        row[x:end] = cells = [(character, pen) for text, pen in runs for character in text]
        spans: list[list[int]] = []
        for column, cell in enumerate(cells):
            if cell == before[column]:
                continue
            if spans and column - spans[-1][1] < _MOVE_CELLS:
                spans[-1][1] = column + 1
            else:
                spans.append([column, column + 1])
        return [(x + start, cells[start:stop]) for start, stop in spans]
