"""Typing a value, and seeing what it would send before it does."""

from collections.abc import Callable
from typing import TypeVar

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from benchctl.base.errors import BenchctlError
from benchctl.base.text import plain_lines
from benchctl.tui.dialogs.textbox import KEYS, TextBox
from benchctl.tui.terminal.dismissal import leave

T = TypeVar("T")


class ValueBox(TextBox[T]):
    """A box in which to type one value.

    `read` gives the value that a text stands for, and says what Enter would do with it.
    """

    DEFAULT_CSS = "ValueBox .outcome { min-height: 2; }"

    def __init__(
        self,
        heading: str,
        text: str,
        value: str,
        read: Callable[[str], tuple[T, str]],
        is_doubtful: Callable[[T], bool] = lambda _: False,
    ) -> None:
        super().__init__(heading, KEYS, text, value)
        self._read, self._is_doubtful = read, is_doubtful
        self._outcome = Static(classes="outcome")

    def body(self) -> ComposeResult:
        yield self.input
        yield self._outcome

    def edited(self) -> None:
        # Half-typed text is no mistake yet, so its problem is told quietly.
        self._try("$foreground 65%")

    def accept(self) -> None:
        value = self._try("bold $error")
        if value is None:
            self.input.select_all()
        else:
            leave(self, value)

    def _try(self, problem_style: str) -> T | None:
        try:
            value, outcome = self._read(self.input.value.strip())
        except BenchctlError as error:
            self._outcome.update(Content.styled(plain_lines(str(error)), problem_style))
            return None
        style = "bold $warning" if self._is_doubtful(value) else "bold $success"
        self._outcome.update(Content.styled(plain_lines(outcome), style))
        return value
