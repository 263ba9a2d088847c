"""Makes every screenshot from the real app, on the simulator: python -m screenshots.make"""

import asyncio
import contextlib
import os
import re
import tempfile
from html import escape
from pathlib import Path

from rich.cells import cell_len

from benchctl.cli.main import main
from tests.tui.driving import running

HERE = Path(__file__).parent.resolve()
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 19, 12
# Drawn as shapes, so that they join up in any font: the arms that each has.
LINES = {
    "─": "lr", "│": "ud", "┌": "rd", "╭": "rd", "┐": "ld", "╮": "ld", "└": "ru", "╰": "ru",
    "┘": "lu", "╯": "lu", "┤": "lud", "┬": "lrd", "━": "lr",
}  # fmt: skip
ARMS = {"l": "h-5", "r": "h5", "u": "v-10", "d": "v10"}
SHADES = {"█": 1, "▄": 1, "▓": 0.75, "▒": 0.5, "░": 0.28}


def segment_svg(text, x, y, colour, bold):
    shapes, strokes = [], {1: "", 3: ""}
    for match in re.finditer(r"[!-~]+|\S", text):
        word, left = match[0], x + CELL_WIDTH * cell_len(text[: match.start()])
        if word in LINES:
            arms = (f"M{left + 4.5} {y + 9.5}{ARMS[arm]}" for arm in LINES[word])
            strokes[3 if word == "━" else 1] += "".join(arms)
        elif word in SHADES:
            top = y + CELL_HEIGHT // 2 * (word == "▄")
            block = f'd="M{left} {top}h{CELL_WIDTH}V{y + CELL_HEIGHT}H{left}"'
            shapes.append(f'<path {block} fill="{colour}" opacity="{SHADES[word]}"/>')
        else:
            place = f'x="{left}" y="{y + 14}" textLength="{CELL_WIDTH * len(word)}"'
            weight = ' font-weight="bold"' * bold
            shapes.append(f'<text {place} fill="{colour}"{weight}>{escape(word)}</text>')
    shapes += [
        f'<path d="{d}" stroke="{colour}" stroke-width="{w}"/>' for w, d in strokes.items() if d
    ]
    return "".join(shapes)


def save(user, name):
    columns, rows = user.app.size
    width, height = columns * CELL_WIDTH + 2 * MARGIN, rows * CELL_HEIGHT + 2 * MARGIN
    page = user.app.current_theme.background
    backs, fronts = [f'<rect width="{width}" height="{height}" rx="8" fill="{page}"/>'], []
    for row, strip in enumerate(user.app.screen._compositor.render_strips()):
        x, y = MARGIN, MARGIN + row * CELL_HEIGHT
        for text, style, _ in strip:
            front, back = (
                c.get_truecolor().hex if c else page for c in (style.color, style.bgcolor)
            )
            front, back = (back, front) if style.reverse else (front, back)
            length = CELL_WIDTH * cell_len(text)
            if back != page:
                backs.append(f'<path d="M{x} {y}h{length}v{CELL_HEIGHT}H{x}" fill="{back}"/>')
            fronts.append(segment_svg(text, x, y, front, bool(style.bold)))
            x += length
    font = 'font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" {font}'
    lines = [f'{opening} shape-rendering="crispEdges">', *backs, *filter(None, fronts), "</svg>\n"]
    (HERE / f"{name}.svg").write_text("\n".join(lines), "utf-8")


async def panel(name, profile, **options):
    async with running(profile=profile, **options) as user:
        await user.press("left")
        await user.drawn()
        save(user, name)


async def fade():
    async with running(profile="sc644-phone", size=(120, 40)) as user:
        await asyncio.sleep(0.4)
        user.app.tab.request({"fade": 1, "main": 0x04})
        await asyncio.sleep(0.9)
        user.app.tab.request({"main": 0x1C})
        await asyncio.sleep(0.65)
        save(user, "fade")


async def sweep():
    async with running(profile="sc624-camera") as user:
        await user.press("m", *["down"] * 4, *["left"] * 9)
        user.app.screen.query_one("SweepForm").fields["meter"].focus()
        await user.pilot.pause()
        await user.press("right", "enter")
        await user.until("PASS")
        save(user, "sweep")


async def capture():
    main(
        [
            "apply",
            "sc644",
            "ldo1=2.8V",
            "fade=16ms",
            "main=10mA",
            "leds=1-4",
            "--vcd",
            "simulated.vcd",
        ]
    )
    async with running("sc644") as user:
        await user.press("v")
        await user.answer("Open a capture", "simulated.vcd")
        await user.pick("CAPTURE", "end")
        await user.until("19 edges")
        save(user, "capture")


async def make_all():
    for profile in ("sc620-panel", "sc624-camera", "sc644-phone", "sc653-rails", "sc662-rgb"):
        await panel(profile[:5], profile)
    await panel("ascii", "sc644-phone", ascii_only=True)
    for scene in (fade, sweep, capture):
        await scene()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(XDG_CONFIG_HOME=folder, BENCHCTL_DEVICE="sim")
        asyncio.run(make_all())
