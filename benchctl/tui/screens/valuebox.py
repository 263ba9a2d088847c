"""Typing a value, and seeing what it would send before it does."""

from collections.abc import Callable

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from benchctl.base.errors import BenchctlError
from benchctl.base.text import plain_lines
from benchctl.tui.screens.leaving import leave
from benchctl.tui.screens.textbox import KEYS, TextBox


class ValueBox(TextBox[int]):
    """`read` gives the number that a text stands for, and says what Enter would do with it."""

    DEFAULT_CSS = "ValueBox .outcome { min-height: 2; }"

    def __init__(
        self, heading: str, text: str, value: str, read: Callable[[str], tuple[int, str]]
    ) -> None:
        super().__init__(heading, KEYS, text, value)
        self._read = read
        self._outcome = Static(classes="outcome")

    def body(self) -> ComposeResult:
        yield self.input
        yield self._outcome

    def edited(self) -> None:
        # Half-typed text is no mistake yet, so its problem is told quietly.
        self._try("$foreground 65%")

    def accept(self) -> None:
        number = self._try("bold $error")
        if number is None:
            self.input.select_all()
        else:
            leave(self, number)

    def _try(self, problem_style: str) -> int | None:
        try:
            number, outcome = self._read(self.input.value.strip())
        except BenchctlError as error:
            self._outcome.update(Content.styled(plain_lines(str(error)), problem_style))
            return None
        self._outcome.update(Content.styled(plain_lines(outcome), "bold $success"))
        return number
