"""The line above the key bar, where the app tells the user things. It covers nothing."""

from typing import NamedTuple

from textual.geometry import Size

from benchctl.base.text import plain_lines
from benchctl.tui.widgets.lines import Line, Lines, fit, wrap

MAX_ROWS = 7  # what fits at 80x24 once the preview has given up its room
_MORE = " ! shows it all"


class Notice(NamedTuple):
    text: str = ""
    error: bool = False


class MessageLine(Lines):
    """Shows the latest message.

    It grows to hold a long message, and the screen's classes say by how much.
    """

    def __init__(self) -> None:
        super().__init__()
        self.notice = Notice()

    def show(self, notice: Notice) -> None:
        if notice != self.notice:
            self.notice = notice
            self.redraw()
            self.refresh(layout=True)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self.draw(width, MAX_ROWS))

    def on_resize(self) -> None:
        self.screen.set_class(self.size.height > 1, "-wrapped-message")
        self.screen.set_class(self.size.height > 2, "-long-message")

    def draw(self, width: int, height: int) -> list[Line]:
        if not self.notice.text:
            return []
        word, tone = (" Error ", "error") if self.notice.error else ("", "accent")
        room = width - len(word) - 2
        rows = wrap(plain_lines(self.notice.text), room)
        lines = [[(" " * len(word), "plain"), (f" {row}", tone)] for row in rows[:MAX_ROWS]]
        lines[0][0] = (word, "error bold reverse")
        if len(rows) > MAX_ROWS:
            cut = fit(f"{rows[MAX_ROWS - 1]}…", room - len(_MORE))
            lines[-1][1:] = [(f" {cut}", tone), (_MORE, "accent bold")]
        return lines
