"""Stepping through a decoded capture. Nothing here can send."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen

from benchctl.board.events import Event
from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState
from benchctl.tui.panel.eventlog import EventLog
from benchctl.tui.panel.panel import Panel
from benchctl.tui.panel.view import View
from benchctl.tui.terminal.dismissal import leave
from benchctl.tui.widgets.bars import KeyBar, KeyEntry, TabBar


class CaptureScreen(Screen[None]):
    AUTO_FOCUS = "EventLog"
    BINDINGS = [
        Binding("q,escape", "back"),
        Binding("question_mark", "app.help"),
        Binding("r", "registers"),
        Binding("s", "save"),
        Binding("x", "app.all_off"),
    ]

    def __init__(self, chip: Chip, name: str, events: Sequence[Event], origin: str) -> None:
        super().__init__()
        self.state = ChipState(chip)
        self._origin = origin
        log = EventLog(None, len(events))
        log.follows = False
        self.panel = Panel(chip, self._view(), log, live=False)
        self._events, self._tab_bar, self._key_bar = events, TabBar(), KeyBar()
        self._tab_bar.show(
            [chip.name], chip.name, {chip.name: "CAPTURE"}, f"{name}, nothing is sent"
        )
        self.save: Callable[[], None] = lambda: None
        self._key_bar.show(
            [
                KeyEntry("↑↓", "Step"),
                KeyEntry("s", "Save this state", self.action_save),
                KeyEntry("r", "Registers", self.action_registers),
                KeyEntry.pressing(self.app, "x", "All off"),
                KeyEntry("q", "Back", self.action_back),
            ]
        )

    def _view(self) -> View:
        return View(self.state, self.state, self.state, self._origin)

    def compose(self) -> ComposeResult:
        yield from (self._tab_bar, self.panel, self._key_bar)

    def on_mount(self) -> None:
        self.panel.event_log.add(self._events)
        self.panel.event_log.move_to(0)

    def on_event_log_selected(self, message: EventLog.Selected) -> None:
        if message.event and message.event.after:
            self.state = message.event.after
            self.panel.show(self._view())

    def action_save(self) -> None:
        self.save()

    def action_back(self) -> None:
        leave(self)

    def action_registers(self) -> None:
        self.panel.toggle_class("-registers")
