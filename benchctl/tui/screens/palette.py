"""Finding a command by name.

Textual's own palette searches in the background, and keys that arrive together can crash it.
"""

from collections.abc import Sequence

from textual import events
from textual.app import ComposeResult
from textual.widgets import Input

from benchctl.tui.screens.dialogs import Dialog, text_input
from benchctl.tui.screens.leaving import leave
from benchctl.tui.widgets.menu import Menu
from benchctl.tui.workspace import Command


def _matching(commands: Sequence[Command], text: str) -> list[Command]:
    """Those with the words in their name come before those with them in their help."""
    words = text.lower().split()
    found = [c for c in commands if all(w in f"{c.name} {c.help}".lower() for w in words)]
    found.sort(key=lambda c: not all(word in c.name.lower() for word in words))
    return [command for command in found if command.key != ":"]


class Palette(Dialog[Command]):
    def __init__(self, commands: Sequence[Command]) -> None:
        super().__init__("Palette", "↑↓ Enter · Ctrl-G cancels · Ctrl-X all off")
        self._commands = commands
        self._input = text_input(placeholder="Search")
        self._menu = Menu([], lambda index: leave(self, self._found[index]))
        self._menu.can_focus = False
        self._found: list[Command] = []
        self._search()

    def body(self) -> ComposeResult:
        yield self._input
        yield self._menu

    def _search(self) -> None:
        found = _matching(self._commands, self._input.value)
        if found != self._found:
            self._found = found
            self._menu.show([f"{c.key or ' '} {c.name:<15} {c.help}" for c in found])

    def on_input_changed(self) -> None:
        self._search()

    def on_input_submitted(self, message: Input.Submitted) -> None:
        self._search()
        self._menu.press("enter")

    def on_key(self, event: events.Key) -> None:
        if event.key in ("up", "down", "pageup", "pagedown"):
            event.stop()
            self._menu.press(event.key)
