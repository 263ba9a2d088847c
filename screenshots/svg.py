"""The app's screen as SVG: one picture, or several as a looping animation."""

import re
from collections import defaultdict
from html import escape
from itertools import groupby

from rich.cells import cell_len

CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 12
HALF = CELL_HEIGHT // 2
# Drawn as shapes, so that they join up in any font: the arms that each has.
LINES = {
    "─": "lr", "│": "ud", "┌": "rd", "╭": "rd", "┐": "ld", "╮": "ld", "└": "ru", "╰": "ru",
    "┘": "lu", "╯": "lu", "┤": "lud", "┬": "lrd", "━": "lr",
}  # fmt: skip
ARMS = {"l": "h-5", "r": "h5", "u": f"v-{HALF}", "d": f"v{HALF}"}
SHADES = {"█": 1, "▓": 0.75, "▒": 0.5, "░": 0.28}


def _blend(back, front, share):
    pairs = zip(bytes.fromhex(back[1:]), bytes.fromhex(front[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * share) for a, b in pairs).hex()


def _halves(character, front, back):
    """The colours of a cell's upper and lower half."""
    if character in SHADES:
        return (_blend(back, front, SHADES[character]),) * 2
    return {"▀": (front, back), "▄": (back, front)}.get(character, (back, back))


def shapes_of(app):
    """The screen as a set of (attributes, path data), where text has no attributes."""
    page, shapes = app.current_theme.background, set()
    for row, strip in enumerate(app.screen._compositor.render_strips()):
        x, y, cells = 0, row * CELL_HEIGHT, []
        for text, style, _ in strip:
            colours = [c.get_truecolor().hex if c else page for c in (style.color, style.bgcolor)]
            front, back = colours[::-1] if style.reverse else colours
            cells += [_halves(c, front, back) for c in text for _ in range(cell_len(c))]
            shapes.update(_glyphs(text, x, y, front, bool(style.bold)))
            x += CELL_WIDTH * cell_len(text)
        for half, colours in enumerate(zip(*cells, strict=True)):
            x = 0
            for colour, run in groupby(colours):
                length = CELL_WIDTH * len([*run])
                if colour != page:
                    fill = f'fill="{colour}" shape-rendering="crispEdges"'  # or seams show
                    shapes.add((fill, f"M{x} {y + half * HALF}h{length}v{HALF}H{x}"))
                x += length
    return shapes


def _glyphs(text, x, y, colour, bold):
    for match in re.finditer(r"[!-~]+(?: [!-~]+)*|─+|━+|[^\s█▀▄▓▒░]", text):
        word, left = match[0], x + CELL_WIDTH * cell_len(text[: match.start()])
        pen = f'stroke="{colour}"' + ' stroke-width="3"' * (word[0] == "━")
        if word[0] in "─━":
            yield pen, f"M{left} {y + HALF}h{CELL_WIDTH * len(word)}"
        elif word in LINES:
            yield pen, "".join(f"M{left + 4.5} {y + HALF}{ARMS[arm]}" for arm in LINES[word])
        else:
            place = f'x="{left}" y="{y + 14}" textLength="{CELL_WIDTH * len(word)}"'
            weight = ' font-weight="bold"' * bold
            yield "", f'<text {place} fill="{colour}"{weight}>{escape(word)}</text>'


def _elements(shapes):
    paths = defaultdict(str)
    for attributes, data in sorted(shapes):
        paths[attributes] += data
    text = paths.pop("", "")
    return [*(f'<path {attributes} d="{data}"/>' for attributes, data in paths.items()), text]


def _document(app, elements):
    columns, rows = app.size
    width, height = columns * CELL_WIDTH + 2 * MARGIN, rows * CELL_HEIGHT + 2 * MARGIN
    font = 'font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15"'
    size = f'width="{width}" height="{height}"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" {font}>',
        f'<rect {size} rx="8" fill="{app.current_theme.background}"/>',
        f'<g transform="translate({MARGIN} {MARGIN})">',
        *elements,
        "</g></svg>\n",
    ]
    return "\n".join(lines)


def picture(app):
    return _document(app, _elements(shapes_of(app)))


def animation(app, frames, frame_s):
    """Each shape is written once for as long as it stays. With no animation, the first frame."""
    lives, born = defaultdict(set), {}
    for index, frame in enumerate([*frames, set()]):
        for shape in born.keys() - frame:
            lives[born.pop(shape), index].add(shape)
        born |= dict.fromkeys(frame - born.keys(), index)
    count, fills, fronts = len(frames), [], []
    for (start, end), shapes in sorted(lives.items()):
        timing = (
            '<animate attributeName="display" values="none;inline;none" calcMode="discrete" '
            f'keyTimes="0;{start / count:.4f};{end / count:.4f}" dur="{count * frame_s:g}s" '
            'repeatCount="indefinite"/>'
        )
        opening = ('<g display="none">' if start else "<g>") + timing * (end - start < count)
        areas = {shape for shape in shapes if shape[0].startswith("fill")}
        for layer, part in ((fills, areas), (fronts, shapes - areas)):
            if part:
                layer.append(f"{opening}{''.join(_elements(part))}</g>")
    return _document(app, [*fills, *fronts])
