"""A waveform as rows of characters.

Pulses are a thousandth of a hold, so time is not to scale: each pulse or bit gets its own
columns, a hold is cut short, and a train too long for the width loses its middle.
"""

from collections.abc import Sequence

from benchctl.protocols.waveform import Span, Waveform
from benchctl.tui.widgets.lines import Line

Cells = list[int | None]  # levels by column; None where columns are left out
_BOX = {(1, 1): "─ ", (1, 0): "┐└", (0, 0): " ─", (0, 1): "┌┘"}  # (before, now): top, bottom
_ASCII = {(1, 1): "_ ", (1, 0): " \\", (0, 0): " _", (0, 1): " /"}
_TONES = {"hold": "dim", "start": "warn", "stop": "warn", "ack_in": "ok", "ack_out": "ok"}
_GAP_CELLS = 4


def _padded(span: Span, scale: int, roomy: bool) -> Cells:
    cells: Cells = [
        level for level in span.cells for _ in range(1 if span.kind == "hold" else scale)
    ]
    if span.kind == "hold":
        cells[1:3] = [None, None]
    if span.kind == "bits" or not roomy and span.kind != "train":
        return cells
    texts = (span.labels[0], *span.notes[:1]) if roomy else (span.labels[0], *span.notes[-1:])
    extra = max(map(len, texts)) + (2 if span.notes else 1) - len(cells)
    return (
        cells + cells[-1:] * extra if span.kind in ("train", "stop") else cells[:1] * extra + cells
    )


def _lay_out(spans: Sequence[Span], width: int) -> list[Cells]:
    for scale in (4, 3, 2, 1):
        parts = [_padded(span, scale, roomy=True) for span in spans]
        if sum(map(len, parts)) <= width and (scale < 3 or spans[0].kind == "bits"):
            return parts
    if spans[0].kind != "train":
        parts = [_padded(span, 1, roomy=False) for span in spans]
    while (over := sum(map(len, parts)) - width) > 0:
        longest = max(parts, key=len)
        keep = max((len(longest) - over - _GAP_CELLS) // 4 * 2, 4)
        if 2 * keep + _GAP_CELLS >= len(longest):
            break
        longest[keep:-keep] = [None] * _GAP_CELLS
    return parts


def _label(choices: Sequence[str], width: int, centred: bool) -> str:
    text = next((text for text in choices if len(text) < width), choices[-1] if choices else "")
    return (text.center(width) if centred else text.ljust(width))[:width]


def draw_trace(waveform: Waveform, width: int, ascii_only: bool) -> list[Line]:
    spans = waveform.spans
    if not spans:
        return []
    margin = max(map(len, waveform.wires)) + 2
    parts = _lay_out(spans, width - margin)
    if len(waveform.wires) > 1 and any(None in part for part in parts):
        margin, parts = 0, _lay_out(spans, width)  # every bit matters more than the names
    tones = [
        "accent"
        if span.labels[0].startswith("address") or span.kind == "byte_in"
        else _TONES.get(span.kind, "plain")
        for span in spans
    ]

    def row(lead: str, texts: Sequence[str]) -> Line:
        return [(lead.ljust(margin)[:margin], "dim"), *zip(texts, tones, strict=True)]

    def labels(choices: list[tuple[str, ...]]) -> Line:
        centred = [span.kind.startswith("byte") for span in spans]
        return row("", [*map(_label, choices, map(len, parts), centred)])

    rows = []
    for wire, name in enumerate(waveform.wires):
        top, bottom = _wire_texts(spans, parts, wire, _ASCII if ascii_only else _BOX)
        rows += [row(f" {name}", top), row("", bottom)]
    names = labels([span.labels for span in spans])
    if spans[0].kind == "bits":
        scale = len(parts[0]) // len(spans[0].cells)
        digits = ["".join(str(bit).center(scale) for bit in span.cells) for span in spans]
        return [names, *rows, row("", digits)]
    return (
        [names, *rows, labels([span.notes for span in spans])] if spans[0].notes else [*rows, names]
    )


def _wire_texts(
    spans: Sequence[Span], parts: list[Cells], wire: int, glyphs: dict[tuple[int, int], str]
) -> tuple[list[str], list[str]]:
    tops, bottoms, before = [], [], 1
    for span, cells in zip(spans, parts, strict=True):
        columns = []
        for cell in cells:
            if cell is None:
                columns.append(("/ " if before else " /") if span.kind == "hold" else "··")
            else:
                columns.append(glyphs[before, cell >> wire & 1])
                before = cell >> wire & 1
        tops.append("".join(column[0] for column in columns))
        bottoms.append("".join(column[1] for column in columns))
    return tops, bottoms
