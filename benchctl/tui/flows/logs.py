"""Filtering, copying, saving and clearing the log, and showing the last message again."""

import time

from textual.binding import Binding

from benchctl.base.files import save_text
from benchctl.base.text import count
from benchctl.board.event_text import event_line
from benchctl.board.logfile import JsonLines
from benchctl.tui.dialogs.dialog import Dialog
from benchctl.tui.dialogs.files import ask_where_to_save
from benchctl.tui.dialogs.textbox import ask
from benchctl.tui.panel.eventlog import EventLog
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.widgets.messageline import Notice

MAX_COPIED_LINES = 200  # terminals limit what they take for the clipboard


async def filter_log(app: Workspace, log: EventLog) -> None:
    text = "Show only lines with all these words, such as ldo1, 01h or failed. Empty shows all."
    log.set_filter(await ask(app, "Filter the log", text, str, log.filter_text))


def copy(app: Workspace, log: EventLog) -> None:
    events = [log.selected] if log.selected else log.shown[-MAX_COPIED_LINES:]
    lines = [f"{log.time_text(e)} {event_line(e)} {e.packet.hex(' ')}".rstrip() for e in events]
    app.copy_to_clipboard("\n".join(lines))
    app.tell(
        f"Gave {count(len(lines), 'line')} to the terminal's clipboard. If it has none, w saves."
    )


async def save(app: Workspace, log: EventLog) -> None:
    events, clock = list(log.shown), app.tab.session.clock
    path = await ask_where_to_save(
        app, "Save the log", f"log-{time.strftime('%Y%m%d-%H%M%S')}.jsonl"
    )
    save_text(path, "".join(map(JsonLines(clock.started_unix_s).line, events)), overwrite=True)
    app.tell(f"Saved {count(len(events), 'event')} in {path}.")


def clear(app: Workspace) -> None:
    session = app.tab.session
    session.before_history = session.known
    session.history.clear()
    app.tab.event_log.clear()


def show_last_message(app: Workspace) -> None:
    app.push_screen(MessageScreen(app.last_notice))


class MessageScreen(Dialog[None]):
    """The last message again, in full."""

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
