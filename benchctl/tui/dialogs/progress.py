"""A dialog that stands while instruments work, and takes keys meanwhile, all off among them."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

from textual.app import App, ComposeResult
from textual.content import Content
from textual.widgets import Static

from benchctl.base.text import plain_lines
from benchctl.tui.dialogs.dialog import Dialog
from benchctl.tui.terminal.dismissal import leave


class _Text(Static, can_focus=True):
    """Keys wait for a dialog until something in it has the focus."""


class Progress(Dialog[None]):
    def __init__(self, heading: str, text: str, stop: Callable[[], None] | None = None) -> None:
        super().__init__(heading, "q stops · x all off" if stop else "x all off · Ctrl-C quits")
        self._lines, self._shown, self._stop = _Text(Content(text)), text, stop
        self._lines.styles.margin = (1, 0)
        self._ended = False

    def body(self) -> ComposeResult:
        yield self._lines

    def show(self, text: str) -> None:
        if text != self._shown:
            self._shown = text
            self._lines.update(Content(plain_lines(text)))
            self.frame.scroll_end(animate=False)

    def action_cancel(self) -> None:
        if self._stop:
            self._stop()

    def end(self) -> None:
        self._ended = True
        leave(self)

    def on_screen_resume(self) -> None:
        if self._ended:  # while another dialog stood over it
            leave(self)


@asynccontextmanager
async def showing(app: App[Any], progress: Progress) -> AsyncIterator[None]:
    await app.push_screen(progress)
    try:
        yield
    finally:
        if app.is_running:
            progress.end()
