"""A form's fields that take one of some options. Like a TextField, each has a `value` in text."""

import re
from collections.abc import Mapping
from contextlib import suppress

from textual import events
from textual.message import Message

from benchctl.base.errors import InputError
from benchctl.base.quantities import parse_quantity, squeeze
from benchctl.base.text import quote
from benchctl.tui.widgets.lines import Line, Lines, fit

_STEPS = {"left": -1, "right": 1, "pageup": 5, "pagedown": -5, "home": -(10**9), "end": 10**9}
_COMMANDS = ("x", "q")  # all off, and back
MOST_TYPED = 40
MOST_LISTED = 16


class Picker(Lines, can_focus=True):
    """One of several options, which is stepped to or typed."""

    class Changed(Message):
        pass

    def __init__(self, name: str) -> None:
        super().__init__(name=name)
        self.options: Mapping[str, str] = {}  # value: what is shown
        self.value = ""
        self._typed = ""  # until it is accepted
        self._is_selected = False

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

    async def edit(self, event: events.Key | events.Paste) -> bool:
        """Whether the key means anything here."""
        if isinstance(event, events.Paste):
            self._type(event.text)
        elif event.key == "backspace" and self._typed:
            self._type(self._typed[:-1])
        elif event.is_printable and event.character and self._is_text(event.key):
            kept = "" if self._is_selected else self._typed
            self._type(kept + event.character)
        elif self.press(event.key):
            self._type("")
        else:
            return False
        return True

    def accept_typed(self) -> None:
        """Take what has been typed, if anything. Raises InputError if that is not offered."""
        if self._typed.strip():
            self._set(self._value_of(self._typed))
        self._type("")

    def select_all(self) -> None:
        """As in a TextField, the next character replaces what has been typed."""
        self._is_selected = True

    def _type(self, text: str) -> None:
        self._is_selected = False
        self._typed = text[:MOST_TYPED]
        self.redraw()

    def _is_text(self, key: str) -> bool:
        return key not in _COMMANDS and (key != "space" or bool(self._typed))

    def _value_of(self, typed: str) -> str:
        """The option that is named in full, or else the only one that begins with these letters."""
        named = [value for value, shown in self.options.items() if _names(typed, shown)]
        if not named and typed[0].isalpha():
            start = squeeze(typed)
            named = [v for v, shown in self.options.items() if squeeze(shown).startswith(start)]
        if len(named) == 1:
            return named[0]
        shown = list(self.options.values())
        listed = ", ".join(shown) if len(shown) <= MOST_LISTED else f"{shown[0]} to {shown[-1]}"
        raise InputError(f"{quote(typed)} is not one of {listed}. Correct it, or choose with ← →.")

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
        if self._typed:
            return [[(f"   {self._typed}", "warn bold"), (" ", "accent reverse")]]
        return self._draw_options(width)

    def _draw_options(self, width: int) -> list[Line]:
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
        self._last_key = ""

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

    async def edit(self, event: events.Key | events.Paste) -> bool:
        """An option's key ticks it, unless it turns out to begin a list such as 1-4 or 1,3."""
        key = event.key if isinstance(event, events.Key) else ""
        if key in ("minus", "comma") and not self._typed and self._last_key in self.options:
            self._toggle(self._last_key)
            self._type(self._last_key)
        self._last_key = key
        return await super().edit(event)

    def _is_text(self, key: str) -> bool:
        is_tick = not self._typed and (key in self.options or key == "a")
        return super()._is_text(key) and not is_tick

    def _value_of(self, typed: str) -> str:
        values = list(self.options)
        ticked: set[str] = set()
        for part in re.split(r"[\s,]+", typed.strip(" ,")):
            first, _, last = part.partition("-")
            last = last or first
            if not {first, last} <= set(values) or values.index(first) > values.index(last):
                raise InputError(f"{quote(typed)} is not a list of {', '.join(values)}.")
            ticked.update(values[values.index(first) : values.index(last) + 1])
        return ",".join(value for value in values if value in ticked)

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

    def _draw_options(self, width: int) -> list[Line]:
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


def _names(typed: str, shown: str) -> bool:
    """Whether the text is this option. A number with no unit is in the option's own."""
    unit = shown.rpartition(" ")[2]
    for text in (typed, f"{typed} {unit}"):
        if squeeze(text) == squeeze(shown):
            return True
        with suppress(InputError):
            base = unit[-1:]
            if base in ("A", "V") and parse_quantity(text, base) == parse_quantity(shown, base):
                return True
    return False
