"""The last message again, in full."""

from textual.binding import Binding

from benchctl.tui.dialogs.dialog import Dialog
from benchctl.tui.widgets.messageline import Notice


class MessageScreen(Dialog[None]):
    BINDINGS = [
        Binding("exclamation_mark,enter", "cancel"),
        Binding("down", "scroll(1)"),
        Binding("up", "scroll(-1)"),
        Binding("pagedown,space", "scroll(18)"),
        Binding("pageup", "scroll(-18)"),
    ]

    def __init__(self, notice: Notice) -> None:
        super().__init__(
            "Last error" if notice.error else "Last message",
            "↑↓ PgDn scroll · q closes · x all off",
            notice.text or "There has been no message.",
        )

    def action_scroll(self, lines: int) -> None:
        self.frame.scroll_relative(y=lines, animate=False)
