"""A form's fields that are picked, not typed. Like a TextField, each has a `value` that is text."""

from collections.abc import Mapping

from textual import events
from textual.message import Message

from benchctl.tui.widgets.lines import Line, Lines, fit

_STEPS = {"left": -1, "right": 1, "pageup": 5, "pagedown": -5, "home": -(10**9), "end": 10**9}


class Picker(Lines, can_focus=True):
    """One of several options."""

    class Changed(Message):
        pass

    def __init__(self, name: str) -> None:
        super().__init__(name=name)
        self.options: Mapping[str, str] = {}  # value: what is shown
        self.value = ""

    def offer(self, options: Mapping[str, str], default: str = "") -> None:
        """The value is kept if it is still among them."""
        self.options = options
        if self.value not in options:
            self.value = default if default in options else next(iter(options), "")
        self.redraw()

    @property
    def index(self) -> int:
        return list(self.options).index(self.value)

    def _move_to(self, index: int) -> None:
        self._set(list(self.options)[index])

    def _set(self, value: str) -> None:
        if value != self.value:
            self.value = value
            self.post_message(self.Changed())
        self.redraw()

    def press(self, key: str) -> bool:
        if key in _STEPS:
            self._move_to(min(max(self.index + _STEPS[key], 0), len(self.options) - 1))
        elif key == "space":
            self._move_to((self.index + 1) % len(self.options))
        else:
            return False
        return True

    def on_click(self, event: events.Click) -> None:
        self._click(event.x)

    def _click(self, x: int) -> None:
        text_width = len(self.options[self.value])
        if x < 2:
            self.press("left")
        elif text_width + 4 <= x < text_width + 7:
            self.press("right")

    def draw(self, width: int, height: int) -> list[Line]:
        if not self.options:
            return []
        arrows = "accent" if self.has_focus else "faint"
        text = fit(self.options[self.value], width - 6).rstrip()
        return [
            [
                ("◄ " if self.index else "  ", arrows),
                (f" {text} ", "accent bold reverse" if self.has_focus else "plain bold"),
                (" ►" if self.index < len(self.options) - 1 else "", arrows),
            ]
        ]


class Ticker(Picker):
    """Any of several options. Its value is theirs, joined by commas."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._cursor = 0
        self._columns: list[int] = []  # the option drawn in each

    @property
    def ticked(self) -> list[str]:
        return [value for value in self.options if value in self.value.split(",")]

    def offer(self, options: Mapping[str, str], default: str = "") -> None:
        self.options, self.value = options, self.value or default
        self.value = ",".join(self.ticked)
        self._cursor = min(self._cursor, max(len(options) - 1, 0))
        self.redraw()

    @property
    def index(self) -> int:
        return self._cursor

    def _move_to(self, index: int) -> None:
        self._cursor = index
        self.redraw()

    def _toggle(self, value: str) -> None:
        ticked = set(self.ticked) ^ {value}
        self._set(",".join(each for each in self.options if each in ticked))

    def press(self, key: str) -> bool:
        if key == "space":
            self._toggle(list(self.options)[self._cursor])
        elif key in self.options:
            self._toggle(key)
        elif key == "a":
            self._set("" if self.ticked == list(self.options) else ",".join(self.options))
        else:
            return super().press(key)
        return True

    def _click(self, x: int) -> None:
        if x < len(self._columns):
            self._cursor = self._columns[x]
            self.press("space")

    def draw(self, width: int, height: int) -> list[Line]:
        """A ticked option is in brackets. A row that is too long scrolls with the cursor."""
        ticked = self.ticked
        cells = [f"[{t}]" if value in ticked else f" {t} " for value, t in self.options.items()]
        first = 0
        while first < self._cursor and len("".join(cells[first : self._cursor + 1])) > width - 4:
            first += 1
        line: Line = [("◄ " if first else "  ", "faint")]
        self._columns = [first, first]
        for index, cell in enumerate(cells[first:], first):
            if len(self._columns) + len(cell) > width - 2:
                return [[*line, (" ►", "faint")]]
            tone = "plain bold" if cell.startswith("[") else "dim"
            focused = self.has_focus and index == self._cursor
            line.append((cell, "accent bold reverse" if focused else tone))
            self._columns += [index] * len(cell)
        return [line]
