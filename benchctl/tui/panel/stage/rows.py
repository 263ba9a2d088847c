"""Placing rows of toned text."""

from collections.abc import Sequence
from enum import Enum, auto

from rich.cells import cell_len

from benchctl.tui.widgets.lines import Line


class Paint(Enum):
    """What the terminal can show."""

    FULL = auto()  # any colour
    CUBE = auto()  # 256 colours: fine greys, and few dark hues
    SHADES = auto()  # 16 colours or none, so a glyph gives the brightness
    ASCII = auto()  # the same, with no half blocks

    @property
    def by_colour(self) -> bool:
        return self in (Paint.FULL, Paint.CUBE)


def width_of(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def centred(line: Line, width: int) -> Line:
    spare = max(width - width_of(line), 0)
    return [(" " * (spare // 2), "plain"), *line, (" " * (spare - spare // 2), "plain")]


def middle(rows: Sequence[Line], height: int) -> list[Line]:
    """Exactly `height` rows."""
    above = max(height - len(rows) + 1, 0) // 2
    return [*blank(above), *rows, *blank(height)][:height]


def blank(count: int) -> list[Line]:
    return [[] for _ in range(count)]


def beside(columns: Sequence[tuple[Sequence[Line], int]], width: int) -> list[Line]:
    """Columns of one height, each given with its width, as one centred block."""
    cells = [[centred(row, room) for row in rows] for rows, room in columns]
    return [
        centred([part for cell in row for part in cell], width) for row in zip(*cells, strict=True)
    ]
