"""A list with a cursor, moved by keys, wheel and click. Only the rows in sight are drawn."""

from textual import events

from benchctl.tui.widgets.lines import Line, Lines

_MOVES = {"up": -1, "down": 1, "home": -(10**9), "end": 10**9}


class Listing(Lines, can_focus=True):
    """Rows to scroll through. With no cursor it follows the end, if `follows`."""

    follows = False

    def __init__(self, classes: str = "box") -> None:
        super().__init__(classes)
        self.cursor: int | None = None
        self.top = 0

    @property
    def row_count(self) -> int:
        raise NotImplementedError

    def row(self, index: int, width: int) -> Line:
        raise NotImplementedError

    def move_to(self, index: int | None) -> None:
        self.cursor = (
            None if index is None or not self.row_count else max(min(index, self.row_count - 1), 0)
        )
        self.redraw()

    def move_by(self, rows: int) -> None:
        self.move_to((self.row_count if self.cursor is None else self.cursor) + rows)

    def draw(self, width: int, height: int) -> list[Line]:
        last_top = max(self.row_count - height, 0)
        if self.cursor is not None:
            self.top = min(max(self.top, self.cursor - height + 1), self.cursor, last_top)
        else:
            self.top = last_top if self.follows else 0
        lines = []
        for index in range(self.top, min(self.top + height, self.row_count)):
            line = self.row(index, width)
            if index == self.cursor:
                line = [("".join(text for text, _ in line).ljust(width), "accent reverse")]
            lines.append(line)
        return lines

    def press(self, key: str) -> bool:
        page = max(self.size.height - 1, 1)
        rows = (_MOVES | {"pageup": -page, "pagedown": page}).get(key)
        if rows:
            self.move_by(rows)
        return bool(rows)

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) is not None:
            self.move_to(self.top + offset.y)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        event.stop()
        self.focus()
        self.move_by(-1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        event.stop()
        self.move_by(1)
