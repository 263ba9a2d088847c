"""A frame across the whole stage, and what the chip has made of it so far."""

from itertools import groupby, pairwise
from typing import NamedTuple

from benchctl.base.text import count
from benchctl.protocols.i2c_decoder import SDA
from benchctl.protocols.waveform import Span, Waveform
from benchctl.tui.panel.stage.rows import Paint
from benchctl.tui.panel.trace import draw_trace
from benchctl.tui.widgets.lines import Line

NAME_CELLS = 6
USUAL_PULSE_CELLS = 70  # trains up to this share one scale, so that a ramp's grows in place
_BOX = {(1, 1): "─  ", (1, 0): "┐│└", (0, 0): "  ─", (0, 1): "┌│┘"}  # top, middle, bottom
_ASCII = {(1, 1): "_  ", (1, 0): " ||", (0, 0): "  _", (0, 1): " ||"}
_ASCII_LOW = {(1, 1): "_  ", (1, 0): "  \\", (0, 0): "  _", (0, 1): "  /"}


class Count(NamedTuple):
    """The part of a write that is coming in."""

    part: str  # `address` or `data`
    headline: str
    words: str
    bits: str  # with `-` for each that has not come


def _parts(waveform: Waveform) -> dict[int, str]:
    """Which spans carry the register's address and its data."""
    spans = list(enumerate(waveform.spans))
    places = [i for i, span in spans if span.kind.startswith("byte")][1:]
    places = places or [i for i, span in spans if span.labels[0].startswith(("address", "data"))]
    return dict(zip(places, ("address", "data"), strict=False))


def _cells_drawn(waveform: Waveform, drawn: float) -> list[int]:
    """Of each span."""
    left, counts = round(drawn * sum(len(span.cells) for span in waveform.spans)), []
    for span in waveform.spans:
        counts.append(min(left, len(span.cells)))
        left -= counts[-1]
    return counts


def counted(waveform: Waveform, drawn: float, data_bits: int) -> Count | None:
    """The count that a slowed frame has reached. None until the address begins."""
    cells, latest = _cells_drawn(waveform, drawn), None
    for index, part in _parts(waveform).items():
        span = waveform.spans[index]
        seen = span.cells[: cells[index]]
        if span.kind == "train":
            if edges := sum(a < b for a, b in pairwise(seen)):
                words = f"{count(edges, 'edge')} = {edges - 1:02X}h"
                latest = Count(part, count(edges, "edge"), words, f"{edges - 1:0{data_bits}b}")
            continue
        clocked = span.kind != "bits"  # a bit is then two cells, and is taken in the second
        levels = [level & SDA for level in seen[1::2]] if clocked else seen
        if bits := "".join("1" if level else "0" for level in levels):
            size = len(span.cells) // 2 if clocked else len(span.cells)
            words = f"{len(bits)} of {size} bits"
            words += f" = {int(bits, 2):02X}h" if len(bits) == size else ""
            bits = bits.ljust(size, "-")
            latest = Count(part, f"{part} {bits}", words, bits)
    return latest


def _label(span: Span, room: int) -> str:
    named = [
        f"{name}: {note}" for name in span.labels for note in span.notes if span.kind == "train"
    ]
    fitting = [text for text in (*named, *span.labels) if len(text) < room]
    return (fitting[0] if fitting else span.labels[-1][:room]).center(room)


def draw_wire(
    waveform: Waveform, drawn: float, width: int, height: int, paint: Paint
) -> list[Line]:
    """What lies beyond the share `drawn` is faint, or with no colours to tell it by, left out."""
    spans, parts = waveform.spans, _parts(waveform)
    sizes = [max(len(s.cells), 8) if s.kind == "train" else len(s.cells) for s in spans]
    pulses = any(span.kind == "train" for span in spans)
    cells = max(sum(sizes), USUAL_PULSE_CELLS if pulses else 1)
    scale = (width - NAME_CELLS - 2) // cells
    if not scale:
        return draw_trace(waveform, width, paint is Paint.ASCII)
    columns: list[tuple[int, str]] = []  # the levels, and a tone
    labels: Line = []
    for index, seen in enumerate(_cells_drawn(waveform, drawn)):
        span, size = spans[index], sizes[index]
        tone = {"address": "accent", "data": "warn"}.get(parts.get(index, ""), "dim")
        whole = seen == len(span.cells)
        for place, levels in enumerate((*span.cells, *span.cells[-1:] * size)[:size]):
            columns += [(levels, tone if whole or place < seen else "faint")] * scale
        labels.append((_label(span, size * scale) if whole else " " * size * scale, tone))
    lead = max((width - cells * scale - NAME_CELLS) // 2, 0) + NAME_CELLS
    tall = max(min((height - 1) // len(waveform.wires), 5), 2)
    if paint is Paint.ASCII and scale == 1:  # upright edges would run together
        tall = 2
    rows: list[Line] = []
    for wire, name in enumerate(waveform.wires):
        for row, line in enumerate(_wire_rows(columns, wire, tall, paint)):
            rows.append([((f"{name}  " if row == tall // 2 else "").rjust(lead), "dim"), *line])
    return [*rows, [(" " * lead, "plain"), *labels]]


def _wire_rows(columns: list[tuple[int, str]], wire: int, tall: int, paint: Paint) -> list[Line]:
    glyphs = _BOX if paint is not Paint.ASCII else _ASCII if tall > 2 else _ASCII_LOW
    steps = pairwise([1, *(levels >> wire & 1 for levels, _ in columns)])
    drawn = [
        ("   " if tone == "faint" and not paint.by_colour else glyphs[step], tone)
        for step, (_, tone) in zip(steps, columns, strict=True)
    ]
    runs = [(tone, [glyph for glyph, _ in run]) for tone, run in groupby(drawn, lambda c: c[1])]
    return [
        [("".join(glyph[part] for glyph in run), tone) for tone, run in runs]
        for part in (0, *[1] * (tall - 2), 2)
    ]
