"""Every use of Textual's internals. Read this file again before raising the cap on Textual.

tests/tui/test_stalled_terminal.py fails if an upgrade breaks `StallProofApp`, and the test of odd
bytes in tests/tui/test_in_a_terminal.py fails if one breaks `replace_input_decoder`.
"""

from collections.abc import Callable

from rich.console import RenderableType
from textual.app import App
from textual.drivers import _writer_thread
from textual.screen import Screen

MAX_WAITING_WRITES = 30  # with more than this, the terminal has fallen behind
DRAIN_POLL_S = 0.05


class StallProofApp(App[None]):
    """An app that still takes keys when the terminal has stopped reading.

    Textual writes through a thread, and blocks the event loop once that thread's queue is full.
    Here the queue has no limit. Frames are dropped instead, and one repaint makes up for them.
    """

    def __init__(self) -> None:
        vars(_writer_thread)["MAX_QUEUED_WRITES"] = 0  # no limit
        super().__init__()
        self._dropping_frames = False

    def _display(self, screen: Screen[object], renderable: RenderableType | None) -> None:
        if not self._dropping_frames and self._waiting_writes() > MAX_WAITING_WRITES:
            self._dropping_frames = True
            self.set_timer(DRAIN_POLL_S, self._repaint_once_drained)
        super()._display(screen, None if self._dropping_frames else renderable)

    def _repaint_once_drained(self) -> None:
        if self._waiting_writes():
            self.set_timer(DRAIN_POLL_S, self._repaint_once_drained)
        else:
            self._dropping_frames = False
            self.refresh()

    def _waiting_writes(self) -> int:
        # A headless driver has no writer.
        writer: _writer_thread.WriterThread | None = getattr(self._driver, "_writer_thread", None)
        return writer._queue.qsize() if writer else 0


def replace_input_decoder(make_decoder: Callable[[], object]) -> None:
    """Have the POSIX driver pass the terminal's bytes to this decoder, not to strict UTF-8."""
    from textual.drivers import linux_driver

    vars(linux_driver)["getincrementaldecoder"] = lambda _encoding: make_decoder
