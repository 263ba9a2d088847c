"""A scatter plot in characters. Each series has its own mark as well as its own tone."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from benchctl.tui.widgets.lines import Line

AXIS_WIDTH = 6
FILLED = "█"  # as a mark: fill the area under the points


class Series(NamedTuple):
    mark: str
    tone: str
    points: Iterable[tuple[float, float]]  # x from 0 to 1


def draw_plot(
    series: Sequence[Series], y_max: float, x_labels: tuple[str, str], width: int, height: int
) -> list[Line]:
    columns, rows = max(width - AXIS_WIDTH, 2), max(height - 2, 2)
    # The top is raised a little, so that every row stands for a round value.
    power = 10 ** math.floor(math.log10(y_max / (rows - 1)))
    step = next(
        s * power for s in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if s * power * (rows - 1) >= y_max
    )
    y_max = step * (rows - 1)
    grid = [[(" ", "plain")] * columns for _ in range(rows)]
    for mark, tone, points in series:
        for x, y in points:
            height_rows = min(max(y / y_max, 0), 1) * (rows - 1)
            column = round(min(max(x, 0), 1) * (columns - 1))
            if mark != FILLED:
                cells = grid[rows - 1 - round(height_rows)]
                under, under_tone = cells[column]
                inside = under == FILLED or under_tone.endswith("reverse")
                cells[column] = (mark, f"{under_tone.split()[0]} reverse" if inside else tone)
                continue
            # A row's tick is at its middle, so anything above zero fills half of the first.
            halves = round(2 * height_rows) + (y > 0)
            for up in range(0, halves, 2):
                grid[rows - 1 - up // 2][column] = (FILLED if halves - up > 1 else "▄", tone)
    lines = []
    for index, cells in enumerate(grid):
        tick = "" if (rows - 1 - index) % 2 else f"{step * (rows - 1 - index):.3g}"
        runs = [
            ("".join(text for text, _ in run), tone) for tone, run in groupby(cells, lambda c: c[1])
        ]
        lines.append([(tick.rjust(AXIS_WIDTH - 1), "dim"), ("┤" if tick else "│", "faint"), *runs])
    left, right = x_labels
    lines.append([(" " * (AXIS_WIDTH - 1) + "└" + "─" * columns, "faint")])
    return [*lines, [(" " * AXIS_WIDTH + left + right.rjust(columns - len(left)), "dim")]]
