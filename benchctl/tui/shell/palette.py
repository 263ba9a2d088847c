"""Finding a command by name, or typing a setting.

Textual's own palette searches in the background, and keys that arrive together can crash it.
"""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from benchctl.base.errors import BenchctlError
from benchctl.base.text import plain_lines, quote
from benchctl.tui.dialogs.textbox import TextBox
from benchctl.tui.shell.workspace import Command
from benchctl.tui.terminal.dismissal import leave
from benchctl.tui.widgets.menu import Menu


def _matching(commands: Sequence[Command], text: str) -> list[Command]:
    """The very name comes first, then those with the words in their name, then in their help."""
    words = text.lower().split()
    found = [c for c in commands if all(w in f"{c.name} {c.help}".lower() for w in words)]
    found.sort(key=lambda c: not all(word in c.name.lower() for word in words))
    found.sort(key=lambda c: c.name.lower().split() != words)
    return [command for command in found if command.key != ":"]


class Palette(TextBox[Command]):
    """The dialog that finds a command.

    `setting` gives the command for a text such as `main 10mA`, and None for other text.
    """

    DEFAULT_CSS = "Palette .remark { height: 2; } Palette #dialog Menu { margin: 0; }"

    def __init__(
        self, commands: Sequence[Command], setting: Callable[[str], Command | None], example: str
    ) -> None:
        super().__init__("Palette", "↑↓ Enter · Ctrl-G cancels · Ctrl-X all off")
        self._commands, self._setting, self._example = commands, setting, example
        self.input.placeholder = f"Search, or type a setting such as {example}"
        self._menu = Menu([], lambda index: leave(self, self._found[index]))
        self._menu.can_focus = False
        self._remark = Static(classes="remark")
        self._found: list[Command] = []

    def body(self) -> ComposeResult:
        yield self.input
        yield self._remark
        yield self._menu

    def edited(self) -> None:
        text = self.input.value.strip()
        found = _matching(self._commands, text)
        remark = f"Nothing matches {quote(text)}. Try fewer letters, or a setting: {self._example}"
        try:
            if setting := self._setting(text):
                found = [setting]
        except BenchctlError as error:
            # Enter on a mistyped setting must not run a command that shares its words.
            found, remark = [], str(error)
        self._remark.update(Content.styled("" if found else plain_lines(remark), "$warning"))
        if found != self._found:
            self._found = found
            self._menu.show([f"{c.key or ' '} {c.name:<15} {c.help}" for c in found])

    def accept(self) -> None:
        self.edited()
        self._menu.press("enter")

    def press(self, key: str) -> bool:
        return key in ("up", "down", "pageup", "pagedown") and self._menu.press(key)
