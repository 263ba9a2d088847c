"""Redrawing at a capped rate, always ending on the latest state."""

import asyncio
import time
from collections.abc import Callable

from textual.widget import Widget

from benchctl.tui.terminal.internals import StallProofApp

MIN_WAIT_S = 0.008  # so that the control under the key is on screen first


class Throttle:
    def __init__(
        self, owner: Widget, interval_s: float, draw: Callable[[], None], paced: bool = False
    ) -> None:
        """Limit how often `draw` is called.

        If `paced`, it also waits until a slow link would have carried all that was drawn.
        """
        self._paced = paced
        self._owner, self._interval_s, self._draw = owner, interval_s, draw
        self._due_s = 0.0
        self.waiting = False

    def ask(self) -> None:
        """Draw soon. No timer runs while nothing asks."""
        if not self.waiting:
            self.waiting, now_s = True, time.perf_counter()
            self._due_s = max(self._due_s + self._interval_s, now_s + MIN_WAIT_S)
            # Not Textual's timer, which skips its one tick if it starts late.
            loop = asyncio.get_running_loop()
            loop.call_later(self._due_s - now_s, self._owner.call_later, self._fire)

    def _fire(self) -> None:
        self.waiting = False
        if not self._owner.is_running:
            return
        app = self._owner.app
        if self._paced and isinstance(app, StallProofApp) and app.link_free_s > time.perf_counter():
            self._due_s = app.link_free_s - self._interval_s
            self.ask()
        else:
            self._draw()
