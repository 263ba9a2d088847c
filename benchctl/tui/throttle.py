"""Redrawing at a capped rate, always ending on the latest state."""

import asyncio
import time
from collections.abc import Callable

from textual.widget import Widget

MIN_WAIT_S = 0.008  # so that the control under the key is on screen first


class Throttle:
    def __init__(self, owner: Widget, interval_s: float, draw: Callable[[], None]) -> None:
        self._owner, self._interval_s, self._draw = owner, interval_s, draw
        self._due_s = 0.0
        self.waiting = False

    def ask(self) -> None:
        """Draw soon. No timer runs while nothing asks."""
        if not self.waiting:
            self.waiting, now_s = True, time.monotonic()
            self._due_s = max(self._due_s + self._interval_s, now_s + MIN_WAIT_S)
            # Not Textual's timer, which skips its one tick if it starts late.
            loop = asyncio.get_running_loop()
            loop.call_later(self._due_s - now_s, self._owner.call_later, self._fire)

    def _fire(self) -> None:
        self.waiting = False
        if self._owner.is_running:
            self._draw()
