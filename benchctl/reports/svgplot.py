"""A small line plot as inline SVG, so that a report needs no other file and no script."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

WIDTH, HEIGHT = 480, 300
LEFT, RIGHT, TOP, BOTTOM = 56, 14, 12, 44
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#555555")
DASHES = ("none", "7 4", "2 3", "9 3 2 3")
XY = tuple[float, float]


@dataclass(frozen=True)
class Series:
    points: Sequence[XY]
    colour: int
    dash: int

    @property
    def stroke(self) -> str:
        colour, dash = COLOURS[self.colour % len(COLOURS)], DASHES[self.dash % len(DASHES)]
        return f'stroke="{colour}" stroke-dasharray="{dash}" stroke-width="1.6" fill="none"'

    def swatch(self) -> str:
        return f'<svg width="28" height="10"><path d="M0 5H28" {self.stroke}/></svg>'


def _ticks(values: Sequence[float]) -> list[float]:
    low, high = min(0, *values), max(0, *values)
    rough = (high - low or 1) / 6
    power = 10 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
    first = math.floor(low / step)
    return [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]


def plot(series: Sequence[Series], x_label: str, y_label: str, limits: Sequence[XY] = ()) -> str:
    """`limits` are drawn as red bars."""
    everything = [(0.0, 0.0), *limits, *(xy for each in series for xy in each.points)]
    xs, ys = _ticks([x for x, _ in everything]), _ticks([y for _, y in everything])

    def at(x: float, y: float) -> XY:
        across, up = (x - xs[0]) / (xs[-1] - xs[0]), (y - ys[0]) / (ys[-1] - ys[0])
        return (
            round(LEFT + across * (WIDTH - LEFT - RIGHT), 1),
            round(HEIGHT - BOTTOM - up * (HEIGHT - TOP - BOTTOM), 1),
        )

    parts = []
    for tick in xs:
        x, y = at(tick, ys[0])
        parts.append(f'<path class="grid" d="M{x} {TOP}V{y}"/>')
        parts.append(f'<text x="{x}" y="{y + 16}" text-anchor="middle">{tick:g}</text>')
    for tick in ys:
        x, y = at(xs[0], tick)
        parts.append(f'<path class="{"grid" if tick else "axis"}" d="M{x} {y}H{WIDTH - RIGHT}"/>')
        parts.append(f'<text x="{x - 6}" y="{y + 4}" text-anchor="end">{tick:g}</text>')
    parts += [
        f'<path class="limit" d="M{x - 7:.1f} {y}h14"/>' for x, y in (at(*xy) for xy in limits)
    ]
    for each in series:
        places = [at(*xy) for xy in each.points]
        line = " ".join(f"{x},{y}" for x, y in places)
        fill = COLOURS[each.colour % len(COLOURS)]
        parts.append(f'<polyline points="{line}" {each.stroke}/>')
        parts += [f'<circle cx="{x}" cy="{y}" r="2" fill="{fill}"/>' for x, y in places]
    middle_x, middle_y = (LEFT + WIDTH - RIGHT) // 2, (TOP + HEIGHT - BOTTOM) // 2
    parts.append(
        f'<text x="{middle_x}" y="{HEIGHT - 6}" text-anchor="middle">{escape(x_label)}</text>'
    )
    turned = f'transform="translate(14 {middle_y}) rotate(-90)"'
    parts.append(f'<text {turned} text-anchor="middle">{escape(y_label)}</text>')
    label = escape(f"{y_label} against {x_label}")
    opening = f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{label}">'
    return "".join((opening, *parts, "</svg>"))
