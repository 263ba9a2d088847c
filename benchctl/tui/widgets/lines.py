"""The base of every widget here: plain text in tones, redrawing only the lines that changed."""

import re
import textwrap
from collections.abc import Sequence

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.segment import Segment
from textual import events
from textual.content import Content
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from benchctl.base.text import plain
from benchctl.tui.terminal.theme import style_of

Line = list[tuple[str, str]]  # (text, tone)
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=[mukM]?(?:A|V|s|Hz)\b)")
_NO_BREAK = "\N{NO-BREAK SPACE}"


def fit(text: str, width: int) -> str:
    """Exactly `width` cells, with a mark where text was cut."""
    if cell_len(text) > width > 0:
        return set_cell_size(text, width - 1) + "…"
    return set_cell_size(text, max(width, 0))


def width_of(line: Line) -> int:
    return sum(len(text) for text, _ in line)


def wrap(text: str, width: int) -> list[str]:
    """Rows of at most `width` cells, broken between words, but not between `2.8` and `V`."""
    width = max(width, 2)
    lines = _BEFORE_UNIT.sub(_NO_BREAK, text).split("\n")
    rows = (row for line in lines for row in textwrap.wrap(line, width, break_on_hyphens=False))
    return [part for row in rows for part in chop_cells(row.replace(_NO_BREAK, " "), width)] or [""]


def set_titles(widget: Widget, title: str | None = None, subtitle: str | None = None) -> None:
    """As plain text, and only on a change, since each redraws the whole box."""
    shown: dict[str, str] = vars(widget).setdefault("_plain_titles", {})
    for name, text in (("border_title", title), ("border_subtitle", subtitle)):
        if text is not None and shown.get(name) != text:
            shown[name] = text
            setattr(widget, name, Content(plain(text)) if text else None)


class Group(Widget):
    """A container that draws nothing of its own."""

    DEFAULT_CSS = "Group { layout: vertical; }"


class Lines(Widget):
    """A widget that a subclass draws as rows of toned text."""

    ALWAYS_DARK = False

    def __init__(self, classes: str = "", name: str | None = None) -> None:
        super().__init__(classes=classes, name=name)
        self._drawn: Sequence[Line] = ()
        self._drawn_size = (0, 0)

    def draw(self, width: int, height: int) -> Sequence[Line]:
        raise NotImplementedError

    def press(self, key: str) -> bool:
        """Act on a key. Returns whether it meant anything here."""
        return False

    def on_key(self, event: events.Key) -> None:
        if self.press(event.key):
            event.stop()

    def redraw(self, everything: bool = False) -> None:
        width, height = self._drawn_size
        if not width:
            return
        before, self._drawn = self._drawn, self.draw(width, height)
        rows = range(min(max(len(before), len(self._drawn)), height))
        changed = [y for y in rows if before[y : y + 1] != self._drawn[y : y + 1]]
        if everything:
            self.refresh()
        elif changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def render_line(self, y: int) -> Strip:
        size = self.size
        if size != self._drawn_size:
            self._drawn_size, self._drawn = size, self.draw(*size)
        dark = self.ALWAYS_DARK or self.app.current_theme.dark
        line = self._drawn[y] if y < len(self._drawn) else ()
        strip = Strip([Segment(text, style_of(tone, dark)) for text, tone in line if text])
        return strip.adjust_cell_length(size.width, style_of("plain", dark))

    def on_focus(self) -> None:
        self._mark_focus(True)

    def on_blur(self) -> None:
        self._mark_focus(False)

    def _mark_focus(self, focused: bool) -> None:
        if self.has_class("box"):
            self.set_class(focused, "-active")
        self.call_later(self.redraw)
