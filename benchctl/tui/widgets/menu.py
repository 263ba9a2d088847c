"""A list to pick one line from."""

from collections.abc import Callable, Sequence

from textual import events

from benchctl.base.text import plain
from benchctl.tui.widgets.lines import Line, fit
from benchctl.tui.widgets.listing import Listing


class Menu(Listing):
    def __init__(self, options: Sequence[str], picked: Callable[[int], None]) -> None:
        super().__init__(classes="")
        self._picked = picked
        self.show(options)

    def show(self, options: Sequence[str]) -> None:
        self._options = options
        self.move_to(0)

    @property
    def row_count(self) -> int:
        return len(self._options)

    def row(self, index: int, width: int) -> Line:
        mark = "►" if index == self.cursor else " "
        return [(fit(mark + plain(self._options[index]), width), "plain")]

    def press(self, key: str) -> bool:
        if key == "enter" and self.cursor is not None:
            self._picked(self.cursor)
            return True
        return super().press(key)

    def on_click(self, event: events.Click) -> None:
        if self.top + event.y < self.row_count:
            self._picked(self.top + event.y)
