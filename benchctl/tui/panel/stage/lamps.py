"""The LEDs as round lamps, and the colour that three banks mix to.

A screen's light goes as its code to the power 2.2, and an LED's goes as its current. So a lamp at
half the current gives half the light, and the eye judges the two as it would on the board.
"""

import colorsys
import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from benchctl.base.quantities import MILLI, number
from benchctl.tui.panel.shown_values import rounded
from benchctl.tui.panel.stage.rows import Paint, beside, middle
from benchctl.tui.panel.view import View
from benchctl.tui.terminal.theme import DARK, bank_tone
from benchctl.tui.widgets.lines import Line

Colour = tuple[float, ...]  # red, green and blue codes
GAMMA = 2.2
FULL_NA = 15 * MILLI  # the screen has no more light than this, so above it a lamp whitens
WHITEST_NA = 35 * MILLI
GLOW_LEVELS = 3  # few, since a glow is most of a lamp's bytes
LABEL_ROWS = 2
_PAGE: Colour = tuple(bytes.fromhex(str(DARK.background)[1:]))
_GLASS: Colour = (22, 26, 33)
_RIM: Colour = (44, 52, 64)
_WHITE: Colour = (255, 255, 255)
_TINTS: dict[str, Colour] = {
    "amber": (255, 216, 130),
    "accent": (150, 228, 255),
    "red": (255, 48, 40),
    "green": (40, 255, 84),
    "blue": (56, 104, 255),
}
_PRIMARIES: dict[str, Colour] = {"red": (255, 0, 0), "green": (0, 255, 0), "blue": (0, 60, 255)}
_HUES = "red orange yellow lime green spring-green cyan azure blue violet magenta rose".split()  # noqa: SIM905
_SHADES = "░▒▓█"
_OUTSIDE, _FAR_GLOW, _NEAR_GLOW, _BODY, _GLINT = range(5)


def brightness(current_na: int) -> float:
    """A share of the screen's highest code."""
    return float(min(current_na / FULL_NA, 1) ** (1 / GAMMA))


def _blend(start: Colour, end: Colour, share: float) -> Colour:
    return tuple(a + (b - a) * share for a, b in zip(start, end, strict=True))


def _code(colour: Colour) -> str:
    return "#" + bytes(map(round, colour)).hex()


def _shade(current_na: int) -> str:
    return _SHADES[min(int(brightness(current_na) * 4.2), 3)] if current_na else "·"


@lru_cache(maxsize=8)
def _zones(dots: int) -> list[list[int]]:
    """A square of dots. A cell is one dot wide and two high."""
    radius = dots / 2
    body = radius * (0.72 if dots > 12 else 0.78 if dots > 6 else 1)

    def zone(x: float, y: float) -> int:
        if dots > 14 and math.hypot(x + body * 0.38, y + body * 0.42) < body * 0.2:
            return _GLINT
        away = math.hypot(x, y)
        edges = radius, max(min((radius + body) / 2 + 0.3, radius - 0.5), body), body
        return sum(away < edge for edge in edges)

    places = [index + 0.5 - radius for index in range(dots)]
    return [[zone(x, y) for x in places] for y in places]


def _colours(tone: str, current_na: int, paint: Paint) -> list[str]:
    """By zone."""
    level, full = brightness(current_na), paint is Paint.FULL
    tint = _TINTS[tone] if full else _PRIMARIES.get(tone, _WHITE)
    body = _blend(_GLASS if full or tint is _WHITE else (0, 0, 0), tint, level)
    body = _blend(body, _WHITE, min(max(current_na - FULL_NA, 0) / WHITEST_NA, 1))
    glow = round(level * GLOW_LEVELS) / GLOW_LEVELS
    if full:
        far, near = _blend(_PAGE, tint, 0.13 * glow), _blend(_RIM, tint, 0.3 * glow)
        zones = _PAGE, far, near, body, _blend(body, _WHITE, 0.08 + 0.6 * level)
    else:
        zones = _PAGE, _PAGE, (48, 48, 48), body, body
    return [_code(colour) for colour in zones]


def _half_blocks(top: str, bottom: str, count: int) -> tuple[str, str]:
    """A plain area is a background, which costs a byte a cell and leaves no seams."""
    if top == bottom:
        return " " * count, "plain" if top == _code(_PAGE) else f"plain on{top}"
    if top > bottom:  # so that the upper and lower edges share their escape codes
        return "▀" * count, f"{top} on{bottom}"
    return "▄" * count, f"{bottom} on{top}"


@lru_cache(maxsize=256)
def _lamp(tone: str, current_na: int, rows: int, paint: Paint) -> list[Line]:
    zones = _zones(2 * rows)
    pairs = [list(zip(*zones[2 * row : 2 * row + 2], strict=True)) for row in range(rows)]
    if paint.by_colour:
        colours = _colours(tone, current_na, paint)
        return [
            [_half_blocks(colours[a], colours[b], len([*run])) for (a, b), run in groupby(row)]
            for row in pairs
        ]
    lit = _shade(current_na), tone if current_na else "faint"
    cells = [[lit if max(pair) >= _BODY else (" ", "plain") for pair in r] for r in pairs]
    return [[(text * len([*run]), t) for (text, t), run in groupby(row)] for row in cells]


def mixed(levels_na: Sequence[int]) -> tuple[Colour, str]:
    """The colour of red, green and blue at these currents, and its name."""
    top_na = max(levels_na)
    if not top_na:
        return _GLASS, "dark"
    shares = [(na / top_na) ** (1 / GAMMA) for na in levels_na]
    hue, saturation, _ = colorsys.rgb_to_hsv(*shares)
    name = _HUES[round(hue * len(_HUES)) % len(_HUES)].replace("-", " ")
    name = "white" if saturation < 0.12 else f"pale {name}" if saturation < 0.5 else name
    return tuple(255 * share * brightness(top_na) for share in shares), name


def _swatch(levels_na: Sequence[int], width: int, rows: int, paint: Paint) -> list[Line]:
    colour, name = mixed(levels_na)
    if paint.by_colour:
        fill, page = _code(colour), _code(_PAGE)
        top, bottom = (
            [
                _half_blocks(*corner, 1),
                _half_blocks(fill, fill, width - 2),
                _half_blocks(*corner, 1),
            ]
            for corner in ((page, fill), (fill, page))
        )
        area = [top, *[[_half_blocks(fill, fill, width)]] * (rows - 2), bottom][:rows]
    else:  # the nearest of the seven colours that every terminal has
        hue = _code(tuple(255 * (code > 0.6 * max(colour)) for code in colour))
        area = [[(_shade(max(levels_na)) * width, hue if any(levels_na) else "faint")]] * rows
    return [*area, [(name, "plain bold")], [("mixed, as RGB", "dim")]]


def _bank_levels_na(view: View) -> list[int] | None:
    """Each bank's whole current, if the LEDs are in three."""
    state, banks = view.outputs, view.outputs.chip.currents
    if len(banks) != 3 or not state.is_complete or not all(map(state.members, banks)):
        return None
    lit = [state.lit(bank) for bank in banks]
    return [(state.led_na(m.bit_length(), view.now_ns) or 0) if m else 0 for m in lit]


def _column(view: View, led: int, width: int, rows: int, paint: Paint) -> list[Line]:
    state, fitted = view.outputs, view.board.limits.leds
    chip, bank, current_na = state.chip, state.bank_of(led), state.led_na(led, view.now_ns)
    tone = bank_tone(chip.currents.index(bank), len(chip.currents)) if bank else "amber"
    if current_na is None:
        return [*middle([[("?", "error bold")]], rows), [("unknown", "error")], [(f"{led}", "dim")]]
    if not current_na and fitted is not None and not fitted >> led - 1 & 1:
        return [*middle([], rows), [("no LED", "faint")], [(f"{led}", "faint")]]
    amount = f"{number(rounded(current_na), MILLI)} mA"
    amount = amount if len(amount) < width else amount.replace(" ", "")[: width - 1]
    name = f"{led} {bank.name}" if bank and chip.banks else chip.led_name(led)
    value = (amount, "plain bold") if current_na else ("off", "dim")
    return [*_lamp(tone, current_na, rows, paint), [value], [(name[:width], tone)]]


def draw_lamps(view: View, width: int, height: int, paint: Paint) -> list[Line]:
    chip, levels_na = view.outputs.chip, _bank_levels_na(view)
    swatch_width = width // 6 + 1 if levels_na else 0
    room = (width - swatch_width) // chip.led_count
    rows = max(min(room // 2, height - LABEL_ROWS), 1)
    room = min(room, 3 * rows + 2)
    columns = [(middle(_column(view, n, room, rows, paint), height), room) for n in chip.leds]
    if levels_na:
        swatch = _swatch(levels_na, swatch_width - 2, rows, paint)
        columns.append((middle(swatch, height), swatch_width))
    return beside(columns, width)
