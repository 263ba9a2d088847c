"""The log. Selecting a line pauses it, and new lines wait below."""

from collections.abc import Callable, Sequence

from textual.content import Content
from textual.message import Message

from benchctl.base.text import fold, plain
from benchctl.board.event_text import event_line, log_heads, log_line, time_text
from benchctl.board.events import Event
from benchctl.tui.widgets.lines import Line, set_titles
from benchctl.tui.widgets.listing import Listing

RECENT_EVENTS = 200  # in which to find a write, whose columns are named
_STATUS_TONES = {"verified": "ok", "sent": "plain", "failed": "error bold"}


class EventLog(Listing):
    follows = True

    class Selected(Message):
        def __init__(self, event: Event | None) -> None:
            super().__init__()
            self.event = event

    def __init__(self, started_unix_s: float | None, kept: int) -> None:
        """Make an empty log. With no start time, as for a capture, times are shown in seconds."""
        super().__init__()
        self.commands: dict[str, Callable[[], None]] = {}  # by key
        self._started_unix_s, self._kept = started_unix_s, kept
        self._events: list[Event] = []
        self.shown: list[Event] = []
        self.filter_text = ""
        self._border: list[tuple[str, str]] = []
        self._retitle()

    @property
    def row_count(self) -> int:
        return len(self.shown)

    @property
    def selected(self) -> Event | None:
        return None if self.cursor is None else self.shown[self.cursor]

    def add(self, new: Sequence[Event]) -> None:
        if not new:
            return
        self._events = [*self._events, *new][-self._kept :]
        self.shown += filter(self._matches, new)
        if (dropped := len(self.shown) - self._kept) > 0:
            del self.shown[:dropped]
            self.top = max(self.top - dropped, 0)
            if self.cursor is not None:
                self.move_to(self.cursor - dropped)
        self._retitle()
        self.redraw()

    def clear(self) -> None:
        self._events = []
        self.set_filter("")

    def set_filter(self, text: str) -> None:
        self.filter_text = fold(text)
        self.shown = list(filter(self._matches, self._events))
        self.move_to(None)

    def _matches(self, event: Event) -> bool:
        words = self.filter_text.split()
        return not words or all(
            word in f"{event.kind} {event_line(event)}".lower() for word in words
        )

    def move_to(self, index: int | None) -> None:
        """Past the last line, it follows again."""
        follow = self.follows and index is not None and index >= self.row_count
        super().move_to(None if follow else index)
        self._retitle()
        self.post_message(self.Selected(self.selected))

    def _retitle(self) -> None:
        title = f"Log · filter: {self.filter_text}" if self.filter_text else "Log"
        if self.cursor is not None:
            title += f" · {'paused at ' * self.follows}{self.cursor + 1:,} of {self.row_count:,}"
        keys = "↑↓ select · / filter · y copy · w save" if self.commands else "↑↓ select"
        if self.follows:
            keys += " · End follows · l leaves"
        set_titles(self, subtitle=keys if self.has_focus else "l selects a line")
        if (border := self._with_heads(title)) != self._border:
            self._border = border
            self.border_title = Content.assemble(*border)

    def _with_heads(self, title: str) -> list[tuple[str, str]]:
        """The title, followed by the columns' heads.

        The columns are named in the border, since a short screen has no row to spare.
        """
        write = next((e for e in self.shown[: -RECENT_EVENTS - 1 : -1] if e.kind == "write"), None)
        heads = log_heads(write, self._started_unix_s, self.size.width) if write else {}
        parts, column = [(plain(title), "")], len(title) + 1  # a title begins one column in
        for start, head in heads.items():
            if (gap := start - column) > 0:
                rule = f" {'─' * (gap - 2)} " if gap > 2 else " " * gap
                parts += [(rule, "not bold $secondary"), (head, "not bold $foreground 70%")]
                column = start + len(head)
        return parts

    def on_resize(self) -> None:
        self._retitle()

    def time_text(self, event: Event) -> str:
        return time_text(event, self._started_unix_s)

    def row(self, index: int, width: int) -> Line:
        event = self.shown[index]
        line = log_line(event, self._started_unix_s, width)
        return [
            (line.time, "dim"),
            (line.meaning, "warn" if event.kind == "warning" else "plain"),
            (line.bus + line.packet, "dim"),
            (line.status, _STATUS_TONES.get(event.fields.get("status", ""), "dim")),
        ]

    def press(self, key: str) -> bool:
        if key in self.commands:
            self.commands[key]()
            return True
        if self.follows and key == "down" and self.cursor is None:
            return False  # on round to the first control
        return super().press(key)

    def on_focus(self) -> None:
        self.call_later(self._retitle)

    def on_blur(self) -> None:
        if self.follows and self.screen.is_active and self.screen.focused is not None:
            self.move_to(None)
        self.call_later(self._retitle)
